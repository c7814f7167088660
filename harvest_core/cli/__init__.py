"""The `harvest` command. Each subcommand is one module."""

import contextlib
import importlib
import io
import sys
from typing import Any

import click

from ..errors import HarvestError, InputError
from ..scenario.parameters import quoted, suggest
from ..support.installation import VERSION

__all__ = ["main"]

_COMMANDS = [
    "compare",
    "advise",
    "strategy",
    "tune",
    "frontier",
    "survey",
    "report",
    "sweep",
    "reproduce",
    "pulse",
    "age",
    "fit",
    "new",
]


class _Harvest(click.Group):
    """Imports only the command that is run. Bad input exits 2, and a failed computation 1."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return _COMMANDS

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            raise click.UsageError(
                f"There is no command {quoted(cmd_name)}. {suggest(cmd_name, _COMMANDS)}", ctx
            )
        return importlib.import_module(f".{cmd_name}", __name__).command

    def main(self, *args: Any, **kwargs: Any) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(encoding="utf-8", errors="replace")
        try:
            return super().main(*args, **kwargs)
        except OSError as error:
            # Files name their own faults, so this is nearly always standard output.
            what = quoted(error.filename) if error.filename else "The output"
            click.echo(
                f"Error: {what} could not be written whole ({error.strerror or error}). "
                "Make room, or send it to another place.",
                err=True,
            )
            # Or Python would try to flush it again as it exits, and print a traceback.
            with contextlib.suppress(OSError):
                sys.stdout.close()
            sys.exit(1)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            result = super().invoke(ctx)
            sys.stdout.flush()
            return result
        except HarvestError as error:
            for line in str(error).splitlines():
                click.echo(f"Error: {line}", err=True)
            ctx.exit(2 if isinstance(error, InputError) else 1)


@click.group(cls=_Harvest, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(VERSION, prog_name="Harvest Lab")
def main() -> None:
    """What a workable fishing policy gives up against the best possible one."""

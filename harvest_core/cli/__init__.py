"""The `harvest` command. Each subcommand is one module."""

import click

from ..installation import VERSION
from . import age, compare, fit, pulse, report, reproduce, sweep, tune
from .common import Harvest


@click.group(cls=Harvest, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(VERSION, prog_name="Harvest Lab")
def main() -> None:
    """What a workable fishing policy gives up against the best possible one."""


for module in (compare, tune, report, sweep, reproduce, pulse, age, fit):
    main.add_command(module.command)

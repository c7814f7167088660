"""Writing a command's file, so that neither a slip nor a full disk destroys another."""

import contextlib
import os
import re
import secrets
import shutil
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, Self

import click

from ..errors import InputError
from ..scenario.files import MAX_SCENARIO_BYTES

Kind = Literal["scenario", "report"]

# A scenario with a mistake in it is still one, so it is known by its look and not by loading it.
# It must also begin as TOML does, since a brief or a note may quote a whole scenario.
_SIGNS: dict[Kind, tuple[bytes, ...]] = {
    "scenario": (
        rb"\A(\s|#[^\r\n]*+)*+(\[[\w .\[]+\]|[\w.]+[ \t]*=)",
        rb"(?m)^[ \t]*(\[[ \t]*stock[ \t]*\]|stock(\.\w+[ \t]*=|[ \t]*=[ \t]*\{))",
    ),
    "report": (rb"\A\s*<", rb"<title>[^<]* Harvest Lab \w+</title>"),
}

force_option = click.option(
    "--force", is_flag=True, help="Write the file even over an input, or another kind of content."
)


@dataclass(frozen=True)
class Target:
    """A file that may be written. Make it with `checked` before the work, so that none is lost."""

    path: Path
    kind: Kind

    @classmethod
    def checked(
        cls,
        path: Path,
        kind: Kind,
        inputs: Iterable[str | Path] = (),
        *,
        force: bool = False,
        may_replace: str | Path | None = None,
    ) -> Self:
        """The target, or an InputError if writing it would destroy something.

        Parameters
        ----------
        path
            Where to write.
        kind
            What will be written. An earlier file of this kind may be replaced.
        inputs
            The files that the command reads. Names that are no file, such as a preset's, pass.
        force
            Whether an input, or another kind of content, may be replaced too.
        may_replace
            The one input that the command is meant to renew.
        """
        target = cls(path, kind)
        guarded = [name for name in inputs if name != may_replace]
        with _reporting(path):
            if _is_stream(path):
                return target
            _real(path).parent.stat()
            for file in filter(None, (path, target._backup())):
                if file.exists() and not os.access(file, os.W_OK):
                    raise InputError(f'"{file}" cannot be written (read-only). Choose another.')
                if not force and (fault := _fault(file, kind, guarded)):
                    raise InputError(
                        f'"{file}" {fault}, so nothing was written. Choose another name, or add '
                        "--force to replace it."
                    )
        return target

    def write(self, content: str) -> None:
        """All of it or nothing, and says on standard error what became of an earlier file."""
        with _reporting(self.path):
            if _is_stream(self.path):
                self.path.write_text(content, encoding="utf-8")
                return click.echo(f"Wrote {self.path}", err=True)
            fate = ""
            if _has_content(self.path):
                earlier = _holds(self.path, self.kind)
                fate = f", in place of {f'an earlier {self.kind}' if earlier else 'what it held'}"
            with _replacing(self.path) as new:
                new.write_text(content, encoding="utf-8")
                if backup := self._backup():
                    with _replacing(backup) as copy:
                        shutil.copy(self.path, copy)
                    fate += f", which is kept as {backup}"
        return click.echo(f"Wrote {self.path}{fate}", err=True)

    def _backup(self) -> Path | None:
        """Where the scenario that is there now will be kept."""
        kept = self.kind == "scenario" and _holds(self.path, "scenario")
        return self.path.with_name(f"{self.path.name}.bak") if kept else None


def _fault(file: Path, kind: Kind, inputs: list[str | Path]) -> str:
    if not _has_content(file):
        return ""
    if any(os.path.exists(name) and file.samefile(name) for name in inputs):
        return "is read by this command"
    return "" if _holds(file, kind) else f"holds something other than a {kind}"


def _has_content(path: Path) -> bool:
    return path.is_file() and path.stat().st_size > 0


def _holds(path: Path, kind: Kind) -> bool:
    if not _has_content(path):
        return False
    with path.open("rb") as file:
        start = file.read(MAX_SCENARIO_BYTES).replace(b"\0", b"")  # as UTF-16 has them
    return all(re.search(sign, start.lstrip(b"\xef\xbb\xbf\xff\xfe")) for sign in _SIGNS[kind])


def _is_stream(path: Path) -> bool:
    """A pipe or a device cannot be renamed over, and /dev/stdout may lead to any file."""
    named = re.fullmatch(r"/dev/(std(out|err)|fd/\d+)", path.as_posix())
    return bool(named) or (path.exists() and not path.is_file())


def _real(path: Path) -> Path:
    """Where any links lead. A loop of them raises an OSError."""
    with contextlib.suppress(FileNotFoundError):
        path.stat()
    return Path(os.path.realpath(path))


@contextlib.contextmanager
def _replacing(path: Path) -> Iterator[Path]:
    """An empty file to fill, which then takes the place of `path` in one step."""
    real = _real(path)  # a link stays a link
    new = real.with_name(f".harvest-{secrets.token_hex(6)}.tmp")
    new.touch(exist_ok=False)
    try:
        if real.exists():
            shutil.copymode(real, new)
        yield new
        with new.open("rb+") as file:
            os.fsync(file.fileno())
        new.replace(real)
    finally:
        new.unlink(missing_ok=True)


@contextlib.contextmanager
def _reporting(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f'"{path}" cannot be written ({error.strerror}), and was left as it was. Choose '
            "another name or place."
        ) from None

"""Where this copy of the package keeps its files, and which source it was built from."""

import hashlib
import os
import re
import secrets
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

VERSION = "0.1.0"
PACKAGE = Path(__file__).resolve().parents[1]
_RELATIVE_IMPORT = re.compile(r"^ *from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_extensions: list[str] = []


def user_folder() -> Path:
    """Our folder in the user's own cache."""
    return user_cache_path("harvest-lab", appauthor=False)


def cache_folder() -> Path:
    """HARVEST_CACHE_DIR, else `cache/` in a checkout, else the user's cache folder."""
    if chosen := os.environ.get("HARVEST_CACHE_DIR"):
        return Path(chosen).expanduser()
    root = PACKAGE.parent
    in_checkout = (root / "run.py").is_file() and (root / "components").is_dir()
    return root / "cache" if in_checkout else user_folder()


@cache
def source_digest() -> str:
    """A fingerprint of the package's modules."""
    return _digest(PACKAGE.rglob("*.py"))


@cache
def reachable_digest(module: Path) -> str:
    """A fingerprint of a module and of all in the package that it imports, however indirectly."""
    reached = set()
    waiting = {module.resolve()}
    while waiting:
        reached |= waiting
        waiting = {found for path in waiting for found in _imports(path)} - reached
    return _digest(reached)


def is_built_in(code: Callable[..., object]) -> bool:
    """Whether this `code`, a class or a function, is the package's own."""
    return code.__module__.startswith(f"{PACKAGE.name}.")


def note_extension(added: Callable[..., object]) -> None:
    """Call with a class or function that is `added` to the package.

    No digest covers a user's own code, so from then on results are cached for this run only.
    """
    if not is_built_in(added):
        _extensions.append(secrets.token_hex(8))


def results_digest() -> str:
    """What tells the results of this program from those of any other."""
    return " ".join([source_digest(), *_extensions[-1:]])


def _digest(paths: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for path in sorted(paths, key=Path.as_posix):
        digest.update(_source(path).encode())
    return digest.hexdigest()[:16]


@cache
def _source(path: Path) -> str:
    """With the same line endings on every system."""
    return path.read_text(encoding="utf-8")


@cache
def _imports(module: Path) -> list[Path]:
    """The package's own modules import each other only in the relative form."""
    candidates = []
    for dots, name, members in _RELATIVE_IMPORT.findall(_source(module)):
        target = module.parents[len(dots) - 1].joinpath(*name.split("."))
        for path in (target, *(target / member for member in re.findall(r"\w+", members))):
            candidates += [path.with_suffix(".py"), path / "__init__.py"]
    return [path for path in candidates if path.is_file()]

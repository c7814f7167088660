"""The one place for numba's options, and a kernel cache that cannot go stale or fail.

numba notices a change only in the file that defines a kernel, yet it compiles in the constants,
record layouts and kernels of other files. So a kernel's folder is named after its module and all
that the module imports.

That cache and `kernel_part` reach into numba, so its version is bounded, and `_check_numba` stops
at once if what they need has gone.
"""

import contextlib
import inspect
import logging
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import config
from numba.core.caching import FunctionCache
from numba.core.cpu import CPUTargetOptions
from numba.core.runtime import rtsys

from .installation import PACKAGE, reachable_digest, user_folder

Function = TypeVar("Function", bound=Callable[..., Any])
log = logging.getLogger(__name__)

# nogil lets a thread pool use every core. There is no fastmath: with it, a kernel that is
# freshly compiled and one loaded from disk differ in their last digits.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}


def _check_numba() -> None:
    needed = {
        "FunctionCache._load_overload": hasattr(FunctionCache, "_load_overload"),
        "rtsys.initialize": hasattr(rtsys, "initialize"),
        "the option _nrt": hasattr(CPUTargetOptions, "_nrt"),
        "Dispatcher._cache": config.DISABLE_JIT or hasattr(numba.njit(lambda: 0), "_cache"),
    }
    if missing := [name for name, present in needed.items() if not present]:
        raise ImportError(
            f"numba {numba.__version__} lacks {', '.join(missing)}, which Harvest Lab relies on. "
            "Install the version in requirements.txt."
        )


_check_numba()


@cache
def _kernel_folder(module: str) -> Path | None:
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    for root in [*([Path(chosen)] if chosen else []), PACKAGE / "__pycache__", user_folder()]:
        folder = root / f"kernels-{reachable_digest(Path(module))}"
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def keeps_kernels() -> bool:
    """Whether there is a folder for compiled kernels, through which processes can share them."""
    return _kernel_folder(__file__) is not None


@cache
def _announce() -> None:
    log.warning("Compiling the numerical kernels. This happens once and takes a minute or two.")


class _ForgivingCache(FunctionCache):
    """A damaged or full folder costs a compilation, never an error."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # numba would first start its whole compiler, which takes longer than all the loading.
        rtsys.initialize(target_context)
        try:
            loaded = self._load_overload(sig, target_context)
        except Exception:
            loaded = None
            with contextlib.suppress(OSError):
                self.flush()
        if loaded is None:
            _announce()
        return loaded

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(sig, data)


def kernel(function: Function) -> Function:
    """Compile `function` on first use and keep the machine code on disk."""
    return _compiled(function)


def kernel_part(function: Function) -> Function:
    """For what kernels call in their loops. It may not make arrays, and in return it does not
    count references to those it is given, which would cost more than its work. It is
    inlined, since a call would copy every field of the tuples that it is given."""
    return _compiled(function, _nrt=False, forceinline=True)


def kernel_brief(function: Function) -> Function:
    """For work of a few microseconds. It keeps the interpreter lock, because taking that back
    from another thread would cost far more."""
    return _compiled(function, nogil=False)


def _compiled(function: Function, **options: bool) -> Function:
    compiled: Any = numba.njit(**_OPTIONS | options)(function)
    if (folder := _kernel_folder(inspect.getfile(function))) and compiled is not function:
        # numba reads the folder from its global settings, which are the host program's too.
        settings: Any = config
        theirs = settings.CACHE_DIR
        settings.CACHE_DIR = str(folder)
        try:
            compiled._cache = _ForgivingCache(function)
        finally:
            settings.CACHE_DIR = theirs
    return cast(Function, compiled)

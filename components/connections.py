"""How many connections the server may hold, given the system's limit on open files."""

import contextlib
import sys

from harvest_core.errors import InputError

# Six for each browser that is loading the page. Windows can watch only 512 sockets at once.
_WANTED, _ON_WINDOWS, _FEWEST = 1000, 500, 16
# For the interpreter, files being sent, and the pipes of processes that read workbooks.
_OTHER_FILES = 48
_FILES_FOR_A_COMPUTATION = 2  # its connection to the cache


def connection_limit(computations: int) -> int:
    """Raises the limit on open files as far as is needed and allowed, and keeps within it."""
    if sys.platform == "win32":
        return _ON_WINDOWS
    import resource

    reserved = _OTHER_FILES + _FILES_FOR_A_COMPUTATION * computations
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY or soft >= _WANTED + reserved:
        return _WANTED
    raised = _WANTED + reserved if hard == resource.RLIM_INFINITY else min(_WANTED + reserved, hard)
    with contextlib.suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (raised, hard))
        soft = raised
    if soft - reserved < _FEWEST:
        raise InputError(
            f"This system lets the server open only {soft} files. Raise that (ulimit -n) to at "
            f"least {reserved + _FEWEST}, or to {reserved + _WANTED} for a class."
        )
    return soft - reserved

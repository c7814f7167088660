"""The server's sockets: whether its port is free, and how many connections it may hold."""

import contextlib
import errno
import socket
import sys

from harvest_core.errors import InputError

# Six for each browser that is loading the page. Windows can watch only 512 sockets at once.
_WANTED = 1000
_ON_WINDOWS = 500
_FEWEST = 16
# For the interpreter, files being sent, and the pipes of processes that read workbooks.
_OTHER_FILES = 48
_PROBE_SECONDS = 0.3
_FILES_FOR_A_COMPUTATION = 2  # its connection to the cache


def check_that_it_is_free(host: str, port: int) -> None:
    """An OSError if something answers there. Windows would let a second server bind it too."""
    for family, kind, _, _, address in socket.getaddrinfo(host, port, type=socket.SOCK_STREAM):
        own = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(str(address[0]), address[0])
        with socket.socket(family, kind) as probe:
            probe.bind((own, 0, *address[2:]))  # which fails unless the address is this machine's
            probe.settimeout(_PROBE_SECONDS)
            if probe.connect_ex((own, *address[1:])) == 0:
                raise OSError(errno.EADDRINUSE, "another program is using it")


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

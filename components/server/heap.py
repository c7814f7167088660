"""Keeping the server's memory level, where the C library is glibc."""

import ctypes
import os
import platform

_M_ARENA_MAX = -8  # from malloc.h


def share_one_heap() -> None:
    """glibc gives threads up to eight heaps a core, and each stays as large as its largest job.

    Every computation has a new thread, so in time all would be that large. Call this before any
    thread starts. MALLOC_ARENA_MAX does the same, but only if it is set before Python starts.
    """
    if platform.libc_ver()[0] == "glibc" and "MALLOC_ARENA_MAX" not in os.environ:
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)

"""Bounded worker threads. The kernels release the interpreter lock, so threads use every core."""

import contextlib
import os
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from ..errors import BusyError

Result = TypeVar("Result")


def cores() -> int:
    usable = getattr(os, "sched_getaffinity", None)
    return len(usable(0)) if usable else os.cpu_count() or 1


def _give_way() -> None:
    """Only on Linux has a thread a priority of its own."""
    if sys.platform == "linux":
        with contextlib.suppress(OSError):
            os.nice(10)


class Pool:
    """`workers` run at once and `waiting` more may queue. Anything beyond is refused at once.

    When cores are short, a `background` pool gives way to the others.
    """

    def __init__(self, workers: int, waiting: int, *, background: bool = False) -> None:
        self.places = workers + waiting
        self._executor = ThreadPoolExecutor(
            workers, thread_name_prefix="harvest", initializer=_give_way if background else None
        )
        self._free = threading.BoundedSemaphore(self.places)

    def submit(self, work: Callable[[], Result]) -> Future[Result]:
        if not self._free.acquire(blocking=False):
            raise BusyError(
                "The server is busy with other people's work. It should be free in a moment."
            )
        future = self._executor.submit(work)
        future.add_done_callback(lambda _: self._free.release())
        return future

    def run(self, work: Callable[[], Result]) -> Result:
        return self.submit(work).result()

"""Bounded worker threads. The kernels release the interpreter lock, so threads use every core."""

import os
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from ..errors import BusyError

Result = TypeVar("Result")


def cores() -> int:
    usable = getattr(os, "sched_getaffinity", None)
    return len(usable(0)) if usable else os.cpu_count() or 1


class Pool:
    """`workers` run at once and `waiting` more may queue. Anything beyond is refused at once."""

    def __init__(self, workers: int, waiting: int) -> None:
        self.places = workers + waiting
        self._executor = ThreadPoolExecutor(workers, thread_name_prefix="harvest")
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

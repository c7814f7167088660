"""Long computations that report progress and can be cancelled.

A job is known only by an unguessable token, so no user can reach another's.
"""

import math
import secrets
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from ..errors import CancelledError
from ..patience import start_afresh, within
from ..progress import Progress
from .pool import Pool

# Browsers let a background tab ask only once a minute.
_ABANDONED_SECONDS = 150
_MOST_KEPT = 200


class _Turns:
    """Jobs take turns on a few cores, first come first served, so a long one blocks no other."""

    def __init__(self, cores: int) -> None:
        self._cores, self._changed = cores, threading.Condition()
        self._line: list[object] = []

    def take(self, holder: object) -> None:
        """Go to the back of the line, and wait until near enough to its front."""
        with self._changed:
            self.leave(holder)
            self._line.append(holder)
            self._changed.wait_for(lambda: holder in self._line[: self._cores])

    def leave(self, holder: object) -> None:
        with self._changed:
            self._line = [other for other in self._line if other is not holder]
            self._changed.notify_all()


class Job:
    def __init__(
        self, work: Callable[[Progress], Any], pool: Pool, turns: _Turns, seconds: float
    ) -> None:
        self.share_done, self.asked_at = 0.0, time.monotonic()
        self._cancelled, self._turns = False, turns
        self.future: Future[Any] = pool.submit(lambda: self._run(work, seconds))

    def _run(self, work: Callable[[Progress], Any], seconds: float) -> Any:
        try:
            self._report(0.0)
            return within(seconds, lambda: work(self._report), final=True)
        finally:
            self._turns.leave(self)

    @property
    def abandoned(self) -> bool:
        return time.monotonic() - self.asked_at > _ABANDONED_SECONDS

    def cancel(self) -> None:
        self._cancelled = True
        self.future.cancel()

    def _report(self, share: float) -> None:
        if self._cancelled or self.abandoned:
            raise CancelledError("The computation was cancelled.")
        self.share_done = share
        self._turns.take(self)
        start_afresh()


class Jobs:
    """A turn lasts from one report to the next, and its solves may take `turn_seconds`."""

    def __init__(self, pool: Pool, cores: int = 1, turn_seconds: float = math.inf) -> None:
        self._pool, self._turns, self._lock = pool, _Turns(cores), threading.Lock()
        self._turn_seconds = turn_seconds
        self._jobs: dict[str, Job] = {}

    def start(self, work: Callable[[Progress], Any]) -> str:
        job = Job(work, self._pool, self._turns, self._turn_seconds)
        token = secrets.token_urlsafe(16)
        with self._lock:
            finished = [key for key, old in self._jobs.items() if old.future.done()]
            for place, key in enumerate(reversed(finished)):
                if place >= _MOST_KEPT or self._jobs[key].abandoned:
                    del self._jobs[key]
            self._jobs[token] = job
        return token

    def find(self, token: str) -> Job | None:
        if job := self._jobs.get(token):
            job.asked_at = time.monotonic()
        return job

    def forget(self, token: str) -> None:
        """Drop a job, stopping it if it still runs."""
        with self._lock:
            if job := self._jobs.pop(token, None):
                job.cancel()

"""Long computations that report progress and can be cancelled.

A job is known only by an unguessable token, so no user can reach another's.
"""

import secrets
import threading
import time
from collections.abc import Callable
from typing import Any

from ..support.progress import Progress
from .scheduler import Computation, Scheduler

# Browsers let a background tab ask only once a minute.
_ABANDONED_SECONDS = 150
_MOST_KEPT = 200


class Job:
    """Each report of progress renews its time budget, so a study's points have one each."""

    def __init__(
        self, work: Callable[[Progress], Any], scheduler: Scheduler, so_far: list[Any]
    ) -> None:
        self.share_done, self.asked_at, self.so_far = 0.0, time.monotonic(), so_far
        self._cancelled = False
        self._computation = Computation[Any](scheduler, scheduler.jobs, self._wanted)
        self.future = self._computation.future
        self._computation.start(lambda: work(self._report))

    @property
    def abandoned(self) -> bool:
        return time.monotonic() - self.asked_at > _ABANDONED_SECONDS

    def cancel(self) -> None:
        self._cancelled = True

    def _wanted(self) -> bool:
        return not (self._cancelled or self.abandoned)

    def _report(self, share: float) -> None:
        self.share_done = share
        self._computation.renew()
        self._computation.expect_to_take(0)


class Jobs:
    def __init__(self, scheduler: Scheduler) -> None:
        self._scheduler, self._lock = scheduler, threading.Lock()
        self._jobs: dict[str, Job] = {}

    def start(self, work: Callable[[Progress], Any], so_far: list[Any] | None = None) -> str:
        """`so_far` is a list that the work adds its partial results to."""
        job = Job(work, self._scheduler, [] if so_far is None else so_far)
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

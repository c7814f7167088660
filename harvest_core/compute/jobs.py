"""Long computations that report progress and can be cancelled.

A job is known only by an unguessable token, so no user can reach another's.
"""

import secrets
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from ..support.progress import Progress
from .scheduler import Computation, Scheduler

# Browsers let a background tab ask only once a minute.
_ABANDONED_SECONDS = 150
_MOST_KEPT = 200

# Its second argument takes whatever it has to show before it ends.
Work = Callable[[Progress, Callable[[Any], None]], Any]


class Job:
    """Each report of progress renews its time budget, so a study's points have one each."""

    def __init__(self, work: Work, scheduler: Scheduler, owner: str) -> None:
        self.owner = owner
        self.share_done = 0.0
        self.asked_at = time.monotonic()
        self.so_far: Any = None
        self.future: Future[Any] = Future()
        self._work = work
        self._scheduler = scheduler
        self._beginning = threading.Lock()
        self._begun = self._cancelled = False

    def begin(self) -> None:
        """Take a place in the queue, unless it has one. A full queue raises `BusyError`."""
        with self._beginning:
            if self._begun:
                return
            computation = Computation[Any](self._scheduler, self._scheduler.jobs, self._wanted)
            self.future = computation.future
            self._begun = True

        def report(share: float) -> None:
            self.share_done = share
            computation.renew()
            computation.expect_to_take(0)

        computation.start(lambda: self._work(report, self._publish))

    @property
    def under_way(self) -> bool:
        return self._begun and not self.future.done()

    @property
    def abandoned(self) -> bool:
        return time.monotonic() - self.asked_at > _ABANDONED_SECONDS

    def cancel(self) -> None:
        self._cancelled = True

    def _wanted(self) -> bool:
        return not (self._cancelled or self.abandoned)

    def _publish(self, so_far: Any) -> None:
        self.so_far = so_far


class Jobs:
    def __init__(self, scheduler: Scheduler) -> None:
        self._scheduler = scheduler
        self._lock = threading.Lock()
        self._jobs: dict[str, Job] = {}

    def add(self, work: Work, owner: str = "") -> str:
        """The token of a job that has not begun.

        It stops any earlier job of `owner`, whose token may have been lost on its way.
        """
        token = secrets.token_urlsafe(16)
        with self._lock:
            resting = [key for key, old in self._jobs.items() if not old.under_way]
            gone = {key for key in resting if self._jobs[key].abandoned} | {*resting[:-_MOST_KEPT]}
            gone |= {key for key, old in self._jobs.items() if owner and old.owner == owner}
            for key in gone:
                self._jobs.pop(key).cancel()
            self._jobs[token] = Job(work, self._scheduler, owner)
        return token

    def start(self, work: Callable[[Progress], Any]) -> str:
        """The token of a job that begins at once, and shows nothing before it ends."""
        token = self.add(lambda progress, _publish: work(progress))
        self._jobs[token].begin()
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

"""Sharing the cores among everyone's computations, each on a thread and under a time budget.

A request starts in the quick queue, and moves to the slow one when its estimate passes
`QUICK_SECONDS`. Jobs have a third. The kernels release the interpreter lock, so threads use
every core.
"""

import contextlib
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from typing import Any, Generic

from ..errors import BusyError, CancelledError, TimeLimitError
from ..support.budget import Result, time_used, within
from .pool import cores

QUICK_SECONDS = 0.5
MOST_SECONDS = 60.0
_TURN_SECONDS = 0.25
_CHECK_SECONDS = 0.25
# While the quick queue is crowded, other work waits up to this many times as long as it runs.
_WAITS_PER_WORK = 10
# A lull between two of a class's requests is no sign that there is time for long work.
_LOAD_SECONDS = 2.0
# The `load` at which every turn is taken.
CROWDED = 1.0


class Queue:
    """First come, first served. The first `running` run, and beyond `places` all are refused.

    The first `sharing` take turns, so a long computation holds up nobody, while few are half
    done and holding memory.
    """

    def __init__(self, running: int, sharing: int, places: int) -> None:
        self.running = running
        self.sharing = max(sharing, running + 1)
        self.places = places
        self._free = threading.BoundedSemaphore(places)
        self._lock = threading.Lock()
        self._turns: list[threading.Event] = []  # each is set while its owner may run
        self._reached_at: dict[int, float] = {}  # when each number of turns was last under way
        self.empty = threading.Event()
        self.empty.set()

    @property
    def load(self) -> float:
        """The most computations that were lately under way at once, for each that may run."""
        since = time.monotonic() - _LOAD_SECONDS
        with self._lock:
            lately = [count for count, reached in self._reached_at.items() if reached > since]
            return max([len(self._turns), *lately]) / self.running

    def enter(self, turn: threading.Event) -> None:
        if not self._free.acquire(blocking=False):
            raise BusyError(
                "The server is busy with other people's work. It should be free in a moment."
            )
        self._move(turn, self.places)

    def take_turns(self, turn: threading.Event) -> None:
        self._move(turn, self.sharing - 1)

    def step_aside(self, turn: threading.Event) -> None:
        """Keep the place, but not the turn."""
        self._move(turn, None)

    def leave(self, turn: threading.Event) -> None:
        self._free.release()
        self._move(turn, None)

    def _move(self, turn: threading.Event, position: int | None) -> None:
        with self._lock:
            turn.clear()
            self._turns = [other for other in self._turns if other is not turn]
            if position is not None:
                self._turns.insert(position, turn)
            for first in self._turns[: self.running]:
                first.set()
            self._reached_at[len(self._turns)] = time.monotonic()
            if self._turns:
                self.empty.clear()
            else:
                self.empty.set()


class Scheduler:
    """Each computation's thread calls `clean_up` before it ends."""

    def __init__(self, clean_up: Callable[[], None]) -> None:
        self.clean_up = clean_up
        # One more than the cores, since a request spends part of its time waiting for Python.
        # One page may have two under way, as it hangs up on one and sends the next.
        self.quick = Queue(running=max(3, cores() + 1), sharing=0, places=200)
        self.slow = Queue(running=max(2, cores() // 2), sharing=4, places=32)
        self.jobs = Queue(running=max(1, cores() - 1), sharing=cores() + 2, places=34)
        self._alone = threading.Lock()
        self._alone_in: int | None = None  # the thread that holds it

    @contextlib.contextmanager
    def one_at_a_time(self) -> Iterator[None]:
        """For work that is mostly Python, which threads side by side slow by passing its lock
        to and fro. Nobody waits long for a neighbour that turns out to be slow."""
        if self._alone.acquire(timeout=QUICK_SECONDS):
            self._alone_in = threading.get_ident()
        try:
            yield
        finally:
            self.admit_others()

    def admit_others(self) -> None:
        """End this thread's `one_at_a_time`, since no lock may be held during a wait."""
        if self._alone_in == threading.get_ident():
            self._alone_in = None
            self._alone.release()

    @property
    def most_under_way(self) -> int:
        """How many computations may have begun and not be idle."""
        return self.quick.sharing + self.slow.places + self.jobs.sharing

    def run(self, work: Callable[[], Result], wanted: Callable[[], bool] = lambda: True) -> Result:
        """The result of `work`, which is cancelled once it is no longer `wanted()`."""
        computation = Computation[Result](self, self.quick, wanted)
        computation.start(work)
        return computation.future.result()


class Computation(Generic[Result]):
    """A `TimeBudget`, and the thread that works under it. Making one takes a place in `queue`."""

    def __init__(self, scheduler: Scheduler, queue: Queue, wanted: Callable[[], bool]) -> None:
        self.future: Future[Result] = Future()
        self._scheduler = scheduler
        self._queue = queue
        self._wanted = wanted
        self._turn = threading.Event()
        self._turn_began = 0.0
        self._counted_from = 0.0
        queue.enter(self._turn)
        self._gave_way_at = 0.0

    def start(self, work: Callable[[], Result]) -> None:
        # A thread of its own, because a lowered priority cannot be raised again; and a daemon,
        # so that it keeps no process alive.
        try:
            threading.Thread(target=self._run, args=[work], name="harvest", daemon=True).start()
        except RuntimeError:
            self._queue.leave(self._turn)
            raise

    def expect_to_take(self, seconds: float) -> None:
        self.stop_if_cancelled()
        estimate = time_used() - self._counted_from + seconds
        if estimate > MOST_SECONDS:
            raise TimeLimitError(
                "An accurate answer would take longer than the page allows, so no number is given. "
                "Try a shorter horizon, fewer paths or more noise (σ), or the harvest command, "
                "which has no time limit."
            )
        if self._queue is self._scheduler.quick:
            if estimate > QUICK_SECONDS:
                self._move_to(self._scheduler.slow)
        elif time.monotonic() - self._turn_began > _TURN_SECONDS:
            self._queue.take_turns(self._turn)
            self._wait_for_turn()

    def stop_if_cancelled(self) -> None:
        self._give_way()
        if not self._wanted():
            raise CancelledError("The computation was cancelled.")

    def _give_way(self) -> None:
        """A low priority is not enough, since Python's lock knows nothing of priorities."""
        quick = self._scheduler.quick
        before = self._gave_way_at
        self._gave_way_at = time_used()
        if self._queue is not quick and quick.load >= CROWDED:
            quick.empty.wait(min(_WAITS_PER_WORK * (time_used() - before), 1.0))

    @contextlib.contextmanager
    def idle(self) -> Iterator[None]:
        self._scheduler.admit_others()
        self._queue.step_aside(self._turn)
        try:
            yield
        finally:
            self._queue.take_turns(self._turn)
            self._wait_for_turn()

    def renew(self) -> None:
        """Give the next part of the work the whole budget again."""
        self._counted_from = time_used()

    def _run(self, work: Callable[[], Result]) -> None:
        outcome: Any
        try:
            if self._queue is not self._scheduler.quick:
                _lower_priority()
            self._wait_for_turn()
            self.renew()
            settle = self.future.set_result
            outcome = within(self, work)
        except BaseException as error:
            settle, outcome = self.future.set_exception, error  # type: ignore[assignment]
        self._scheduler.clean_up()
        # In this order, so that whoever has the answer finds the place free.
        self._queue.leave(self._turn)
        settle(outcome)

    def _move_to(self, queue: Queue) -> None:
        queue.enter(turn := threading.Event())
        self._queue.leave(self._turn)
        self._queue = queue
        self._turn = turn
        _lower_priority()
        self._wait_for_turn()

    def _wait_for_turn(self) -> None:
        self._scheduler.admit_others()
        while not self._turn.wait(_CHECK_SECONDS):
            self.stop_if_cancelled()
        self.stop_if_cancelled()
        self._turn_began = time.monotonic()


def _lower_priority() -> None:
    """Only on Linux has a thread a priority of its own."""
    if sys.platform == "linux":
        with contextlib.suppress(OSError):
            os.nice(10)

"""The time budget: how a computation on a shared server says what it is about to cost.

There is one estimate: the processor time used so far, plus what the next step is expected to
take. Outside a server no budget is set, and these functions do nothing.
"""

import contextlib
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from contextvars import ContextVar
from typing import Protocol, TypeVar

from numba.core import event

Result = TypeVar("Result")


class TimeBudget(Protocol):
    """What a server gives a computation, which calls it through this module's functions."""

    def expect_to_take(self, seconds: float) -> None: ...

    def stop_if_cancelled(self) -> None: ...

    def idle(self) -> AbstractContextManager[None]: ...


_current: ContextVar[TimeBudget | None] = ContextVar("budget", default=None)


class _Compiling(threading.local):
    depth = 0
    seconds = 0.0


class _CompilerWatch(event.Listener):
    def on_start(self, _event: object) -> None:
        if not _compiling.depth:
            _compiling.seconds -= time.thread_time()
        _compiling.depth += 1

    def on_end(self, _event: object) -> None:
        _compiling.depth -= 1
        if not _compiling.depth:
            _compiling.seconds += time.thread_time()


_compiling = _Compiling()
event.register("numba:compiler_lock", _CompilerWatch())


def time_used() -> float:
    """This thread's processor time, without compiling, which says nothing of the next step."""
    return time.thread_time() - _compiling.seconds


def within(budget: TimeBudget, work: Callable[[], Result]) -> Result:
    """Call `work` under this budget, and return what it does."""
    token = _current.set(budget)
    try:
        return work()
    finally:
        _current.reset(token)


def expect_to_take(seconds: float) -> None:
    """Call before each step that may be long, with a guess at its `seconds`.

    It may pause while others have their turn. It raises `CancelledError`, `BusyError` or
    `TimeLimitError` if the step is not to be taken.
    """
    if budget := _current.get():
        budget.expect_to_take(seconds)


def stop_if_cancelled() -> None:
    """Call within a long step. It never pauses, so it suits work that holds much memory."""
    if budget := _current.get():
        budget.stop_if_cancelled()


def idle() -> AbstractContextManager[None]:
    """Surround a wait for another computation, which may need this one's turn to finish."""
    budget = _current.get()
    return budget.idle() if budget else contextlib.nullcontext()

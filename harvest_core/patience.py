"""A limit on processor time, for solves whose cost shows only as their grids are refined."""

import time
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

from .errors import ConvergenceError, OverdueError

Result = TypeVar("Result")


@dataclass
class _Limit:
    seconds: float
    since: float
    final: bool


_limit: ContextVar[_Limit | None] = ContextVar("limit", default=None)


def within(seconds: float, work: Callable[[], Result], *, final: bool = False) -> Result:
    """Run `work`, which gives up once it expects to take more of this thread's time.

    It raises `OverdueError` or, if the limit is `final`, a `ConvergenceError` for the user.
    """
    token = _limit.set(_Limit(seconds, time.thread_time(), final))
    try:
        return work()
    finally:
        _limit.reset(token)


def start_afresh() -> None:
    """Give the next part of the work the whole limit again."""
    if limit := _limit.get():
        limit.since = time.thread_time()


def expect_to_take(seconds: float) -> None:
    limit = _limit.get()
    if limit is None or time.thread_time() - limit.since + seconds <= limit.seconds:
        return
    if not limit.final:
        raise OverdueError("The computation needs more time than it was given.")
    raise ConvergenceError(
        "An accurate answer would take longer than the page allows, so no number is given. "
        "Try a shorter horizon or more noise (σ), or the harvest command, which has no time limit."
    )

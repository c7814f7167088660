"""A limit on processor time, for solves whose cost shows only as their grids are refined."""

import math
import time
from collections.abc import Callable
from contextvars import ContextVar
from typing import TypeVar

from .errors import OverdueError

Result = TypeVar("Result")

_deadline = ContextVar("deadline", default=math.inf)


def within(seconds: float, work: Callable[[], Result]) -> Result:
    """Run `work`. It raises `OverdueError` once it expects to take more of this thread's time."""
    token = _deadline.set(time.thread_time() + seconds)
    try:
        return work()
    finally:
        _deadline.reset(token)


def expect_to_take(seconds: float) -> None:
    if time.thread_time() + seconds > _deadline.get():
        raise OverdueError("The computation needs more time than it was given.")

"""The disk cache, and the bounded pools in which the server computes."""

from .board_store import Board, Student
from .boards import CODE, DAYS, NAME
from .cache import ResultCache
from .pool import cores
from .scheduler import CROWDED, Scheduler
from .scoring import scorecard_of
from .service import (
    Service,
    check_page_limits,
    check_scorecard_limits,
    check_study_limits,
    check_tuning_limits,
    is_quick,
)
from .sweeping import cached_stress_test, in_order, sweep_runs

__all__ = [
    "CODE",
    "CROWDED",
    "DAYS",
    "NAME",
    "Board",
    "ResultCache",
    "Scheduler",
    "Service",
    "Student",
    "cached_stress_test",
    "check_page_limits",
    "check_scorecard_limits",
    "check_study_limits",
    "check_tuning_limits",
    "cores",
    "first_start",
    "in_order",
    "is_quick",
    "scorecard_of",
    "sweep_runs",
    "warm_up",
]

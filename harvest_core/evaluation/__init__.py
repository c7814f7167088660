"""Running policies in one world and one weather, and measuring what happened."""

from .comparison import compare, solve_optimal
from .estimates import (
    Difference,
    Estimate,
    estimates_of,
    is_tie,
    measure,
    path_values,
    standard_error,
)
from .evaluation import Evaluation, first_quota, judge, measured_against
from .measures import MEASURES, PROFIT_MEASURES, RISKS, Measure
from .notes import FEW_PATHS, disagrees_with_exact, never_pays, notes_on_doubt, notes_on_rules
from .outcome import one_number, outcome_of
from .per_path import PerPath
from .results import MOST_TIME_CLOSED, Comparison, PolicyResult, is_proven
from .rough import roughly
from .series import SAMPLE_PATHS, Detail
from .today import AgainstToday, Change

__all__ = [
    "FEW_PATHS",
    "MEASURES",
    "MOST_TIME_CLOSED",
    "PROFIT_MEASURES",
    "RISKS",
    "SAMPLE_PATHS",
    "AgainstToday",
    "Change",
    "Comparison",
    "Detail",
    "Difference",
    "Estimate",
    "Evaluation",
    "Measure",
    "PerPath",
    "PolicyResult",
    "compare",
    "comparison",
    "disagrees_with_exact",
    "estimates_of",
    "first_quota",
    "is_proven",
    "is_tie",
    "judge",
    "measure",
    "measured_against",
    "never_pays",
    "notes_on_doubt",
    "notes_on_rules",
    "one_number",
    "outcome_of",
    "path_values",
    "roughly",
    "solve_optimal",
    "standard_error",
]

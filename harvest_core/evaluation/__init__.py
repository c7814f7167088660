"""Running policies in one world and one weather, and measuring what happened."""

from .calm_path import CalmPath, calm_path
from .comparison import compare, solve_optimal
from .criteria import Criteria, Criterion, Window, criteria_of, usual_risk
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
from .notes import (
    FEW_PATHS,
    ICES_WITH_AGES,
    disagrees_with_exact,
    never_pays,
    notes_on_doubt,
    notes_on_rules,
    notes_on_today,
)
from .outcome import one_number, outcome_of
from .per_path import PerPath
from .results import MOST_TIME_CLOSED, Comparison, PolicyResult, is_proven
from .rough import roughly
from .scorecard import InModel, Mark, Scorecard, Standing
from .scoring import Scorer, many_paths, paths_per_model, score, search_size, step_of
from .series import SAMPLE_PATHS, Detail
from .tallies import pooled, tally_of
from .today import AgainstToday, Change
from .truths import Truth, stressed, truth_of

__all__ = [
    "FEW_PATHS",
    "ICES_WITH_AGES",
    "MEASURES",
    "MOST_TIME_CLOSED",
    "PROFIT_MEASURES",
    "RISKS",
    "SAMPLE_PATHS",
    "AgainstToday",
    "CalmPath",
    "Change",
    "Comparison",
    "Criteria",
    "Criterion",
    "Detail",
    "Difference",
    "Estimate",
    "Evaluation",
    "InModel",
    "Mark",
    "Measure",
    "PerPath",
    "PolicyResult",
    "Scorecard",
    "Scorer",
    "Standing",
    "Truth",
    "Window",
    "calm_path",
    "compare",
    "comparison",
    "criteria_of",
    "disagrees_with_exact",
    "estimates_of",
    "first_quota",
    "is_proven",
    "is_tie",
    "judge",
    "many_paths",
    "measure",
    "measured_against",
    "never_pays",
    "notes_on_doubt",
    "notes_on_rules",
    "notes_on_today",
    "one_number",
    "outcome_of",
    "path_values",
    "paths_per_model",
    "pooled",
    "roughly",
    "score",
    "search_size",
    "solve_optimal",
    "standard_error",
    "step_of",
    "stressed",
    "tally_of",
    "truth_of",
    "usual_risk",
]

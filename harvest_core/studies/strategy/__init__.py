"""Which rule to adopt: Tune, the frontier, the steps and what a survey is worth."""

from .classes import AGAINST, PolicyClass, cap_of, place_of, usual_class
from .flags import LIMITED, Goal, Limits
from .frontier import (
    NOTHING,
    Curve,
    Frontier,
    Point,
    checked_levels,
    find_frontier,
    gap_for,
    held_along,
    steps_for,
    trace_curve,
)
from .gap import USUAL_LEVELS, Gap, ending_counts
from .steps import Step, Steps, find_steps
from .survey import Case, SurveyGoal, SurveyStudy, study_surveys
from .tuning import LIVEABLE, Tuning

__all__ = [
    "AGAINST",
    "LIMITED",
    "LIVEABLE",
    "NOTHING",
    "USUAL_LEVELS",
    "Case",
    "Curve",
    "Frontier",
    "Gap",
    "Goal",
    "Limits",
    "Point",
    "PolicyClass",
    "Step",
    "Steps",
    "SurveyGoal",
    "SurveyStudy",
    "Tuning",
    "cap_of",
    "checked_levels",
    "ending_counts",
    "find_frontier",
    "find_steps",
    "gap_for",
    "held_along",
    "place_of",
    "steps_for",
    "study_surveys",
    "trace_curve",
    "tuning",
    "usual_class",
]

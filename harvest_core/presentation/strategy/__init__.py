"""Tune, the frontier, the steps and the survey study in sentences, rows and charts."""

from .frontier import frontier_finding, points_grid
from .limits import limits_finding, limits_grid
from .results import FrontierResult, SurveyResult, TuningResult
from .steps import steps_chart, steps_grid, steps_summary
from .survey import survey_finding, survey_grid, yearly_worth

__all__ = [
    "FrontierResult",
    "SurveyResult",
    "TuningResult",
    "frontier_chart",
    "frontier_finding",
    "limits_finding",
    "limits_grid",
    "points_grid",
    "steps_chart",
    "steps_grid",
    "steps_summary",
    "survey_chart",
    "survey_finding",
    "survey_grid",
    "tuned_rule",
    "yearly_worth",
]

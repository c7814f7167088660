"""Tune, the frontier, the steps and the survey study in sentences, rows and charts."""

from .frontier import frontier_finding, points_grid
from .results import FrontierResult, SurveyResult, TuningResult
from .rules import opening_words, procedure_words, shape_words
from .steps import steps_chart, steps_grid, steps_summary
from .survey import survey_finding, survey_grid, yearly_worth

__all__ = [
    "FrontierResult",
    "SurveyResult",
    "TuningResult",
    "frontier_chart",
    "frontier_finding",
    "opening_words",
    "points_grid",
    "procedure_words",
    "shape_words",
    "steps_chart",
    "steps_grid",
    "steps_summary",
    "survey_chart",
    "survey_finding",
    "survey_grid",
    "tuned_rule",
    "yearly_worth",
]

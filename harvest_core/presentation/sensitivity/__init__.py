"""Each study of the Sensitivity page as a sentence, charts and a table."""

from .common import STUDY_MEASURES, Display, Runs, study_measures
from .result import SweepResult
from .tornado import tornado_display

__all__ = [
    "STUDY_MEASURES",
    "Display",
    "Runs",
    "SweepResult",
    "cases",
    "ranges",
    "study_measures",
    "tornado_display",
]

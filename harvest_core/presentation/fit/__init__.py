"""A fit, another assessment or a year's update in sentences, rows and charts."""

from .assessment import finding, notes, points_grid
from .charts import data_chart
from .check_charts import check_chart
from .result import FitResult
from .state import both_ways_grid

__all__ = [
    "FitResult",
    "ages",
    "assessment",
    "both_ways_grid",
    "charts",
    "check_chart",
    "data_chart",
    "finding",
    "notes",
    "points_grid",
    "summary",
    "update",
]

"""Which policies meet the objectives, over the models: in sentences, rows and charts."""

from .charts import charts_caption, objective_charts
from .finding import in_the_models, scorecard_finding, scorecard_notes, verdict_words
from .models import model_words
from .result import ScorecardResult
from .tables import models_grid, scorecard_grid, scorecard_records

__all__ = [
    "ScorecardResult",
    "charts_caption",
    "in_the_models",
    "model_words",
    "models_grid",
    "objective_charts",
    "scorecard_finding",
    "scorecard_grid",
    "scorecard_notes",
    "scorecard_records",
    "verdict_words",
]

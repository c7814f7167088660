"""From a table of catches and indices to a fitted stock, and on to a scenario."""

from ..tables import CatchSeries
from .checks import Checklist, check_fit
from .estimation import Fit, fit_stock
from .export import scenario_from_fit
from .market import Market
from .settings import FitSettings

__all__ = [
    "CatchSeries",
    "Checklist",
    "Fit",
    "FitSettings",
    "Market",
    "check_fit",
    "fit_stock",
    "scenario_from_fit",
]

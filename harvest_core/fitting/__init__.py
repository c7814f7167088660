"""From a table of catches and indices to a fitted stock, and on to a scenario."""

from .estimation import Fit, fit_stock
from .export import Market, scenario_from_fit
from .reading import CatchSeries
from .settings import FitSettings

__all__ = ["CatchSeries", "Fit", "FitSettings", "Market", "fit_stock", "scenario_from_fit"]

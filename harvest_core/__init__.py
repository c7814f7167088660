"""Harvest Lab: what a workable fishing policy gives up against the best possible one."""

from .analysis.comparison import solve_optimal
from .api import advise, compare, fit, frontier, tune
from .errors import ConvergenceError, HarvestError, InputError
from .installation import VERSION as __version__
from .scenario import Scenario, load_scenario, scenario_from_dict, with_changes

__all__ = [
    "ConvergenceError",
    "HarvestError",
    "InputError",
    "Scenario",
    "__version__",
    "advise",
    "compare",
    "fit",
    "frontier",
    "load_scenario",
    "scenario_from_dict",
    "solve_optimal",
    "tune",
    "with_changes",
]

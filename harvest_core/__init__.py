"""Harvest Lab: what a workable fishing policy gives up against the best possible one."""

from . import aliases  # noqa: F401
from .api import advise, compare, fit, frontier, new, strategy, survey, sweep, tune
from .errors import ConvergenceError, HarvestError, InputError
from .evaluation import solve_optimal
from .management import History
from .model.rule import Control, Rule
from .operating import register_stock
from .policies import Plan, register_policy, register_procedure
from .scenario import Scenario, load_scenario, scenario_from_dict, scenario_to_toml, with_changes
from .scenario.laws import Growth, register_law
from .scenario.policies import Policy
from .support.installation import VERSION as __version__

__all__ = [
    "Control",
    "ConvergenceError",
    "Growth",
    "HarvestError",
    "History",
    "InputError",
    "Plan",
    "Policy",
    "Rule",
    "Scenario",
    "__version__",
    "advise",
    "compare",
    "fit",
    "frontier",
    "load_scenario",
    "new",
    "register_law",
    "register_policy",
    "register_procedure",
    "register_stock",
    "scenario_from_dict",
    "scenario_to_toml",
    "solve_optimal",
    "strategy",
    "survey",
    "sweep",
    "tune",
    "with_changes",
]

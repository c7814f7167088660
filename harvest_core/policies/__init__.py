"""One module for each kind of policy, turning its settings into a rule for the simulator."""

# Importing them registers them.
from . import (  # noqa: F401
    best_stepwise,
    constant,
    control_rule,
    ices,
    open_access,
    optimal,
    periodic,
    pulse,
    quota,
    smoothed,
    stepwise,
    trend_rule,
)
from .advice import ICES_PERCENTILE, advice_weather, ices_advice
from .best_stepwise import constrained, rough_held_rule
from .open_access import todays_f
from .optimal import rough_rule
from .plan import Plan, Planner, plan_policy, register_policy, register_procedure
from .quota import quota_rule

__all__ = [
    "ICES_PERCENTILE",
    "Plan",
    "Planner",
    "advice_weather",
    "constrained",
    "ices_advice",
    "plan_policy",
    "quota_rule",
    "register_policy",
    "register_procedure",
    "rough_held_rule",
    "rough_rule",
    "todays_f",
]

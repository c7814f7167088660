"""One module for each kind of policy, turning its settings into a rule for the simulator."""

# Importing them registers them.
from . import (  # noqa: F401
    best_stepwise,
    constant,
    control_rule,
    ices,
    optimal,
    pulse,
    quota,
    smoothed,
    stepwise,
    trend_rule,
)
from .plan import Plan, Planner, plan_policy, register_policy, register_procedure

__all__ = ["Plan", "Planner", "plan_policy", "register_policy", "register_procedure"]

"""One module for each kind of policy, turning its settings into a rule for the simulator."""

# Importing them registers them.
from . import (  # noqa: F401
    best_stepwise,
    constant,
    control_rule,
    optimal,
    pulse,
    quota,
    smoothed,
    stepwise,
)
from .plan import Plan, Planner, plan_policy, register_policy

__all__ = ["Plan", "Planner", "plan_policy", "register_policy"]

"""One module for each kind of policy, turning its settings into a rule for the simulator."""

from collections.abc import Callable
from typing import Any

from ..scenario.policies import Policy
from . import best_stepwise, constant, control_rule, optimal, pulse, quota, smoothed, stepwise
from .plan import Plan, Planner

__all__ = ["Plan", "Planner", "plan_policy"]

_PLANNERS: dict[str, Callable[[Any, Planner], Plan]] = {
    "optimal": optimal.plan,
    "stepwise": stepwise.plan,
    "best-stepwise": best_stepwise.plan,
    "constant": constant.plan,
    "best-constant": constant.plan_best,
    "smoothed": smoothed.plan,
    "control-rule": control_rule.plan,
    "quota": quota.plan,
    "pulse": pulse.plan,
}


def plan_policy(policy: Policy, planner: Planner) -> Plan:
    return _PLANNERS[policy.kind](policy, planner)

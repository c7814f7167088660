"""One effort for all time."""

from functools import partial

import numpy as np

from ..model.rule import Control, Rule
from ..scenario.policies import BestConstant, Constant
from .plan import Plan, Planner, register_policy


@register_policy(Constant)
def plan(policy: Constant, planner: Planner) -> Plan:
    if policy.effort is None:
        return _held(planner.model.sustainable_effort(planner.memo), planner)
    return _held(policy.effort * planner.model.effort_unit, planner)


@register_policy(BestConstant)
def plan_best(_policy: BestConstant, planner: Planner) -> Plan:
    return _held(planner.equation.best_constant_effort(), planner)


def _held(effort: float, planner: Planner) -> Plan:
    effort = min(max(effort, planner.terms.least), planner.terms.most)
    rule = Rule(Control.HELD_EFFORT, mortality=np.full((1, 2), effort))
    if not planner.model.has_backward_equation:
        return Plan(rule, mortality=effort)
    return Plan(rule, mortality=effort, solve=partial(planner.equation.at_constant, effort))

"""An effort that is set beforehand."""

from functools import partial

import numpy as np

from ..model.rule import Control, Rule
from ..scenario.policies import BestConstant, Constant
from .plan import Plan, Planner, register_policy


@register_policy(Constant)
def plan(policy: Constant, planner: Planner) -> Plan:
    efforts = [effort * planner.model.effort_unit for effort in policy.schedule]
    efforts = efforts or [planner.model.sustainable_effort(planner.memo)]
    if policy.steady:
        return _held(efforts[0], planner)
    return Plan(_by_the_calendar(efforts, policy.planned_closure, planner))


def _by_the_calendar(efforts: list[float], closed: float, planner: Planner) -> Rule:
    """`efforts` are an F for each year, and `closed` the share of each that comes first."""
    years = planner.decision_times(1.0)
    yearly = np.take(efforts, np.arange(years.size), mode="clip")
    times = years
    fishing = yearly
    idle = np.zeros(0)
    if closed:
        times = np.column_stack([years, years + closed]).ravel()
        fishing = np.column_stack([0 * yearly, yearly]).ravel()
        idle = np.column_stack([yearly, 0 * yearly]).ravel()
    return Rule(
        Control.HELD_EFFORT,
        times=times,
        mortality=np.column_stack([fishing, fishing]),
        tabled=False,
        idle=idle,
        idle_share=planner.scenario.economics.idle_cost,
    )


@register_policy(BestConstant)
def plan_best(_policy: BestConstant, planner: Planner) -> Plan:
    return _held(planner.equation.best_constant_effort(), planner)


def _held(effort: float, planner: Planner) -> Plan:
    effort = min(max(effort, planner.terms.least), planner.terms.most)
    rule = Rule(Control.HELD_EFFORT, mortality=np.full((1, 2), effort))
    if not planner.model.has_backward_equation:
        return Plan(rule, mortality=effort)
    return Plan(rule, mortality=effort, solve=partial(planner.equation.at_constant, effort))

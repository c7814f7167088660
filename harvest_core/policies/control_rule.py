"""A harvest control rule: a ramp from the limit to the trigger, read off each survey."""

import math

import numpy as np

from ..management import TableRule
from ..model.rule import Control, Rule
from ..scenario.policies import ControlRule
from ..support.arrays import Floats
from .plan import Plan, Planner, register_policy

_NODES = 400


@register_policy(ControlRule)
def plan(policy: ControlRule, planner: Planner) -> Plan:
    limit = float(policy.limit)
    rise, cut = policy.caps
    stock, shares = _slope(policy)
    rule = Rule(
        Control.HELD_CATCH if policy.control == "catch" else Control.HELD_EFFORT,
        planner.decision_times(policy.step),
        stock,
        shares[None] * (policy.target * planner.model.effort_unit),
        limit=limit,
        max_rise=rise,
        max_cut=cut,
        cap_from=float(policy.cap_from or 0),
        min_catch=float(policy.min_catch or 0),
        max_catch=math.inf if policy.max_catch is None else float(policy.max_catch),
        previous=planner.last_decision(policy.control),
    )
    procedure = TableRule(
        rule, planner.terms, believed=planner.model, survey_weight=policy.survey_weight
    )
    return Plan(rule, procedure=procedure)


def _slope(policy: ControlRule) -> tuple[Floats, Floats]:
    """Stocks up to the trigger, and the share of the target F at each."""
    trigger = float(policy.trigger)
    foot = float(policy.limit if policy.ramp_from is None else policy.ramp_from)
    # The closing threshold may cut the slope off, as a cliff.
    first = max(foot, float(policy.limit))
    if foot == trigger:
        return np.array([foot, trigger]), np.array([0.0, 1.0])
    if policy.slope_of == "catch" and first < trigger:
        # The catch is F times the stock, so a line in the catch is a curve in F.
        stock = np.geomspace(max(first, 1e-9 * trigger), trigger, _NODES)
        shares = (stock - foot) / (trigger - foot) * trigger / stock
    else:
        stock = np.array([first, trigger])
        shares = (stock - foot) / (trigger - foot)
    if shares[0]:
        return np.append(stock[0], stock), np.append(0.0, shares)
    return stock, shares

"""A harvest control rule: a ramp from the limit to the trigger, read off each survey."""

import math

import numpy as np

from ..management import TableRule
from ..model.rule import Control, Rule
from ..scenario.policies import ControlRule
from .plan import Plan, Planner, register_policy


@register_policy(ControlRule)
def plan(policy: ControlRule, planner: Planner) -> Plan:
    limit = float(policy.limit)
    trigger = float(policy.trigger)
    rise, cut = policy.caps
    start = limit if policy.ramp_from is None else float(policy.ramp_from)
    stock = [start, trigger]
    shares = [0.0, 1.0]
    if start < limit:
        # The slope is cut off by a cliff at the closing threshold.
        stock = [limit, limit, trigger]
        shares = [0.0, (limit - start) / (trigger - start), 1.0]
    rule = Rule(
        Control.HELD_CATCH if policy.control == "catch" else Control.HELD_EFFORT,
        planner.decision_times(policy.step),
        np.array(stock),
        np.array([shares]) * (policy.target * planner.model.effort_unit),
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

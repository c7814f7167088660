"""The ICES advice, given again at each decision."""

import numpy as np

from ..management.expectation import catch_over_a_year
from ..management.table_rule import TableRule
from ..model.rule import Control, Rule
from ..scenario.policies import IcesRule
from ..scenario.ready_made import ICES_LIMIT, ICES_TRIGGER
from .ices_advice import ices_advice, reference_points
from .plan import Plan, Planner, register_policy

_LARGEST_STOCK, _NODES = 30.0, 300


@register_policy(IcesRule)
def plan(policy: IcesRule, planner: Planner) -> Plan:
    fishery, advice = planner.fishery, ices_advice(planner.given, planner.memo)
    fmsy, bmsy = reference_points(fishery)
    limit, trigger = ICES_LIMIT * bmsy, ICES_TRIGGER * bmsy
    stock = np.union1d(np.geomspace(limit, _LARGEST_STOCK, _NODES), [trigger])
    catch = catch_over_a_year(fishery, stock, fmsy * np.minimum(stock / trigger, 1))
    (rise, cut), last = policy.caps, planner.last_decision("catch")
    rule = Rule(
        Control.HELD_CATCH,
        planner.decision_times(policy.step),
        np.append(limit, stock),
        np.append(0, advice.buffer * catch / stock),
        limit=limit,
        max_rise=rise,
        max_cut=cut,
        cap_from=float(policy.cap_from or 0),
        previous=last,
    )
    first, today = advice.catch, planner.given.management.stock_estimate or fishery.initial
    if first and last and today > rule.cap_from:
        first = min(max(first, last * (1 - cut)), last * (1 + rise))
    return Plan(rule, procedure=TableRule(rule, fishery, policy.survey_weight, advice=first))

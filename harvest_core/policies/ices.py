"""The ICES advice, given again at each decision."""

import numpy as np

from ..management import TableRule
from ..model.rule import Control, Rule
from ..scenario.policies import IcesRule
from ..scenario.ready_made import ICES_LIMIT, ICES_TRIGGER
from .advice import ices_advice
from .plan import Plan, Planner, register_policy

_LARGEST_STOCK = 30.0
_NODES = 300


@register_policy(IcesRule)
def plan(policy: IcesRule, planner: Planner) -> Plan:
    model = planner.model
    advice = ices_advice(planner.scenario, planner.memo, policy.gear)
    fmsy, bmsy = model.central_advice_points()
    limit, trigger = ICES_LIMIT * bmsy, ICES_TRIGGER * bmsy
    stock = np.union1d(np.geomspace(limit, _LARGEST_STOCK, _NODES), [trigger])
    mortality = fmsy * np.minimum(stock / trigger, 1)
    # With ages the catch depends on more than the stock, so the table holds the F.
    table = mortality if model.has_ages else model.catch_over_a_year(stock, mortality) / stock
    rise, cut = policy.caps
    last = planner.last_decision("catch")
    rule = Rule(
        Control.HELD_CATCH,
        planner.decision_times(policy.step),
        np.append(limit, stock),
        np.append(0, advice.buffer * table),
        limit=limit,
        max_rise=rise,
        max_cut=cut,
        cap_from=float(policy.cap_from or 0),
        previous=last,
    )
    first = advice.catch
    today = planner.scenario.management.stock_estimate or model.terms.initial
    if first and last and today > rule.cap_from:
        first = min(max(first, last * (1 - cut)), last * (1 + rise))
    procedure = TableRule(
        rule, model.terms, believed=model, survey_weight=policy.survey_weight, advice=first
    )
    return Plan(rule, procedure=procedure)

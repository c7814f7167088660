"""A fleet that follows its profit."""

from ..errors import InputError, Problem
from ..management import EntryAndExit
from ..model.rule import Control, Rule
from ..scenario.economics import NEEDS_PRICES
from ..scenario.policies import Constant, OpenAccess, Quota
from .plan import Plan, Planner, register_policy

# A fleet of nothing would never grow, so on an unfished stock it starts at this share of Fmsy.
_FIRST_BOATS = 0.1


@register_policy(OpenAccess)
def plan(policy: OpenAccess, planner: Planner) -> Plan:
    if not planner.scenario.priced:
        raise InputError([Problem("economics.p1", NEEDS_PRICES)])
    model = planner.model
    start = todays_f(planner) if policy.effort is None else policy.effort * model.effort_unit
    if start is None:
        curve = model.rest_curve()
        holding = curve.f_holding(model.terms.initial) if curve else model.peak.fmsy
        start = max(holding, _FIRST_BOATS * model.peak.fmsy)
    start = min(max(start, model.terms.least), model.terms.most)
    rule = Rule(Control.HELD_EFFORT, planner.decision_times(1.0), previous=start, tabled=False)
    procedure = EntryAndExit(speed=policy.entry_speed, tax=policy.tax, subsidy=policy.subsidy)
    return Plan(rule, procedure=procedure)


def todays_f(planner: Planner) -> float | None:
    """By the policy that is today's fishing, last year's catch or the stock's own F, if any."""
    model = planner.model
    match next((policy for policy in planner.scenario.policies if policy.baseline), None):
        case Constant(schedule=(effort, *_)) | OpenAccess(effort=float() as effort):
            return effort * model.effort_unit
        case Constant():
            return model.sustainable_effort(planner.memo)
        case Quota(schedule=(catch, *_)):
            return model.f_landing(float(catch))
    if planner.last_catch is None:
        return planner.scenario.todays_f()
    return model.f_landing(planner.last_catch)

"""Closed until the stock reaches a threshold; then the whole fleet lands a quota."""

from ..model.rule import Control, Rule
from ..scenario.policies import Pulse
from .plan import Plan, Planner, register_policy


@register_policy(Pulse)
def plan(policy: Pulse, _planner: Planner) -> Plan:
    return Plan(Rule(Control.PULSE, limit=float(policy.threshold), amount=float(policy.quota)))

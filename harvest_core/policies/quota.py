"""A fixed catch a year."""

from ..scenario.policies import Quota
from ..simulation.rule import Control, Rule
from .plan import Plan, Planner, register_policy


@register_policy(Quota)
def plan(policy: Quota, _planner: Planner) -> Plan:
    return Plan(Rule(Control.QUOTA, limit=float(policy.limit), amount=float(policy.catch)))

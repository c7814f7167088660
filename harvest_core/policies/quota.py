"""A catch a year that is set beforehand."""

from collections.abc import Sequence

from ..model.rule import Control, Rule
from ..scenario.policies import Quota
from .plan import Plan, Planner, register_policy


@register_policy(Quota)
def plan(policy: Quota, _planner: Planner) -> Plan:
    return Plan(quota_rule(policy.schedule, float(policy.limit)))


def quota_rule(catches: Sequence[float], limit: float = 0.0) -> Rule:
    """`catches` are by year, with the last one held. They and `limit` are shares of K."""
    first, *later = map(float, catches)
    return Rule(Control.QUOTA, limit=limit, amount=first, later_amounts=tuple(later))

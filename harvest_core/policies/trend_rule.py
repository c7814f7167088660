"""A quota that follows the trend of the surveys."""

from ..management import NEWER, OLDER, FollowTheTrend
from ..model.rule import Control, Rule
from ..scenario.policies import TrendRule
from .plan import Plan, Planner, register_policy


@register_policy(TrendRule)
def plan(policy: TrendRule, planner: Planner) -> Plan:
    times = planner.decision_times(policy.step)
    last = planner.last_decision("catch")
    past = planner.scenario.past_index()[-NEWER - OLDER :]
    procedure = FollowTheTrend(policy.multiplier, float(policy.trigger), *policy.caps, past)
    return Plan(Rule(Control.HELD_CATCH, times, previous=last, tabled=False), procedure=procedure)

"""A quota that follows the trend of the surveys."""

from ..management import NEWER, OLDER, FollowTheTrend
from ..model.rule import Control, Rule
from ..scenario.policies import TrendRule
from .plan import Plan, Planner, register_policy


@register_policy(TrendRule)
def plan(policy: TrendRule, planner: Planner) -> Plan:
    times = planner.decision_times(policy.step)
    last = planner.last_decision("catch")
    scenario = planner.scenario
    rise, cut = policy.caps
    procedure = FollowTheTrend(
        multiplier=policy.multiplier,
        trigger=float(policy.trigger),
        max_rise=rise,
        max_cut=cut,
        past=scenario.past_index()[-NEWER - OLDER :],
        observed=policy.observed_in(scenario)[-NEWER - OLDER :],
    )
    rule = Rule(Control.HELD_CATCH, times, previous=last, tabled=False)
    return Plan(rule, procedure=procedure)

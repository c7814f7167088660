"""Steady against swinging: what a policy does to the fleet and the catch from year to year."""

from ...evaluation import Comparison, PolicyResult, is_proven
from ...scenario import Scenario
from ...scenario.policies import Constant
from ..common import change, percent
from .causes import causes_bearing_on

_SWINGS = "pooled_catch_variability"
_NOTABLE = 0.05


def steadiness_words(lead: PolicyResult, scenario: Scenario) -> str:
    """A sentence on a policy's swings and closures."""
    swing, closed = (lead.measures[k].mean for k in (_SWINGS, "time_closed"))
    shut = "at the least effort" if scenario.fleet.min_effort else "closed"
    if closed == 1:
        return f"Under {lead.label} the fleet is {shut} all the time."
    if closed:
        return (
            f"Under {lead.label} the catch swings {percent(swing)} a year, and the fleet is {shut} "
            f"{percent(closed)} of the time."
        )
    return f"Under {lead.label} the catch swings {percent(swing)} a year."


def teaches_the_papers_point(lead: PolicyResult, comparison: Comparison) -> bool:
    """Whether the lead is the sustainable effort, which the true optimum beats by swinging.

    If it is risky, the stock starts under its limit, or something else explains its gap, that must
    be said first.
    """
    scenario = comparison.scenario
    optimum = comparison.optimum
    gap = lead.against(optimum)
    return bool(
        lead.policy.unnamed() == Constant()
        and lead.label == Constant().default_label()
        and scenario.priced
        and is_proven(scenario)
        and lead.expected_profit > 0
        and lead.risk.ever < 2 * _NOTABLE
        and not scenario.stock.starts_under_limit
        and not causes_bearing_on(lead, comparison)
        and gap
        and gap.percent < 0
        and not gap.tie
        and optimum.measures["effort_variability"].mean >= _NOTABLE
        and optimum.measures[_SWINGS].mean > 1.2 * lead.measures[_SWINGS].mean
    )


def steady_against_swinging(lead: PolicyResult, comparison: Comparison) -> str:
    """The headline of a lead that `teaches_the_papers_point`."""
    optimum = comparison.optimum
    gap = lead.against(optimum)
    assert gap is not None
    fleet, catch, closed = (
        optimum.measures[key].mean for key in ("effort_variability", _SWINGS, "time_closed")
    )
    least = "at its least" if comparison.scenario.fleet.min_effort else "in port"
    shut = f" is {least} {percent(closed)} of the time and" * (closed >= _NOTABLE)
    return (
        f"A fleet that never changes earns {change(gap.percent, signed=False)} less than the "
        f"optimum, the best possible policy, which pays for its lead with swings: its fleet{shut} "
        f"changes by {percent(fleet)} a year, and its catch by {percent(catch)} instead of "
        f"{percent(lead.measures[_SWINGS].mean)}."
    )

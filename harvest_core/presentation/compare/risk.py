"""What the finding says of risk: the selected policy's, and that of any other to beware of."""

import numpy as np

from ...evaluation import Comparison, PolicyResult, never_pays
from ...scenario import Scenario
from ...scenario.numbers import chance
from ...scenario.policies import level_words
from ..common import listed, period, stock_title, year_name
from .table import money_in

# A policy is risky from this chance of ever going under the limit, and ruinous if the stock is as
# likely to end there.
HIGH_RISK = 0.5


def with_risk(clause: str, result: PolicyResult, scenario: Scenario) -> str:
    """A sentence that begins with `clause`, and ends with the policy's risk."""
    when = period(scenario, "within")
    risk = chance(result.risk.ever)
    stock = stock_title(scenario).lower()
    # No policy "takes" such a stock there, so the risk must not read as its doing alone.
    if scenario.stock.starts_under_limit:
        starts = "probably starts" if scenario.uncertain else "starts"
        return (
            f"{clause}, with a risk of {risk} that the {stock}, which {starts} under the limit, "
            f"ends a year under it {when}."
        )
    if not result.risk.ever:
        return f"{clause}, and no simulated future takes the {stock} under the limit {when}."
    return f"{clause}, with a risk of {risk} of taking the {stock} under the limit {when}."


def risk_of(result: PolicyResult, scenario: Scenario) -> str:
    """The policy's risk, as a sentence of its own."""
    when = period(scenario, "within")
    risk = chance(result.risk.ever)
    return (
        f"{result.label} runs a risk of {risk} that the stock ends a year under the limit {when}."
    )


def risk_in_plain_words(result: PolicyResult, scenario: Scenario) -> str:
    """The same for a newcomer, of a stock that starts above its limit."""
    limit = level_words(float(f"{scenario.stock.limit:.3g}"))
    return (
        f"Its chance of taking the stock under the limit, {limit} of the unfished stock, is "
        f"{chance(result.risk.ever)} {period(scenario, 'within')}."
    )


def recovery_words(result: PolicyResult, scenario: Scenario) -> str:
    """When a stock that starts under its limit is back above it. Nothing for any other stock."""
    if not scenario.stock.starts_under_limit or scenario.simulation.horizon < 1:
        return ""
    opening = f"With {result.label}, the {stock_title(scenario).lower()} is probably"
    under = result.under_by_year >= HIGH_RISK
    if under[-1]:
        return f"{opening} under the limit even at the end of {year_name(scenario, under.size)}."
    back = int(np.flatnonzero(under).max(initial=-1)) + 2
    return f"{opening} back above the limit from the end of {year_name(scenario, back)}."


def warning_about_others(lead: PolicyResult, comparison: Comparison) -> str:
    """One sentence that names every other policy that endangers the stock or loses money."""
    from_ending = comparison.causes.risk_from_ending
    priced = comparison.scenario.priced
    others = [p for p in comparison.policies if p is not lead]
    risky = [
        p
        for p in others
        if _endangers(p, comparison) and (p.label not in from_ending or p.risk.ever >= HIGH_RISK)
    ]
    losing = [p for p in others if p.expected_profit < 0 and priced and not never_pays(comparison)]
    named = sorted(risky, key=lambda p: -p.risk.ever) + [p for p in losing if p not in risky]

    def with_figures(policies: list[PolicyResult]) -> str:
        return listed(
            [
                f"{p.label} (risk {chance(p.risk.ever)})" if p in risky else f"{p.label} (a loss)"
                for p in policies
            ]
        )

    if named[1:]:
        # To beware of a policy that is no worse than the lead would speak for the lead.
        worse = [p for p in named if p in losing or _is_riskier(p, lead) or _ruins(p, comparison)]
        alike = [p for p in named if p not in worse]
        parts = [f"Beware of {with_figures(worse)}"] if worse else []
        if alike:
            parts.append(f"{with_figures(alike)} {'are' if alike[1:] else 'is'} risky too")
        return f"{', and note that '.join(parts)}."
    if not named:
        return ""
    label = named[0].label
    risk = chance(named[0].risk.ever)
    if not risky:
        return f"{label} loses {money_in(comparison, -named[0].expected_profit)}."
    if _ruins(named[0], comparison) and label not in from_ending:
        return f"{label} is ruinous for the stock, with a risk of {risk}."
    # "Riskier" would be read as "than the lead".
    if _is_riskier(named[0], lead):
        return f"{label} is much riskier: {risk}."
    return f"{label} is risky too: {risk}."


def _is_riskier(result: PolicyResult, lead: PolicyResult) -> bool:
    return result.risk.ever >= lead.risk.ever + 0.05


def _ruins(result: PolicyResult, comparison: Comparison) -> bool:
    """Whether it probably leaves the stock under the limit, where another policy would not."""
    others = min(
        float(one.under_by_year[-1]) for one in (*comparison.policies, comparison.constant)
    )
    return bool(result.under_by_year[-1] >= max(HIGH_RISK, 2 * others))


def _endangers(result: PolicyResult, comparison: Comparison) -> bool:
    risk = result.risk.ever
    safest = min(comparison.policies, key=lambda p: p.risk.ever)
    beyond_error = result.edge_over(safest, "risk_ever") < 0
    riskier = beyond_error and risk >= min(2 * safest.risk.ever + 0.05, safest.risk.ever + 0.25)
    return riskier or risk >= HIGH_RISK

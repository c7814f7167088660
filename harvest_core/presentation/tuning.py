"""A tuned rule in words."""

from ..analysis.measures import MEASURES
from ..analysis.tuning import Tuning
from ..scenario import Scenario
from .finding import Finding
from .frontier import bound_words
from .rounding import amount, change, listed, percent
from .table import Grid
from .years import period

_RISKS = {
    "ever": "ever going under the limit",
    "average": "being under the limit in an average year",
    "worst_year": "being under the limit in the worst year",
}


def _limits(tuning: Tuning, scenario: Scenario) -> dict[str, str]:
    """What was asked for, by measure."""
    names = {
        f"risk_{tuning.goal.risk}": f"the risk of {_RISKS[tuning.goal.risk]} "
        + period(scenario, "within"),
        "pooled_catch_variability": "catch swings",
        "time_closed": "the time closed",
    }
    return {key: f"{names[key]} under {100 * top:g}%" for key, top in tuning.goal.limits().items()}


def _shape(tuning: Tuning, scenario: Scenario) -> str:
    rule, words = tuning.rule, scenario.conversions.words
    target = words(rule.target, "effort")
    trigger, limit = words(rule.trigger, "stock"), words(rule.limit, "stock")
    closing = f"a closing threshold of {limit}" if rule.limit else "no closing threshold"
    if rule.limit == rule.trigger:
        return f"a target of {target} and {closing}"
    return f"a target of {target}, a trigger of {trigger} and {closing}"


def _outcome(tuning: Tuning, scenario: Scenario) -> str:
    result, risk = tuning.result, tuning.risk
    profit = result.discounted_profit.mean
    earned = f"{'loses' if profit < 0 else 'earns'} {amount(abs(profit), scenario.units.money)}"
    if (gap := result.difference_from_optimal) and profit > 0:
        short = f"{change(gap.percent, signed=False)} less than the optimum"
        earned += ", a tie with the optimum" if gap.tie or gap.percent > 0 else f", {short}"
    swing, closed = (result.measures[k].mean for k in ("pooled_catch_variability", "time_closed"))
    closure = "is at the least effort" if scenario.fleet.min_effort else "is closed"
    text = (
        f"On {result.paths['discounted_profit'].size:,} fresh futures it {earned}, at a risk of "
        f"{100 * risk.mean:.2f}%\u00a0±\u00a0{100 * risk.se:.2f}. Its catch swings "
        f"{percent(swing)} a year, and the fleet {closure} {percent(closed)} of the time."
    )
    capped = min(tuning.rule.caps) < float("inf")
    if capped and 0.05 < closed < 1 and tuning.goal.max_time_closed is None:
        text += " Each closure frees it from the cap on change; limit the time closed to stop that."
    if scenario.uncertain:
        text += " All this counts the doubt about the stock."
    if tuning.gap:
        text += f" {bound_words(tuning.gap, tuning.rule, scenario)}"
    return text


def tuning_grid(tuning: Tuning, scenario: Scenario) -> Grid:
    rule, found, words = tuning.rule, tuning.result.measures, scenario.conversions.words
    rows = [
        ["Target", words(rule.target, "effort")],
        ["Trigger", words(rule.trigger, "stock")],
        ["Closing threshold", words(rule.limit, "stock")],
        ["Discounted profit", amount(found["discounted_profit"].mean, scenario.units.money)],
        *([MEASURES[key].label, percent(found[key].mean)] for key in tuning.goal.limits()),
    ]
    return Grid("The tuned rule", ["Tuned rule", "Value"], rows)


def tuning_finding(tuning: Tuning, scenario: Scenario) -> Finding:
    limits, outcome = _limits(tuning, scenario), _outcome(tuning, scenario)
    asked, gap = listed(list(limits.values())), tuning.result.difference_from_optimal
    idle = tuning.rule.target <= scenario.fleet.min_effort
    if not tuning.met and idle and len(limits) == 1:
        return Finding(
            f"No rule keeps {asked}.",
            f"The risk is {percent(tuning.risk.mean)} even at the least effort allowed. "
            "Accept more risk, or lower the stock limit.",
        )
    if not tuning.met:
        missed = listed([limits[key] for key in tuning.missed])
        return Finding(
            f"No rule was found that keeps {asked}.",
            f"The nearest has {_shape(tuning, scenario)}, but does not keep {missed}. {outcome}",
        )
    if idle and gap and gap.tie:
        return Finding(
            "More effort than the least allowed does not pay here, at any risk.", outcome
        )
    if idle:
        return Finding(f"Only the least effort allowed was found to keep {asked}.", outcome)
    return Finding(
        f"The most profitable rule found that keeps {asked} has {_shape(tuning, scenario)}.",
        outcome,
    )

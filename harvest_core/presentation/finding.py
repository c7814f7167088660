"""The computed sentences that answer the question."""

from dataclasses import dataclass

from ..analysis.notes import disagrees_with_exact, never_pays
from ..analysis.results import Comparison, PolicyResult
from ..analysis.tuning import CHECK_PATHS, Tuning
from ..scenario import Scenario
from ..scenario.policies import Optimal
from .rounding import amount, change, percent


@dataclass(frozen=True)
class Finding:
    headline: str
    detail: str


def finding_of(comparison: Comparison) -> Finding:
    scenario, optimum = comparison.scenario, comparison.optimum
    others = [p for p in comparison.policies if p.policy.unnamed() != Optimal()]
    workable = [p for p in others if p.kind != "optimal"] or others
    earns = amount(optimum.expected_profit, scenario.units.money)
    earnings = f"{earns} over {_years(scenario.simulation.horizon)}, discounted to today"
    if scenario.fleet.min_effort == scenario.fleet.max_effort:
        return Finding("Effort is fixed, so every policy earns the same.", f"That is {earnings}.")
    if never_pays(comparison):
        return Finding(
            "This fishery never pays: no policy makes a profit.", f"The optimum earns {earnings}."
        )
    if not workable:
        return Finding(f"The optimum earns {earnings}.", "Add a policy to see what it gives up.")

    best = max(workable, key=lambda p: p.expected_profit)
    lead = next((p for p in workable if p.kind == "constant"), best)
    headline = f"{lead.label} {_against(lead, optimum)} and {_closure(lead, scenario)}"
    level = [p for p in workable if p is not lead and (gap := p.against(lead)) and gap.tie]
    if best is not lead and not any(p is best for p in level):
        words = _against(best, optimum)
        # The yardstick goes without saying only if the first half has named it.
        if "less than" in headline:
            words = words.removesuffix(" than the optimum")
        headline += f"; {best.label} {words}"
    elif level:
        headline += f"; {level[0].label} ties with it"
    return Finding(f"{headline}.", f"The optimum earns {earnings}. {_price_paid(optimum, lead)}")


def _against(result: PolicyResult, optimum: PolicyResult) -> str:
    gap = result.against(optimum)
    if gap is None or not result.expected_profit:
        return "earns nothing" if not result.expected_profit else "earns next to nothing"
    # Nothing beats the true optimum, so a lead over it is an error of sampling.
    if gap.tie or (gap.percent > 0 and optimum.converged_value is not None):
        return "ties with the optimum"
    if gap.percent > 0:
        return f"earns {change(gap.percent, signed=False)} more than the published scheme's optimum"
    rough = "roughly " * (result.converged_value is None and disagrees_with_exact(optimum))
    return f"earns {rough}{change(gap.percent, signed=False)} less than the optimum"


def _closure(result: PolicyResult, scenario: Scenario) -> str:
    closed = result.measures["time_closed"].mean
    never, always, sometimes = (
        "never closes the fishery",
        "keeps the fishery closed",
        "closes the fishery",
    )
    if scenario.fleet.min_effort:
        never, always, sometimes = (
            f"{verb} at the least effort" for verb in ("is never", "stays", "is")
        )
    if 1e-9 < closed < 1 - 1e-9:
        return f"{sometimes} {percent(closed)} of the time"
    return always if closed > 0.5 else never


def _price_paid(optimum: PolicyResult, lead: PolicyResult) -> str:
    def against(measure: str) -> str:
        mine, theirs = (percent(result.measures[measure].mean) for result in (optimum, lead))
        if mine == theirs:
            return "the same"
        tie = optimum.edge_over(lead, measure) == 0
        return f"within sampling error, a tie with {theirs}" if tie else f"against {theirs}"

    swing, risk = (optimum.measures[key].mean for key in ("catch_variability", "risk_ever"))
    return (
        f"Its catch swings {percent(swing)} a year ({against('catch_variability')} for "
        f"{lead.label}), and its chance of ever taking the stock under the limit is about "
        f"{percent(risk)} ({against('risk_ever')})."
    )


def _years(horizon: float) -> str:
    return "1 year" if horizon == 1 else f"{horizon:g} years"


def tuning_finding(tuning: Tuning, scenario: Scenario) -> Finding:
    rule, result, level = tuning.rule, tuning.result, f"{100 * tuning.goal.max_risk:g}%"
    risk = f"{100 * tuning.risk.mean:.2f}%\u00a0±\u00a0{100 * tuning.risk.se:.2f}"
    fresh = f"On {CHECK_PATHS:,} fresh futures"
    closed = rule.target <= scenario.fleet.min_effort
    if closed and not tuning.met:
        return Finding(
            f"No rule keeps the risk under {level}.",
            f"{fresh} it is {risk} even at the least effort allowed. "
            "Accept more risk, or lower the stock limit.",
        )
    profit = amount(result.discounted_profit.mean, scenario.units.money)
    gap = result.difference_from_optimal
    short = "" if gap is None else f", {change(gap.percent, signed=False)} less than the optimum"
    outcome = f"{fresh} it earns {profit}"
    outcome += f"{', a tie with the optimum' if gap and gap.tie else short}, at a risk of {risk}."
    if closed and gap and gap.tie:
        return Finding(
            "More effort than the least allowed does not pay here, at any risk.", outcome
        )
    if closed:
        return Finding(f"Only the least effort allowed keeps the risk under {level}.", outcome)
    if not tuning.met:
        outcome += f" That is over the {level} asked for; ask for a little less to be sure."
    target = f"{rule.target:g} r/q (F = {rule.target * scenario.stock.r:.3g})"
    ramp = f"closed under {rule.limit:g} K, rising to {target} at {rule.trigger:g} K"
    if rule.limit == rule.trigger:
        ramp = f"an effort of {target}, closed under {rule.limit:g} K"
    return Finding(f"The best rule found for a risk of {level}: {ramp}.", outcome)

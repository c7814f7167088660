"""The computed sentences that answer the question. Every figure in them is in the table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ..analysis.notes import disagrees_with_exact, never_pays
from ..analysis.results import Comparison, PolicyResult
from ..scenario import Scenario
from ..scenario.policies import BestConstant, Constant, Optimal
from .rounding import change, listed, percent
from .table import money_in
from .years import period

# A policy is ruinous from this risk, or from giving up this many per cent.
RUINOUS_RISK, RUINOUS_GAP = 0.5, 50.0


@dataclass(frozen=True)
class Offer:
    """A change that the finding suggests: a button on the page, and words elsewhere."""

    text: str
    action: str
    value: str
    instruction: str


@dataclass(frozen=True)
class Finding:
    headline: str
    detail: str
    offers: tuple[Offer, ...] = ()

    def in_words(self) -> "Finding":
        """For where there are no buttons."""
        detail = " ".join([self.detail, *(offer.instruction for offer in self.offers)])
        return replace(self, detail=detail.strip(), offers=())

    def to_dict(self) -> dict[str, str]:
        return {"headline": self.headline, "detail": self.in_words().detail}


VALUE_THE_STOCK = Offer(
    "Value the stock left",
    "set",
    "economics.stock_left=valued",
    "To value the stock that is left, set economics.stock_left=valued.",
)
_ADD_BEST_CONSTANT = Offer(
    "Add the best constant effort",
    "add",
    "best-constant",
    "To see the best level, add a policy of the kind best-constant.",
)


def finding_of(comparison: Comparison) -> Finding:
    scenario, shown = comparison.scenario, comparison.policies
    if scenario.fleet.min_effort == scenario.fleet.max_effort:
        return Finding(
            "Effort is fixed, so every policy earns the same.",
            f"{_earnings(shown[0], comparison)} {_risk_of(shown[0], scenario)}",
        )
    others = [p for p in shown if p.policy.unnamed() != Optimal()]
    lead = shown[lead_of(comparison)]
    warnings = list(_warnings(lead, comparison))
    if never_pays(comparison):
        headline = "This fishery never pays: no policy makes a profit."
        detail = [_earnings(lead, comparison), _risk_of(lead, scenario), *warnings]
    elif not others:
        headline = _earnings(lead, comparison)
        detail = [_risk_of(lead, scenario), "Add a policy to see what it gives up."]
    else:
        headline = f"{lead.label} {_against(lead, comparison)}, {_with_risk(lead, scenario)}."
        # The headline has room for one warning, and that on weak data comes first.
        room = 0 if scenario.history.unsafe else 1
        headline = " ".join([headline, *warnings[:room]])
        detail = [*warnings[room:], _steadiness(lead, comparison), _rival(lead, others, comparison)]
    if scenario.history.unsafe:
        headline = f"The data are too weak to choose a policy by. {headline}"
    causes, offers = _causes(comparison)
    detail += [*causes, _doubt(comparison)]
    return Finding(headline, " ".join(filter(None, detail)), offers)


def lead_of(comparison: Comparison) -> int:
    """The place of the policy that the finding is about."""
    others = [p for p in comparison.policies if p.policy.unnamed() != Optimal()]
    lead = _lead(others, comparison) if others else comparison.policies[0]
    return next(place for place, result in enumerate(comparison.policies) if result is lead)


def _lead(others: list[PolicyResult], comparison: Comparison) -> PolicyResult:
    """The user's own policy, the most dangerous first; else the sustainable effort; else the most
    profitable."""
    if own := [p for p in others if p.policy.chosen]:
        dangerous = [p for p in own if _danger(p, comparison)]
        return max(dangerous, key=_harm) if dangerous else own[0]
    usual = (p for p in others if p.policy == Constant())
    return next(usual, max(_workable(others), key=lambda p: p.expected_profit))


def _workable(policies: list[PolicyResult]) -> list[PolicyResult]:
    return [p for p in policies if p.policy.workable] or policies


def _harm(result: PolicyResult) -> tuple[bool, float]:
    return result.expected_profit < 0, result.risk.ever


def _danger(result: PolicyResult, comparison: Comparison) -> str:
    """Why a policy must be named, if it must."""
    risk, safest = result.risk.ever, min(comparison.policies, key=lambda p: p.risk.ever)
    gap = result.against(comparison.optimum)
    if not never_pays(comparison) and gap and not gap.tie and gap.percent <= -RUINOUS_GAP:
        return "is ruinous"
    beyond_error = result.edge_over(safest, "risk_ever") < 0
    if beyond_error and risk >= min(2 * safest.risk.ever + 0.05, safest.risk.ever + 0.25):
        return "is much riskier"
    return "is risky" if risk >= RUINOUS_RISK else ""


def _warnings(lead: PolicyResult, comparison: Comparison) -> Iterator[str]:
    """A sentence on the most dangerous policy besides the lead, and one on the rest."""
    from_ending = comparison.causes.risk_from_ending
    dangerous = [
        p
        for p in comparison.policies
        if p is not lead
        and (danger := _danger(p, comparison))
        and (danger == "is ruinous" or p.label not in from_ending)
    ]
    dangerous.sort(key=lambda p: (p.policy.chosen, *_harm(p)), reverse=True)
    if not dangerous:
        return
    worst, *rest = dangerous
    danger, risk = _danger(worst, comparison), percent(worst.risk.ever)
    if danger == "is ruinous":
        yield f"{worst.label} is ruinous: it {_against(worst, comparison)}, at a risk of {risk}."
    else:
        # "Riskier" would be read as "than the lead".
        riskier = danger == "is much riskier" and worst.risk.ever >= lead.risk.ever + 0.05
        yield f"{worst.label} {danger if riskier else 'is risky too'}: {risk}."
    if rest:
        yield f"Beware also of {listed([_in_brief(p, comparison) for p in rest])}."


def _in_brief(result: PolicyResult, comparison: Comparison) -> str:
    if _danger(result, comparison) == "is ruinous":
        return f"{result.label} (for its profit: it {_against(result, comparison)})"
    return f"{result.label} (risk {percent(result.risk.ever)})"


def _against(result: PolicyResult, comparison: Comparison) -> str:
    optimum = comparison.optimum
    if result.expected_profit < 0:
        return f"loses {money_in(comparison, -result.expected_profit)}"
    gap = result.against(optimum)
    if gap is None or not result.expected_profit:
        return "earns nothing" if not result.expected_profit else "earns next to nothing"
    # Nothing beats the true optimum, so a lead over it is an error of sampling.
    published = comparison.scenario.simulation.method == "published"
    if gap.tie or (gap.percent > 0 and comparison.scenario.steady and not published):
        return "ties with the optimum"
    if gap.percent > 0:
        other = "published scheme's optimum" if published else "optimum for unchanging conditions"
        return f"earns {change(gap.percent, signed=False)} more than the {other}"
    rough = result.converged_value is None and disagrees_with_exact(optimum)
    size = change(gap.percent, signed=False)
    return f"earns {'roughly ' if rough else ''}{size} less than the optimum"


def _with_risk(result: PolicyResult, scenario: Scenario) -> str:
    when = period(scenario, "within")
    if _starts_under(scenario):
        return f"with a risk of {percent(result.risk.ever)} that {_still_under(scenario)}"
    if not result.risk.ever:
        return f"and no simulated future takes the stock under the limit {when}"
    return f"with a risk of {percent(result.risk.ever)} of taking the stock under the limit {when}"


def _risk_of(result: PolicyResult, scenario: Scenario) -> str:
    when, risk = period(scenario, "within"), percent(result.risk.ever)
    if _starts_under(scenario):
        return f"There is a risk of {risk} that {_still_under(scenario)}."
    return f"Its risk of taking the stock under the limit {when} is {risk}."


def _starts_under(scenario: Scenario) -> bool:
    return scenario.stock.initial < scenario.stock.limit


def _still_under(scenario: Scenario) -> str:
    """No policy "takes" such a stock there, so the risk must not read as its doing alone."""
    starts = "probably starts" if scenario.uncertain else "starts"
    when = period(scenario, "within")
    return f"the stock, which {starts} under the limit, ends a year under it {when}"


def _earnings(result: PolicyResult, comparison: Comparison) -> str:
    scenario, profit = comparison.scenario, result.expected_profit
    verb = "loses" if profit < 0 else "earns"
    valued = scenario.economics.stock_left == "valued"
    counting = " and counting the change in the stock's worth" if valued else ""
    return (
        f"{result.label} {verb} {money_in(comparison, abs(profit))} {period(scenario)}, "
        f"discounted to today{counting}."
    )


def _rival(lead: PolicyResult, others: list[PolicyResult], comparison: Comparison) -> str:
    """On the workable policy that earns most."""
    rivals = [p for p in others if p.policy.workable and p is not lead]
    if not rivals or not lead.policy.workable:
        return ""
    best = max(rivals, key=lambda p: p.expected_profit)
    gap = best.against(lead)
    if gap and gap.tie:
        return f"{best.label} ties with it for profit."
    if best.expected_profit <= max(lead.expected_profit, 0):
        return "No other workable policy here earns more." if lead.expected_profit > 0 else ""
    words = _against(best, comparison)
    return f"{best.label} is the most profitable workable policy: it {words}."


def _steadiness(lead: PolicyResult, comparison: Comparison) -> str:
    swing, closed = (lead.measures[k].mean for k in ("pooled_catch_variability", "time_closed"))
    least = comparison.scenario.fleet.min_effort
    closure = "is at the least effort" if least else "is closed"
    if closed == 1:
        return f"{_earnings(lead, comparison)} The fleet {closure} all the time."
    closure = f", and the fleet {closure} {percent(closed)} of the time" if closed else ""
    return f"{_earnings(lead, comparison)} Its catch swings {percent(swing)} a year{closure}."


def _causes(comparison: Comparison) -> tuple[list[str], tuple[Offer, ...]]:
    causes, sentences, offers = comparison.causes, [], []
    risks = {p.label: percent(p.risk.ever) for p in comparison.policies}
    effects = []
    if causes.risk_from_ending:
        named = [f"{label} ({risks[label]})" for label in causes.risk_from_ending]
        effects.append(f"causes most of the risk of {listed(named)}")
    if lower := [name for name in causes.stock_from_ending if name not in causes.risk_from_ending]:
        effects.append(f"lowers the final stock of {listed(lower)}")
    elif causes.stock_from_ending:
        whose = "their" if len(causes.stock_from_ending) > 1 else "its"
        same = causes.stock_from_ending == causes.risk_from_ending
        effects += [f"lowers {whose} final stock"] if same else []
    if causes.gap_from_ending:
        effects.append(f"makes much of the gap of {listed(causes.gap_from_ending)}")
    if causes.flattered_by_ending:
        effects.append(f"flatters the profit of {listed(causes.flattered_by_ending)}")
    if effects:
        sentences.append(f"Fish left at the end count for nothing here, which {_clauses(effects)}.")
        if comparison.scenario.simulation.method == "accurate":
            offers.append(VALUE_THE_STOCK)
    if causes.gap_from_level:
        names = listed(causes.gap_from_level)
        sentences.insert(
            0, f"Most of the gap of {names} comes from the level of effort, not from its constancy."
        )
        if not any(isinstance(p.policy, BestConstant) for p in comparison.policies):
            offers.insert(0, _ADD_BEST_CONSTANT)
    return sentences, tuple(offers)


def _clauses(effects: Sequence[str]) -> str:
    return ", and ".join(filter(None, [", ".join(effects[:-1]), effects[-1]]))


def _doubt(comparison: Comparison) -> str:
    if not comparison.scenario.uncertain:
        return ""
    worth, start = comparison.value_of_knowing, "All this counts the doubt about the stock"
    if worth is None:
        return f"{start}."
    if worth.tie or worth.percent < 0:
        return f"{start}; knowing the stock would add next to nothing to the optimum's profit."
    gain = change(worth.percent, signed=False)
    if not comparison.scenario.steady:
        return f"{start}; knowing the stock adds {gain} to the optimum's profit."
    return f"{start}; knowing the stock could add at most {gain} to the optimum's profit."

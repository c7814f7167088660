"""The computed sentences that answer the question. Every figure in them is in the table."""

import re
from collections.abc import Iterator
from dataclasses import replace

from ...evaluation import (
    MOST_TIME_CLOSED,
    Comparison,
    Difference,
    PolicyResult,
    disagrees_with_exact,
    is_proven,
    never_pays,
)
from ...scenario import Scenario
from ...scenario.numbers import chance
from ...scenario.policies import BestConstant, Constant, Optimal, Periodic, level_words
from ..common import (
    Finding,
    Offer,
    change,
    hedged,
    listed,
    percent,
    period,
    stock_title,
    with_belief,
    worth_of,
)
from . import rent, today
from .table import money_in

# A policy is risky from this chance of ever going under the limit, and ruinous if the stock is as
# likely to end there.
HIGH_RISK = 0.5
_SWINGS = "pooled_catch_variability"
_NOTABLE = 0.05
_CYCLE = ("closed_years", "open_years")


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


def finding_of(comparison: Comparison, about: int | None = None) -> Finding:
    """`about` is the place of the policy that was selected, if one was."""
    scenario = comparison.scenario
    lead = comparison.policies[lead_of(comparison) if about is None else about]
    alone = [_earnings(lead, comparison), _risk_of(lead, scenario)]
    if scenario.fleet.min_effort == scenario.fleet.max_effort:
        return Finding.of("Effort is fixed, so every policy does the same.", alone)
    warning = _warning(lead, comparison)
    (causes, offers) = _causes(comparison, lead)
    if never_pays(comparison):
        headline = "This fishery never pays: no policy makes a profit."
        sentences = [warning, *alone]
    elif lead.against_today and not lead.policy.baseline:
        headline = _with_risk(today.headline(lead, comparison), lead, scenario)
        first = _bears_on(lead, comparison)
        is_the_ceiling = lead.policy.unnamed() == Optimal()
        sentences = [
            _seldom_pays(comparison),
            warning,
            today.details(lead, comparison),
            "" if is_the_ceiling else f"{_standing(lead, comparison)}.",
            *causes[:first],
            _rival(lead, comparison),
            *causes[first:],
            steadiness_words(lead, scenario),
            alone[0],
            today.baseline_words(comparison),
        ]
    elif lead.policy.unnamed() == Optimal():
        headline = _with_risk(alone[0].removesuffix("."), lead, scenario)
        advice = "" if comparison.policies[1:] else "Add a policy to see what it gives up."
        sentences = [warning, _rival(lead, comparison), *causes, advice]
    elif not warning and _teaches_the_papers_point(lead, comparison):
        headline = _steady_against_swinging(lead, comparison)
        sentences = [
            f"The table calls that steady fleet “{lead.label}”.",
            _risk_in_plain_words(lead, scenario),
            _rival(lead, comparison),
            *causes,
            alone[0],
        ]
    else:
        headline = _with_risk(_standing(lead, comparison) + rent.counted(lead), lead, scenario)
        # A cause that bears on the lead's own figures must not be folded away.
        first = _bears_on(lead, comparison)
        rest = [_rival(lead, comparison), steadiness_words(lead, scenario), alone[0]]
        closed = lead.policy.workable and not lead.workable
        rest = [rest[1], rest[0], rest[2]] if closed else rest
        sentences = [warning, *causes[:first], *rest[:1], *causes[first:], *rest[1:]]
        sentences.insert(0, _seldom_pays(comparison))
    # Another policy's harm must not read as the lead's, so it follows what is said of the lead.
    harmed = lead.label in dict(comparison.causes.harm_from_size_limit)
    sentences = list(
        filter(None, [rent.sentence(lead, comparison), _cycles(comparison), *sentences])
    )
    sentences.insert(0 if harmed else 1, _harm(comparison, lead))
    if scenario.history.unsafe or scenario.reference_models > 1:
        headline = re.sub(
            "^(Against today|A fleet that never)", lambda start: start[0].lower(), headline
        )
    if scenario.reference_models > 1:
        headline = f"In the model “{scenario.model_names()[0]}”, {headline}"
    headline = hedged(headline, scenario, named=scenario.reference_models == 1)
    found = Finding.of(with_belief(headline, scenario), [*sentences, _doubt(comparison)], offers)
    return replace(found, folds_offers=not any(cause in found.detail for cause in causes))


def _teaches_the_papers_point(lead: PolicyResult, comparison: Comparison) -> bool:
    """Whether the lead is the sustainable effort, which the true optimum beats by swinging.

    If it is risky, or something else explains its gap, that must be said first.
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
        and not _bears_on(lead, comparison)
        and gap
        and gap.percent < 0
        and not gap.tie
        and optimum.measures["effort_variability"].mean >= _NOTABLE
        and optimum.measures[_SWINGS].mean > 1.2 * lead.measures[_SWINGS].mean
    )


def _steady_against_swinging(lead: PolicyResult, comparison: Comparison) -> str:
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


def _risk_in_plain_words(result: PolicyResult, scenario: Scenario) -> str:
    limit = level_words(float(f"{scenario.stock.limit:.3g}"))
    return (
        f"Its chance of taking the stock under the limit, {limit} of the unfished stock, is "
        f"{chance(result.risk.ever)} {period(scenario, 'within')}."
    )


def lead_of(comparison: Comparison) -> int:
    """The place of the policy that the finding is about, if none was selected: the user's newest;
    else the sustainable effort; else the best one that is workable."""
    if (newest := comparison.scenario.newest_own_policy()) is not None:
        return newest

    def rank(place: int) -> tuple[bool, bool, bool, bool, float]:
        result = comparison.policies[place]
        other = result.policy.unnamed() != Optimal()
        sustainable = result.policy.unnamed() == Constant()
        new = not result.policy.baseline
        return new, sustainable, result.workable, other, result.expected_profit

    return max(range(len(comparison.policies)), key=rank)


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


def _warning(lead: PolicyResult, comparison: Comparison) -> str:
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
    if named[1:]:
        figures = [
            f"{p.label} (risk {chance(p.risk.ever)})" if p in risky else f"{p.label} (a loss)"
            for p in named
        ]
        return f"Beware of {listed(figures)}."
    if not named:
        return ""
    label = named[0].label
    risk = chance(named[0].risk.ever)
    if not risky:
        return f"{label} loses {money_in(comparison, -named[0].expected_profit)}."
    if _ruins(named[0], comparison) and label not in from_ending:
        return f"{label} is ruinous for the stock, with a risk of {risk}."
    # "Riskier" would be read as "than the lead".
    if named[0].risk.ever >= lead.risk.ever + 0.05:
        return f"{label} is much riskier: {risk}."
    return f"{label} is risky too: {risk}."


def _standing(result: PolicyResult, comparison: Comparison) -> str:
    """A clause on how the policy stands to the optimum."""
    scenario = comparison.scenario
    optimum = comparison.optimum
    label = result.label
    verb = worth_of(scenario).verb
    gap = result.against(optimum)
    if result.expected_profit < 0:
        if scenario.priced:
            return f"{label} loses {money_in(comparison, -result.expected_profit)}"
        return f"{label} costs the stock more than it lands"
    if comparison.optimum_is_due:
        return f"{label} {verb} {money_in(comparison, result.expected_profit)}"
    if gap is None or not result.expected_profit:
        return f"{label} {verb} {'next to nothing' if result.expected_profit else 'nothing'}"
    published = scenario.simulation.method == "published"
    size = change(gap.percent, signed=False)
    # Nothing beats the true optimum, so a lead over it is an error of sampling.
    is_a_ceiling = scenario.steady and scenario.stock.has_growth_law and not published
    if scenario.has_ages:
        return f"{label} {_beside_foresight(gap, result, verb)}"
    if gap.tie or (gap.percent > 0 and is_a_ceiling):
        return f"{label} ties with the optimum"
    if gap.percent > 0 and published:
        return f"{label} {verb} {size} more than the published scheme's optimum"
    if gap.percent > 0 and not scenario.stock.has_growth_law:
        return f"{label} {verb} {size} more than the optimum, which here is only a yardstick"
    if gap.percent > 0:
        return f"{label} {verb} {size} more than the optimum for unchanging conditions"
    if result.converged_value is None and disagrees_with_exact(optimum):
        size = f"roughly {size}"
    if not scenario.priced:
        left = ", counting the stock left" if scenario.economics.stock_left == "valued" else ""
        return f"{label} lands {size} less than the optimum in discounted catch{left}"
    return f"{label} earns {size} less than the optimum"


def _beside_foresight(gap: Difference, result: PolicyResult, verb: str) -> str:
    optimum = "the optimum with foresight"
    if result.policy.gear.changes:
        optimum += ", which keeps today's gear"
    if gap.tie:
        return f"ties with {optimum}"
    side = "more" if gap.percent > 0 else "less"
    return f"{verb} {change(gap.percent, signed=False)} {side} than {optimum}"


def cycle_words(result: PolicyResult) -> str:
    """As in "it …", of a periodic policy."""
    cycle = result.cycle or {}
    if not cycle["closed_years"]:
        return f"never closes, and holds F {cycle['f']:.3g}"
    closed, fished = (f"{cycle[k]:g} year{'s' * (cycle[k] != 1)}" for k in _CYCLE)
    return f"is closed for {closed} and then open for {fished} at F {cycle['f']:.3g}"


def _cycles(comparison: Comparison) -> str:
    """What was found for each periodic policy that left something to search for."""
    return " ".join(
        f"The best cycle found for {result.label} {cycle_words(result)}."
        for result in comparison.policies
        if result.cycle and isinstance(result.policy, Periodic) and not result.policy.whole
    )


def _harm(comparison: Comparison, lead: PolicyResult) -> str:
    """Of the lead's size limit if that does harm, and else of the most harmful."""
    harms = dict(comparison.causes.harm_from_size_limit)
    if not harms:
        return ""
    label = lead.label if lead.label in harms else max(harms, key=lambda name: harms[name])
    policy = next(one.policy for one in comparison.policies if one.label == label)
    dying = comparison.scenario.ages.with_gear(policy.gear).discard_mortality
    why = f", since {level_words(dying)} of the fish that it throws back die" if dying else ""
    return (
        f"In {label}, the size limit does harm{why}: it costs "
        f"{money_in(comparison, harms[label])} in discounted {worth_of(comparison.scenario).noun}."
    )


def _with_risk(clause: str, result: PolicyResult, scenario: Scenario) -> str:
    when = period(scenario, "within")
    risk = chance(result.risk.ever)
    stock = stock_title(scenario).lower()
    # No policy "takes" such a stock there, so the risk must not read as its doing alone.
    if scenario.stock.initial < scenario.stock.limit:
        starts = "probably starts" if scenario.uncertain else "starts"
        return (
            f"{clause}, with a risk of {risk} that the {stock}, which {starts} under the limit, "
            f"ends a year under it {when}."
        )
    if not result.risk.ever:
        return f"{clause}, and no simulated future takes the {stock} under the limit {when}."
    return f"{clause}, with a risk of {risk} of taking the {stock} under the limit {when}."


def _risk_of(result: PolicyResult, scenario: Scenario) -> str:
    when = period(scenario, "within")
    risk = chance(result.risk.ever)
    return (
        f"{result.label} runs a risk of {risk} that the stock ends a year under the limit {when}."
    )


def _earnings(result: PolicyResult, comparison: Comparison) -> str:
    scenario = comparison.scenario
    profit = result.expected_profit
    verb = "loses" if profit < 0 else worth_of(scenario).verb
    start = f"{result.label} {verb} {money_in(comparison, abs(profit))} {period(scenario)}"
    if scenario.economics.stock_left == "valued":
        return f"{start}, discounted to today and counting the change in the stock's worth."
    return f"{start}, discounted to today."


def _rival(lead: PolicyResult, comparison: Comparison) -> str:
    """On the workable policy that does best."""
    rivals = [p for p in comparison.policies if p.workable and p is not lead]
    # Where there are objectives, only the scorecard says which policy to prefer.
    if not rivals or comparison.scenario.objectives:
        return ""
    best = max(rivals, key=lambda p: p.expected_profit)
    worth = worth_of(comparison.scenario)
    gap = best.against(lead)
    if lead.workable and gap and gap.tie:
        return f"{best.label} ties with {lead.label} for {worth.noun}."
    if max(best.expected_profit, lead.expected_profit if lead.workable else 0) <= 0:
        return ""
    if lead.workable and best.expected_profit <= lead.expected_profit:
        return f"No other workable policy here {worth.verb} more{_ruled_out(lead, comparison)}."
    standing = _standing(best, comparison)
    return (
        f"{standing}, and is the {worth.best} workable policy here{_ruled_out(best, comparison)}."
    )


def _ruled_out(best: PolicyResult, comparison: Comparison) -> str:
    """A clause on the policies that do better than the best workable one, and why they are not."""
    better = [
        p
        for p in comparison.policies
        if p.policy.workable and not p.workable and p.expected_profit > best.expected_profit
    ]
    if not better:
        return ""
    shut = "at the least effort" if comparison.scenario.fleet.min_effort else "closed"
    each = [
        f"{p.label} is {shut} {percent(p.measures['time_closed'].mean)} of the time" for p in better
    ]
    who = "others do" if better[1:] else "one does"
    return f"; {who} better, but {listed(each)} (the default limit is {percent(MOST_TIME_CLOSED)})"


def _seldom_pays(comparison: Comparison) -> str:
    yardsticks = (comparison.optimum, comparison.constant)
    idle = all(one.measures["time_closed"].mean > 0.99 for one in yardsticks)
    if not (idle and comparison.scenario.priced and not comparison.scenario.fleet.min_effort):
        return ""
    return "Fishing hardly ever pays here: even the optimum is nearly always closed."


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


def _bears_on(lead: PolicyResult, comparison: Comparison) -> int:
    """How many of `_causes` are about the lead's own profit or risk. Those come first."""
    return sum(lead.label in labels for labels, _ in _explained(comparison))


def _explained(comparison: Comparison) -> Iterator[tuple[tuple[str, ...], str]]:
    """Each cause's policies, and its sentence."""
    causes = comparison.causes
    noun = worth_of(comparison.scenario).noun
    risks = {p.label: f"{p.label} ({chance(p.risk.ever)})" for p in comparison.policies}
    lower = tuple(name for name in causes.stock_from_ending if name not in causes.risk_from_ending)
    if labels := causes.gap_from_level:
        yield (
            labels,
            (
                f"Most of the gap of {listed(labels)} comes from the level of effort, not from its "
                "constancy."
            ),
        )
    if labels := causes.risk_from_ending:
        yield (
            labels,
            (
                "Fish left at the end count for nothing here, which causes most of the risk of "
                f"{listed([risks[label] for label in labels])}."
            ),
        )
    if labels := causes.gap_from_ending:
        yield (
            labels,
            f"The ending, which values no fish, makes much of the gap of {listed(labels)}.",
        )
    if labels := causes.flattered_by_ending:
        yield labels, f"The ending, which values no fish, flatters the {noun} of {listed(labels)}."
    if lower:
        yield (), f"The ending, which values no fish, lowers the final stock of {listed(lower)}."


def _causes(comparison: Comparison, lead: PolicyResult) -> tuple[list[str], tuple[Offer, ...]]:
    causes = comparison.causes
    offers = []
    explained = sorted(_explained(comparison), key=lambda cause: lead.label not in cause[0])
    has_best = any(isinstance(p.policy, BestConstant) for p in comparison.policies)
    if causes.gap_from_level and not has_best:
        offers.append(_ADD_BEST_CONSTANT)
    from_ending = len(explained) > bool(causes.gap_from_level)
    if from_ending and comparison.scenario.simulation.method == "accurate":
        offers.append(VALUE_THE_STOCK)
    return [sentence for _, sentence in explained], tuple(offers)


def _doubt(comparison: Comparison) -> str:
    if not comparison.scenario.uncertain:
        return ""
    worth = comparison.value_of_knowing
    noun = worth_of(comparison.scenario).noun
    if worth is None:
        return "All this counts the doubt about the stock."
    gain = (
        "next to nothing" if worth.tie or worth.percent < 0 else change(worth.percent, signed=False)
    )
    return (
        f"All this counts the doubt about the stock; knowing which stock is true adds {gain} to "
        f"the optimum's {noun}."
    )

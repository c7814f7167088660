"""The computed sentences that answer the question. Every figure in them is in the table."""

import re
from dataclasses import replace

from ...evaluation import (
    MOST_TIME_CLOSED,
    Comparison,
    Difference,
    PolicyResult,
    disagrees_with_exact,
    never_pays,
)
from ...scenario.policies import Constant, Optimal, Periodic, level_words
from ..common import (
    Finding,
    change,
    hedged,
    listed,
    percent,
    period,
    with_belief,
    worth_of,
)
from . import rent, today
from .causes import causes_bearing_on, causes_of
from .risk import recovery_words, risk_in_plain_words, risk_of, warning_about_others, with_risk
from .swings import steadiness_words, steady_against_swinging, teaches_the_papers_point
from .table import money_in

_CYCLE = ("closed_years", "open_years")


def finding_of(comparison: Comparison, about: int | None = None) -> Finding:
    """`about` is the place of the policy that was selected, if one was."""
    scenario = comparison.scenario
    lead = comparison.policies[lead_of(comparison) if about is None else about]
    alone = [_earnings(lead, comparison), risk_of(lead, scenario)]
    if scenario.fleet.min_effort == scenario.fleet.max_effort:
        return Finding.of("Effort is fixed, so every policy does the same.", alone)
    warning = warning_about_others(lead, comparison)
    (causes, offers) = causes_of(comparison, lead)
    if never_pays(comparison):
        headline = "This fishery never pays: no policy makes a profit."
        sentences = [warning, *alone]
    elif lead.against_today and not lead.policy.baseline:
        headline = with_risk(today.headline(lead, comparison), lead, scenario)
        first = causes_bearing_on(lead, comparison)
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
        headline = with_risk(alone[0].removesuffix("."), lead, scenario)
        advice = "" if comparison.policies[1:] else "Add a policy to see what it gives up."
        sentences = [warning, _rival(lead, comparison), *causes, advice]
    elif not warning and teaches_the_papers_point(lead, comparison):
        headline = steady_against_swinging(lead, comparison)
        sentences = [
            f"The table calls that steady fleet “{lead.label}”.",
            risk_in_plain_words(lead, scenario),
            _rival(lead, comparison),
            *causes,
            alone[0],
        ]
    else:
        headline = with_risk(_standing(lead, comparison) + rent.counted(lead), lead, scenario)
        # A cause that bears on the lead's own figures must not be folded away.
        first = causes_bearing_on(lead, comparison)
        rest = [_rival(lead, comparison), steadiness_words(lead, scenario), alone[0]]
        closed = lead.policy.workable and not lead.workable
        rest = [rest[1], rest[0], rest[2]] if closed else rest
        sentences = [warning, *causes[:first], *rest[:1], *causes[first:], *rest[1:]]
        sentences.insert(0, _seldom_pays(comparison))
    # Another policy's harm must not read as the lead's, so it follows what is said of the lead.
    harmed = lead.label in dict(comparison.causes.harm_from_size_limit)
    after_the_warning = sentences.index(warning) + 1 if warning else 0
    sentences.insert(after_the_warning, recovery_words(lead, scenario))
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

"""The frontier in words: how the user's policy stands, and what a constraint costs."""

import math

from ...scenario.numbers import chance
from ...scenario.policies import level_words, period_words
from ...studies.strategy import NOTHING, USUAL_LEVELS, Frontier, Point, PolicyClass, held_along
from ..common import Finding, Grid, change, closure_words, hedged, listed, percent, worth_of
from .rules import in_brief
from .steps import steps_sentence


def class_words(policy_class: PolicyClass) -> str:
    """As in "every policy that sets a yearly quota"."""
    what = "quota" if policy_class.control == "catch" else "effort"
    words = f"sets a {period_words(policy_class.step)} {what}"
    if policy_class.max_change is not None:
        words += f" and never changes it by more than {level_words(policy_class.max_change)}"
    if policy_class.max_risk is not None:
        words += f" and keeps risk under {level_words(policy_class.max_risk)}"
    return words


def scope_words(frontier: Frontier) -> str:
    """What the line bounds, or what its points are."""
    scenario = frontier.comparison.scenario
    if scenario.reference_models == 1:
        return _scope(frontier)
    return (
        f"{_scope(frontier)} The chart is for the model “{scenario.model_names()[0]}” alone; Tune "
        "finds a rule for all your reference models."
    )


def _scope(frontier: Frontier) -> str:
    kind = frontier.policy_class
    scenario = frontier.comparison.scenario
    if frontier.proven:
        return f"The frontier bounds every policy that {class_words(kind)}."
    counted = {
        "all the plausible stocks": scenario.uncertain,
        "the errors of management": not scenario.management.perfect,
        "changing conditions": not scenario.steady,
        "the published scheme's steps": scenario.simulation.method == "published",
    }
    what = f"the best {kind.kind.replace('-', ' ')} found that {class_words(kind)}"
    if held_along(frontier.criteria):
        what += ", within your other objectives"
    if doubts := [words for words, counts in counted.items() if counts]:
        return f"Each point is {what}, judged on fresh futures with {listed(doubts)}."
    return f"Each point is {what}, judged on fresh futures."


def frontier_finding(frontier: Frontier) -> Finding:
    """The headline is about the policy of the steps or, without one, about the constraint."""
    comparison = frontier.comparison
    curve = frontier.curve
    if curve is None:
        return Finding("The frontier is not complete yet.", scope_words(frontier))
    scenario = comparison.scenario
    worth = worth_of(comparison.scenario)
    point = _leading_point(frontier)
    without = "with no limit on risk" if frontier.policy_class.against == "risk" else "with no cap"
    best = "the best such policy" if frontier.proven else "the best rule found"
    sentences = [
        _out_of_reach(frontier),
        _cost_words(frontier, point) if point else "",
        _closures(point, frontier) if point else "",
        scope_words(frontier),
        f"Costs are against {best} {without}, which {worth.verb} {worth.amount(curve.free.value)}.",
        *(f"At {level_words(at)}: {why}" for at, why in curve.refused[:1]),
    ]
    if others := [level_words(at) for at, _ in curve.refused[1:]]:
        sentences.append(f"Nor is there a number at {listed(others, 'or')}.")
    if frontier.steps:
        return Finding.of(steps_sentence(frontier.steps, comparison), sentences)
    first, *rest = filter(None, sentences)
    return Finding.of(hedged(first, scenario), rest)


def _leading_point(frontier: Frontier) -> Point | None:
    """The one nearest to the user's limit on risk, or to a usual level."""
    against = frontier.policy_class.against
    limit = frontier.risk_limit
    usual = limit if against == "risk" and limit else USUAL_LEVELS[against]
    met = [point for point in frontier.points if point.met]
    return min(met, key=lambda one: abs(math.log((one.level or 1e-9) / usual)), default=None)


def _out_of_reach(frontier: Frontier) -> str:
    """About the levels that were asked for and not met, or a usual one that was left out."""
    assert frontier.curve is not None
    kind = frontier.policy_class
    least = frontier.curve.least_risk or 0
    unmet = [point.level or 0 for point in frontier.points if not point.met]
    if kind.against == "risk":
        usual = frontier.risk_limit or USUAL_LEVELS["risk"]
        if beyond := [level for level in unmet or [usual] if level < least]:
            return (
                f"No policy keeps risk under {level_words(max(beyond))} in every year: the least "
                f"to be had is {chance(least)}, with as little fishing as is allowed."
            )
    if not unmet:
        return ""
    levels = listed([level_words(level) for level in unmet], "or")
    at = f"a risk of {levels}" if kind.against == "risk" else f"a cap of {levels}"
    if frontier.proven:
        return f"At {at}, no policy keeps risk under {level_words(kind.max_risk or unmet[-1])}."
    return f"At {at}, no rule was found that keeps to every limit."


def _cost_words(frontier: Frontier, point: Point) -> str:
    assert frontier.curve is not None
    kind = frontier.policy_class
    free = frontier.curve.free
    level = level_words(point.level or 0)
    best = "the best policy" if frontier.proven else "the best rule found"
    if frontier.flat:
        lowest = level_words(min(one.level or 0 for one in frontier.points))
        return (
            f"Safety costs nothing here: {best} that keeps risk under {lowest} a year "
            f"{worth_of(frontier.comparison.scenario).verb} as much as any."
        )
    what = "the quota" if kind.control == "catch" else "effort"
    aim = f"Keeping risk under {level} a year"
    if kind.against == "change":
        aim = f"Capping changes in {what} at {level}" if point.level else f"Never changing {what}"
    if frontier.is_free(point):
        return f"{aim} costs nothing."
    lost = free.value - point.value
    size = worth_of(frontier.comparison.scenario).amount(lost)
    size = change(100 * lost / free.value, signed=False) if free.value > 0 else size
    return f"{aim} must cost {size}." if frontier.proven else f"{aim} costs {best} {size}."


def _closures(point: Point, frontier: Frontier) -> str:
    closed = closure_words(point.time_closed or 0, frontier.comparison.scenario)
    return closed and f"That rule is {closed}; limit the time closed to get rules that are."


def points_grid(frontier: Frontier) -> Grid:
    """A row for each level of the frontier."""
    scenario = frontier.comparison.scenario
    kind = frontier.policy_class
    free = frontier.curve.free.value if frontier.curve else 0.0
    worth = worth_of(scenario)
    money = worth.magnitude(max([abs(free), *(abs(point.value) for point in frontier.points)]))
    headers = ["Risk level" if kind.against == "risk" else "Cap on change"]
    headers += [money.title(worth.title), "Cost"]

    def row(point: Point, before: Point | None) -> list[str]:
        lost = free - point.value
        cost = change(100 * lost / free, signed=False) if free > 0 else money.number(abs(lost))
        cost = "none" if abs(lost) <= NOTHING * abs(free) else f"−{cost}" if lost < 0 else cost
        level = level_words(point.level or 0) + ("" if point.met else ", not met")
        if point.rule is None:
            return [level, money.number(point.value), cost]
        same = before and before.rule == point.rule
        shape = "the same rule" if same else in_brief(point.policy(kind), scenario)
        shares = map(percent, (point.catch_variability or 0, point.time_closed or 0))
        return [
            f"{level}\n{shape}",
            money.number(point.value),
            cost,
            chance(point.risk or 0),
            *shares,
        ]

    headers += [] if frontier.proven else ["Worst-year risk", "Catch variability", "Time closed"]
    return Grid(
        "The frontier's points", headers, list(map(row, frontier.points, (None, *frontier.points)))
    )

"""The frontier in words: what a constraint must cost, and what a rule gives up beyond that."""

from dataclasses import replace

from ..analysis.classes import PolicyClass, is_proven
from ..analysis.frontier import Frontier, Point
from ..analysis.gap import USUAL_LEVELS, Gap
from ..scenario import Scenario
from ..scenario.policies import ControlRule, level_words, period_words
from .finding import Finding
from .rounding import Magnitude, amount, change, percent
from .table import Grid

# A cost under this share of the profit is within the solvers' error.
_NOTHING = 1e-4


def class_words(policy_class: PolicyClass) -> str:
    """As in "every policy that sets a yearly quota"."""
    what = "quota" if policy_class.control == "catch" else "effort"
    words = f"sets a {period_words(policy_class.step)} {what}"
    if policy_class.max_change is not None:
        words += f" and never changes it by more than {level_words(policy_class.max_change)}"
    if policy_class.max_risk is not None:
        words += f" and keeps risk under {level_words(policy_class.max_risk)}"
    return words


def scope_words(policy_class: PolicyClass, scenario: Scenario) -> str:
    """What the line bounds, or why it bounds nothing."""
    if is_proven(scenario):
        return f"The line bounds every policy that {class_words(policy_class)}."
    planned, judged = [], []
    if scenario.uncertain:
        planned.append("the central stock")
        judged.append("in all the plausible stocks")
    if not scenario.management.perfect:
        planned.append("perfect management")
        judged.append("with the errors of the survey and the fleet")
    if not scenario.steady:
        planned.append("unchanging conditions")
        judged.append("as they change")
    if scenario.simulation.method == "published":
        planned.append("the exact model")
        judged.append("on the published scheme's coarse steps")
    return (
        f"The line is no longer a proven bound: each point is the best policy that "
        f"{class_words(policy_class)}, planned for {' and '.join(planned)} but judged "
        f"{' and '.join(judged)}, where another policy may do better."
    )


def frontier_finding(frontier: Frontier) -> Finding:
    scenario, kind, gap = frontier.comparison.scenario, frontier.policy_class, frontier.gap
    details = [scope_words(kind, scenario)]
    if frontier.curve is None:
        return Finding("Finding the frontier…", details[0])
    free = amount(frontier.curve.free.value, scenario.units.money)
    without = "with no limit on risk" if kind.against == "risk" else "with no cap"
    details.append(f"Costs are against the best such policy {without}, which earns {free}.")
    if gap and gap.met:
        details += _about_the_rule(gap, kind)
    least = frontier.curve.least_risk
    if least and least >= 0.001 and (not gap or gap.met):
        centre = "" if frontier.proven else " in the planned stock"
        details.append(f"Even the least fishing leaves a risk of {percent(least)}{centre}.")
    details += [f"At {level_words(at)}: {why}" for at, why in frontier.curve.refused[:1]]
    if others := [level_words(at) for at, _ in frontier.curve.refused[1:]]:
        details.append(f"Nor is there a number at {', '.join(others)}.")
    headline = _headline(frontier, gap) if gap else f"The best policy {without} earns {free}."
    return Finding(headline, " ".join(details))


def _headline(frontier: Frontier, gap: Gap) -> str:
    scenario, kind = frontier.comparison.scenario, frontier.policy_class
    usual = USUAL_LEVELS["risk"]
    reckless = kind.against == "risk" and gap.own_level and gap.level > 2 * usual
    if not (reckless and gap.met and frontier.proven):
        return gap_words(gap, kind, scenario)
    # Nobody would choose so high a level, so the cost of a usual one is given instead.
    lost = (
        "nothing"
        if _is_tie(gap) or (gap.beyond or 0) < 0
        else _size(gap.beyond or 0, gap, scenario)
    )
    words = [
        f"{'Your rule' if gap.chosen else gap.label} runs a risk of {percent(gap.risk or 0)} in "
        f"its worst year, and gives up {lost} against the best policy that is as risky."
    ]
    for point in frontier.points:
        if point.level == usual and point.met:
            alone = replace(gap, level=usual, bound=point.value, beyond=None)
            words.append(gap_words(alone, kind, scenario))
    return " ".join(words)


def _about_the_rule(gap: Gap, policy_class: PolicyClass) -> list[str]:
    words = [f"Your rule is “{gap.label}”."] if gap.chosen else []
    if gap.risk is not None and policy_class.against == "risk":
        whose = "Its" if gap.chosen else f"For {gap.label} the"
        words.append(
            f"{whose} worst-year risk is {percent(gap.risk)} on {gap.paths:,} futures, "
            "which is surer than its place in the chart."
        )
    if _is_tie(gap) or (gap.beyond or 0) < 0:
        return words
    safer = gap.risk is not None and gap.bound_risk > 1.5 * gap.risk + 0.005
    if policy_class.against == "change" and gap.own_level and safer:
        words.append(
            "Some of the gap buys safety: the best capped policy ignores risk, and runs "
            f"{percent(gap.bound_risk)} in its worst year against {percent(gap.risk or 0)}."
        )
    if gap.capped and policy_class.against == "risk":
        words.append("What it gives up includes the cost of its cap on change.")
    if gap.blind:
        words.append(
            "Some of the gap may be that the best policies fish harder as the horizon nears; "
            "to leave that out, value the stock that is left."
        )
    return words


def gap_words(gap: Gap, policy_class: PolicyClass, scenario: Scenario, name: str = "") -> str:
    """The one sentence. `name` stands in for the rule's own."""
    name, level = name or ("your rule" if gap.chosen else gap.label), level_words(gap.level)
    if not gap.met:
        asked = gap.level if policy_class.against == "risk" else policy_class.max_risk or 0
        return (
            f"No policy keeps risk under {level_words(asked)} in every year: even the least "
            f"fishing leaves {percent(gap.bound_risk)}."
        )
    if not is_proven(scenario):
        return _unproven_words(gap, policy_class, scenario, name)
    what = "the quota" if policy_class.control == "catch" else "effort"
    aim = f"Keeping risk under {level} a year"
    if policy_class.against == "change":
        aim = f"Capping changes in {what} at {level}" if gap.level else f"Never changing {what}"
    costless = gap.free - gap.bound <= _NOTHING * abs(gap.free)
    cost = (
        "need cost nothing"
        if costless
        else f"must cost {_size(gap.free - gap.bound, gap, scenario)}"
    )
    if gap.beyond is None:
        return f"{aim} {cost}."
    size = _size(gap.beyond, gap, scenario)
    if not gap.own_level:
        rest = "gives up nothing" if _is_tie(gap) or gap.beyond < 0 else f"gives up {size}"
        return f"{aim} {cost}; {name} has no cap, and {rest}."
    if gap.beyond < 0 and not _is_tie(gap) and policy_class.against == "change":
        return f"{aim} {cost}; {name} wins back {size}, because its cap has exemptions."
    if _is_tie(gap) or gap.beyond < 0:
        return f"{aim} {cost}; {name} is on that bound, within sampling error."
    return f"{aim} {cost}; {name} gives up {size}{'' if costless else ' more'}."


def bound_words(gap: Gap, rule: ControlRule, scenario: Scenario) -> str:
    """How near a tuned rule comes to the best policy that is as safe."""
    policy_class = PolicyClass(step=rule.step, control=rule.control)
    words = gap_words(gap, policy_class, scenario, "this rule")
    if not is_proven(scenario):
        return f"{words} That policy is no proven bound here."
    words = f"In its worst single year the risk is {percent(gap.risk or 0)}. {words}"
    capped = ", with no cap on change" if gap.capped else ""
    return f"{words} The bound is for any policy that {class_words(policy_class)}{capped}."


def _unproven_words(gap: Gap, policy_class: PolicyClass, scenario: Scenario, name: str) -> str:
    """Profit and risk side by side, since neither is promised any longer."""
    level = level_words(gap.level)
    aim = f"a risk of {level} a year" if policy_class.against == "risk" else f"a {level} cap"
    best = f"The best policy planned for {aim} runs a risk of {percent(gap.bound_risk)} here, and"
    if gap.beyond is None or not gap.own_level:
        lead, other = gap.bound - gap.free, "the one planned without that constraint"
        tie = abs(lead) <= _NOTHING * abs(gap.free)
    else:
        lead, tie = gap.beyond, _is_tie(gap)
        other = f"{name}, whose risk is {percent(gap.risk or 0)}"
    if tie:
        return f"{best} earns the same as {other}."
    size = _size(lead, replace(gap, free=gap.bound - lead), scenario)
    return f"{best} earns {size} {'more' if lead > 0 else 'less'} than {other}."


def _is_tie(gap: Gap) -> bool:
    return abs(gap.beyond or 0) <= max(gap.beyond_error, 2 * _NOTHING * abs(gap.free))


def _size(money: float, gap: Gap, scenario: Scenario) -> str:
    """As a share of what the free policy earns, if that is a profit."""
    if gap.free > 0:
        return change(100 * money / gap.free, signed=False)
    return amount(abs(money), scenario.units.money)


def points_grid(frontier: Frontier) -> Grid:
    curve, by_risk = frontier.curve, frontier.policy_class.against == "risk"
    free = curve.free.value if curve else 0.0
    largest = max([abs(free), *(abs(point.value) for point in frontier.points)])
    money = Magnitude.of(largest, frontier.comparison.scenario.units.money)
    headers = ["Risk level" if by_risk else "Cap on change", money.title("Profit"), "Cost"]

    def row(point: Point) -> list[str]:
        lost = free - point.value
        cost = change(100 * lost / free, signed=False) if free > 0 else money.number(abs(lost))
        cost = "none" if abs(lost) <= _NOTHING * abs(free) else f"−{cost}" if lost < 0 else cost
        level = level_words(point.level or 0) + ("" if point.met else ", risk not met")
        risk = [] if frontier.proven else [percent(point.risk or 0)]
        return [level, money.number(point.value), cost, *risk]

    headers += [] if frontier.proven else ["Worst-year risk as judged"]
    return Grid("The frontier's points", headers, [row(point) for point in frontier.points])

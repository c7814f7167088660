"""The frontier of profit against risk or a cap on change, with the scenario's policies."""

import json
import math

from ...evaluation import PolicyResult
from ...scenario.policies import ControlRule, level_words
from ...studies.strategy import Frontier, Point, cap_of
from ..common import (
    ALERT,
    INK,
    MUTED,
    Chart,
    Json,
    Magnitude,
    Style,
    axis,
    figure,
    label,
    line,
    points,
    rule_across,
    styled,
    worth_of,
)


def chart(frontier: Frontier, *, clickable: bool = False) -> Chart:
    """The curve and the policies. If it is `clickable`, its caption says what a click does."""
    comparison = frontier.comparison
    by_risk = frontier.policy_class.against == "risk"
    values = [p.expected_profit for p in comparison.policies] + [p.value for p in frontier.points]
    worth = worth_of(comparison.scenario)
    money = worth.magnitude(max(map(abs, values)))
    caps = [_cap(frontier, result) for result in comparison.policies]
    caps += [point.level or 0 for point in frontier.points]
    # Where the policies without a cap stand, to the right of all the others.
    uncapped = 1.2 * max([1.0, *(cap for cap in caps if cap < math.inf)])

    def across(result: PolicyResult) -> float:
        return 100 * (result.worst_risk if by_risk else min(_cap(frontier, result), uncapped))

    data = [
        _policy(frontier, result, style, across(result), money)
        for result, style in styled(comparison)
    ]
    judged = zip(
        comparison.policies, frontier.scorecard.policies if frontier.scorecard else (), strict=False
    )
    if meeting := [result for result, standing in judged if standing.meets]:
        ring = {"symbol": "circle-open", "size": 27, "color": INK, "line": {"width": 1.3}}
        places = (
            [across(one) for one in meeting],
            [one.expected_profit / money.divisor for one in meeting],
        )
        data.append(
            points(*places, "Meets your objectives", ring, hoverinfo="skip", hovertemplate="")
        )
    data = [*_line(frontier, money, uncapped, clickable), *data]

    layout: Json = {"yaxis": axis(money.title(worth.title), zeroline=False)}
    if by_risk:
        layout["xaxis"] = axis("Risk in the worst year", ticksuffix="%", zeroline=False)
        if frontier.risk_limit is not None:
            at = 100 * frontier.risk_limit
            layout["shapes"] = [rule_across("x", at, ALERT)]
            place = {"yref": "paper", "xanchor": "left", "yanchor": "bottom", "colour": ALERT}
            layout["annotations"] = [label("your limit", at, 0, **place)]
    else:
        ticks = [uncapped / 1.2 * 25 * quarter for quarter in range(5)]
        what = "the quota" if frontier.policy_class.control == "catch" else "effort"
        layout["xaxis"] = axis(
            f"Cap on changes in {what}",
            tickvals=[*ticks, 100 * uncapped],
            ticktext=[*(f"{tick:.3g}%" for tick in ticks), "No cap"],
            zeroline=False,
        )
    title = f"The frontier of {worth.noun} against {'risk' if by_risk else 'the cap on change'}"
    drawn = figure(data, 420, showlegend=True, hovermode="closest", **layout)
    return Chart(
        f"frontier-{frontier.policy_class.against}", title, _caption(frontier, clickable), drawn
    )


def button_value(point: Point) -> str:
    """What the page is sent to add a point's policy: its level, and any rule that was found."""
    return json.dumps([point.level, point.rule]) if point.rule else repr(point.level)


def _cap(frontier: Frontier, result: PolicyResult) -> float:
    """A cap on the other control is no cap on this one."""
    decides = result.policy.decides
    same = decides and decides[0] == frontier.policy_class.control
    return cap_of(result.policy, frontier.comparison.scenario) if same else math.inf


def _line(frontier: Frontier, money: Magnitude, uncapped: float, clickable: bool) -> list[Json]:
    shown = [point for point in frontier.points if point.met]
    if not frontier.curve or not shown:
        return []
    by_risk = frontier.policy_class.against == "risk"
    free = frontier.curve.free

    def across(point: Point) -> float:
        at_its_risk = by_risk and not frontier.proven
        return 100 * ((point.risk if at_its_risk else point.level) or 0)

    if frontier.flat:
        shown = shown[:1]
    elif not frontier.proven:
        # One rule may be the best at several levels.
        shown = sorted({across(point): point for point in reversed(shown)}.values(), key=across)
    x, y = [across(point) for point in shown], [point.value / money.divisor for point in shown]
    planned = "Best policy" if frontier.proven else "Best rule found"
    words = [f"{planned} at {level_words(point.level or 0)}" for point in shown]
    action = "<br>Click to add it" if clickable else ""
    marker = {"size": 9, "color": "white", "line": {"color": INK, "width": 2}}
    curve = line(
        x,
        y,
        planned if frontier.flat else "Frontier" if frontier.proven else "Best rules found",
        INK,
        dash="solid" if frontier.proven else "dash",
        mode="lines+markers" if shown[1:] else "markers",
        marker=marker,
        text=words,
        hovertemplate=f"%{{text}}: %{{y:,.4~r}}{action}<extra></extra>",
    )
    if clickable:
        curve |= {
            "customdata": [button_value(point) for point in shown],
            "meta": {"action": "add-best"},
        }
    # With the constraint slack, the bound is that of the free policy.
    ends = [result.worst_risk for result in frontier.comparison.policies] if by_risk else [uncapped]
    if 100 * max(ends) <= x[-1] or frontier.flat or not frontier.proven:
        return [curve]
    tail = line(
        [x[-1], 100 * max(ends)], [y[-1], free.value / money.divisor], "", MUTED, dash="dot"
    )
    return [tail | {"showlegend": False, "hoverinfo": "skip", "hovertemplate": ""}, curve]


def _policy(
    frontier: Frontier, result: PolicyResult, style: Style, x: float, money: Magnitude
) -> Json:
    covered = frontier.policy_class.covers(result.policy, frontier.comparison.scenario)
    errors = {
        "y": result.discounted_profit.se / money.divisor if result.converged_value is None else 0
    }
    if frontier.policy_class.against == "risk" and result.exact_risk is None:
        errors["x"] = 100 * result.measures["risk_worst_year"].se
    bars = {
        f"error_{side}": {
            "type": "constant",
            "value": 2 * se,
            "color": style.colour,
            "thickness": 1,
            "width": 0,
        }
        for side, se in errors.items()
    }
    marker = {"symbol": style.symbol, "color": style.colour, "size": 13 if covered else 9}
    name = result.label if covered else f"{result.label} (another class)"
    y = result.expected_profit / money.divisor
    return points([x], [y], name, marker, hovertemplate="%{y:,.4~r}", **bars)


def _caption(frontier: Frontier, clickable: bool) -> str:
    scenario = frontier.comparison.scenario
    kind = frontier.policy_class
    what = "a best policy" if frontier.proven else "a rule that could be written into a plan"
    if frontier.curve and not any(point.met for point in frontier.points):
        parts = ["Nothing was found that keeps to the limits, so there is no line to draw."]
    elif frontier.flat:
        parts = [
            "Safety costs nothing, so there is no line to draw.",
            f"The white circle is {what}" + (": click it to add it." if clickable else "."),
        ]
    else:
        parts = [f"Each white circle is {what}" + (": click one to add it." if clickable else ".")]
    if kind.against == "risk":
        parts.append(
            "Risk is the chance of a stock under the limit, in the year when it is greatest."
        )
    elif any(
        isinstance(p, ControlRule) and cap_of(p, scenario) < math.inf for p in scenario.policies
    ):
        parts.append("A control rule's cap is lifted at low stocks, so it may lie above the line.")
    bounds = frontier.proven and not frontier.flat
    if bounds and not all(kind.covers(policy, scenario) for policy in scenario.policies):
        parts.append("The line does not bound a policy of another class.")
    return " ".join([*parts, "Bars are two standard errors."])

"""What each policy does at each stock, and how the optimum changes as the horizon nears."""

import numpy as np

from ...evaluation import Comparison, PolicyResult
from ...model.terms import Terms
from ...scenario.policies import BestStepwise
from ..common import (
    ALERT,
    Chart,
    Magnitude,
    axis,
    calendar,
    figure,
    heat,
    magnitude,
    policy_line,
    rule_across,
    start_of,
    stock_title,
    styled,
)

_STOCKS = np.linspace(0.005, 1.5, 300)


def _scales(comparison: Comparison) -> tuple[Terms, Magnitude, Magnitude]:
    scenario = comparison.scenario
    terms = Terms.of(scenario)
    effort = Magnitude(1 / scenario.fleet.q, "F", 3)
    return terms, magnitude("biomass", scenario.stock.K, scenario), effort


def chart(comparison: Comparison) -> Chart:
    """Effort against stock, for each policy whose rule is a table."""
    (terms, stock, effort) = _scales(comparison)
    scenario = comparison.scenario
    per_share = scenario.stock.K / stock.divisor
    data = []
    for result, style in styled(comparison):
        if not result.rule.tabled:
            continue
        u = result.rule.mortality_at(_row_shown(result), _STOCKS, terms.least, terms.most)
        x = _STOCKS
        dash = "solid"
        if u is None:
            x = np.array([0, result.rule.limit, result.rule.limit, _STOCKS[-1]])
            u = np.repeat([terms.least, terms.most], 2)
            dash = "dash"
        y = u / scenario.fleet.q / effort.divisor
        data.append(policy_line(x * per_share, y, result.label, style, dash=dash))
    layout = {
        "xaxis": axis(stock.title(stock_title(scenario)), rangemode="tozero"),
        "yaxis": axis(effort.title("Effort"), rangemode="tozero"),
        "shapes": [rule_across("x", scenario.stock.limit * per_share, ALERT)],
    }
    return Chart("rules", "Effort against stock", _caption(comparison), figure(data, 360, **layout))


def _row_shown(result: PolicyResult) -> int:
    """A constrained policy's first decision is planned for the initial stock alone."""
    return result.rule.times.size // 2 if result.rule.aims.size else 0


def _caption(comparison: Comparison) -> str:
    planned = [result.policy for result in comparison.policies if result.rule.aims.size]
    when = "on the first day"
    if planned:
        when += " or, for a best quota or a best policy under a constraint, halfway to the horizon"
    parts = [f"The effort that each policy sets {when}. The dotted line is the stock limit."]
    if any(
        isinstance(policy, BestStepwise) and policy.max_change is not None for policy in planned
    ):
        parts.append("Under a cap, a policy moves toward its line as far as the cap allows.")
    if unseen := [result.label for result in comparison.policies if not result.rule.tabled]:
        parts.append(f"Not drawn, since the stock alone does not decide them: {'; '.join(unseen)}.")
    parts += dict.fromkeys(r.policy.chart_note for r in comparison.policies if r.policy.chart_note)
    return " ".join(parts)


def heat_map(comparison: Comparison) -> Chart:
    """The optimum's effort by year and stock."""
    (terms, stock, effort) = _scales(comparison)
    scenario = comparison.scenario
    rule = comparison.optimum.rule
    x = _STOCKS[::2]
    rows = range(0, rule.times.size, max(1, rule.times.size // 128))
    u = np.array([rule.mortality_at(row, x, terms.least, terms.most) for row in rows])
    start = start_of(scenario)
    times = start + rule.times[rows]
    if times.size == 1:
        times = start + np.array([0, terms.horizon])
        u = u.repeat(2, axis=0)
    trace = heat(
        times,
        x * scenario.stock.K / stock.divisor,
        u.T / scenario.fleet.q / effort.divisor,
        effort.title("Effort"),
        "Year %{x:.3~f}, stock %{y:,.3~r}: effort %{z:,.4~r}",
    )
    layout = {
        "xaxis": axis("Year", range=[start, start + terms.horizon]),
        "yaxis": axis(stock.title("Stock")),
    }
    caption = "The optimal effort by year and stock: white is closed, dark is the whole fleet. "
    if terms.later_fleet:
        caption += "The stock left is valued, so it is the same in every year."
    else:
        caption += "Near the horizon, fish left in the sea are worth nothing to it."
    picture = calendar(figure([trace], 340, **layout))
    return Chart("optimal-map", "The optimal effort over time", caption, picture)

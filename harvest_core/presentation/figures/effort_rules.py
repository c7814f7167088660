"""What each policy does at each stock, and how the optimum changes as the horizon nears."""

import numpy as np

from ...analysis.results import Comparison
from ...model.fishery import Fishery
from ..rounding import Magnitude
from ..years import start_of
from .base import (
    ALERT,
    Chart,
    axis,
    calendar,
    figure,
    heat,
    policy_line,
    rule_across,
    styled,
)

_STOCKS = np.linspace(0.005, 1.5, 300)


def _scales(comparison: Comparison) -> tuple[Fishery, Magnitude, Magnitude]:
    scenario = comparison.scenario
    fishery, units = Fishery.of(scenario), scenario.units
    effort = Magnitude(1 / scenario.fleet.q, "F", 3)
    return fishery, Magnitude.of(scenario.stock.K, units.biomass), effort


def chart(comparison: Comparison) -> Chart:
    (fishery, stock, effort), scenario = _scales(comparison), comparison.scenario
    per_share, data = scenario.stock.K / stock.divisor, []
    for result, style in styled(comparison):
        u = result.rule.effort_at(0, _STOCKS, fishery.least, fishery.most)
        x, dash = _STOCKS, "solid"
        if u is None:
            x = np.array([0, result.rule.limit, result.rule.limit, _STOCKS[-1]])
            u, dash = np.repeat([fishery.least, fishery.most], 2), "dash"
        y = u / scenario.fleet.q / effort.divisor
        data.append(policy_line(x * per_share, y, result.label, style, dash=dash))
    layout = {
        "xaxis": axis(stock.title("Stock"), rangemode="tozero"),
        "yaxis": axis(effort.title("Effort"), rangemode="tozero"),
        "shapes": [rule_across("x", scenario.stock.limit * per_share, ALERT)],
    }
    kinds = {result.kind for result in comparison.policies}
    caption = (
        "The effort that each policy sets on the first day. The dotted line is the stock limit."
    )
    caption += " A stepwise policy reads the optimal line." * ("stepwise" in kinds)
    caption += " A pulse, once open, stays open until its quota is landed." * ("pulse" in kinds)
    return Chart("rules", "Effort against stock", caption, figure(data, 360, **layout))


def heat_map(comparison: Comparison) -> Chart:
    (fishery, stock, effort), scenario = _scales(comparison), comparison.scenario
    rule, x = comparison.optimum.rule, _STOCKS[::2]
    rows = range(0, rule.times.size, max(1, rule.times.size // 128))
    u = np.array([rule.effort_at(row, x, fishery.least, fishery.most) for row in rows])
    start = start_of(scenario)
    times = start + rule.times[rows]
    if times.size == 1:
        times, u = start + np.array([0, fishery.horizon]), u.repeat(2, axis=0)
    trace = heat(
        times,
        x * scenario.stock.K / stock.divisor,
        u.T / scenario.fleet.q / effort.divisor,
        effort.title("Effort"),
        "Year %{x:.3~f}, stock %{y:,.3~r}: effort %{z:,.4~r}",
    )
    layout = {
        "xaxis": axis("Year", range=[start, start + fishery.horizon]),
        "yaxis": axis(stock.title("Stock")),
    }
    caption = "The optimal effort by year and stock: white is closed, dark is the whole fleet. "
    if fishery.later_fleet:
        caption += "The stock left is valued, so it is the same in every year."
    else:
        caption += "Near the horizon, fish left in the sea are worth nothing to it."
    picture = calendar(figure([trace], 340, **layout))
    return Chart("optimal-map", "The optimal effort over time", caption, picture)

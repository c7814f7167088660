"""The stock itself: its growth curve, and where constant effort leads."""

import numpy as np

from ...evaluation import Comparison
from ...model.fishery import Fishery
from ...model.stationary import density, long_run_profit
from ...model.terms import Scales
from ..common import (
    ALERT,
    SEA,
    Chart,
    Magnitude,
    axis,
    figure,
    line,
    magnitude,
    marked,
    mass,
    rule_across,
    style_of,
    tint,
    worth_of,
)


def growth_curve(comparison: Comparison) -> Chart:
    scenario = comparison.scenario
    top = comparison.reference_points.without_noise
    capacity = scenario.stock.K
    stock = magnitude("biomass", capacity, scenario)
    rate = magnitude("biomass a year", top.msy, scenario)
    x = np.linspace(1e-6, 1.2, 241)
    growth = capacity * x * Fishery.of(scenario).growth(x) / rate.divisor
    peak = top.msy / rate.divisor
    data = [
        line(x * capacity / stock.divisor, growth, "Growth", SEA, width=2.5),
        marked(top.bmsy / stock.divisor, peak, "MSY", SEA),
    ]
    lowest = min(growth[x <= 1].min() * 1.1, -0.4 * peak)
    layout = {
        "xaxis": axis(stock.title("Stock")),
        "yaxis": axis(rate.title("Natural growth"), range=[lowest, 1.2 * peak]),
        "shapes": [rule_across("x", scenario.stock.limit * capacity / stock.divisor, ALERT)],
    }
    caption = (
        "What the stock adds in a year without noise, and so what can be caught without changing "
        f"it. It peaks at {mass(top.msy, scenario)} a year. The dotted line is the limit."
    )
    return Chart("growth", "Growth curve", caption, figure(data, 380, showlegend=False, **layout))


def charts(comparison: Comparison) -> list[Chart]:
    """Long-run profit against effort, and the stationary density, as far as they exist."""
    scenario = comparison.scenario
    fishery = Fishery.of(scenario)
    if (best := comparison.reference_points.greatest_profit) is None:
        return []
    colour = style_of("constant").colour
    scales = Scales.of(scenario)
    worth = worth_of(scenario)
    title = f"Long-run {worth.noun}"
    u = np.linspace(0, 1.25 * max(fishery.most, 0.1 * fishery.growth.r), 101)
    profit = long_run_profit(fishery, u) * scales.money
    u = u[np.isfinite(profit)]
    profit = profit[np.isfinite(profit)]
    size = best.profit if best.profit > 0 else np.abs(profit).max()
    money = magnitude("money a year", size, scenario)
    effort = Magnitude(scales.effort, "F", 3)
    per_u = scales.effort / effort.divisor
    data = [
        line(u * per_u, profit / money.divisor, title, colour, width=2.5),
        marked(best.effort / effort.divisor, best.profit / money.divisor, "Sustainable", colour),
    ]
    span = [max(min(profit.min(), 0), -size) / money.divisor, 1.2 * size / money.divisor]
    layout = {
        "xaxis": axis(effort.title("Constant effort")),
        "yaxis": axis(money.title(title), **({"range": span} if best.profit > 0 else {})),
        "shapes": [rule_across("x", bound * per_u) for bound in (fishery.least, fishery.most)],
        "showlegend": False,
    }
    caption = (
        f"Within the fleet's bounds (dotted), F {best.effort / scales.effort:.3g} {worth.verb} "
        f"most: {worth.amount(best.profit)} a year, from a mean stock of "
        f"{mass(best.stock, scenario)}."
    )
    found = [Chart("long-run", title, caption, figure(data, 340, **layout))]
    if (law := density(fishery, best.effort / scales.effort)) and law[0].size > 2:
        found.append(_density_chart(comparison, *law, best.stock))
    return found


def _density_chart(comparison: Comparison, x: np.ndarray, height: np.ndarray, mean: float) -> Chart:
    scenario = comparison.scenario
    colour = style_of("constant").colour
    stock = magnitude("biomass", scenario.stock.K, scenario)
    per_share = scenario.stock.K / stock.divisor
    under = np.cumsum(height * np.gradient(x))
    kept = (under <= 0.9995 * under[-1]) & (x >= min(0.01, x[-1] / 100))
    fill = {"fill": "tozeroy", "fillcolor": tint(colour, 0.15)}
    trace = line(x[kept] * per_share, height[kept] / per_share, "Density", colour, **fill)
    layout = {
        "xaxis": axis(stock.title("Stock"), rangemode="tozero"),
        "yaxis": axis("Probability density", showticklabels=False),
        "shapes": [
            rule_across("x", scenario.stock.limit * per_share, ALERT),
            rule_across("x", mean / stock.divisor, colour, "dash"),
        ],
    }
    caption = (
        "Where the stock spends its time at that effort: the stationary density. "
        "The dashed line is its mean, and the dotted line the limit."
    )
    return Chart("density", "Stationary density", caption, figure([trace], 280, **layout))

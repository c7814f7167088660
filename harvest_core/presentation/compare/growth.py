"""The stock itself: its growth curve, and where it spends its time."""

import numpy as np

from ...evaluation import Comparison
from ...model.fishery import Fishery
from ...model.stationary import density
from ..common import (
    ALERT,
    SEA,
    Chart,
    axis,
    figure,
    line,
    magnitude,
    marked,
    mass,
    rule_across,
    style_of,
    tint,
)


def growth_curve(comparison: Comparison) -> Chart:
    """A year's growth against the stock, without noise, with MSY and the limit marked."""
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


def density_charts(comparison: Comparison) -> list[Chart]:
    """That of the stock under the sustainable effort, if it has one."""
    if (best := comparison.reference_points.greatest_profit) is None:
        return []
    scenario = comparison.scenario
    law = density(Fishery.of(scenario), best.effort * scenario.fleet.q)
    return [_density_chart(comparison, *law, best.stock)] if law and law[0].size > 2 else []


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
        "Where the stock spends its time under the sustainable effort: the stationary density. "
        "The dashed line is its mean, and the dotted line the limit."
    )
    return Chart("density", "The stock in a random sea", caption, figure([trace], 280, **layout))

"""How discounted profit is spread over the simulated futures."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ...evaluation import Comparison
from ..common import Chart, Json, axis, figure, points, policy_line, styled, worth_of
from .trade_off import measure_scale


def chart(comparison: Comparison) -> Chart:
    """A smoothed curve for each policy, with its 5th percentile marked."""
    scale = measure_scale(comparison, "discounted_profit")
    noun = worth_of(comparison.scenario).noun
    profits = [p.paths["discounted_profit"] / scale.divisor for p in comparison.policies]
    low, high = np.percentile(profits, [0.1, 99.5])
    margin = 0.03 * ((high - low) or abs(high) or 1)
    edges = np.linspace(low - margin, high + margin, 121)
    middles = (edges[1:] + edges[:-1]) / 2
    data: list[Json] = []
    for place, ((result, style), profit) in enumerate(
        zip(styled(comparison), profits, strict=True)
    ):
        # Smoothed by Silverman's rule, on the quartiles so that a long tail does not blur it.
        width = 0.75 * np.ptp(np.percentile(profit, [25, 75])) * profit.size**-0.2
        counts = np.histogram(profit, edges)[0] / profit.size
        shares = gaussian_filter1d(counts, max(width / (edges[1] - edges[0]), 0.5), mode="constant")
        group = {"legendgroup": str(place)}
        hover = "%{x:,.4~r}"
        data.append(policy_line(middles, shares, result.label, style, hovertemplate=hover, **group))
        bad = result.measures["profit_5th_percentile"].mean / scale.divisor
        marker = {"symbol": style.symbol, "color": style.colour, "size": 12}
        hover = "5th percentile: %{x:,.4~r}"
        extras = {"showlegend": False, "cliponaxis": False, "hovertemplate": hover}
        data.append(points([bad], [0], result.label, marker, **extras, **group))
    layout = {
        "xaxis": axis(scale.title(f"Discounted {noun} up to the horizon"), zeroline=False),
        "yaxis": axis("How often", rangemode="tozero", showticklabels=False),
    }
    caption = (
        f"Total discounted {noun} over the simulated futures, smoothed. "
        "The large symbols on the axis mark the 5th percentile: one future in twenty does worse."
    )
    return Chart("spread", f"Spread of {noun}", caption, figure(data, 400, **layout))

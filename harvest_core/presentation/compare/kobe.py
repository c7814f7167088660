"""The Kobe plot: stock against fishing mortality, each over its MSY level."""

from typing import Any

import numpy as np

from ...evaluation import Comparison
from ...scenario.ages import at_rest
from ..common import (
    INK,
    Chart,
    Grid,
    Json,
    axis,
    backdrop,
    figure,
    label,
    percent,
    plain,
    points,
    rule_across,
    styled,
    tint,
)

# Blue to orange, light to dark, and named in words: no reader needs red and green.
_QUADRANTS = (
    (1, 0, "Healthy", "#eaf4fb"),
    (1, 1, "Overfishing only", "#fdf6dd"),
    (0, 0, "Overfished only", "#fdf6dd"),
    (0, 1, "Overfished and overfishing", "#f6d9c0"),
)


def kobe_figure(data: list[Json], right: float, top: float, **layout: Any) -> Json:
    """The traces in `data` on the four quadrants, up to `right` × Bmsy and `top` × Fmsy.

    `layout` is Plotly's.
    """
    shapes = [rule_across("x", 1, INK, "solid"), rule_across("y", 1, INK, "solid")]
    names = []
    for east, north, name, colour in _QUADRANTS:
        box = {"x0": 1, "x1": right * east, "y0": 1, "y1": top * north}
        shapes.append(
            {"type": "rect", "layer": "below", "fillcolor": colour, "line": {"width": 0}, **box}
        )
        corner = {"xanchor": "right" if east else "left", "yanchor": "top" if north else "bottom"}
        words = label(
            name, right * east, top * north, colour=INK, align=corner["xanchor"], **corner
        )
        # On a phone a long name would reach across the line at Bmsy.
        names.append(words | {"text": "<br>".join(name.rsplit(" ", 1))})
    return figure(
        data,
        460,
        xaxis=axis("Stock, B / Bmsy", range=[0, right], showgrid=False),
        yaxis=axis("Fishing mortality, F / Fmsy", range=[0, top], showgrid=False),
        shapes=shapes,
        annotations=names,
        **layout,
    )


def shares(comparison: Comparison) -> Grid:
    """Each policy's share of years in each quadrant."""
    rows = [[result.label, *map(percent, result.quadrants)] for result in comparison.policies]
    return Grid("Share of years", ["Share of years", *(name for *_, name, _ in _QUADRANTS)], rows)


def chart(comparison: Comparison, focus: int = 0) -> Chart:
    """The corners give the shares of the policy at the place `focus`."""
    scenario = comparison.scenario
    reference = comparison.reference_points.without_noise
    clouds: list[Json] = []
    centres: list[Json] = []
    reach = np.array([2.0, 2.0])
    for place, (result, style) in enumerate(styled(comparison)):
        assert result.series is not None
        if scenario.has_ages:
            reference = at_rest(scenario.ages.with_gear(result.policy.gear)).peak
            reference = reference.scaled(float(scenario.stock.K))
        x, y = relative = result.series.kobe / [[reference.bmsy], [reference.fmsy]]
        reach = np.maximum(reach, 1.1 * np.percentile(relative, 99, axis=1))
        group = {"legendgroup": str(place)}
        shape = {"symbol": style.symbol}
        dot = shape | {"color": tint(style.colour, 0.45), "size": 5}
        clouds.append(backdrop(points(x, y, "", dot, **group)))
        centre = shape | {"color": style.colour, "size": 15, "line": {"color": "white", "width": 2}}
        hover = "B/Bmsy %{x:.2f}, F/Fmsy %{y:.2f}"
        centres.append(
            points([x.mean()], [y.mean()], result.label, centre, hovertemplate=hover, **group)
        )
    picture = kobe_figure(clouds + centres, *reach.tolist())
    chosen = comparison.policies[focus]
    for name, share in zip(picture["layout"]["annotations"], chosen.quadrants, strict=True):
        name["text"] += f": <b>{plain(percent(share))}</b>"
    caption = (
        "Each small symbol is one simulated year, and each large one their mean. The corners give "
        f"the share of years under {chosen.label}. Bmsy and Fmsy are those without noise."
    )
    if scenario.has_ages:
        picture["layout"]["xaxis"]["title"]["text"] = "Spawning stock, B / Bmsy"
        caption += " Each policy has those of its own gear."
    return Chart("kobe", "Kobe plot", caption, picture)

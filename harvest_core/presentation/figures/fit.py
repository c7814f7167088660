"""The data as they were understood, and how the fit meets them."""

from collections.abc import Iterator, Mapping

import numpy as np

from ...arrays import Floats
from ...fitting import CatchSeries, Fit
from ...fitting.settings import FITTED_LAWS
from ..fit import UNIT_NAMES
from ..rounding import Magnitude
from ..styles import PALETTE
from .base import (
    INK,
    SEA,
    Chart,
    Json,
    Panels,
    axis,
    band,
    figure,
    line,
    marked,
    points,
    rule_across,
)
from .kobe import kobe_figure

_YEARS = {"separatethousands": False}
_HOVER = "%{x:d}: %{y:,.4~r}"


def _indices(series: CatchSeries) -> Iterator[tuple[str, Floats, Json]]:
    for (name, index), style in zip(series.indices.items(), PALETTE, strict=False):
        yield name, index, {"symbol": style.symbol, "color": style.colour, "size": 6}


def _over_years(
    panels: Panels, data: list[Json], series: CatchSeries, **layout: Json | list[Json]
) -> Json:
    span = [series.years[0] - 0.5, series.years[-1] + 1.5]
    picture = panels.figure(data, "Year", span, showlegend=True, **layout)
    for row in range(len(panels.titles)):
        picture["layout"][f"xaxis{panels.suffix(row)}"] |= _YEARS
    return picture


def data_chart(series: CatchSeries) -> Chart:
    scale = Magnitude.of(series.catch.max(), UNIT_NAMES[series.catch_unit])
    several = len(series.indices) > 1
    panels = Panels(
        [scale.title("Catch"), "Indices, each over its mean" if several else "Index"],
        row_height=110,
    )
    catch = line(series.years, series.catch / scale.divisor, "Catch", INK, hovertemplate=_HOVER)
    data = [catch | panels.at(0)] + [
        points(
            series.years,
            index / (np.nanmean(index) if several else 1),
            name,
            marker,
            hovertemplate=_HOVER,
        )
        | panels.at(1)
        for name, index, marker in _indices(series)
    ]
    return Chart(
        "data", "The data", "The numbers as they were read.", _over_years(panels, data, series)
    )


def fit_chart(fit: Fit, series: CatchSeries) -> Chart:
    biomass, years = np.array(fit.biomass), np.append(series.years, series.years[-1] + 1)
    scale = Magnitude.of(biomass[0].max(), UNIT_NAMES[series.catch_unit])
    middle, low, high = biomass / scale.divisor
    data = [
        band(years, low, high, SEA, 0.15),
        line(years, middle, "Fitted biomass", SEA, hovertemplate=_HOVER),
    ]
    top = 1.6 * middle.max()
    for name, index, marker in _indices(series):
        implied = index / fit.catchabilities[name] / scale.divisor
        data.append(points(series.years, implied, name, marker, hovertemplate=_HOVER))
        top = max(top, 1.05 * np.nanmax(implied))
    layout = {
        "xaxis": axis("Year", **_YEARS),
        "yaxis": axis(scale.title("Biomass"), range=[0, top]),
    }
    caption = (
        "Each point is an index over its catchability. The band is the 95% range of the biomass."
    )
    return Chart("fit", "The fit", caption, figure(data, 380, **layout))


def residual_chart(fit: Fit, series: CatchSeries) -> Chart:
    predicted = np.array(fit.predicted_biomass[:-1])
    data = [
        points(
            series.years,
            np.log(index / fit.catchabilities[name] / predicted),
            name,
            marker,
            hovertemplate=_HOVER,
        )
        for name, index, marker in _indices(series)
    ]
    layout = {
        "xaxis": axis("Year", **_YEARS),
        "yaxis": axis("ln (observed / predicted)"),
        "shapes": [rule_across("y", 0, INK, "solid")],
        "showlegend": True,
    }
    caption = (
        "Each index against what the model expected before seeing it. They should scatter evenly; "
        "long runs on one side mean that the model misses something."
    )
    return Chart("residuals", "Residuals", caption, figure(data, 340, **layout))


def biomass_chart(fits: Mapping[str, Fit], series: CatchSeries) -> Chart:
    years, data = np.append(series.years, series.years[-1] + 1), []
    for (law, fit), (colour, dash) in zip(
        fits.items(), ((SEA, "solid"), ("#D55E00", "dash")), strict=False
    ):
        middle, low, high = fit.relative_biomass
        data += [
            band(years, low, high, colour, 0.13),
            line(years, middle, FITTED_LAWS[law], colour, dash=dash, hovertemplate=_HOVER),
        ]
    top = 1.5 * max(1, *(max(fit.relative_biomass[0]) for fit in fits.values()))
    layout = {
        "xaxis": axis("Year", **_YEARS),
        "yaxis": axis("B / Bmsy", range=[0, top]),
        "shapes": [rule_across("y", 1)],
    }
    caption = (
        "The stock under each growth law, with its 95% band. Under the dotted line it is "
        "overfished."
    )
    return Chart("biomass", "Biomass under both laws", caption, figure(data, 380, **layout))


def kobe_chart(fit: Fit, series: CatchSeries) -> Chart:
    x, y = np.array(fit.relative_biomass[0][:-1]), fit.mortality(series) / fit.fmsy
    years = list(map(str, series.years))
    hover = "%{text}: B/Bmsy %{x:.2f}, F/Fmsy %{y:.2f}<extra></extra>"
    track = {"mode": "lines+markers", "marker": {"size": 4}, "text": years, "hovertemplate": hover}
    data = [
        line(x, y, "History", SEA, width=1.2, **track),
        *(marked(x[i], y[i], years[i], INK) for i in (0, -1)),
    ]
    picture = kobe_figure(data, max(2, 1.1 * x.max()), max(2, 1.15 * y.max()), showlegend=False)
    return Chart(
        "history",
        "Kobe history",
        "The fishery's course, year by year, by the best estimates.",
        picture,
    )

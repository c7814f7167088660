"""The data as they were understood, and how the fit meets them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ...fitting import FITTED_LAWS, CatchSeries, Fit, FitSettings, Observations
from ...support.arrays import Floats
from ..common import (
    INK,
    PALETTE,
    SEA,
    Chart,
    Json,
    Magnitude,
    Panels,
    axis,
    band,
    figure,
    line,
    marked,
    points,
    rule_across,
)
from ..compare import kobe_figure

YEARS = {"separatethousands": False}
HOVER = "%{x:d}: %{y:,.4~r}"


def marked_indices(observed: Observations) -> Iterator[tuple[str, Floats, Json]]:
    """Each index's name, its values by year, and its marker for Plotly."""
    for name, index, style in zip(observed.names, observed.values.T, PALETTE, strict=False):
        yield name, index, {"symbol": style.symbol, "color": style.colour, "size": 6}


def _over_years(panels: Panels, data: list[Json], series: CatchSeries, **layout: Any) -> Json:
    span = [series.years[0] - 0.5, series.years[-1] + 1.5]
    picture = panels.figure(data, "Year", span, **({"showlegend": True} | layout))
    for row in range(len(panels.titles)):
        picture["layout"][f"xaxis{panels.suffix(row)}"] |= YEARS
    return picture


def data_chart(series: CatchSeries) -> Chart:
    """The catch and the indices by year, as they were read."""
    scale = Magnitude.of(series.catch.max(), series.catch_unit)
    several = len(series.indices) > 1
    observed = Observations.of(series, FitSettings())
    titles = ["Indices, each over its mean" if several else "Index"] if series.indices else []
    panels = Panels([scale.title("Catch"), *titles], row_height=110)
    catch = line(series.years, series.catch / scale.divisor, "Catch", INK, hovertemplate=HOVER)
    data = [catch | panels.at(0)] + [
        points(
            observed.years,
            index / (np.nanmean(index) if several else 1),
            name,
            marker,
            hovertemplate=HOVER,
        )
        | panels.at(1)
        for name, index, marker in marked_indices(observed)
    ]
    return Chart(
        "data", "The data", "The numbers as they were read.", _over_years(panels, data, series)
    )


def fit_chart(fit: Fit, series: CatchSeries) -> Chart:
    """The fitted biomass with its 95% band, and each index on that scale."""
    shown = fit.posterior or fit
    observed = Observations.of(series, fit.settings)
    biomass = np.array(shown.biomass)
    years = observed.years
    scale = Magnitude.of(biomass[0].max(), series.catch_unit)
    middle, low, high = biomass / scale.divisor
    data = [
        band(years, low, high, SEA, 0.15),
        line(years, middle, "Fitted biomass", SEA, hovertemplate=HOVER),
    ]
    top = 1.6 * middle.max()
    for (name, index, marker), time in zip(
        marked_indices(observed), observed.times.T, strict=False
    ):
        implied = index / shown.catchabilities[name] / scale.divisor
        hover = {"text": years.tolist(), "hovertemplate": "%{text}: %{y:,.4~r}"}
        data.append(points(years + time, implied, name, marker, **hover))
        top = max(top, 1.05 * np.nanmax(implied))
    layout = {
        "xaxis": axis("Year", **YEARS),
        "yaxis": axis(scale.title("Biomass"), range=[0, top]),
    }
    caption = (
        "Each point is an index over its catchability. The band is the 95% range of the biomass."
    )
    if not series.indices:
        caption = "What the catches and your belief imply, with its 95% range. None was observed."
    return Chart("fit", "The fit", caption, figure(data, 380, **layout))


def residual_chart(fit: Fit, series: CatchSeries) -> Chart:
    """Each index against what the model expected of it."""
    predicted = np.array(fit.predicted_biomass)
    data = []
    for name, index, marker in marked_indices(observed := Observations.of(series, fit.settings)):
        seen = np.isfinite(index)
        gaps = np.log(index / fit.catchabilities[name] / predicted)[seen]
        values = fit.posterior.residuals[name] if fit.posterior else gaps
        data.append(points(observed.years[seen], values, name, marker, hovertemplate=HOVER))
    layout = {
        "xaxis": axis("Year", **YEARS),
        "yaxis": axis("Standard deviations" if fit.posterior else "ln (observed / predicted)"),
        "shapes": [rule_across("y", 0, INK, "solid")],
        "showlegend": True,
    }
    caption = (
        "Each index against what the model expected before seeing it. They should scatter evenly; "
        "long runs on one side mean that the model misses something."
    )
    return Chart("residuals", "Residuals", caption, figure(data, 340, **layout))


def productivity_chart(fit: Fit, series: CatchSeries) -> Chart:
    """The good and bad years, z, of a fit that has a posterior."""
    assert fit.posterior is not None
    middle, low, high = 100 * np.array(fit.posterior.productivity)
    years = series.years[0] + np.arange(middle.size)
    data = [
        band(years, low, high, SEA, 0.15),
        line(years, middle, "Conditions", SEA, width=2.5, hovertemplate="%{x:d}: %{y:+.1f}%"),
    ]
    reach = 1.05 * max(-low.min(), high.max())
    layout = {
        "xaxis": axis("Year", **YEARS),
        "yaxis": axis("Extra growth (z), % of the stock", range=[-reach, reach]),
        "shapes": [rule_across("y", 0, INK, "solid")],
    }
    caption = (
        "Above the line the stock grew more than is usual at its size, and under it less. The band "
        f"is the 95% range. The value for {years[-1]} is a forecast, from which the advice starts."
    )
    return Chart(
        "productivity", "Good and bad years", caption, figure(data, 340, showlegend=False, **layout)
    )


def status_traces(
    bands: Sequence[Sequence[Sequence[float]]], series: CatchSeries, name: str
) -> list[list[Json]]:
    """For B/Bmsy and for F/Fmsy: the line, under it the band if there is one.

    Each of the two `bands` has the middle by year, and then any low and high ends. `name` is for
    the legend.
    """
    rows = []
    for row, (middle, *ends) in enumerate(bands):
        years = series.years[0] + np.arange(len(middle))
        drawn = line(years, middle, name, SEA, width=2.5, hovertemplate=HOVER, showlegend=not row)
        rows.append([band(years, ends[0], ends[1], SEA, 0.13), drawn] if ends else [drawn])
    return rows


def status_figure(rows: list[list[Json]], series: CatchSeries, **layout: Any) -> Json:
    """Two panels, from `rows` of traces as `status_traces` gives them. `layout` is Plotly's."""
    panels = Panels(["Stock, B / Bmsy", "Fishing, F / Fmsy"], row_height=150)
    data = [trace | panels.at(row) for row, traces in enumerate(rows) for trace in traces]
    return _over_years(
        panels, data, series, shapes=[rule_across("y", 1), rule_across("y2", 1)], **layout
    )


def status_chart(fit: Fit, series: CatchSeries) -> Chart:
    """B/Bmsy and F/Fmsy through the years, with their 95% bands."""
    bands = ((fit.posterior or fit).relative_biomass, fit.pressure(series))
    caption = (
        "With 95% bands. The stock is overfished under its dotted line, and fishing is overfishing "
        "above its own."
    )
    picture = status_figure(status_traces(bands, series, "Fit"), series, showlegend=False)
    return Chart("biomass", "Stock and fishing", caption, picture)


def laws_chart(fits: Mapping[str, Fit], series: CatchSeries) -> Chart:
    """B/Bmsy through the years in each of the `fits`, whose keys are their growth laws."""
    years = np.append(series.years, series.years[-1] + 1)
    data = []
    top = 1.0
    strokes = ((SEA, "solid"), ("#D55E00", "dash"), (INK, "dot"))
    for (law, fit), (colour, dash) in zip(fits.items(), strokes, strict=False):
        middle, low, high = (fit.posterior or fit).relative_biomass
        top = max(top, *middle)
        data += [
            band(years, low, high, colour, 0.08),
            line(years, middle, FITTED_LAWS[law], colour, dash=dash, hovertemplate=HOVER),
        ]
    layout = {
        "xaxis": axis("Year", **YEARS),
        "yaxis": axis("B / Bmsy", range=[0, 1.5 * top]),
        "shapes": [rule_across("y", 1, INK, "solid")],
    }
    caption = "The stock under each growth law, with its 95% band. Under 1 it is overfished."
    return Chart("laws", "Biomass under each law", caption, figure(data, 380, **layout))


def kobe_chart(fit: Fit, series: CatchSeries) -> Chart:
    """The fishery's course over B/Bmsy and F/Fmsy."""
    x = np.array((fit.posterior or fit).relative_biomass[0][:-1])
    y = np.array(fit.pressure(series)[0])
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
        "The fishery's course, year by year. The stock is that at each year's start.",
        picture,
    )

"""A plot for each line of a fit's checklist."""

import math

import numpy as np

from ...fitting import CatchSeries, Checklist, Fit, Observations, Posterior
from ..common import (
    INK,
    MUTED,
    PALETTE,
    SEA,
    Chart,
    Json,
    Panels,
    axis,
    figure,
    label,
    line,
    points,
    tint,
)
from .charts import HOVER, YEARS, marked_indices, residual_chart, status_figure, status_traces

_PRIORS = {
    "b_over_bmsy": "Today's B/Bmsy",
    "msy": "MSY",
    "K": "K",
    "fmsy": "Fmsy",
    "r": "r",
    "initial": "First year's B/K",
    "sigma": "Noise (σ)",
    "productivity_sd": "Good and bad years (sd)",
    "index_error": "Index error",
    "b": "Exponent (b)",
}
_HINDCAST_YEARS = 15


def check_chart(name: str, fit: Fit, checklist: Checklist, series: CatchSeries) -> Chart:
    """The plot behind the checklist's line of this name."""
    posterior = fit.posterior
    assert posterior is not None
    caption, picture = {
        "convergence": lambda: _traces(posterior, series),
        "precision": lambda: _status(posterior, series),
        "residuals": lambda: _residuals(fit, series),
        "retrospective": lambda: _retrospective(posterior, checklist, series),
        "hindcast": lambda: _hindcast(checklist, Observations.of(series, fit.settings)),
        "priors": lambda: _priors(posterior, series),
    }[name]()
    return Chart("check", f"The check of {name}", caption, picture)


def _with_unit(title: str, series: CatchSeries) -> str:
    massive = title in ("MSY", "K") and series.catch_unit
    return f"{title} ({series.catch_unit})" if massive else title


def _traces(posterior: Posterior, series: CatchSeries) -> tuple[str, Json]:
    panels = Panels([_with_unit("MSY", series), "Today's B / Bmsy"], row_height=110)
    data = [
        line(range(len(chain)), chain, f"Chain {n + 1}", style.colour, width=1, showlegend=False)
        | panels.at(row)
        for row, chains in enumerate(posterior.traces.values())
        for n, (chain, style) in enumerate(zip(chains, PALETTE, strict=False))
    ]
    caption = "Each line is one chain. They should cover the same range, and show no drift."
    return caption, panels.figure(data, "Draw, thinned", None)


def _status(posterior: Posterior, series: CatchSeries) -> tuple[str, Json]:
    bands = (posterior.relative_biomass, posterior.relative_mortality)
    caption = "Medians with 95% bands. The check is on the last year of each."
    return caption, status_figure(status_traces(bands, series, "Fit"), series, showlegend=False)


def _residuals(fit: Fit, series: CatchSeries) -> tuple[str, Json]:
    chart = residual_chart(fit, series)
    return chart.caption, chart.figure


def _retrospective(
    posterior: Posterior, checklist: Checklist, series: CatchSeries
) -> tuple[str, Json]:
    bands = (posterior.relative_biomass, posterior.relative_mortality)
    whole = checklist.whole
    if whole is None:
        rows = status_traces(bands, series, "All years")
    else:
        lines = ([whole.relative_biomass], [whole.relative_mortality])
        rows = status_traces(lines, series, "All years, without your belief")
    for peel, style in zip(checklist.peels, PALETTE[1:], strict=False):
        for row, values in enumerate((peel.relative_biomass, peel.relative_mortality)):
            years = series.years[0] + np.arange(len(values))
            name = f"To {peel.last_year}"
            marker = {"symbol": style.symbol, "color": style.colour, "size": 8}
            shared = {"legendgroup": name, "hovertemplate": HOVER}
            rows[row] += [
                line(years, values, name, style.colour, width=1.2, showlegend=False, **shared),
                points(years[-1:], values[-1:], name, marker, showlegend=not row, **shared),
            ]
    caption = (
        "The fit again, without its last one to five years. The symbols should not all fall on "
        "one side of the thick line. Mohn's ρ is their mean relative distance from it."
    )
    return caption, status_figure(rows, series)


def _hindcast(checklist: Checklist, observed: Observations) -> tuple[str, Json]:
    data = []
    several = len(observed.names) > 1
    years = observed.years[-_HINDCAST_YEARS:]
    for name, index, marker in marked_indices(observed):
        own = [one for peel in checklist.peels for one in peel.forecasts if one.index == name]
        if not own:
            continue
        recent = index[-_HINDCAST_YEARS:] / (scale := np.nanmean(index) if several else 1)
        shared = {"mode": "lines+markers", "marker": marker, "connectgaps": True}
        hollow = marker | {"symbol": f"{marker['symbol']}-open", "size": 11, "line": {"width": 2}}
        guesses = [one.year for one in own], [one.predicted / scale for one in own]
        data += [
            line(years, recent, name, marker["color"], width=1, hovertemplate=HOVER, **shared),
            points(*guesses, f"{name}, predicted", hollow, hovertemplate=HOVER),
        ]
    layout = {
        "xaxis": axis("Year", range=[years[0] - 0.5, years[-1] + 0.5], **YEARS),
        "yaxis": axis("Index over its mean" if several else "Index", rangemode="tozero"),
    }
    caption = (
        "Each hollow symbol was predicted by a fit to the earlier years alone, given that year's "
        "catch. With so few years, a right model fails this check by chance fairly often."
    )
    return caption, figure(data, 320, showlegend=True, **layout)


def _ticks(low: float, high: float) -> list[float]:
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for steps in ((1,), (1, 3), (1, 2, 5)):
        ticks = [v for power in decades for s in steps if low <= (v := s * 10.0**power) <= high]
        if len(ticks) >= 3:
            return ticks
    return [float(f"{value:.3g}") for value in np.geomspace(low, high, 7)[1::2]]


def _priors(posterior: Posterior, series: CatchSeries) -> tuple[str, Json]:
    names = [name for name in _PRIORS if name in posterior.histograms]
    rows = max(math.ceil(len(names) / 2), 1)
    data: list[Json] = []
    layout: Json = {"annotations": [], "margin": {"l": 10, "r": 10, "t": 34, "b": 10}}
    for n, name in enumerate(names):
        prior = posterior.priors[name]
        (centres, density) = posterior.histograms[name]
        z = np.linspace(-3, 3, 61)
        x = prior.median * np.exp(prior.log_sd * z)
        seen = np.exp(centres)
        before = np.exp(-(z**2) / 2) / (prior.log_sd * math.sqrt(2 * math.pi))
        suffix = str(n + 1) if n else ""
        (row, column) = divmod(n, 2)
        place = {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}", "hoverinfo": "skip"}
        place |= {"hovertemplate": ""}
        filled = {"fill": "tozeroy", "fillcolor": tint(SEA, 0.25)}
        data += [
            line(x, before, "Prior", MUTED, dash="dash", showlegend=not n) | place,
            line(seen, density, "With the data", SEA, showlegend=not n, **filled) | place,
        ]
        low, high = min(x[0], seen[0]), max(x[-1], seen[-1])
        top = 1 - (row + 0.2) / rows
        ticks = _ticks(low, high)
        layout[f"xaxis{suffix}"] = axis(
            type="log",
            range=np.log10([low, high]).tolist(),
            tickvals=ticks,
            ticktext=[f"{tick:,.10g}" for tick in ticks],
            domain=[0.53 * column, 0.53 * column + 0.47],
            anchor=f"y{suffix}",
        )
        layout[f"yaxis{suffix}"] = axis(
            domain=[top - 0.6 / rows, top], anchor=f"x{suffix}", visible=False, rangemode="tozero"
        )
        corner = {"xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "bottom"}
        title = _with_unit(_PRIORS[name], series)
        layout["annotations"].append(label(title, 0.53 * column, top, colour=INK, **corner))
    caption = (
        "Where the filled shape is much narrower than the dashed one, the data have spoken. Where "
        "they match, the estimate is the prior. The scales are logarithmic."
    )
    return caption, figure(data, 44 + 125 * rows, **layout)

"""Stock, effort and profit through time, overlaid or side by side."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...evaluation import Comparison, PolicyResult
from ...model.fishery import Fishery
from ...model.rule import Control
from ...model.stationary import long_run_at
from ...model.terms import Scales
from ...scenario import Scenario
from ..common import (
    ALERT,
    Chart,
    Json,
    Magnitude,
    Panels,
    Style,
    backdrop,
    band,
    calendar,
    label,
    line,
    magnitude,
    policy_line,
    rule_across,
    start_of,
    stock_title,
    styled,
    tint,
)
from .table import counterpart

QUANTITIES = {
    "stock": ("Stock", "biomass"),
    "share": ("Stock", ""),
    "effort": ("Effort", "effort"),
    "profit": ("Profit", "money a year"),
    "mortality": ("Fishing mortality F", ""),
    "catch": ("Catch", "biomass a year"),
}


def title_of(name: str, scenario: Scenario) -> str:
    """Of the quantity with this `name` in `QUANTITIES`."""
    return QUANTITIES[name][0].replace("Stock", stock_title(scenario))


@dataclass(frozen=True)
class Options:
    """What is drawn. `path` is the number of the one future that is shown, or None for none."""

    side_by_side: bool = False
    yields: bool = False  # mortality and yield in the place of effort and profit
    share_of_k: bool = False
    bands: bool = True
    path: int | None = 0


def chart(
    comparison: Comparison, options: Options | None = None, pinned: Comparison | None = None
) -> Chart:
    """Every policy on the same panels."""
    options = options or Options()
    picture = _figure(comparison, range(len(comparison.policies)), options, pinned)
    return Chart("time", "Through time", caption(comparison, options, pinned is not None), picture)


def side_by_side(
    comparison: Comparison, options: Options, pinned: Comparison | None = None
) -> list[Chart]:
    """A chart for each policy, all on the same scales."""
    places = range(len(comparison.policies))
    pictures = [_figure(comparison, [place], options, pinned) for place in places]
    for name in ("yaxis", "yaxis2", "yaxis3"):
        lows, highs = zip(*(picture["layout"][name]["range"] for picture in pictures), strict=True)
        for picture in pictures:
            picture["layout"][name]["range"] = [min(lows), max(highs)]
    return [
        Chart(f"time-{place}", f"{style.glyph} {result.label}", "", pictures[place])
        for place, (result, style) in enumerate(styled(comparison))
    ]


def _figure(
    comparison: Comparison, places: Sequence[int], options: Options, pinned: Comparison | None
) -> Json:
    scenario = comparison.scenario
    names = ["share" if options.share_of_k else "stock"]
    gain = "profit" if scenario.priced else "catch"
    names += ["mortality", "catch"] if options.yields else ["effort", gain]
    ends = [start_of(scenario), start_of(scenario) + scenario.simulation.horizon]
    scales = [magnitude_of(name, comparison) for name in names]
    titles = [
        m.title(title_of(name, comparison.scenario)) for name, m in zip(names, scales, strict=True)
    ]
    panels = Panels(titles, row_height=110 if options.side_by_side else 170)

    behind: list[Json] = []
    means: list[Json] = []
    for place in places:
        result, style = list(styled(comparison))[place]
        before = counterpart(result, comparison, pinned) if pinned else None
        for row, (name, scale) in enumerate(zip(names, scales, strict=True)):
            shared = panels.at(row) | {"legendgroup": str(place)}
            *others, mean = _traces(result, style, name, scale.divisor, options, ends[0])
            if before:
                plain_mean = Options(bands=False, path=None)
                earlier = _traces(before, style, name, scale.divisor, plain_mean, ends[0])[0]
                earlier["line"] |= {"dash": "dot", "width": 1.6}
                others.append(backdrop(earlier) | {"mode": "lines"})
            behind += [trace | shared for trace in others]
            means.append(mean | shared | {"showlegend": row == 0})
            for row_value in _long_run(result, comparison, name):
                level = row_value / scale.divisor
                dashed = line(ends, [level, level], "", style.colour, dash="dash", width=1.5)
                behind.append(backdrop(dashed) | shared)

    per_share = 1 if options.share_of_k else scenario.stock.K / scales[0].divisor
    limit = scenario.stock.limit * per_share
    where = {"xref": "x domain", "yref": "y", "xanchor": "left", "yanchor": "top"}
    picture = panels.figure(
        behind + means,
        "Year",
        list(ends),
        shapes=[rule_across("y", limit, ALERT)],
        annotations=[label("Limit", 0, limit, colour=ALERT, **where)],
        showlegend=not options.side_by_side,
    )
    return calendar(picture)


def magnitude_of(name: str, comparison: Comparison) -> Magnitude:
    """The unit for the policies' means of the quantity with this `name` in `QUANTITIES`."""
    scenario = comparison.scenario
    if name == "share":
        return Magnitude(1, "share of K", 3)
    if name == "mortality":
        return Magnitude(1, "a year", 3)
    means = [p.series.lines[name].mean for p in comparison.policies if p.series]
    largest = max(np.abs(mean).max() for mean in means)
    return magnitude(QUANTITIES[name][1], largest, scenario)


def _traces(
    result: PolicyResult, style: Style, name: str, divisor: float, options: Options, start: float
) -> list[Json]:
    """The band, the sample path and, last, the mean."""
    assert result.series is not None
    times = start + result.series.times
    lines = result.series.lines[name]
    rows = np.vstack([lines.low, lines.high, lines.mean, lines.samples]) / divisor
    held = name in ("effort", "mortality") and result.rule.control == Control.HELD_EFFORT
    if name not in ("stock", "share") and not held:
        # A rate is the mean over an interval, so it is drawn at the interval's middle.
        times = (times[:-1] + times[1:]) / 2
        rows = rows[:, :-1]
    low, high, mean, *samples = rows
    shape = "hv" if held else "linear"

    traces = []
    if options.bands:
        x = times
        if held:
            x = times.repeat(2)[1:]
            low = low.repeat(2)[:-1]
            high = high.repeat(2)[:-1]
        traces.append(band(x, low, high, style.colour, 0.18 if options.side_by_side else 0.07))
    if options.path is not None:
        faint = tint(style.colour, 0.8 if options.side_by_side else 0.45)
        sample = samples[options.path % len(samples)]
        traces.append(backdrop(line(times, sample, "", faint, width=0.9, shape=shape)))
    hover = "Year %{x:.3~f}: mean %{y:,.4~r}"
    return [
        *traces,
        policy_line(times, mean, result.label, style, shape=shape, hovertemplate=hover),
    ]


def _long_run(result: PolicyResult, comparison: Comparison, name: str) -> list[float]:
    if result.effort is None or name not in ("stock", "share", "profit"):
        return []
    if (scenario := comparison.scenario).uncertain or not scenario.steady:
        return []
    if not scenario.stock.has_growth_law:
        return []
    settled = long_run_at(
        Fishery.of(scenario), Scales.of(scenario), result.effort * scenario.fleet.q
    )
    if settled is None:
        return []
    return [settled.stock / scenario.stock.K if name == "share" else getattr(settled, name)]


def caption(comparison: Comparison, options: Options, pinned: bool) -> str:
    """What the lines and bands mean, and the dotted ones if a result is `pinned`."""
    lasting = comparison.reference_points.greatest_profit is not None
    scenario = comparison.scenario
    constant = any(result.effort is not None for result in comparison.policies)
    hasty = bool(comparison.causes.stock_from_ending)
    parts = {
        "Thick lines are means.": True,
        "Bands hold the middle 90% of futures, from the 5th to the 95th percentile.": options.bands,
        "Thin lines are one future, the same weather for every policy.": options.path is not None,
        "Dashed lines are where constant effort settles in the long run.": lasting
        and constant
        and scenario.steady
        and not scenario.uncertain,
        "The limit drawn is the central stock's; each plausible stock is judged by its own.": (
            scenario.uncertain and not options.share_of_k
        ),
        "Dotted lines are the pinned means.": pinned,
        "A policy that sees the horizon coming fishes hard in the last years.": hasty,
    }
    return " ".join(sentence for sentence, applies in parts.items() if applies)

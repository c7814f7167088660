"""One quantity year by year: every policy's mean, and the band and one future of a chosen one."""

import numpy as np

from ...evaluation import Comparison, PolicyResult
from ...support.arrays import Floats
from ..common import (
    ALERT,
    INK,
    MUTED,
    Chart,
    Json,
    axis,
    backdrop,
    band,
    calendar,
    figure,
    line,
    plain,
    policy_line,
    range_of,
    start_of,
    styled,
    tint,
)
from .table import counterpart
from .through_time import magnitude_of, title_of


def chart(
    comparison: Comparison,
    name: str,
    focus: int,
    *,
    path: int | None = 0,
    pinned: Comparison | None = None,
    legend: bool = False,
    height: int = 215,
) -> Chart:
    """`name` is one of QUANTITIES, and the comparison's series are yearly.

    Its traces keep their number and order while values change, so that it can be redrawn lightly.
    """
    scenario = comparison.scenario
    scale = magnitude_of(name, comparison)
    start = start_of(scenario)
    styles = list(styled(comparison))
    chosen, style = styles[focus]

    def rows_of(result: PolicyResult) -> tuple[Floats, Floats]:
        """The times, and the mean, the band's edges and the futures at each."""
        assert result.series is not None
        times = start + result.series.times
        lines = result.series.lines[name]
        rows = np.vstack([lines.mean, lines.low, lines.high, lines.samples]) / scale.divisor
        if name in ("stock", "share"):
            return times, rows
        # A year's total is drawn at its middle; a single year's, across it.
        return (times, rows) if times.size == 2 else ((times[:-1] + times[1:]) / 2, rows[:, :-1])

    times, (_, low, high, *futures) = rows_of(chosen)
    data = [band(times, low, high, style.colour, 0.16)]
    if path is not None:
        future = futures[path % len(futures)]
        data.append(backdrop(line(times, future, "", tint(style.colour, 0.6), width=1)))
    ends = [start, start + scenario.simulation.horizon]
    data += [_level(ends, *level) for level in _levels(comparison, name, scale.divisor)]
    if pinned and (before := counterpart(chosen, comparison, pinned)):
        x, rows = rows_of(before)
        data.append(backdrop(line(x, rows[0], "", style.colour, dash="dot")))
    for place, (result, own) in enumerate(styles):
        x, rows = rows_of(result)
        hover = "%{x:d}: mean %{y:,.4~r}"
        width = 3 if place == focus else 1.6
        trace = policy_line(x, rows[0], result.label, own, width=width, hovertemplate=hover)
        trace["marker"]["maxdisplayed"] = 4
        data.append(trace | {"legendgroup": str(place), "meta": {"policy": place}})

    title = scale.title(title_of(name, scenario))
    heading: Json = {"text": f"<b>{plain(title)}</b>", "font": {"size": 12.5, "color": INK}}
    heading |= {"x": 0, "xanchor": "left", "y": 1, "yanchor": "top", "pad": {"t": 5}}
    picture = figure(
        data,
        height,
        # A legend takes the heading's place.
        title={"text": ""} if legend else heading,
        xaxis=axis("" if start else "Year", range=ends, zeroline=False),
        yaxis=axis(title if legend else "", range=range_of(data), automargin=legend),
        margin={"l": 56, "r": 38, "t": 24, "b": 24 if start else 38},
        showlegend=legend,
    )
    slot = "stock" if name in ("stock", "share") else "flow"
    return Chart(f"yearly-{slot}", title, "", calendar(picture))


def _levels(comparison: Comparison, name: str, divisor: float) -> list[tuple[str, float, str]]:
    stock = comparison.scenario.stock
    peak = comparison.reference_points.without_noise
    per_share = {"stock": stock.K, "share": 1.0}.get(name)
    if per_share:
        levels = [("Bmsy", peak.bmsy / stock.K, MUTED), ("Limit", stock.limit, ALERT)]
        return [(text, share * per_share / divisor, colour) for text, share, colour in levels]
    others = {"catch": ("MSY", peak.msy), "mortality": ("Fmsy", peak.fmsy)}
    return [(others[name][0], others[name][1] / divisor, MUTED)] if name in others else []


def _level(ends: list[float], text: str, value: float, colour: str) -> Json:
    """A trace and not a shape, since a change of shapes needs the whole chart redrawn."""
    words = {
        "text": ["", f" {text}"],
        "cliponaxis": False,
        "textfont": {"size": 11, "color": colour},
    }
    trace = line(ends, [value, value], "", colour, width=1.2, dash="dot")
    return backdrop(trace) | words | {"mode": "lines+text", "textposition": "middle right"}


def caption(comparison: Comparison, focus: int, *, path: bool = True, pinned: bool = False) -> str:
    label = comparison.policies[focus].label
    words = f"Lines are each policy's mean. The band holds 90% of the futures under {label}"
    words += ", and the thin line is one of them." if path else "."
    if pinned:
        words += " Its pinned mean is dotted."
    if comparison.policies[focus].policy.gear.changes:
        words += " Bmsy and MSY are those of today's gear."
    if comparison.scenario.uncertain:
        words += " Bmsy and the limit are drawn for the central stock; each has its own."
    return words

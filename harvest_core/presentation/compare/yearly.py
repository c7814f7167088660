"""One quantity year by year: every policy's mean, a chosen one's band, and one future."""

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
    style_of,
    styled,
    tint,
)
from .table import counterpart
from .through_time import magnitude_of, title_of

Level = tuple[str, float, str]  # its name, height and colour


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

    The future numbered `path` is drawn under the policy at `focus` and under the optimum.
    The traces keep their number and order while values change, so that it can be redrawn lightly.

    It is `height` pixels tall, and names the policies if it has a `legend`.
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

    times, (_, low, high, *_) = rows_of(chosen)
    data = [band(times, low, high, style.colour, 0.13)]
    futures = []
    for result, colour in _sampled(comparison, focus) if path is not None else ():
        x, rows = rows_of(result)
        future = rows[3:][(path or 0) % len(rows[3:])]
        futures.append(backdrop(line(x, future, "", tint(colour, 0.85), width=1.4)))
    ends = [start, start + scenario.simulation.horizon]
    levels = _levels(comparison, name, scale.divisor)
    data += [*futures, *(_level(ends, *level, levels) for level in levels)]
    if pinned and (before := counterpart(chosen, comparison, pinned)):
        x, rows = rows_of(before)
        data.append(backdrop(line(x, rows[0], "", style.colour, dash="dot")))
    for place, (result, own) in enumerate(styles):
        x, rows = rows_of(result)
        hover = "%{x:d}: mean %{y:,.4~r}"
        width = 3 if place == focus else 2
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
        margin={"l": 56, "r": 38 if levels else 10, "t": 24, "b": 24 if start else 38},
        showlegend=legend,
    )
    return Chart(f"yearly-{name}", title, "", calendar(picture))


def _sampled(comparison: Comparison, focus: int) -> list[tuple[PolicyResult, str]]:
    """The results of which one future is drawn, each with its colour."""
    chosen, style = list(styled(comparison))[focus]
    optimum = comparison.optimum
    if comparison.optimum_is_due or chosen.policy.unnamed() == optimum.policy:
        return [(chosen, style.colour)]
    listed = (own for one, own in styled(comparison) if one.policy.unnamed() == optimum.policy)
    return [(optimum, next(listed, style_of("optimal")).colour), (chosen, style.colour)]


def _levels(comparison: Comparison, name: str, divisor: float) -> list[Level]:
    stock = comparison.scenario.stock
    peak = comparison.reference_points.without_noise
    per_share = {"stock": stock.K, "share": 1.0}.get(name)
    if per_share:
        levels = [("Bmsy", peak.bmsy / stock.K, MUTED), ("Limit", stock.limit, ALERT)]
        return [(text, share * per_share / divisor, colour) for text, share, colour in levels]
    others = {"catch": ("MSY", peak.msy), "mortality": ("Fmsy", peak.fmsy)}
    return [(others[name][0], others[name][1] / divisor, MUTED)] if name in others else []


def _level(ends: list[float], text: str, value: float, colour: str, levels: list[Level]) -> Json:
    """A trace and not a shape, since a change of shapes needs the whole chart redrawn.

    The name of the higher of two `levels` stands above its line, and the other's under its own.
    """
    ranked = sorted(levels, key=lambda level: level[1])
    side = "middle" if len(levels) == 1 else "bottom" if ranked[0][0] == text else "top"
    words = {
        "text": ["", f" {text}"],
        "cliponaxis": False,
        "textfont": {"size": 11, "color": colour},
    }
    trace = line(ends, [value, value], "", colour, width=1.2, dash="dot")
    return backdrop(trace) | words | {"mode": "lines+text", "textposition": f"{side} right"}


def caption(comparison: Comparison, focus: int, *, path: bool = True, pinned: bool = False) -> str:
    """What the lines mean, and the band of the policy at the place `focus`.

    `path` and `pinned` say whether one future, and a pinned mean, are drawn too.
    """
    label = comparison.policies[focus].label
    words = f"Lines are each policy's mean. The band holds 90% of the futures under {label}."
    if path:
        both = len(_sampled(comparison, focus)) > 1
        who = f"the optimum (blue) and under {label}, in the same weather" if both else label
        words = (
            f"The thin, jagged {'lines are' if both else 'line is'} one future under {who}. Thick "
            f"lines are means, and the band holds 90% of the futures under {label}."
        )
    if pinned:
        words += " Its pinned mean is dotted."
    if comparison.policies[focus].policy.gear.changes:
        words += " Bmsy and MSY are those of today's gear."
    if comparison.scenario.uncertain:
        words += " Bmsy and the limit are drawn for the central stock; each has its own."
    return words

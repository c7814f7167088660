"""What all charts share: the look, compact arrays, and panels on a grid."""

import base64
import html
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...evaluation import Comparison, PolicyResult
from .styles import Style, styles_for

Json = dict[str, Any]

INK, MUTED, GRID, SEA, ALERT = "#16262f", "#52626c", "#e8edf0", "#0b5c7a", "#a3261b"
_FONT = '-apple-system, "Segoe UI", Roboto, "Liberation Sans", Arial, sans-serif'
# Light to dark, so that it reads without colour too.
BLUES = [[0, "#f7fbff"], [0.25, "#c6dbef"], [0.5, "#6baed6"], [0.75, "#2171b5"], [1, "#08306b"]]


@dataclass(frozen=True)
class Chart:
    """A Plotly figure with its title and caption. `min_width` is in pixels."""

    name: str
    title: str
    caption: str
    figure: Json
    min_width: int = 0  # under this many pixels it scrolls sideways


def packed(values: ArrayLike) -> Json:
    """The values in Plotly's binary form, in single precision."""
    array = np.ascontiguousarray(np.clip(values, -3e38, 3e38), dtype="<f4")
    shape = {"shape": ", ".join(map(str, array.shape))} if array.ndim > 1 else {}
    return {"dtype": "f4", "bdata": base64.b64encode(array.data).decode(), **shape}


def plain(text: str) -> str:
    """Plotly reads tags and %{templates} in text, so users' words are escaped."""
    return html.escape(text, quote=False).replace("%{", "&#37;{")


def tint(colour: str, opacity: float) -> str:
    """A colour such as "#0072b2", with an opacity from 0 to 1."""
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def styled(comparison: Comparison) -> Iterator[tuple[PolicyResult, Style]]:
    """Each policy's result, with the style that it keeps everywhere."""
    styles = styles_for([result.kind for result in comparison.policies])
    return zip(comparison.policies, styles, strict=True)


def axis(title: str = "", **settings: Any) -> Json:
    """An axis in the usual look. Its `title` is plain text, and `settings` are Plotly's."""
    return {
        "title": {"text": plain(title), "font": {"size": 12, "color": MUTED}, "standoff": 8},
        "gridcolor": GRID,
        "zerolinecolor": "#c4ced4",
        "separatethousands": True,
        "exponentformat": "none",
        "ticklabelstandoff": 4,
        **settings,
    }


def figure(data: list[Json], height: int, **layout: Any) -> Json:
    """The traces in `data` in the usual look, `height` pixels tall. `layout` is Plotly's."""
    return {
        "data": data,
        "layout": {
            "height": height,
            "font": {"family": _FONT, "size": 12, "color": INK},
            "paper_bgcolor": "white",
            "plot_bgcolor": "white",
            "margin": {"l": 62, "r": 14, "t": 30, "b": 46},
            "legend": {
                "orientation": "h",
                "x": 0,
                "y": 1.01,
                "yanchor": "bottom",
                "tracegroupgap": 0,
            },
            "hoverlabel": {"namelength": -1},
            # Dragging must scroll the page on a phone; the toolbar has the zoom.
            "dragmode": False,
            **layout,
        },
    }


def line(x: ArrayLike, y: ArrayLike, name: str, colour: str, **settings: Any) -> Json:
    """A line of one `colour` through `x` and `y`, with a `name` in plain text for the legend.

    Of the `settings`, `width`, `dash` and `shape` style the line, and the others go to the trace.
    """
    stroke = {key: settings.pop(key) for key in ("width", "dash", "shape") if key in settings}
    return {
        "type": "scatter",
        "mode": "lines",
        "x": packed(x),
        "y": packed(y),
        "name": plain(name),
        "line": {"color": colour, "width": 2, **stroke},
        "hovertemplate": "%{x:,.4~g}: %{y:,.4~r}",
        **settings,
    }


def policy_line(x: ArrayLike, y: ArrayLike, name: str, style: Style, **settings: Any) -> Json:
    """A line that carries the policy's symbol, so that colour is not the only cue.

    `x`, `y`, `name` and `settings` are as for `line`.
    """
    marker = {"symbol": style.symbol, "size": 7, "color": style.colour, "maxdisplayed": 7}
    return line(x, y, name, style.colour, mode="lines+markers", marker=marker, **settings)


def band(x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str, opacity: float) -> Json:
    """The area between `low` and `high` along `x`, in a hex `colour` of an `opacity` up to 1."""
    outline = np.concatenate([high, np.flip(low)])
    trace = line(np.concatenate([x, np.flip(x)]), outline, "", colour, width=0)
    fill = {"fill": "toself", "fillcolor": tint(colour, opacity)}
    return backdrop(trace) | fill


def heat(x: ArrayLike, y: ArrayLike, z: ArrayLike, title: str, hover: str, **settings: Any) -> Json:
    """A heat map, in which `z[row, column]` is at `y[row]` and `x[column]`.

    `title` is the colour bar's, in plain text. `hover` is a template, and it and `settings` are
    Plotly's.
    """
    bar = {"title": {"text": plain(title), "side": "right"}, "thickness": 12, "outlinewidth": 0}
    return {
        "type": "heatmap",
        "x": packed(x),
        "y": packed(y),
        "z": packed(z),
        "colorscale": BLUES,
        "hoverongaps": False,
        "hovertemplate": f"{hover}<extra></extra>",
        **settings,
        "colorbar": bar | {"tickformat": ",~r"} | settings.get("colorbar", {}),
    }


def marked(x: float, y: float, text: str, colour: str) -> Json:
    """One point of this `colour` at `x` and `y`, with plain `text` above it."""
    words = {"mode": "markers+text", "text": [plain(text)], "textposition": "top center"}
    marker = {"color": colour, "size": 10, "line": {"color": "white", "width": 1.5}}
    return points([x], [y], "", marker, cliponaxis=False, showlegend=False, **words)


def backdrop(trace: Json) -> Json:
    """The trace without a legend entry or a hover label."""
    return trace | {"showlegend": False, "hoverinfo": "skip", "hovertemplate": ""}


def points(x: ArrayLike, y: ArrayLike, name: str, marker: Json, **settings: Any) -> Json:
    """Markers at `x` and `y`, under a `name` in the legend. The rest are Plotly's settings."""
    return line(x, y, name, INK, **({"mode": "markers", "marker": marker} | settings))


def label(text: str, x: float, y: float, **settings: Any) -> Json:
    """Plain `text` at `x` and `y`, in the axes' units. `settings` are `colour`, or Plotly's."""
    font = {"size": 11, "color": settings.pop("colour", MUTED)}
    return {"text": plain(text), "x": x, "y": y, "showarrow": False, "font": font, **settings}


def rule_across(along: str, at: float, colour: str = MUTED, dash: str = "dot") -> Json:
    """A reference line at `at` on the axis `along`, such as "x" or "y2", across its panel.

    `colour` and `dash` are Plotly's.
    """
    this = along[0]
    other = "y" if along[0] == "x" else "x"
    return {
        "type": "line",
        f"{this}ref": along,
        f"{other}ref": f"{other}{along[1:]} domain",
        f"{this}0": at,
        f"{this}1": at,
        f"{other}0": 0,
        f"{other}1": 1,
        "line": {"color": colour, "width": 1.2, "dash": dash},
    }


def calendar(figure: Json) -> Json:
    """The figure with its times written as years are: 2027, not 2,027."""
    for name, settings in figure["layout"].items():
        if name.startswith("xaxis"):
            settings |= {"separatethousands": False, "tickformat": "~g"}
    return figure


def range_of(traces: list[Json]) -> list[float]:
    """From zero to just past the y values of the `traces`.

    Plotly's own ranging fails on matched axes, and is slow.
    """
    values = [np.frombuffer(base64.b64decode(trace["y"]["bdata"]), "<f4") for trace in traces]
    finite = np.nan_to_num(np.concatenate([[0.0], *values]))
    low, high = float(finite.min()), float(finite.max())
    margin = 0.05 * (high - low) or 1.0
    return [low - margin * (low < 0), high + margin]


class Panels:
    """Panels above each other on one time axis, each titled above."""

    def __init__(self, titles: list[str], row_height: int = 170, first: float = 1.0) -> None:
        """The `first` panel is so many times as tall as the others. Heights are in pixels."""
        self.titles = titles
        self._gap = 36
        self._heights = [round(first * row_height), *[row_height] * (len(titles) - 1)]
        self._inner = sum(self._heights) + len(titles) * self._gap

    def suffix(self, row: int) -> str:
        return str(row + 1) if row else ""

    def at(self, row: int) -> Json:
        return {"xaxis": f"x{self.suffix(row)}", "yaxis": f"y{self.suffix(row)}"}

    def figure(
        self, data: list[Json], x_title: str, x_range: list[float] | None, **layout: Any
    ) -> Json:
        """The traces in `data`, over one `x_range` and one `x_title`. `layout` is Plotly's."""
        annotations = layout.pop("annotations", [])
        for row, title in enumerate(self.titles):
            top = 1 - (sum(self._heights[:row]) + (row + 1) * self._gap - 8) / self._inner
            n = self.suffix(row)
            last = row == len(self.titles) - 1
            place = {"xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "bottom"}
            heading = {"text": f"<b>{plain(title)}</b>", "font": {"size": 12.5, "color": INK}}
            annotations.append(label("", 0, top, **place) | heading)
            layout[f"xaxis{n}"] = axis(
                x_title if last else "",
                anchor=f"y{n}",
                **({"range": x_range} if x_range else {}),
                showticklabels=last,
                zeroline=False,
                **({"matches": "x"} if n else {}),
            )
            layout[f"yaxis{n}"] = axis(
                domain=[max(top - self._heights[row] / self._inner, 0), top],
                anchor=f"x{n}",
                range=range_of([trace for trace in data if trace["yaxis"] == f"y{n}"]),
            )
        margin = {"l": 56, "r": 10, "t": 28, "b": 40}
        return figure(data, self._inner + 68, annotations=annotations, margin=margin, **layout)

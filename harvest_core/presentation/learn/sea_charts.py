"""A shared sea's charts. Rounds are counted from 1, and a stock is drawn at a round's start."""

import numpy as np

from ...studies.game import Course, Ending, Sea
from ..common import (
    INK,
    SEA,
    Chart,
    Json,
    Panels,
    Style,
    packed,
    points,
    policy_line,
    style_of,
)
from .sea import MANAGERS

_STOCK = "Stock (% of unfished)"
_CLASS = Style(INK, "star", "★")


def _rounds(count: int) -> np.ndarray:
    return np.arange(1, count + 1)


def _stocks(sea: Sea, course: Course) -> list[Json]:
    marker = {"color": INK, "symbol": "circle-open", "size": 9}
    seen = 100 * np.array(course.surveys)
    data = [points(_rounds(seen.size), seen, "The survey", marker)]
    if sea.shows_stock:
        true = 100 * np.array(course.stocks)
        data.append(policy_line(_rounds(true.size), true, "The true stock", _CLASS))
    return data


def _takings(course: Course) -> dict[str, list[Json]]:
    """The class's catch and rent in each round, by the panel's title."""
    totals = [year.total for year in course.years]
    rows = {
        "The class's catch (t)": [total.catch for total in totals],
        f"The class's rent (M {course.share.units.money})": [total.rent / 1e6 for total in totals],
    }
    bars = {"type": "bar", "marker": {"color": SEA}, "showlegend": False}
    bars |= {"x": packed(_rounds(len(totals))), "hovertemplate": "%{y:,.3~r}<extra></extra>"}
    return {title: [bars | {"y": packed(values)}] for title, values in rows.items()}


def _figure(rows: dict[str, list[Json]], rounds: int) -> Json:
    panels = Panels(list(rows), row_height=80, first=1.4)
    data = [trace | panels.at(row) for row, traces in enumerate(rows.values()) for trace in traces]
    picture = panels.figure(data, "Round", [0.4, rounds + 0.6], showlegend=True)
    layout = picture["layout"]
    layout["yaxis"]["range"] = [0, max(110, layout["yaxis"]["range"][1])]
    for name in (name for name in layout if name.startswith("xaxis")):
        layout[name]["dtick"] = 1 + rounds // 16
    return picture


def so_far(sea: Sea, course: Course, *, projected: bool) -> Chart:
    """The stock as it is known so far and, if the chart is `projected`, the class's takings.

    Only the projector shows the class's catch, from which one might tell a rival's boats.
    """
    rows = {_STOCK: _stocks(sea, course)}
    if projected:
        rows |= _takings(course)
    return Chart("sea", "The sea so far", "", _figure(rows, course.settings.years))


def ending_chart(course: Course, ending: Ending) -> Chart:
    """The true stock under the class and the two yardsticks, above the class's takings."""
    styles = (_CLASS, style_of("best-stepwise"), style_of("constant"))
    names = (*MANAGERS[:2], "Each for itself")
    stocks = [
        policy_line(_rounds(len(one.stocks)), 100 * np.array(one.stocks), name, style)
        for one, name, style in zip(ending, names, styles, strict=True)
    ]
    rows = {f"True {_STOCK.lower()}": stocks, **_takings(course)}
    picture = _figure(rows, len(course.years) + 1)
    numbers = _rounds(len(course.years) + 1)[::-1][:: picture["layout"]["xaxis3"]["dtick"]].tolist()
    picture["layout"]["xaxis3"] |= {
        "tickvals": numbers,
        "ticktext": ["End", *map(str, numbers[1:])],
    }
    return Chart("sea", "What really happened", "", picture)

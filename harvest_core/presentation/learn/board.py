"""A class's board in words, rows, a chart and a spreadsheet. Only finished games are scored."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...studies.game import Score, Standings
from ..common import (
    Chart,
    Finding,
    Json,
    Panels,
    Record,
    Style,
    calendar,
    line,
    magnitude,
    plain,
    policy_line,
    start_of,
    worth_of,
)
from .game import NAMES, STYLES, limit_line

_CLASSMATE = "rgba(82,98,108,0.4)"


@dataclass(frozen=True)
class Row:
    """A student's or a benchmark's line in a `Ranking`."""

    name: str
    result: str
    lowest_stock: str
    under_limit: bool
    place: int | None  # a benchmark has none
    style: Style | None  # and only a benchmark has this


@dataclass(frozen=True)
class Ranking:
    """The board's table, with its figures already written in their units."""

    result_title: str
    result_unit: str
    stock_unit: str
    rows: list[Row]
    caption: str


def summary(standings: Standings) -> Finding:
    """How many have finished, and who leads."""
    game = standings.game
    finished = standings.finished
    joined = len(finished) + len(standings.playing)
    setting = (
        f"Everyone manages {game.fishery.name} for {game.settings.years} years in the same weather."
    )
    if not joined:
        return Finding("Nobody has joined yet.", setting)
    count = f"{len(finished)} of {joined} finished."
    if not finished:
        return Finding(count, f"{setting} A result appears when its game ends.")
    leaders = [entry for entry in finished if entry.place == 1]
    result = worth_of(game.fishery).amount(leaders[0].score.result)
    lead = f"{leaders[0].name} leads" if len(leaders) == 1 else f"{len(leaders)} share the lead"
    under = sum(entry.score.years_under > 0 for entry in finished)
    return Finding(
        f"{count} {lead} with {result}.",
        f"{setting} {under or 'None'} of those finished ended a year under the stock's limit.",
    )


def _in_order(standings: Standings) -> list[tuple[str, Score, int | None, Style | None]]:
    """Each name, score, place and style, with the benchmarks where their results put them."""
    benchmarks = zip(NAMES[1:], standings.benchmarks, STYLES[1:], strict=True)
    managers: list[tuple[str, Score, int | None, Style | None]] = [
        *((entry.name, entry.score, entry.place, None) for entry in standings.finished),
        *((name, score, None, style) for name, score, style in benchmarks),
    ]
    return sorted(managers, key=lambda manager: -manager[1].result)


def ranking(standings: Standings) -> Ranking:
    """The finished games and the benchmarks, best first."""
    fishery = standings.game.fishery
    managers = _in_order(standings)
    worth = worth_of(fishery)
    stock = magnitude("biomass", fishery.stock.K, fishery)
    scale = worth.magnitude(max(abs(score.result) for _, score, _, _ in managers))
    rows = [
        Row(
            name=name,
            result=scale.number(score.result),
            lowest_stock=stock.number(score.lowest_stock),
            under_limit=score.years_under > 0,
            place=place,
            style=style,
        )
        for name, score, place, style in managers
    ]
    title = worth.noun.capitalize()
    counted = f"{title} is discounted."
    if fishery.economics.stock_left == "valued":
        counted = f"{title} is discounted, and counts what the stock gained or lost in worth."
    limit = stock.words(fishery.stock.limit * fishery.stock.K)
    caption = (
        f"{counted} The lowest stock is at a year's end, and ▼ marks one under the limit of "
        f"{limit}. One game is one run of luck."
    )
    return Ranking(
        result_title=title,
        result_unit=scale.unit,
        stock_unit=stock.unit,
        rows=rows,
        caption=caption,
    )


def paths_chart(standings: Standings, chosen: str) -> Chart:
    """Every finished game's stock and effort, with that of the student named `chosen` in bold."""
    game = standings.game
    fishery = standings.game.fishery
    scale = magnitude("biomass", fishery.stock.K, fishery)
    panels = Panels([scale.title("True stock"), "Effort (F)"], row_height=150)
    years = start_of(fishery) + np.arange(game.settings.years + 1)

    def traces(name: str, score: Score, style: Style | None) -> Iterator[Json]:
        held = np.append(score.mortality, score.mortality[-1])
        for row, (values, shape) in enumerate(
            [(np.divide(score.stock, scale.divisor), "linear"), (held, "hv")]
        ):
            if style:
                trace = policy_line(years, values, name, style, width=3, shape=shape)
                trace |= {"legendgroup": plain(name), "showlegend": row == 0}
            else:
                trace = line(
                    years, values, name, _CLASSMATE, width=1, shape=shape, showlegend=False
                )
            yield trace | panels.at(row)

    # Later lines are drawn on top.
    managers = [
        (name, score, STYLES[0] if place and name == chosen else style)
        for name, score, place, style in _in_order(standings)
    ]
    managers.sort(key=lambda manager: (manager[2] is not None, manager[2] is STYLES[0]))
    data = [trace for manager in managers for trace in traces(*manager)]
    span = [float(years[0]), float(years[-1])]
    picture = calendar(panels.figure(data, "Year", span, **limit_line(game, scale)))
    picture["layout"]["font"] |= {"size": 14}
    caption = "Each grey line is a student. Choose a name to pick theirs out."
    return Chart("class", "The class's paths", caption, picture)


def records(standings: Standings) -> Iterator[Record]:
    """One row for each student and benchmark. An unfinished game has its years, but no score."""
    game = standings.game
    units = standings.game.fishery.units
    years = game.settings.years
    noun = worth_of(game.fishery).noun
    labels = {
        f"{noun}_unit": units.money if game.fishery.priced else units.biomass,
        "stock_unit": units.biomass,
    }
    for name, score, place, _ in _in_order(standings):
        yield {
            "place": place,
            "name": name,
            "kind": "student" if place else "benchmark",
            "years_played": years,
            f"discounted_{noun}": score.result,
            "lowest_stock": _single(score.lowest_stock),
            "final_stock": _single(score.final_stock),
            "years_under_limit": score.years_under,
            **labels,
            **_by_year(score, years),
        }
    for name, efforts in standings.playing.items():
        so_far = replace(game, efforts=efforts)
        played = _by_year(Score.of(so_far, so_far.own_result()), len(efforts)) if efforts else {}
        yield {"name": name, "kind": "student", "years_played": len(efforts), **labels, **played}


def _by_year(score: Score, years: int) -> dict[str, float]:
    numbers = range(1, years + 1)
    mortality = {f"F_year_{n}": _single(score.mortality[n - 1]) for n in numbers}
    return mortality | {f"stock_end_of_year_{n}": _single(score.stock[n]) for n in numbers}


def _single(number: float) -> float:
    """Paths are kept in single precision."""
    return float(f"{number:.7g}")

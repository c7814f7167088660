"""What a finished game comes to, for a player or a benchmark."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...evaluation import PolicyResult
from .game import Game, yearly_stock


@dataclass(frozen=True)
class Score:
    """In the fishery's own units. Without prices, its "money" is catch."""

    result: float  # discounted, with the change in the stock's worth if the stock left is valued
    years_under: int  # that ended under the limit
    catch_variability: float
    stock: tuple[float, ...]  # at the start and at each year's end
    mortality: tuple[float, ...]  # F in each year

    @classmethod
    def of(cls, game: Game, outcome: PolicyResult) -> Self:
        """From one of `game.results()`."""
        years = game.settings.years
        series = outcome.series
        assert series is not None
        effort = np.interp(np.arange(years) + 0.5, series.times, series.lines["effort"].samples[0])
        return cls(
            result=float(outcome.paths["discounted_profit"][0]),
            years_under=round(outcome.paths["risk_average"][0] * years),
            catch_variability=float(outcome.paths["catch_variability"][0]),
            stock=tuple(yearly_stock(outcome).tolist()),
            mortality=tuple((effort * game.fishery.fleet.q).tolist()),
        )

    @property
    def lowest_stock(self) -> float:
        """At a year's end."""
        return min(self.stock[1:])

    @property
    def final_stock(self) -> float:
        return self.stock[-1]


@dataclass(frozen=True)
class Entry:
    name: str
    score: Score
    place: int  # from 1, and shared by equal results


@dataclass(frozen=True)
class Standings:
    """A class in one game. The benchmarks are best stepwise, then the sustainable effort."""

    game: Game
    benchmarks: tuple[Score, Score]
    finished: list[Entry]  # the highest result first
    playing: dict[str, tuple[float, ...]]  # the efforts so far as multiples of r/q, by name


def ranked(scores: dict[str, Score]) -> list[Entry]:
    """The highest result first, from scores by name."""
    order = sorted(scores, key=lambda name: -scores[name].result)
    results = [scores[name].result for name in order]
    return [Entry(name, scores[name], results.index(scores[name].result) + 1) for name in order]

"""Manage it yourself: a player's yearly efforts, beside two policies in the very same weather."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

import numpy as np

from ..arrays import Floats, Memo, no_memo
from ..policies import Plan
from ..scenario import Scenario, with_changes
from ..scenario.parameters import Number
from ..scenario.policies import BestStepwise, Constant, Stepwise
from ..scenario.tables import Management, Table, parameters
from ..simulation.rule import Control, Rule
from .bench import Bench
from .results import PolicyResult


class GameSettings(Table):
    weather: Annotated[
        int,
        Number(
            label="Weather",
            low=0,
            high=10**9,
            whole=True,
            scale="none",
            help="Each number is another run of good and bad years.",
        ),
    ] = 1
    years: Annotated[
        int,
        Number(
            label="Years", low=3, high=50, whole=True, scale="none", help="How long the game lasts."
        ),
    ] = 15
    survey_cv: Annotated[float, parameters(Management)["survey_cv"]] = 0.15


@dataclass(frozen=True)
class Game:
    """The game's weather is the first path of each result. Efforts are multiples of r/q."""

    fishery: Scenario
    settings: GameSettings
    efforts: tuple[float, ...]

    @property
    def over(self) -> bool:
        return len(self.efforts) >= self.settings.years

    @cached_property
    def scenario(self) -> Scenario:
        changes = {
            "simulation.method": "accurate",
            "simulation.horizon": self.settings.years,
            "simulation.seed": self.settings.weather,
            "simulation.paths": 4,
            "management.survey_cv": self.settings.survey_cv,
            "management.lag": 0,
            "management.survey_bias": 1,
            "management.implementation_cv": 0,
        }
        return with_changes(self.fishery.taken_as_known(), changes)

    def surveys(self) -> Floats:
        """What the player has been told, at the start of each year up to the present one."""
        bench, seen = (
            Bench(self.scenario, series=True),
            min(len(self.efforts) + 1, self.settings.years),
        )
        years = np.arange(float(self.settings.years))
        errors = bench.weather.survey_errors(0, years, self.settings.survey_cv)[:, 0]
        return (yearly_stock(self._played(bench))[:-1] * errors)[:seen]

    def results(self, memo: Memo = no_memo) -> list[PolicyResult]:
        """Of the player, of best stepwise with the same survey errors, and of constant effort."""
        bench = Bench(self.scenario, series=True, memo=memo)
        return [
            self._played(Bench(self.scenario, series=True)),
            bench.result(BestStepwise()),
            bench.result(Constant()),
        ]

    def _played(self, bench: Bench) -> PolicyResult:
        years = self.settings.years
        mortality = (
            np.pad(np.array(self.efforts, float), (0, years - len(self.efforts)))
            * self.fishery.stock.r
        )
        rule = Rule(
            Control.HELD_EFFORT,
            np.arange(float(years)),
            effort=mortality[:, None].repeat(2, axis=1),
        )
        return bench.follow(Stepwise(), Plan(rule))


def yearly_stock(result: PolicyResult) -> Floats:
    """On the first path, at the start and at each year's end."""
    assert result.series is not None
    times = result.series.times
    return result.series.lines["stock"].samples[0, np.abs(times - np.rint(times)) < 1e-9]

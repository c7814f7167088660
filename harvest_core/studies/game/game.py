"""Manage it yourself: a player's yearly efforts, beside two policies in the very same weather."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from ...evaluation import Evaluation, PolicyResult
from ...model.rule import Control, Rule
from ...policies import Plan
from ...scenario import Scenario, scenario_from_dict, with_changes
from ...scenario.parameters import Choice, Number
from ...scenario.policies import BestStepwise, Constant, Stepwise
from ...scenario.schema import Table, parameters
from ...scenario.tables import Management
from ...support.arrays import Floats, Memo, no_memo
from ...support.lazy import cached_property

# Here the whole fleet takes fish faster than they can ever grow.
_PRACTICE = {
    "name": "the practice stock",
    "stock": {"r": 0.4, "K": 100_000, "sigma": 0.15, "initial": 0.6},
    "fleet": {"q": 0.002, "max_effort": 1.5},
    "economics": {"p1": 2000, "c1": 60_000, "delta": 0.04, "stock_left": "valued"},
    "units": {"biomass": "t", "money": "EUR", "effort": "vessels"},
}


class GameSettings(Table):
    """The stock, weather, years and survey error of a game."""

    stock: Annotated[
        str,
        Choice(
            label="Stock",
            options={
                "practice": "The practice stock",
                "valued": "Compare's, with the stock left valued",
                "compare": "Compare's, just as it is",
            },
            help="The practice stock is made up, and its fleet can empty the sea.",
        ),
    ] = "compare"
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

    def fishery(self, in_compare: Scenario) -> Scenario:
        if self.stock == "practice":
            return scenario_from_dict(_PRACTICE)
        in_compare = in_compare.alone()
        if self.stock == "valued":
            changes = {"simulation.method": "accurate", "economics.stock_left": "valued"}
            return with_changes(in_compare, changes)
        return in_compare


@dataclass(frozen=True)
class Logbook:
    """What the player knows: the surveys up to this year's, and each past year's take."""

    surveys: Floats
    catch: Floats
    profit: Floats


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
            "management.survey_drift": 0,
            "management.stock_estimate": None,
            "management.implementation_cv": 0,
            "management.implementation_bias": 1,
            "management.survey_power": 1,
        }
        return with_changes(self.fishery.taken_as_known(), changes)

    def so_far(self) -> Logbook:
        evaluation = Evaluation(self.scenario, series="yearly")
        played = len(self.efforts)
        years = np.arange(float(self.settings.years))
        result = self._played(evaluation)
        errors = evaluation.weather.survey_errors(slice(0, 4), years, self.settings.survey_cv)
        seen = yearly_stock(result)[:-1] * (errors[:, 0] if errors.size else 1)
        assert result.series is not None
        catch, profit = (
            result.series.lines[key].samples[0, :played] for key in ("catch", "profit")
        )
        return Logbook(seen[: played + 1], catch, profit)

    def surveys(self) -> Floats:
        return self.so_far().surveys

    def results(self, memo: Memo = no_memo) -> list[PolicyResult]:
        """Of the player, of best stepwise with the same survey errors, and of constant effort."""
        evaluation = Evaluation(self.scenario, series=True, memo=memo)
        return [
            self.own_result(),
            evaluation.result(BestStepwise()),
            evaluation.result(Constant()),
        ]

    def own_result(self) -> PolicyResult:
        """The player's. Years that are not played yet have no fishing."""
        return self._played(Evaluation(self.scenario, series=True))

    def _played(self, evaluation: Evaluation) -> PolicyResult:
        years = self.settings.years
        mortality = (
            np.pad(np.array(self.efforts, float), (0, years - len(self.efforts)))
            * self.fishery.effort_unit
        )
        rule = Rule(
            Control.HELD_EFFORT,
            np.arange(float(years)),
            mortality=mortality[:, None].repeat(2, axis=1),
        )
        return evaluation.follow(Stepwise(), Plan(rule))


def yearly_stock(result: PolicyResult) -> Floats:
    """On the first path, at the start and at each year's end."""
    assert result.series is not None
    times = result.series.times
    return result.series.lines["stock"].samples[0, np.abs(times - np.rint(times)) < 1e-9]

"""The operating model of a stock with ages. "The stock" is its spawning stock."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

import numpy as np

from ...model.reference_points import MaximumYield, PerRecruit, ReferencePoints
from ...model.rest_curve import AgesCurve, RestCurve
from ...model.rule import Control, Rule
from ...model.terms import Scales, Terms
from ...scenario import Scenario
from ...scenario.ages import Ages, AtRest, Gear, at_rest, greatest
from ...support.arrays import Floats, Memo
from ...support.lazy import cached_property
from ..model import HIGHEST_F, OperatingModel, Yardstick
from ..stocks import Needs
from .stocks import AgesScheme
from .years import biology_of, catch_per_f, mortality_for, pass_a_year


@dataclass(frozen=True, kw_only=True)
class AgeStructured(OperatingModel):
    """`ages` has the gear that is in use, and `numbers` are today's, as `years` takes them."""

    title: ClassVar[str] = "With ages"
    has_ages: ClassVar[bool] = True

    terms: Terms
    scales: Scales = field(repr=False, compare=False)
    limit: float
    peak: MaximumYield
    effort_unit: float
    ages: Ages
    numbers: tuple[float, ...]
    creep: float = 0.0

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        return cls(
            terms=Terms.of(scenario),
            scales=Scales.of(scenario),
            limit=float(scenario.stock.limit),
            peak=scenario.maximum_yield(),
            effort_unit=scenario.effort_unit,
            ages=scenario.ages,
            numbers=tuple(scenario.todays_numbers().tolist()),
            creep=scenario.fleet.creep,
        )

    @cached_property
    def at_rest(self) -> AtRest:
        return at_rest(self.ages)

    @cached_property
    def biology(self) -> tuple[Any, ...]:
        return biology_of(self.ages)

    def with_gear(self, gear: Gear) -> Self:
        """The stock starts the same, and the limit and the unit of effort stay."""
        ages = self.ages.with_gear(gear)
        return self if ages is self.ages else replace(self, ages=ages, peak=at_rest(ages).peak)

    def scheme_for(self, needs: Needs) -> AgesScheme:
        return AgesScheme.of(self, needs)

    def optimum(self, memo: Memo) -> Yardstick:
        return Yardstick(Rule(Control.FORESIGHT, tabled=False))

    def profit_at_rest(self, mortality: Floats) -> Floats:
        """A year's, in units of p1 K, under each constant F in `mortality`."""
        rest = self.at_rest(mortality)
        return rest.value - self.terms.price_fall * rest.catch**2 - self.terms.cost_of(mortality)

    def sustainable_effort(self, memo: Memo) -> float:
        return self._best_at_rest

    @cached_property
    def _best_at_rest(self) -> float:
        return greatest(self.profit_at_rest, self.terms.least, self.terms.most)

    def rest_curve(self) -> RestCurve:
        return AgesCurve(self.terms, self.at_rest)

    def reference_points(self, memo: Memo) -> ReferencePoints:
        rest = self.at_rest
        spr = rest.f_at_spr(0.4)
        per_recruit = PerRecruit(
            f01=rest.f01,
            f40=spr,
            yield_at_f40=spr and float(rest(np.array(spr)).catch) * self.scales.biomass,
        )
        return ReferencePoints(self.peak.scaled(self.scales.biomass), per_recruit=per_recruit)

    @property
    def steady(self) -> bool:
        return not self.creep

    def _mix_of_ages(self, paths: int, numbers: Floats | None) -> Floats:
        """That which a survey saw; or today's, if it saw none."""
        if numbers is None or len(numbers) != len(self.numbers):
            return np.repeat(np.array(self.numbers)[:, None], paths, axis=1)
        return numbers

    def quota_per_f(
        self, survey: Floats, mortality: Floats, numbers: Floats | None = None
    ) -> Floats:
        return self._per_f(survey, mortality, numbers, self.terms.least, self.terms.most)

    def catch_over_a_year(self, survey: Floats, mortality: Floats) -> Floats:
        return mortality * self._per_f(survey, mortality, None, 0, math.inf)

    def _per_f(
        self, survey: Floats, mortality: Floats, numbers: Floats | None, least: float, most: float
    ) -> Floats:
        survey, mortality = (np.ascontiguousarray(one, float) for one in (survey, mortality))
        mix = self._mix_of_ages(survey.size, numbers)
        return catch_per_f(self.biology, mix, survey, mortality, float(least), float(most))

    def expected_stock(
        self,
        survey: Floats,
        decision: Floats,
        *,
        by_catch: bool,
        years: float,
        numbers: Floats | None = None,
    ) -> Floats:
        mix = self._mix_of_ages(survey.size, numbers)
        alive = mix * (survey / np.maximum(self.at_rest.by_age.spawning @ mix, 1e-300))
        stocks = np.tile(survey, (math.ceil(years) + 1, 1))
        unused = np.empty((2, survey.size))
        for year in range(len(stocks) - 1):
            mortality = np.clip(decision, self.terms.least, self.terms.most)
            if by_catch:
                bounds = (self.terms.least, self.terms.most)
                mortality = mortality_for(self.biology, alive, decision, *bounds)
            pass_a_year(self.biology, alive, mortality, np.ones(survey.size), stocks, year, *unused)
        return stocks[-1]

    def without_the_fleet(self, years: int) -> Self:
        terms = replace(self.terms, horizon=years, least=0.0, most=HIGHEST_F)
        return replace(self, terms=terms, creep=0.0)

    def without_money(self) -> Self:
        return replace(self, terms=self.terms.without_money(), limit=0.0)

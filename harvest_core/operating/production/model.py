"""The production model: a stock that is one number, and for which exact values can be had."""

from dataclasses import astuple, replace
from functools import lru_cache
from typing import Self

import numpy as np

from ...model.fishery import Fishery
from ...model.plausible import PlausibleStocks
from ...model.reference_points import (
    MaximumYield,
    ReferencePoints,
    advice_points,
    maximum_yield,
    maximum_yield_with_noise,
)
from ...model.rest_curve import GrowthCurve, RestCurve
from ...model.rule import Control, Rule
from ...model.stationary import long_run_at
from ...model.terms import Scales, Terms
from ...scenario import Scenario
from ...solvers.equation import BackwardEquation
from ...solvers.published import PublishedGrid
from ...support.arrays import Arrays, Floats, Integers, Memo
from ..model import HIGHEST_F, AdvicePoints, Yardstick
from ..record import Sizes, Thresholds
from ..stocks import Needs, Scheme
from . import expectation
from .schemes import AccurateScheme, PublishedScheme
from .time_steps import halvings_for
from .world import World


class ProductionModel(World):
    """The operating model of every scenario with a growth law. `World` lists its fields."""

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        settings = scenario.simulation
        published = settings.method == "published"
        return cls(
            fishery=Fishery.of(scenario),
            scales=Scales.of(scenario),
            limit=float(scenario.stock.limit),
            stocks=PlausibleStocks.of(scenario),
            productivity=scenario.productivity,
            creep=scenario.fleet.creep,
            euler_steps=settings.time_steps if published else None,
            stock_steps=settings.stock_steps if published else 0,
        )

    @property
    def terms(self) -> Terms:  # type: ignore[override]
        return self.fishery

    @property
    def peak(self) -> MaximumYield:  # type: ignore[override]
        return maximum_yield(self.fishery.growth)

    @property
    def effort_unit(self) -> float:  # type: ignore[override]
        return self.fishery.growth.r

    def scheme_for(self, needs: Needs) -> Scheme:
        return (PublishedScheme if self.euler_steps else AccurateScheme)(self, needs)

    def steps_a_month(self, *, switches: bool = False) -> int:
        return 1 << halvings_for(self.fishery, switches)

    @property
    def has_backward_equation(self) -> bool:
        return True

    def backward_equation(self, memo: Memo) -> BackwardEquation:
        grid = PublishedGrid(self.euler_steps, self.stock_steps) if self.euler_steps else None
        return BackwardEquation(self.fishery, memo, grid)

    def optimum(self, memo: Memo) -> Yardstick:
        solution = self.backward_equation(memo).optimum()
        rule = Rule(Control.FEEDBACK, solution.times, solution.stock, solution.effort)
        return Yardstick(rule, solution.value, solution.error)

    def sustainable_effort(self, memo: Memo) -> float:
        return self.backward_equation(memo).sustainable_effort()

    def rest_curve(self) -> RestCurve:
        return GrowthCurve(self.fishery, self.fishery.growth)

    def reference_points(self, memo: Memo) -> ReferencePoints:
        fishery = self.fishery
        scales = self.scales

        def noisy_points() -> Arrays:
            found = maximum_yield_with_noise(fishery)
            return {"points": np.array(astuple(found) if found else [])}

        noisy = memo(("msy", fishery.growth, fishery.sigma), noisy_points)["points"].tolist()
        return ReferencePoints(
            without_noise=self.peak.scaled(scales.biomass),
            with_noise=MaximumYield(*noisy).scaled(scales.biomass) if noisy else None,
            greatest_profit=long_run_at(fishery, scales, self.sustainable_effort(memo)),
        )

    def central_advice_points(self) -> tuple[float, float]:
        return advice_points(self.fishery)

    def advice_points(self) -> AdvicePoints:
        stocks = self.each_stock()
        fmsy, bmsy = np.array([advice_points(stock) for stock in stocks]).T
        return AdvicePoints(fmsy, bmsy, today=np.array([stock.initial for stock in stocks]))

    def statuses(self) -> Floats:
        stocks = self.each_stock()
        return np.array(
            [one.initial / maximum_yield(one.growth.with_rate(1)).bmsy for one in stocks]
        )

    def catch_over_a_year(self, survey: Floats, mortality: Floats) -> Floats:
        return expectation.catch_over_a_year(self.fishery, survey, mortality)

    def quota_per_f(self, survey: Floats, mortality: Floats) -> Floats:
        """The stock itself, since a quota is a rate at which it is fished."""
        return survey

    def expected_stock(
        self, survey: Floats, decision: Floats, *, by_catch: bool, years: float
    ) -> Floats:
        return expectation.expected_stock(self.fishery, survey, decision, by_catch, years)

    def without_the_fleet(self, years: int) -> Self:
        fishery = replace(self.fishery, horizon=float(years), later_fleet=None, least=0.0)
        # Only a collapse is fished at the highest F, and its timing needs no finer steps.
        usual = replace(fishery, most=min(2 * self.peak.fmsy, HIGHEST_F))
        most = HIGHEST_F / (float(self.stocks.catchability.min()) if self.stocks else 1.0)
        return replace(
            self,
            fishery=replace(fishery, most=most),
            creep=0.0,
            euler_steps=None,
            stock_steps=0,
            highest_mortality=HIGHEST_F,
            halvings=halvings_for(usual, switches=False),
        )

    def without_money(self) -> Self:
        return replace(self, fishery=self.fishery.without_money(), limit=0.0)

    def sizes(self, stock_of: Integers) -> Sizes | None:
        if self.stocks is None:
            return None
        return Sizes(*(row[stock_of] for row in _sizes(self.stocks, self.fishery)))

    def _thresholds_by_stock(self) -> Thresholds:
        if self.stocks is None:
            return super()._thresholds_by_stock()
        sizes = _sizes(self.stocks, self.fishery)
        limits = [one.true_limit(self.limit) * one.seen for one in self.stocks.mismatches]
        return Thresholds(
            limit=np.array(limits),
            bmsy=self.peak.bmsy * sizes.bmsy * sizes.catchability,
            fmsy=self.peak.fmsy * sizes.fmsy / sizes.catchability,
        )


@lru_cache(maxsize=4)
def _sizes(stocks: PlausibleStocks, centre: Fishery) -> Sizes:
    # The peak's place does not depend on r, so stocks that differ in no exponent share it.
    own = stocks.around(centre)
    planned = maximum_yield(centre.growth)
    peaks = [maximum_yield(one.growth.with_rate(1.0)) for one in own]
    fmsy = [peak.fmsy * one.growth.r / planned.fmsy for peak, one in zip(peaks, own, strict=True)]
    return Sizes(
        capacity=stocks.capacity,
        catchability=stocks.catchability,
        bmsy=[peak.bmsy / planned.bmsy for peak in peaks] * stocks.capacity,
        fmsy=np.array(fmsy),
    )

"""Boiling a rule's paths down to what the measures and charts need. All of it is unit-free."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from ..model.fishery import Fishery
from ..model.plausible import PlausibleStocks
from ..model.reference_points import maximum_yield
from ..scenario import Scenario
from ..scenario.tables import Management
from ..simulation.euler import EulerSimulator
from ..simulation.lanes import BLOCK, DISCOUNTED, FINAL_STOCK
from ..simulation.paths import Simulator
from ..simulation.rule import Rule
from ..simulation.uncertain import UncertainSimulator
from ..simulation.weather import Weather
from ..solvers.ending import StockValue, stock_value, stock_value_at
from ..support.arrays import Arrays, Floats, Integers
from ..support.budget import expect_to_take
from .series import Detail, series_of, uncertain_series_of
from .years import YEARLY, judge_years

# The rows of `per_path`: the kernel's four totals, then what is judged year by year.
PER_PATH = ("discounted_profit", "total_profit", "time_closed", "final_stock", *YEARLY)
CHARTED_PATHS = 10_000
# On Blim, Bmsy and Fmsy. They keep single precision from deciding a stock that rests on a line.
_MARGINS = np.array([[1 - 1e-6], [1 - 1e-3], [1 + 1e-3]])
_LEVEL_FOR_EACH_STOCK = 4


@dataclass(frozen=True)
class Trial:
    """The world in which a rule is tried."""

    fishery: Fishery
    management: Management
    limit: float
    euler_steps: int | None = None  # set to take the papers' Euler steps
    stocks: PlausibleStocks | None = None  # around `fishery`, if the stock is uncertain

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        fishery, limit = Fishery.of(scenario), float(scenario.stock.limit)
        return cls(fishery, scenario.management, limit, stocks=PlausibleStocks.of(scenario))

    def sizes(self, paths: int) -> Floats:
        """Each path's K, q, Bmsy and Fmsy, as multiples of the planned ones."""
        if self.stocks is None:
            return np.ones((4, paths))
        return _sizes(self.stocks, self.fishery)[:, self.stocks.of_paths(paths)]

    def lines(self, paths: int) -> Floats:
        """Each path's own Blim, Bmsy and Fmsy, in the terms of the record."""
        (capacity, q, bmsy, fmsy), peak = self.sizes(paths), maximum_yield(self.fishery.growth)
        lines = [self.limit * capacity * q, peak.bmsy * bmsy * q, peak.fmsy * fmsy / q]
        return (_MARGINS * lines).astype(np.float32)


@lru_cache(maxsize=4)
def _sizes(stocks: PlausibleStocks, centre: Fishery) -> Floats:
    # The peak's place does not depend on r, so stocks that differ in no exponent share it.
    own, planned = stocks.around(centre), maximum_yield(centre.growth)
    peaks = [maximum_yield(one.growth.with_rate(1.0)) for one in own]
    bmsy = [peak.bmsy / planned.bmsy for peak in peaks] * stocks.capacity
    fmsy = [peak.fmsy * one.growth.r / planned.fmsy for peak, one in zip(peaks, own, strict=True)]
    return np.array([stocks.capacity, stocks.catchability, bmsy, fmsy])


def run_trial(
    trial: Trial,
    rule: Rule,
    weather: Weather,
    *,
    series: Detail = True,
    threads: int = 1,
    rule_for: Callable[[Fishery], Rule] | None = None,
) -> Arrays:
    """`per_path`, `under_by_year` and, with `series`, what the charts draw."""
    expect_to_take(0)
    simulator = _simulator(trial, rule, weather.paths, rule_for)
    if series is not True:
        simulator.keep_only_years()
    clock, lines = simulator.clock, trial.lines(weather.paths)
    years = np.searchsorted(simulator.rows, clock.year_ends)
    per_path = np.empty((len(PER_PATH), weather.paths))
    charted = min(weather.paths, CHARTED_PATHS) if series else 0
    record = np.empty(simulator.record_shape(charted), np.float32)

    def run(number: int) -> Floats:
        paths = slice(number * BLOCK, (number + 1) * BLOCK)
        shared, first = (record, paths.start) if paths.start < charted else (None, 0)
        block = simulator.run(weather, number, shared, first)
        yearly, under = judge_years(block.record, first, years, lines[:, paths].copy())
        per_path[:4, paths], per_path[4:, paths] = block.totals, yearly
        return under

    if threads > 1:
        with ThreadPoolExecutor(threads) as pool:
            under = sum(pool.map(run, weather.blocks))
    else:
        under = sum(map(run, weather.blocks))
    times = clock.times[simulator.rows]
    drawn = _drawn(trial, weather.paths, record, times, years) if series else {}
    for total in ("time_closed", "mean_catch"):
        per_path[PER_PATH.index(total)] /= trial.fishery.horizon
    if trial.stocks:
        per_path[FINAL_STOCK] /= trial.sizes(weather.paths)[1]
    if trial.fishery.later_fleet:
        per_path[DISCOUNTED] += gain_in_stock_value(trial, per_path[FINAL_STOCK])
    return {"per_path": per_path, "under_by_year": np.asarray(under) / weather.paths, **drawn}


def _drawn(trial: Trial, paths: int, record: Floats, times: Floats, years: Integers) -> Arrays:
    if trial.stocks is None:
        return series_of(record, times, years)
    # Only whole rounds of the stocks weigh them all alike.
    charted, round_of_stocks = (
        record.shape[2],
        2 * len(trial.stocks) * trial.stocks.run_length(paths),
    )
    sizes = trial.sizes(paths)[:, : charted - charted % round_of_stocks]
    return uncertain_series_of(record, times, years, sizes)


def _simulator(
    trial: Trial, rule: Rule, paths: int, rule_for: Callable[[Fishery], Rule] | None
) -> Simulator:
    given = (trial.fishery, rule, trial.management)
    if trial.stocks:
        return UncertainSimulator(*given, trial.stocks, paths, rule_for=rule_for)
    return EulerSimulator(*given, trial.euler_steps) if trial.euler_steps else Simulator(*given)


def gain_in_stock_value(trial: Trial, final: Floats) -> Floats:
    """exp(−δT) (J(X_T) − J(X_0)) for each path."""
    fishery, stocks = trial.fishery, trial.stocks
    discount = np.exp(-fishery.delta * fishery.horizon)
    if stocks is None:
        return discount * stock_value(fishery)(final)
    gains = np.empty_like(final)
    paths = np.argsort(stocks.of_paths(final.size), kind="stable").reshape(len(stocks), -1)
    for own, value, size in zip(
        paths, _stock_values(stocks, fishery), stocks.capacity, strict=True
    ):
        gains[own] = size * value(final[own] / size)
    return discount * gains


@lru_cache(maxsize=2)
def _stock_values(stocks: PlausibleStocks, centre: Fishery) -> list[StockValue]:
    return [stock_value_at(own, _LEVEL_FOR_EACH_STOCK) for own in stocks.around(centre)]

"""A batch of stocks that are one number each, as the kernels move them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...support.arrays import Floats, Integers
from ...support.jit import kernel_brief, kernel_part
from ..record import Record, Trace
from ..stocks import Accounts
from .inputs import Inputs, Paths
from .state import (
    CATCH,
    COST,
    DISCOUNTED,
    EFFORT,
    PROFIT,
    SHORTFALL,
    STOCK,
    TIME_CLOSED,
    StockStates,
)
from .world import World
from .worth import gain_in_stock_value


class Part(NamedTuple):
    """Neighbouring paths that one call of a kernel moves."""

    inputs: Inputs
    states: StockStates
    columns: slice


class Rows(NamedTuple):
    """The rows that the kernels write."""

    times: Floats  # at which each begins; the last holds only the final stock
    of_years: Integers  # those with which years begin, and the last


class ProductionStocks:
    """The `TrueStocks` of a production model. No other class knows the rows of its kernels."""

    numbers = None

    def __init__(
        self,
        world: World,
        kernel_for: Callable[[int], Callable[..., None]],
        *,
        parts: list[Part],
        paths: Paths,
        rows: Rows,
        initial: Floats,
        stock_of: Integers,
    ) -> None:
        self.biomass = initial
        self._world = world
        self._kernel_for = kernel_for
        self._parts = parts
        self._paths = paths
        self._rows = rows
        self._stock_of = stock_of
        self._step = 0
        self._held: Floats = np.zeros(initial.size)
        self._closed: Floats = np.zeros(initial.size)

    def hold(self, decision: Floats, closed: Floats) -> None:
        self._held = decision
        self._closed = closed

    def advance(self, step: int) -> None:
        if step <= self._step:
            return
        for inputs, states, columns in self._parts:
            biomass = self.biomass[columns]
            kernel = self._kernel_for((step - self._step) * biomass.size)
            kernel(inputs, states, self._held, self._closed, biomass, self._step, step)
        self._step = step

    def catch_of(self, year: int) -> Floats:
        return self._flow_of(CATCH, year)

    def accounts_of(self, year: int) -> Accounts:
        cost = self._paths.yearly[COST, year]
        revenue = self._flow_of(PROFIT, year) + cost
        return Accounts(effort=self._flow_of(EFFORT, year), revenue=revenue, cost=cost)

    def _flow_of(self, quantity: int, year: int) -> Floats:
        start, end = self._rows.of_years[year : year + 2]
        rows = self._paths.record[quantity, start:end]
        return rows[0] if len(rows) == 1 else rows.sum(axis=0)

    def record(self) -> Record:
        world = self._world
        written = self._paths.record
        times, of_years = self._rows
        fine = times.size > of_years.size
        yearly = _by_year(written, of_years) if fine else written
        sizes = world.sizes(self._stock_of)
        gain = None
        if world.fishery.later_fleet:
            final = self.biomass / sizes.catchability if sizes else self.biomass
            gain = gain_in_stock_value(world, final, self._stock_of)
        years = np.arange(of_years.size - 1)
        return Record(
            **self._trace(times[of_years], yearly, years)._asdict(),
            delta=world.fishery.delta,
            discounted_profit=self._paths.yearly[DISCOUNTED],
            time_closed=self._paths.yearly[TIME_CLOSED],
            shortfall=yearly[SHORTFALL, :-1] if len(yearly) > SHORTFALL else None,
            final_stock=self.biomass,
            gain_in_worth=gain,
            thresholds=world.thresholds(self._stock_of),
            sizes=sizes,
            within_years=self._trace(times, written, years.repeat(np.diff(of_years)))
            if fine
            else None,
        )

    def _trace(self, times: Floats, rows: Floats, year_of_row: Integers) -> Trace:
        effort = mortality = rows[EFFORT, :-1]
        if self._world.creep:
            mortality = effort * self._world.creep_in(year_of_row).astype(np.float32)[:, None]
        return Trace(
            times=times,
            stock=rows[STOCK],
            effort=effort,
            mortality=mortality,
            catch=rows[CATCH, :-1],
            profit=rows[PROFIT, :-1],
        )


@kernel_brief
def _by_year(written: Floats, of_years: Integers) -> Floats:
    """Summed in the kernels' own order, so that a year is the same however it was recorded."""
    yearly = np.empty((written.shape[0], of_years.size, written.shape[2]), np.float32)
    for quantity in range(written.shape[0]):
        for year, start in enumerate(of_years):
            total = yearly[quantity, year]
            _copy(written[quantity, start], total)
            if quantity != STOCK and year + 1 < of_years.size:
                for row in range(start + 1, of_years[year + 1]):
                    _add(written[quantity, row], total)
    return yearly


# Loops over one row each, which use SIMD.
@kernel_part
def _copy(row: Floats, to: Floats) -> None:
    for p in range(row.size):
        to[p] = row[p]


@kernel_part
def _add(row: Floats, to: Floats) -> None:
    for p in range(row.size):
        to[p] += row[p]

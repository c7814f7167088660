"""Simulating one rule: from a fishery, a rule and the weather to what happened on each path."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..model.fishery import Fishery
from ..scenario.tables import Management
from ..support.arrays import Floats
from ..support.budget import stop_if_cancelled
from ..support.jit import kernel_brief
from .clock import Clock, clock_for, halvings_for
from .closures import closure_chances
from .inputs import Dynamics, Orders, Steps
from .lanes import SHORTFALL, new_lanes
from .lookup import Span, growth_pieces, mean_efforts, nodes_for, pieces_of, places_among
from .rule import Control, Rule
from .stepping import run_block
from .weather import Weather

# A threshold that is checked only once a step acts as one this many σ√Δt further off
# (Broadie, Glasserman and Kou), so it is moved nearer by as much.
_OVERSHOOT = 0.5826


@dataclass(frozen=True)
class Block:
    """`record[quantity, row, path]` and `totals[total, path]`, indexed as in `lanes`."""

    record: Floats
    totals: Floats


class Simulator:
    """Runs blocks of paths of one rule. Blocks are independent, so threads may share it."""

    _kernel: Callable[..., None] = staticmethod(run_block)

    def __init__(
        self, fishery: Fishery, rule: Rule, management: Management, halvings: int | None = None
    ) -> None:
        self._fishery, self._management, self._rule = fishery, management, rule
        self.clock = clock = self._clock(halvings)
        self.rows = clock.recorded  # the steps at which the record's rows begin
        lengths, growth_row, seamless = clock.lengths
        durations = (*(length / 2 for length in lengths), clock.full_step)
        span, self._nodes, growth = self._growth(durations)
        self._dynamics = dynamics_of(fishery, span, growth)
        discount, table_row = by_step(clock.times, fishery.delta, np.array(rule.times, float))
        self._steps = Steps(
            dt=clock.dt,
            discount=discount,
            growth_row=growth_row,
            seamless=seamless,
            interval=clock.intervals,
            row=clock.intervals,
            table_row=table_row,
            decisions=clock.decisions,
            surveys=clock.surveys,
        )
        orders = orders_of(rule, self._nodes)
        self._orders = of_second_order(orders, rule.times, fishery, clock.full_step)

    def _clock(self, halvings: int | None) -> Clock:
        if halvings is None:
            halvings = halvings_for(self._fishery, self._rule.switches)
        return clock_for(self._fishery, self._rule, self._management.lag, halvings)

    def _growth(self, durations: tuple[float, ...]) -> tuple[Span, Floats, Floats]:
        return _growth_table(self._fishery, durations)

    def keep_only_years(self) -> None:
        """Record a row a year. The steps and sums stay as they were, and so does every result."""
        clock = self.clock
        self.rows = np.union1d(clock.year_ends, clock.recorded[-1:])
        row = np.searchsorted(self.rows, np.arange(clock.dt.size), side="right") - 1
        self._steps = self._steps._replace(row=row)

    def record_shape(self, paths: int) -> tuple[int, int, int]:
        sets_catch = self._orders.control in (Control.HELD_CATCH, Control.QUOTA)
        return SHORTFALL + sets_catch, self.rows.size, paths

    def run(
        self, weather: Weather, block: int, record: Floats | None = None, first: int = 0
    ) -> Block:
        """Blocks may share a `record`, each filling its columns from `first` on."""
        stop_if_cancelled()
        errors, dates = self._management, self.clock.times[self.clock.decisions]
        noise = (
            self._shocks(weather, block),
            weather.survey_errors(block, dates, errors.survey_cv) * np.float32(errors.survey_bias),
            weather.implementation_errors(block, dates, errors.implementation_cv),
        )
        if record is None:
            record = np.empty(self.record_shape(noise[0].shape[1]), np.float32)
        return Block(record, self._fill(block, noise, record, first))

    def _fill(self, block: int, noise: tuple[Floats, ...], record: Floats, first: int) -> Floats:
        """Run the kernel, and return the totals."""
        totals = np.empty((4, paths := noise[0].shape[1]))
        lanes = new_lanes(paths, first, self._fishery.initial, self._rule.previous)
        self._kernel(self._dynamics, self._steps, self._orders, *noise, lanes, record, totals)
        return totals

    def _shocks(self, weather: Weather, block: int) -> Floats:
        return weather.shocks(block, self.clock, self._fishery.sigma)


@kernel_brief
def by_step(times: Floats, delta: float, rows: Floats) -> tuple[Floats, Floats]:
    """Each step's mean discount factor, and the place of its middle among a table's `rows`."""
    discount = np.empty(times.size - 1)
    middle = np.empty_like(discount)
    for n in range(discount.size):
        decay = delta * (times[n + 1] - times[n]) + 1e-300
        discount[n] = math.exp(-delta * times[n]) * -math.expm1(-decay) / decay
        middle[n] = (times[n] + times[n + 1]) / 2
    return discount, places_among(rows, middle)


def dynamics_of(fishery: Fishery, span: Span, growth: Floats) -> Dynamics:
    costs = (fishery.price_fall, fishery.cost, fishery.cost_rise)
    calm = fishery.sigma == 0
    return Dynamics(fishery.least, fishery.most, *costs, calm, span, growth, math.inf)


@lru_cache(maxsize=4)
def _growth_table(fishery: Fishery, durations: tuple[float, ...]) -> tuple[Span, Floats, Floats]:
    span, nodes = nodes_for(fishery)
    return span, nodes, growth_pieces(fishery.growth(nodes), span, nodes, np.array(durations))


def orders_of(rule: Rule, nodes: Floats) -> Orders:
    stock, effort = np.array(rule.stock, np.float64), np.array(rule.effort, np.float32, order="C")
    position = pieces_of(places_among(stock, nodes))
    caps = (min(cap, rule.max_change) for cap in (rule.max_rise, rule.max_cut))
    limits = (rule.limit, rule.amount, *caps, rule.cap_from, rule.min_catch, rule.max_catch)
    planned = np.array(rule.aims, np.float32, order="C"), (rule.after[1:] + rule.after[:-1]) / 2
    tables = (stock, effort, effort, effort, position, *planned)
    return Orders(int(rule.control), *tables, *map(float, limits))


def of_second_order(orders: Orders, times: Floats, fishery: Fishery, step: float) -> Orders:
    """Corrected for being read only at the steps."""
    if orders.control == Control.FEEDBACK:
        stock, g, bounds = orders.stock, fishery.growth(orders.stock), (fishery.least, fishery.most)
        return orders._replace(
            mean_effort=mean_efforts(stock, g, np.clip(orders.effort, *bounds), step / 2),
            closed=closure_chances(stock, g, orders.effort, times, bounds, fishery.sigma),
        )
    if orders.control == Control.PULSE:
        return orders._replace(
            limit=orders.limit * math.exp(-_OVERSHOOT * fishery.sigma * math.sqrt(step))
        )
    return orders

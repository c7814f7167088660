"""Simulating one rule: from a fishery, a rule and the weather to what happened on each path."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..arrays import Floats
from ..model.fishery import Fishery
from ..scenario.tables import Management
from .clock import PARTS, clock_for, halvings_for
from .lookup import Span, growth_factors, mean_efforts, nodes_for
from .rule import Control, Rule
from .stepping import Dynamics, Orders, Steps, run_block
from .weather import Weather

# A threshold that is checked only once a step acts as one this many σ√Δt further off
# (Broadie, Glasserman and Kou), so it is moved nearer by as much.
_OVERSHOOT = 0.5826


@dataclass(frozen=True)
class Block:
    """`record[quantity, interval, path]` and `totals[total, path]`, indexed as in `stepping`."""

    record: Floats
    totals: Floats


class Simulator:
    """Runs blocks of paths of one rule. Blocks are independent, so threads may share it."""

    _kernel = staticmethod(run_block)

    def __init__(
        self, fishery: Fishery, rule: Rule, management: Management, halvings: int | None = None
    ) -> None:
        if halvings is None:
            switches = rule.control in (Control.PULSE, Control.QUOTA) and rule.limit > 0
            halvings = halvings_for(fishery, switches)
        self.clock = clock = clock_for(fishery, rule, management.lag, halvings)
        self._sigma, self._management = fishery.sigma, management

        # Rounding the dates, not the lengths, keeps the rounding errors from adding up.
        lengths = np.diff(np.rint(clock.times / clock.full_step * PARTS))
        parts, growth_row = np.unique(lengths, return_inverse=True)
        span, nodes, growth = _growth_table(fishery, tuple(parts * clock.full_step / PARTS / 2))
        self._dynamics = dynamics_of(fishery, span, growth)
        dt, starts = np.diff(clock.times), clock.times[:-1]
        decay = fishery.delta * dt + 1e-300
        self._steps = Steps(
            dt=dt,
            discount=np.exp(-fishery.delta * starts) * -np.expm1(-decay) / decay,
            growth_row=growth_row,
            interval=np.searchsorted(clock.marks, np.arange(dt.size), side="right") - 1,
            table_row=np.interp(starts + dt / 2, rule.times, np.arange(rule.times.size)),
            decisions=clock.decisions,
            surveys=clock.surveys,
        )
        self._orders = _of_second_order(orders_of(rule, nodes), fishery, clock.full_step)

    def run(self, weather: Weather, block: int) -> Block:
        shocks = self._shocks(weather, block)
        dates, errors = self.clock.times[self.clock.decisions], self._management
        record = np.zeros((5, self.clock.marks.size, shocks.shape[1]), np.float32)
        totals = self._kernel(
            self._dynamics,
            self._steps,
            self._orders,
            shocks,
            weather.survey_errors(block, dates, errors.survey_cv),
            weather.implementation_errors(block, dates, errors.implementation_cv),
            record,
        )
        return Block(record, totals)

    def _shocks(self, weather: Weather, block: int) -> Floats:
        return weather.shocks(block, self.clock, self._sigma)


def dynamics_of(fishery: Fishery, span: Span, growth: Floats) -> Dynamics:
    costs = (fishery.price_fall, fishery.cost, fishery.cost_rise)
    return Dynamics(
        fishery.initial, fishery.least, fishery.most, *costs, fishery.sigma == 0, span, growth
    )


@lru_cache(maxsize=4)
def _growth_table(fishery: Fishery, durations: tuple[float, ...]) -> tuple[Span, Floats, Floats]:
    span, nodes = nodes_for(fishery)
    return span, nodes, growth_factors(fishery.growth(nodes), span, nodes, np.array(durations))


def orders_of(rule: Rule, nodes: Floats) -> Orders:
    stock, effort = np.array(rule.stock, np.float64), np.array(rule.effort, np.float32, order="C")
    position = np.interp(nodes, stock, np.arange(stock.size))
    limits = (rule.limit, rule.amount, rule.max_change)
    return Orders(int(rule.control), stock, effort, effort, position, *limits)


def _of_second_order(orders: Orders, fishery: Fishery, step: float) -> Orders:
    """Corrected for being read only at the steps."""
    if orders.control == Control.FEEDBACK:
        stock, clipped = orders.stock, np.clip(orders.effort, fishery.least, fishery.most)
        return orders._replace(
            mean_effort=mean_efforts(stock, fishery.growth(stock), clipped, step / 2)
        )
    if orders.control == Control.PULSE:
        return orders._replace(
            limit=orders.limit * math.exp(-_OVERSHOOT * fishery.sigma * math.sqrt(step))
        )
    return orders

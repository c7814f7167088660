"""Simulating one rule in many plausible stocks. A path lives in one of them for good.

The record is in the planned units, and holds the stock as the policy sees it: see `lanes`.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ..model.fishery import Fishery
from ..model.plausible import PlausibleStocks
from ..model.reach import log_stock_span
from ..scenario.tables import Management
from ..support.arrays import Floats, Integers
from .clock import Clock, halvings_for
from .inputs import Orders, Steps
from .lanes import BLOCK, Lanes, new_lanes
from .lookup import Span, growth_pieces, nodes_between
from .paths import Simulator, by_step, of_second_order, orders_of
from .rule import Rule
from .weather import Weather

# Each stock has a growth table for each length of step, so these are kept few, coarse and
# shallow. They then err by about 0.01% of r.
_PARTS, _BITS, _DEEPEST = 8, 5, -20.0


class UncertainSimulator(Simulator):
    """`fishery` is the planned one. With `rule_for`, each stock is fished by a rule of its own.

    `highest_mortality` bounds the true mortality at which a catch is landed.
    """

    def __init__(
        self,
        fishery: Fishery,
        rule: Rule,
        management: Management,
        stocks: PlausibleStocks,
        paths: int,
        *,
        rule_for: Callable[[Fishery], Rule] | None = None,
        highest_mortality: float = math.inf,
        halvings: int | None = None,
    ) -> None:
        self._stocks, self._own, self._rule_for = stocks, stocks.around(fishery), rule_for
        self._stock_of = stocks.of_paths(paths)
        super().__init__(fishery, rule, management, halvings)
        self._dynamics = self._dynamics._replace(highest_mortality=highest_mortality)
        self._sigma = np.array([own.sigma for own in self._own])
        initial = np.array([own.initial for own in self._own])
        self._initial = initial * stocks.capacity * stocks.catchability
        self._own_orders: dict[int, tuple[Steps, Orders]] = {}

    def _clock(self, halvings: int | None) -> Clock:
        if halvings is None:
            halvings = _halvings(self._stocks, self._fishery, self._rule.switches)
        return replace(super()._clock(halvings), parts=_PARTS)

    def _growth(self, durations: tuple[float, ...]) -> tuple[Span, Floats, Floats]:
        return _growth_tables(self._stocks, self._fishery, durations)

    def _shocks(self, weather: Weather, block: int) -> Floats:
        pairs = self._stock_of[block * BLOCK : (block + 1) * BLOCK : 2]
        return weather.shocks(block, self.clock, self._sigma[pairs])

    def _fill(self, block: int, noise: tuple[Floats, ...], record: Floats, first: int) -> Floats:
        stocks = self._stock_of[block * BLOCK : (block + 1) * BLOCK]
        starts = np.flatnonzero(np.diff(stocks, prepend=-1)) if self._rule_for else np.zeros(1, int)
        parts = []
        for start, end in zip(starts, [*starts[1:], stocks.size], strict=True):
            parts.append(totals := np.empty((4, end - start)))
            own = [np.ascontiguousarray(numbers[:, start:end]) for numbers in noise]
            lanes = self._lanes(stocks[start:end], first + int(start))
            self._kernel(self._dynamics, *self._plan(stocks[start]), *own, lanes, record, totals)
        return np.hstack(parts)

    def _lanes(self, stocks: Integers, first: int) -> Lanes:
        lanes, used = new_lanes(stocks.size, first, 1.0, self._rule.previous), slice(stocks.size)
        lanes["x"][used] = self._initial[stocks]
        lanes["q"][used] = self._stocks.catchability[stocks]
        lanes["table"][used] = stocks * (self._nodes.size - 1)
        return lanes

    def _plan(self, stock: int) -> tuple[Steps, Orders]:
        if self._rule_for is None:
            return self._steps, self._orders
        if stock not in self._own_orders:
            own, q = self._own[stock], float(self._stocks.catchability[stock])
            rule, seen = self._rule_for(own), self._stocks.capacity[stock] * q
            orders = orders_of(rule, self._nodes / seen)
            orders = of_second_order(orders, rule.times, own, self.clock.full_step)
            rows = by_step(self.clock.times, own.delta, np.array(rule.times, float))[1]
            self._own_orders[stock] = (
                self._steps._replace(table_row=rows),
                orders._replace(effort=orders.effort / q, mean_effort=orders.mean_effort / q),
            )
        return self._own_orders[stock]


@lru_cache(maxsize=8)
def _halvings(stocks: PlausibleStocks, centre: Fishery, switches: bool) -> int:
    """As fine as four stocks in five need, and at most one halving coarser than any needs."""
    needed = [halvings_for(one, switches) for one in stocks.around(centre)]
    return max(math.ceil(np.percentile(needed, 80)), max(needed) - 1)


@lru_cache(maxsize=2)
def _growth_tables(
    stocks: PlausibleStocks, centre: Fishery, durations: tuple[float, ...]
) -> tuple[Span, Floats, Floats]:
    """A row for each duration, in which the stocks' tables follow each other."""
    own, seen = stocks.around(centre), stocks.capacity * stocks.catchability
    ends = np.maximum([log_stock_span(one) for one in own], _DEEPEST) + np.log(seen)[:, None]
    span, nodes = nodes_between(ends.min(), ends.max(), _BITS)
    tables = np.empty((len(durations), len(own), 2 * nodes.size - 2), np.float32)
    for place, (one, unit) in enumerate(zip(own, seen, strict=True)):
        tables[:, place] = growth_pieces(one.growth(nodes / unit), span, nodes, np.array(durations))
    return span, nodes, tables.reshape(len(durations), -1)

"""The two ways to step an operating model through time: the accurate one, and the papers'."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ..model.fishery import Fishery
from ..model.rule import Control, Rule
from ..support.arrays import Flags, Floats, Integers
from ..support.jit import kernel_brief
from . import euler, stepping
from .clock import SAME_TIME, Clock, clock_for, survey_dates
from .closures import closure_chances, closure_slopes
from .growth_tables import (
    PLAUSIBLE_PARTS,
    GrowthTables,
    each_stock,
    growth_tables,
    halvings_of,
    nodes_of,
)
from .inputs import Bioeconomics, HarvestControl, Paths, Steps
from .lookup import mean_efforts, nodes_between, pieces_of, places_among
from .model import OperatingModel
from .state import SHORTFALL
from .stocks import ProductionStocks, TrueStocks

# A threshold that is checked only once a step acts as one this many σ√Δt further off
# (Broadie, Glasserman and Kou), so it is moved nearer by as much.
_OVERSHOOT = 0.5826
# So many steps of a path take about a tenth of a millisecond.
_BRIEF_STEPS = 30_000
_MOST_EULER_ROWS = 400
_NO_TABLE = np.zeros((0, 0), np.float32)
_NO_NODES = nodes_between(0.0, 0.0, bits=0)


class Scheme:
    """An operating model made ready for one rule. Threads may share it.

    Parameters
    ----------
    model
        The true world.
    rule
        When decisions fall and what they set, or what is done at every instant.
    clock
        The time steps.
    only_years
        Record a row a year. The steps and sums stay as they are, and so does every result.
    """

    def __init__(self, model: OperatingModel, rule: Rule, clock: Clock, only_years: bool) -> None:
        self.model, self.rule, self.clock = model, rule, clock
        # The steps at which the record's rows begin.
        self.rows, row, books, adds = _bookings(clock, only_years)
        (growth, logistic), growth_row, seamless = self._growth()
        fishery, stocks = model.fishery, model.stocks
        self._q = stocks.catchability if stocks else np.ones(1)
        initial = np.array([own.initial for own in each_stock(model)])
        self._initial = initial * stocks.capacity * self._q if stocks else initial
        self._terms = Bioeconomics(
            *(fishery.least, fishery.most, fishery.price_fall, fishery.cost, fishery.cost_rise),
            calm=fishery.sigma == 0,
            span=_NO_NODES[0],
            growth=growth,
            logistic=logistic,
            highest_mortality=model.highest_mortality,
            most_with_creep=max(fishery.most, 0.8 / clock.full_step / float(self._q.max())),
        )
        discount, table_row = self._by_step(rule)
        years = clock.years[:-1]
        self._steps = Steps(
            *(clock.dt, discount, growth_row, seamless, row, books, adds, table_row),
            year=years,
            creep=model.creep_in(years),
        )
        self._shared: HarvestControl | None = None

    def record_shape(self, paths: int) -> tuple[int, int, int]:
        return SHORTFALL + self.rule.sets_catch, self.rows.size, paths

    def follow_each(self, rules: Sequence[Rule]) -> None:
        """Let each plausible stock follow its own feedback rule, which is the same at all times,
        in the place of the shared one. All their paths can then be stepped together."""
        own = [self._own_control(rule, stock) for stock, rule in enumerate(rules)]
        self._shared = own[0]._replace(
            stock=np.hstack([one.stock for one in own]),
            mortality=np.hstack([one.mortality for one in own]),
            closed=np.hstack([one.closed for one in own]),
            closed_slope=np.hstack([one.closed_slope for one in own]),
            position=np.hstack([one.position for one in own]),
            starts=np.cumsum([0, *(one.stock.size for one in own[:-1])]),
        )

    def start(
        self, paths: Paths, first: int, stock_of: Integers, own_rule: Rule | None = None
    ) -> TrueStocks:
        """The true stocks on their first day.

        Parameters
        ----------
        paths
            The batch's weather and record.
        first
            The column in those of the first path that is started.
        stock_of
            The plausible stock of each path that is started.
        own_rule
            If those are all one stock, a rule to follow in the place of the shared one, in that
            stock's own units.
        """
        steps = self._steps
        if own_rule is None:
            control = self._shared = self._shared or self._control(self.rule, self.model.fishery)
        else:
            steps = steps._replace(table_row=self._by_step(own_rule)[1])
            control = self._own_control(own_rule, int(stock_of[0]))
        rule_from = control.starts[stock_of] if control.starts.size else 0 * stock_of
        # Finding how far many stocks can stray takes time, so it is left until a table needs it.
        reads_tables = self._terms.growth.size or control.stock.size
        span, nodes = nodes_of(self.model) if reads_tables else _NO_NODES
        inputs = (self._terms._replace(span=span), steps, control, paths)
        tables = np.array([stock_of, stock_of * (nodes.size - 1), rule_from])
        start = (self._initial[stock_of], self._q[stock_of], tables)
        return ProductionStocks(self._kernel_for, inputs, first, *start)

    def _own_control(self, rule: Rule, stock: int) -> HarvestControl:
        assert self.model.stocks is not None
        capacity, q = float(self.model.stocks.capacity[stock]), float(self._q[stock])
        control = self._control(rule, each_stock(self.model)[stock], capacity * q)
        return control._replace(
            limit=control.limit * capacity * q,
            amounts=control.amounts * capacity,
            mortality=control.mortality / q,
        )

    def _control(self, rule: Rule, fishery: Fishery, seen: float = 1.0) -> HarvestControl:
        """`seen` is the rule's K, in the units of the stocks' state."""
        stock, table, position = np.zeros(0), _NO_TABLE, np.zeros(0, np.float32)
        if rule.control == Control.FEEDBACK:
            stock, table = np.array(rule.stock, float), np.array(rule.mortality, "f4", order="C")
            position = pieces_of(places_among(stock, nodes_of(self.model)[1] / seen))
        amounts = np.array([rule.amount, *rule.later_amounts], float)
        tables = (stock, table, _NO_TABLE, _NO_TABLE, position, np.zeros(0, np.int64))
        return HarvestControl(int(rule.control), float(rule.limit), amounts, *tables)

    def _growth(self) -> tuple[GrowthTables, Integers, Flags]:
        """The tables, each step's row in them, and the seamless steps."""
        raise NotImplementedError

    def _by_step(self, rule: Rule) -> tuple[Floats, Floats]:
        """Each step's discount factor, and its place among the rule's times."""
        raise NotImplementedError

    def _kernel_for(self, path_steps: int) -> Callable[..., None]:
        raise NotImplementedError


class AccurateScheme(Scheme):
    def _growth(self) -> tuple[GrowthTables, Integers, Flags]:
        lengths, growth_row, seamless = self.clock.lengths
        durations = (*(length / 2 for length in lengths), self.clock.full_step)
        return growth_tables(self.model, durations), growth_row, seamless

    def _by_step(self, rule: Rule) -> tuple[Floats, Floats]:
        return _mid_step(self.clock.times, self.model.fishery.delta, np.array(rule.times, float))

    def _control(self, rule: Rule, fishery: Fishery, seen: float = 1.0) -> HarvestControl:
        """Corrected for being read only at the steps."""
        control, step = super()._control(rule, fishery, seen), self.clock.full_step
        if rule.control == Control.PULSE:
            nearer = math.exp(-_OVERSHOOT * fishery.sigma * math.sqrt(step))
            return control._replace(limit=control.limit * nearer)
        if rule.control != Control.FEEDBACK:
            return control
        stock, wish, times = control.stock, control.mortality, np.array(rule.times, float)
        g, bounds = fishery.growth(stock), (float(fishery.least), float(fishery.most))
        closed = closure_chances(stock, g, wish, times, bounds, float(fishery.sigma))
        return control._replace(
            mortality=mean_efforts(stock, g, wish.clip(*bounds), step / 2),
            closed=closed,
            closed_slope=_NO_TABLE if self.model.steady else closure_slopes(stock, closed),
        )

    def _kernel_for(self, path_steps: int) -> Callable[..., None]:
        return stepping.advance_briefly if path_steps < _BRIEF_STEPS else stepping.advance


class PublishedScheme(Scheme):
    def _growth(self) -> tuple[GrowthTables, Integers, Flags]:
        g, count = self.model.fishery.growth(nodes_of(self.model)[1])[None], self.clock.dt.size
        return GrowthTables(g), np.zeros(count, np.int64), np.zeros(count, bool)

    def _by_step(self, rule: Rule) -> tuple[Floats, Floats]:
        times = self.clock.times[:-1]
        rows = np.rint(np.interp(times, rule.times, np.arange(len(rule.times))))
        return np.exp(-self.model.fishery.delta * times), rows

    def _kernel_for(self, path_steps: int) -> Callable[..., None]:
        return euler.advance


def scheme_for(
    model: OperatingModel, rule: Rule, lag: float, yearly_surveys: bool, only_years: bool
) -> Scheme:
    """The model's scheme, with steps at the rule's decisions and at surveys `lag` years before."""
    fishery = model.fishery
    if model.euler_steps:
        clock = _euler_clock(fishery, model.euler_steps, lag, rule, yearly_surveys)
        return PublishedScheme(model, rule, clock, only_years)
    clock = clock_for(fishery, rule, lag, halvings_of(model, rule.switches), yearly_surveys)
    return AccurateScheme(model, rule, _coarser(clock) if model.stocks else clock, only_years)


@lru_cache(maxsize=16)
def _coarser(clock: Clock) -> Clock:
    return replace(clock, parts=PLAUSIBLE_PARTS)


def _euler_clock(fishery: Fishery, count: int, lag: float, rule: Rule, yearly: bool) -> Clock:
    def nearest(dates: Floats) -> Integers:
        return np.rint(np.maximum(dates, 0) / (fishery.horizon / count)).astype(np.int64)

    decisions, reports = survey_dates(fishery, rule, yearly)
    years = nearest(np.arange(math.floor(fishery.horizon + SAME_TIME) + 1.0))
    recorded = np.union1d(np.arange(0, count, math.ceil(count / _MOST_EULER_ROWS)), [*years, count])
    dates = (nearest(decisions), nearest(reports - lag), nearest(reports))
    return Clock(0, np.linspace(0, fishery.horizon, count + 1), *dates, recorded, years)


@lru_cache(maxsize=16)
def _bookings(clock: Clock, only_years: bool) -> tuple[Integers, Integers, Flags, Flags]:
    """The steps at which rows begin; and `row`, `books` and `adds` of `Steps`."""
    rows = np.union1d(clock.year_ends, clock.recorded[-1:]) if only_years else clock.recorded
    steps = np.arange(clock.dt.size)
    row, interval = (np.searchsorted(at, steps, side="right") - 1 for at in (rows, clock.recorded))
    return (
        rows,
        row,
        clock.recorded[interval + 1] == steps + 1,
        clock.recorded[interval] > rows[row],
    )


@kernel_brief
def _mid_step(times: Floats, delta: float, rows: Floats) -> tuple[Floats, Floats]:
    """Each step's mean discount factor, and the place of its middle among a table's `rows`."""
    discount = np.empty(times.size - 1)
    middle = np.empty_like(discount)
    for n in range(discount.size):
        decay = delta * (times[n + 1] - times[n]) + 1e-300
        discount[n] = math.exp(-delta * times[n]) * -math.expm1(-decay) / decay
        middle[n] = (times[n] + times[n + 1]) / 2
    return discount, places_among(rows, middle)

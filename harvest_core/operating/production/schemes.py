"""The two ways to step an operating model through time: the accurate one, and the papers'."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...model.fishery import Fishery
from ...model.plausible import runs_of
from ...model.rule import Control, Rule
from ...support.arrays import Flags, Floats, Integers
from ...support.interpolation import nodes_between, places_among
from ...support.jit import kernel_brief
from ..clock import Clock, clock_for, even_clock
from ..stocks import Needs, TrueStocks
from ..weather import Weather
from . import euler, stepping
from .closures import closure_chances, closure_slopes
from .environment import environment
from .growth_tables import PLAUSIBLE_PARTS, GrowthTables, growth_tables, nodes_of
from .inputs import Bioeconomics, HarvestControl, Paths, Steps
from .lookup import mean_efforts, pieces_of
from .state import COST, SHORTFALL, new_states
from .stocks import Part, ProductionStocks, Rows
from .time_steps import early_dates, halvings_of
from .world import World

# A threshold that is checked only once a step acts as one this many σ√Δt further off
# (Broadie, Glasserman and Kou), so it is moved nearer by as much.
_OVERSHOOT = 0.5826
# So many steps of a path take about a tenth of a millisecond.
_BRIEF_STEPS = 30_000
_NO_TABLE = np.zeros((0, 0), np.float32)
_NO_NODES = nodes_between(0.0, 0.0, bits=0)


class _Scheme:
    """A production model that is ready for some `Needs`. Threads may share it."""

    def __init__(self, model: World, needs: Needs) -> None:
        self.model = model
        self._needs = needs
        self.clock = clock = self._clock()
        bookings = _bookings(clock, needs.within_years)
        self._rows = bookings.rows
        tables, growth_row, seamless = self._growth()
        fishery = model.fishery
        stocks = model.stocks
        self._q = stocks.catchability if stocks else np.ones(1)
        initial = np.array([own.initial for own in model.each_stock()])
        self._initial = initial * stocks.capacity * self._q if stocks else initial
        discount, table_row = self._by_step(needs.rule)
        self._steps = Steps(
            dt=clock.dt,
            discount=discount,
            growth_row=growth_row,
            seamless=seamless,
            row=bookings.row,
            books=bookings.books,
            adds=bookings.adds,
            table_row=table_row,
            year=clock.years[:-1],
            creep=model.creep_in(clock.years[:-1]),
        )
        self._shared = self._shared_control()
        # Finding how far many stocks can stray takes time, so it is left until a table needs it.
        reads_tables = tables.pieces.size or needs.rule.control == Control.FEEDBACK
        span, self._nodes = nodes_of(model) if reads_tables else _NO_NODES
        self._terms = Bioeconomics(
            least=fishery.least,
            most=fishery.most,
            price_fall=fishery.price_fall,
            cost=fishery.cost,
            cost_rise=fishery.cost_rise,
            calm=fishery.sigma == 0,
            span=span,
            growth=tables.pieces,
            logistic=tables.logistic,
            highest_mortality=model.highest_mortality,
            most_with_creep=max(fishery.most, 0.8 / clock.full_step / float(self._q.max())),
        )

    def _shared_control(self) -> HarvestControl | None:
        """None if each plausible stock's paths must be moved apart, under a rule of their own."""
        rules = self._needs.own_rules
        if not rules:
            return self._control(self._needs.rule, self.model.fishery)
        if not all(rule.steady_feedback for rule in rules):
            return None
        own = [self._own_control(rule, stock) for stock, rule in enumerate(rules)]
        return own[0]._replace(
            stock=np.hstack([one.stock for one in own]),
            mortality=np.hstack([one.mortality for one in own]),
            closed=np.hstack([one.closed for one in own]),
            closed_slope=np.hstack([one.closed_slope for one in own]),
            position=np.hstack([one.position for one in own]),
            starts=np.cumsum([0, *(one.stock.size for one in own[:-1])]),
        )

    def start(self, weather: Weather, batch: slice) -> TrueStocks:
        stock_of = self.model.stock_of(weather.paths)[batch]
        flows = SHORTFALL + self._needs.rule.sets_catch
        sums = COST + self._needs.accounts
        paths = Paths(
            *environment(self.model, self.clock, weather, batch, stock_of),
            record=np.empty((flows, self._rows.times.size, stock_of.size), np.float32),
            yearly=np.empty((sums, self._rows.of_years.size - 1, stock_of.size)),
        )
        apart = [slice(0, stock_of.size)] if self._shared else runs_of(stock_of)
        return ProductionStocks(
            self.model,
            self._kernel_for,
            parts=[self._part(paths, stock_of[columns], columns) for columns in apart],
            paths=paths,
            rows=self._rows,
            initial=self._initial[stock_of],
            stock_of=stock_of,
        )

    def _part(self, paths: Paths, stock_of: Integers, columns: slice) -> Part:
        steps = self._steps
        control = self._shared
        if control is None:
            rule = self._needs.own_rules[stock_of[0]]
            steps = steps._replace(table_row=self._by_step(rule)[1])
            control = self._own_control(rule, int(stock_of[0]))
        rule_from = control.starts[stock_of] if control.starts.size else 0 * stock_of
        tables = np.array([stock_of, stock_of * (self._nodes.size - 1), rule_from])
        states = new_states(columns.start, self._initial[stock_of], self._q[stock_of], tables)
        return Part(tuple(map(tuple, (self._terms, steps, control, paths))), states, columns)

    def _own_control(self, rule: Rule, stock: int) -> HarvestControl:
        assert self.model.stocks is not None
        mismatch = self.model.stocks.mismatches[stock]
        control = self._control(rule, self.model.each_stock()[stock], mismatch.seen)
        return control._replace(
            limit=control.limit * mismatch.seen,
            amounts=control.amounts * mismatch.capacity,
            mortality=control.mortality / mismatch.catchability,
        )

    def _control(self, rule: Rule, fishery: Fishery, seen: float = 1.0) -> HarvestControl:
        """`seen` is the rule's K, in the units of the stocks' state."""
        stock = np.zeros(0)
        table = _NO_TABLE
        position = np.zeros(0, np.float32)
        if rule.control == Control.FEEDBACK:
            stock = np.array(rule.stock, float)
            table = np.array(rule.mortality, "f4", order="C")
            position = pieces_of(places_among(stock, nodes_of(self.model)[1] / seen))
        return HarvestControl(
            kind=int(rule.control),
            limit=float(rule.limit),
            amounts=np.array([rule.amount, *rule.later_amounts], float),
            stock=stock,
            mortality=table,
            closed=_NO_TABLE,
            closed_slope=_NO_TABLE,
            position=position,
            starts=np.zeros(0, np.int64),
        )

    def _clock(self) -> Clock:
        raise NotImplementedError

    def _growth(self) -> tuple[GrowthTables, Integers, Flags]:
        """The tables, each step's row in them, and the seamless steps."""
        raise NotImplementedError

    def _by_step(self, rule: Rule) -> tuple[Floats, Floats]:
        """Each step's discount factor, and its place among the rule's times."""
        raise NotImplementedError

    def _kernel_for(self, path_steps: int) -> Callable[..., None]:
        raise NotImplementedError


class AccurateScheme(_Scheme):
    """Steps of a month or less, which are of second order in the mean."""

    def _clock(self) -> Clock:
        model = self.model
        needs = self._needs
        halvings = halvings_of(model, needs.rule.switches)
        clock = clock_for(
            model.fishery.horizon,
            needs.rule,
            lag=needs.lag,
            halvings=halvings,
            yearly_surveys=needs.yearly_surveys,
            early=early_dates(model.fishery, step=1 / (12 << halvings)),
        )
        return _coarser(clock) if model.stocks else clock

    def _growth(self) -> tuple[GrowthTables, Integers, Flags]:
        lengths, growth_row, seamless = self.clock.lengths
        durations = (*(length / 2 for length in lengths), self.clock.full_step)
        return growth_tables(self.model, durations), growth_row, seamless

    def _by_step(self, rule: Rule) -> tuple[Floats, Floats]:
        return _mid_step(self.clock.times, self.model.fishery.delta, np.array(rule.times, float))

    def _control(self, rule: Rule, fishery: Fishery, seen: float = 1.0) -> HarvestControl:
        """Corrected for being read only at the steps."""
        control = super()._control(rule, fishery, seen)
        step = self.clock.full_step
        if rule.control == Control.PULSE:
            nearer = math.exp(-_OVERSHOOT * fishery.sigma * math.sqrt(step))
            return control._replace(limit=control.limit * nearer)
        if rule.control != Control.FEEDBACK:
            return control
        stock = control.stock
        wish = control.mortality
        times = np.array(rule.times, float)
        g = fishery.growth(stock)
        bounds = (float(fishery.least), float(fishery.most))
        closed = closure_chances(stock, g, wish, times, bounds, float(fishery.sigma))
        return control._replace(
            mortality=mean_efforts(stock, g, wish.clip(*bounds), step / 2),
            closed=closed,
            closed_slope=_NO_TABLE if self.model.steady else closure_slopes(stock, closed),
        )

    def _kernel_for(self, path_steps: int) -> Callable[..., None]:
        return stepping.advance_briefly if path_steps < _BRIEF_STEPS else stepping.advance


class PublishedScheme(_Scheme):
    """The papers' Euler steps."""

    def _clock(self) -> Clock:
        model = self.model
        needs = self._needs
        steps = model.euler_steps or 1
        return even_clock(model.fishery.horizon, steps, needs.rule, needs.lag, needs.yearly_surveys)

    def _growth(self) -> tuple[GrowthTables, Integers, Flags]:
        g = self.model.fishery.growth(nodes_of(self.model)[1])[None]
        count = self.clock.dt.size
        return GrowthTables(g), np.zeros(count, np.int64), np.zeros(count, bool)

    def _by_step(self, rule: Rule) -> tuple[Floats, Floats]:
        times = self.clock.times[:-1]
        rows = np.rint(np.interp(times, rule.times, np.arange(len(rule.times))))
        return np.exp(-self.model.fishery.delta * times), rows

    def _kernel_for(self, path_steps: int) -> Callable[..., None]:
        return euler.advance


@lru_cache(maxsize=16)
def _coarser(clock: Clock) -> Clock:
    return replace(clock, parts=PLAUSIBLE_PARTS)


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


class _Bookings(NamedTuple):
    """The record's rows; and by step, the fields of `Steps` that have these names."""

    rows: Rows
    row: Integers
    books: Flags
    adds: Flags


@lru_cache(maxsize=16)
def _bookings(clock: Clock, within_years: bool) -> _Bookings:
    years = np.union1d(clock.year_ends, clock.recorded[-1:])
    starts = clock.recorded if within_years else years
    steps = np.arange(clock.dt.size)
    row, interval = (np.searchsorted(at, steps, "right") - 1 for at in (starts, clock.recorded))
    return _Bookings(
        rows=Rows(times=clock.times[starts], of_years=np.searchsorted(starts, years)),
        row=row,
        books=clock.recorded[interval + 1] == steps + 1,
        adds=clock.recorded[interval] > starts[row],
    )

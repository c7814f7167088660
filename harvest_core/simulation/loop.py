"""The management loop, which every simulated figure comes from.

    true stocks ──► survey ──► procedure ──► implementation ──┐
         ▲                                                    │
         └─────────────── until the next decision ────────────┘

Each stage acts on a whole batch of paths at once. A rule that acts at every instant has no
decisions, so for it the loop is one stretch of the first stage.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..management.implementation import Implementation
from ..management.procedure import History, Procedure
from ..management.strategy import Strategy
from ..management.survey import Survey
from ..management.table_rule import TableRule
from ..model.rule import Control, Rule
from ..operating.growth_tables import each_stock
from ..operating.inputs import Paths
from ..operating.model import OperatingModel
from ..operating.schemes import scheme_for
from ..operating.state import BLOCK
from ..operating.stocks import TrueStocks
from ..support.arrays import Floats
from ..support.budget import stop_if_cancelled
from .environment import environment
from .weather import Weather

# A batch holds at most so many paths, and so many numbers of weather.
_BATCH, _WEATHER = 8 * BLOCK, 6e6
_OWN_BATCH, _OWN_WEATHER = 200 * BLOCK, 4e7


@dataclass(frozen=True)
class Record:
    """What happened on a batch of paths, without units. `operating.state` numbers the rows."""

    rows: Floats  # quantity × time × path
    totals: Floats  # total × path
    first_decision: Floats  # by path; NaN for a rule that makes none


class Simulation:
    """One strategy in one world and one weather. Threads may run different batches of it.

    Parameters
    ----------
    model
        The true world.
    strategy
        How it is managed.
    weather
        The random numbers, which also set the number of paths.
    only_years
        Record a row a year, and not every few months. No result changes.
    """

    def __init__(
        self, model: OperatingModel, strategy: Strategy, weather: Weather, only_years: bool = True
    ) -> None:
        self.model, self._strategy, self._weather = model, strategy, weather
        rule, procedure = strategy.rule, strategy.procedure
        size = (strategy.capacity, strategy.catchability)
        if rule.held and procedure is None:
            procedure = TableRule(rule, model.fishery.rescaled(1 / size[0], 1 / size[1]))
        elif not rule.held and size != (1, 1):
            rule = rule.in_units_of(*size)
        self._procedure, self._stock_of = procedure, model.stock_of(weather.paths)
        self._yearly = procedure is not None and procedure.yearly
        self._scheme = scheme_for(model, rule, strategy.management.lag, self._yearly, only_years)
        # A yardstick that knows the true stock has a rule for each, and takes their paths apart.
        self._own_rules: list[Rule] = []
        if model.stocks is not None and strategy.rule_for is not None:
            for stock in each_stock(model):
                stop_if_cancelled()
                self._own_rules.append(strategy.rule_for(stock))
            if all(one.steady_feedback for one in self._own_rules):
                self._scheme.follow_each(self._own_rules)
                self._own_rules = []
        clock, rows = self._scheme.clock, self._scheme.rows
        self.times = clock.times[rows]  # at which the record's rows begin, in years
        self.year_rows = np.searchsorted(rows, clock.year_ends)  # at which years end

    def batches(self, threads: int = 1) -> list[slice]:
        """The paths, in runs that fit in memory. A yearly procedure gets them all, if they do."""
        paths, steps = self._weather.paths, self._scheme.clock.dt.size
        most = min(_BATCH, _WEATHER / steps, paths / threads + BLOCK - 1)
        if self._yearly:
            most = min(_OWN_BATCH, _OWN_WEATHER / (steps + 5 * self.times.size))
        size = max(int(most // BLOCK), 1) * BLOCK
        return [slice(start, min(start + size, paths)) for start in range(0, paths, size)]

    def run(self, batch: slice) -> Record:
        """Simulate one of `batches`."""
        stop_if_cancelled()
        stock_of, scheme = self._stock_of[batch], self._scheme
        paths = Paths(
            *environment(self.model, scheme.clock, self._weather, batch, stock_of),
            record=np.empty(scheme.record_shape(stock_of.size), np.float32),
            totals=np.empty((4, stock_of.size)),
        )
        first_decision = np.full(stock_of.size, np.nan)
        knows = bool(self._own_rules)
        changes = (np.flatnonzero(np.diff(stock_of)) + 1).tolist() if knows else []
        for start, end in pairwise([0, *changes, stock_of.size]):
            rule, procedure = self._own(stock_of[start]) if knows else (None, self._procedure)
            stocks = scheme.start(paths, start, stock_of[start:end], rule)
            if procedure is not None:
                first_decision[start:end] = self._manage(stocks, procedure, batch, start, end)
            stocks.advance(scheme.clock.dt.size)
        return Record(paths.record, paths.totals, first_decision)

    def _own(self, stock: int) -> tuple[Rule, Procedure | None]:
        rule, stocks = self._own_rules[stock], self.model.stocks
        assert stocks is not None
        if not rule.held:
            return rule, None
        planned = rule.in_units_of(1 / stocks.capacity[stock], 1 / stocks.catchability[stock])
        return rule, TableRule(planned, self.model.fishery)

    def _manage(
        self, stocks: TrueStocks, procedure: Procedure, batch: slice, start: int, end: int
    ) -> Floats:
        """Run the loop up to the last decision, and return the first."""
        clock, count = self._scheme.clock, end - start
        survey, implementation = self._stages(batch, slice(start, end))
        paths = slice(batch.start + start, batch.start + end)
        dates = (clock.surveys, clock.reports, clock.decisions)
        surveyed, reported, decided = ([*steps.tolist(), -1] for steps in dates)
        years = clock.years[clock.reports[-1]] + 1 if self._yearly else 0
        surveys, catches = np.empty((years, count)), np.empty((years, count))
        known, landed = surveys, catches[:0]
        previous, estimate = np.full(count, float(self._strategy.rule.previous)), None
        first, waiting, taken, told, number = np.full(count, np.nan), {}, 0, 0, 0

        for step in clock.stops:
            stocks.advance(step)
            while surveyed[taken] == step:
                waiting[taken] = survey.take(taken, stocks.biomass)
                taken += 1
            while reported[told] == step:
                known, told = waiting.pop(told)[None], told + 1
                if self._yearly:
                    year = clock.years[step]
                    surveys[year] = known[0]
                    if year > len(landed):
                        ended = stocks.catch_between(*clock.year_ends[year - 1 : year + 1])
                        np.multiply(ended, self._strategy.capacity, out=catches[year - 1])
                    known, landed = surveys[: year + 1], catches[:year]
            while decided[number] == step:
                time = float(clock.times[step])
                history = History(known, landed, previous, time, number, estimate, paths)
                amount, closed, previous, estimate = procedure.decide(history)
                stocks.hold(implementation.carry_out(number, amount), closed)
                first, number = first if number else amount, number + 1
        return first

    def _stages(self, batch: slice, part: slice) -> tuple[Survey, Implementation]:
        strategy, clock, weather = self._strategy, self._scheme.clock, self._weather
        management, k, q = strategy.management, strategy.capacity, strategy.catchability
        seen = weather.survey_errors(batch, clock.times[clock.reports], management.survey_cv)
        strayed = weather.implementation_errors(
            batch, clock.times[clock.decisions], management.implementation_cv
        )
        seen, strayed = (np.ascontiguousarray(errors[:, part]) for errors in (seen, strayed))
        by_catch = strategy.rule.control == Control.HELD_CATCH
        return (
            Survey(management, seen, clock.years[clock.surveys], k * q),
            Implementation(self.model.fishery, by_catch, strayed, 1 / k if by_catch else q),
        )

"""The management loop, which every simulated figure comes from.

    true stocks ──► survey ──► procedure ──► implementation ──┐
         ▲                                                    │
         └─────────────── until the next decision ────────────┘

Each stage acts on a whole batch of paths at once. A rule that acts at every instant has no
decisions, so for it the loop is one stretch of the first stage.
"""

from collections import deque
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..management import (
    History,
    Implementation,
    Procedure,
    RuleForEach,
    Strategy,
    Survey,
    TableRule,
)
from ..model.mismatch import Mismatch
from ..model.rule import Control, Rule
from ..operating import BLOCK, Needs, OperatingModel, Record, TrueStocks, Weather, less_idle_costs
from ..support.arrays import Floats
from ..support.budget import stop_if_cancelled

# A batch holds at most so many paths, and so many numbers of weather.
_BATCH = 8 * BLOCK
_WEATHER = 6e6
_OWN_BATCH = 200 * BLOCK
_OWN_WEATHER = 4e7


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
    within_years
        Whether the record also follows the stocks every few months. No result changes.
    """

    def __init__(
        self,
        model: OperatingModel,
        strategy: Strategy,
        weather: Weather,
        *,
        within_years: bool = False,
    ) -> None:
        self._model = model = model.with_gear(strategy.gear)
        self._strategy = strategy
        self._weather = weather
        rule = strategy.rule
        if rule.control == Control.FORESIGHT and not model.has_ages:
            raise InputError("Only a stock with ages has an optimum with foresight.")
        own_rules = self._own_rules()
        self._procedure = self._procedure_for(own_rules) if rule.held else None
        self._true_rule = strategy.mismatch.true_rule(rule)
        self._needs = Needs(
            rule=rule if rule.held else self._true_rule,
            own_rules=() if rule.held else own_rules,
            lag=strategy.management.lag,
            yearly_surveys=bool(self._procedure and self._procedure.yearly),
            accounts=bool(self._procedure and self._procedure.reads_accounts),
            within_years=within_years,
        )
        self._scheme = model.scheme_for(self._needs)

    def _own_rules(self) -> list[Rule]:
        """A yardstick that knows which plausible stock is true has a rule for each."""
        rules = []
        if self._model.stocks and self._strategy.rule_for:
            for stock in self._model.each_stock():
                stop_if_cancelled()
                rules.append(self._strategy.rule_for(stock))
        return rules

    def _procedure_for(self, own_rules: list[Rule]) -> Procedure:
        model = self._model
        strategy = self._strategy
        if model.stocks and own_rules:
            each = zip(own_rules, model.stocks.mismatches, strict=True)
            tables = [TableRule(its.reversed.true_rule(rule), model.terms) for rule, its in each]
            return RuleForEach(tables, model.stock_of(self._weather.paths))
        if strategy.procedure:
            return strategy.procedure
        return TableRule(strategy.rule, strategy.mismatch.reversed.true_terms(model.terms))

    def batches(self, threads: int = 1) -> list[slice]:
        """The paths, in runs that fit in memory. A yearly procedure gets them all, if they do."""
        paths = self._weather.paths
        clock = self._scheme.clock
        most = min(_BATCH, _WEATHER / clock.dt.size, paths / threads + BLOCK - 1)
        if self._needs.yearly_surveys:
            rows = clock.recorded if self._needs.within_years else clock.year_ends
            most = min(_OWN_BATCH, _OWN_WEATHER / (clock.dt.size + 5 * rows.size))
        size = max(int(most // BLOCK), 1) * BLOCK
        return [slice(start, min(start + size, paths)) for start in range(0, paths, size)]

    def run(self, batch: slice) -> Record:
        """Simulate one of `batches`."""
        stop_if_cancelled()
        stocks = self._scheme.start(self._weather, batch)
        first = self._manage(stocks, self._procedure, batch) if self._procedure else None
        stocks.advance(self._scheme.clock.dt.size)
        record = replace(stocks.record(), first_decision=first)
        return less_idle_costs(record, self._true_rule, self._model.terms)

    def record(self) -> Record:
        """Simulate all the paths, and keep all that happened."""
        return Record.joined([self.run(batch) for batch in self.batches()])

    def _manage(self, stocks: TrueStocks, procedure: Procedure, batch: slice) -> Floats | None:
        """Run the loop up to the last decision, and return the first."""
        clock = self._scheme.clock
        paths = batch.stop - batch.start
        survey, implementation = self._stages(batch, stocks.biomass)
        years = clock.years[clock.reports[-1]] + 1 if procedure.yearly else 0
        known = _Knowledge(years, paths, self._strategy.mismatch, procedure.reads_accounts)
        previous = np.full(paths, float(self._strategy.rule.previous))
        estimate = first = None
        unreported: deque[tuple[Floats, Floats | None]] = deque()
        lagging = self._needs.lag > 0

        for stop in clock.stops:
            stocks.advance(stop.step)
            for number in stop.surveys:
                ages = stocks.numbers
                ages = ages.copy() if lagging and ages is not None else ages
                unreported.append((survey.take(number, stocks.biomass), ages))
            for _ in stop.reports:
                seen, known.ages = unreported.popleft()
                known.add(seen, stop.year, stocks)
            for number in stop.decisions:
                history = known.history(previous, stop.time, number, estimate, batch)
                amount, closed, previous, estimate = procedure.decide(history)
                stocks.hold(implementation.carry_out(number, amount), closed)
                if number == 0:
                    first = amount
        return first

    def _stages(self, batch: slice, start: Floats) -> tuple[Survey, Implementation]:
        clock = self._scheme.clock
        weather = self._weather
        management = self._strategy.management
        mismatch = self._strategy.mismatch
        seen = weather.survey_errors(batch, clock.times[clock.reports], management.survey_cv)
        strayed = weather.implementation_errors(
            batch, clock.times[clock.decisions], management.implementation_cv
        )
        by_catch = self._strategy.rule.control == Control.HELD_CATCH
        true_size = 1 / mismatch.capacity if by_catch else mismatch.catchability
        scale = true_size * management.implementation_bias
        return (
            Survey(management, seen, clock.years[clock.surveys], mismatch.seen, start),
            Implementation(self._model.terms, by_catch, np.ascontiguousarray(strayed), scale),
        )


class _Knowledge:
    """What the manager has been told so far, in the units that the policy was planned in.

    With no `years`, only the newest survey is kept.
    """

    def __init__(self, years: int, paths: int, mismatch: Mismatch, with_accounts: bool) -> None:
        self._mismatch = mismatch
        self._surveys, self._catches = np.empty((2, years, paths))
        self._effort, self._revenue, self._cost = np.empty((3, years * with_accounts, paths))
        self._seen: Floats = self._surveys[:0]
        self._ended = 0  # years
        self.ages: Floats | None = None
        self._carried_out = np.zeros(0)
        self._past = self._of_ended_years()

    def add(self, survey: Floats, year: int, stocks: TrueStocks) -> None:
        """A survey that is reported in a year counted from 0, and the year before if it is new."""
        if not self._surveys.size:
            self._seen = survey[None]
            return
        self._surveys[year] = survey
        self._seen = self._surveys[: year + 1]
        if year == self._ended:
            return
        self._ended = year
        self._past = self._of_ended_years()
        capacity = self._mismatch.capacity
        np.multiply(stocks.catch_of(year - 1), capacity, out=self._catches[year - 1])
        if self._effort.size:
            accounts = stocks.accounts_of(year - 1)
            self._carried_out = accounts.effort.astype(float) / self._mismatch.catchability
            self._effort[year - 1] = accounts.effort / self._mismatch.f_of_an_effort
            self._revenue[year - 1] = accounts.revenue * capacity * self._mismatch.price
            self._cost[year - 1] = accounts.cost * capacity * self._mismatch.price

    def history(
        self, previous: Floats, time: float, number: int, estimate: Floats | None, paths: slice
    ) -> History:
        catches, effort, revenue, cost = self._past
        return History(
            surveys=self._seen,
            catches=catches,
            previous=previous,
            time=time,
            number=number,
            estimate=estimate,
            paths=paths,
            effort=effort,
            revenue=revenue,
            cost=cost,
            ages=self.ages,
            carried_out=self._carried_out,
        )

    def _of_ended_years(self) -> list[Floats]:
        flows = (self._catches, self._effort, self._revenue, self._cost)
        return [flow[: self._ended] for flow in flows]

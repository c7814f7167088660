"""A batch of true stocks with ages, as the loop sees them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np

from ...model.rule import Control
from ...support.arrays import Floats, no_memo
from ...support.budget import expect_to_take
from ..clock import Clock, yearly_clock
from ..record import Record
from ..stocks import Accounts, Needs
from ..weather import Weather
from .foresight import Problem, best_efforts
from .years import Fleet, Years, pass_years

if TYPE_CHECKING:
    from .model import AgeStructured

# So many futures' optima are found between two chances to cancel.
_OPTIMA_AT_ONCE = 100
_SECONDS_FOR_AN_OPTIMUM = 5e-7  # for each age and year


@dataclass(frozen=True)
class AgesScheme:
    """`catchability` and `discount` are by year. Profit is discounted from mid-year."""

    model: "AgeStructured"
    needs: Needs
    clock: Clock
    catchability: Floats
    discount: Floats

    @classmethod
    def of(cls, model: "AgeStructured", needs: Needs) -> Self:
        terms = model.terms
        years = np.arange(round(terms.horizon))
        return cls(
            model=model,
            needs=needs,
            clock=yearly_clock(terms.horizon, needs.rule, needs.lag, needs.yearly_surveys, True),
            catchability=(1 + model.creep) ** years.astype(float),
            discount=np.exp(-terms.delta * (years + 0.5)),
        )

    def start(self, weather: Weather, batch: slice) -> "AgedStocks":
        ages = self.model.ages
        noise = (ages.recruitment_sd, ages.recruitment_autocorrelation)
        return AgedStocks(self, weather.recruit_factors(batch, self.discount.size, *noise))

    def problem(self) -> Problem:
        terms = self.model.terms
        return Problem(
            numbers=np.array(self.model.numbers),
            discount=self.discount,
            catchability=self.catchability,
            price_fall=terms.price_fall,
            cost=terms.cost,
            cost_rise=terms.cost_rise,
            least=terms.least,
            most=terms.most,
        )

    def foreseen_efforts(self, luck: Floats) -> Floats:
        """By year and path, as `luck` is."""
        model = self.model
        problem = tuple(self.problem())
        start = model.sustainable_effort(no_memo)
        # Without noise, all futures are one.
        by_path = np.ascontiguousarray(luck.T if model.ages.recruitment_sd else luck.T[:1])
        efforts = []
        for first in range(0, len(by_path), _OPTIMA_AT_ONCE):
            expect_to_take(by_path[first:].size * len(model.numbers) * _SECONDS_FOR_AN_OPTIMUM)
            some = by_path[first : first + _OPTIMA_AT_ONCE]
            efforts.append(best_efforts(model.biology, problem, some, start))
        return np.broadcast_to(np.vstack(efforts).T, luck.shape)


class AgedStocks:
    """An effort may change within a year, as in a closed season. That scales the year's F."""

    def __init__(self, scheme: AgesScheme, luck: Floats) -> None:
        self._scheme = scheme
        self._model = model = scheme.model
        self._rule = scheme.needs.rule
        self._luck = luck
        years, paths = luck.shape
        self.numbers = np.repeat(np.array(model.numbers)[:, None], paths, axis=1)
        # One block for the whole record, which is worked out in place. Asking the system for fresh
        # memory piece by piece took as long as the kernels.
        block = np.empty((7, years + 1, paths))
        self._stock = block[0]
        self._stock[0] = model.terms.initial
        self._effort, self._catch, self._value, self._discounted = block[1:5, :-1]
        self._closed, self._quota = block[5:, :-1]
        block[5:] = 0
        # By year, where the effort changed within it: the mean of its square.
        self._squares: dict[int, Floats] = {}
        self._decision: Floats = np.zeros(paths)
        self._shut: Floats = np.zeros(paths)
        self._step = 0
        rule = self._rule
        is_fixed = rule.control == Control.QUOTA
        if is_fixed:
            amounts = np.array([rule.amount, *rule.later_amounts])
            self._quota[:] = amounts[np.minimum(np.arange(years), amounts.size - 1), None]
        if rule.control == Control.FORESIGHT:
            self._effort[:] = scheme.foreseen_efforts(luck)
        fleet = Fleet(
            catchability=scheme.catchability,
            least=float(model.terms.least),
            most=float(model.terms.most),
            by_catch=bool(rule.sets_catch),
            closed_under=float(rule.limit) if is_fixed else 0.0,
        )
        course = Years(luck, self._quota, self._effort, self._stock, self._catch, self._value)
        self._given = (model.biology, tuple(fleet), tuple(course), self.numbers)

    @property
    def biomass(self) -> Floats:
        return self._stock[self._scheme.clock.years[self._step]]

    def hold(self, decision: Floats, closed: Floats) -> None:
        self._decision = decision
        self._shut = closed

    def advance(self, step: int) -> None:
        clock = self._scheme.clock
        if step <= self._step:
            return
        first, last = int(clock.years[self._step]), int(clock.years[step])
        control = self._rule.control
        if clock.dt.size > len(self._luck):
            for now in range(self._step, step):
                self._add_a_part(int(clock.years[now]), self._decision, float(clock.dt[now]))
        elif control in (Control.HELD_EFFORT, Control.HELD_CATCH):
            held = self._quota if control == Control.HELD_CATCH else self._effort
            held[first:last] = self._decision
            self._closed[first:last] = self._shut
        pass_years(*self._given, first, last)
        self._step = step

    def _add_a_part(self, year: int, effort: Floats, share: float) -> None:
        if year not in self._squares:
            self._effort[year] = 0
            self._squares[year] = np.zeros(effort.size)
        self._effort[year] += share * effort
        self._squares[year] += share * effort**2
        self._closed[year] += share * self._shut

    def catch_of(self, year: int) -> Floats:
        return self._catch[year]

    def accounts_of(self, year: int) -> Accounts:
        return Accounts(self._effort[year], self._revenue(year), self._cost(year))

    def _revenue(self, years: int | slice) -> Floats:
        fall = self._model.terms.price_fall
        return self._value[years] - fall * self._catch[years] ** 2 if fall else self._value[years]

    def _cost(self, year: int) -> Floats:
        terms = self._model.terms
        effort = self._effort[year]
        return terms.cost * effort + terms.cost_rise * self._squares.get(year, effort**2)

    def record(self) -> Record:
        """It uses up the rows of the value and the quota, so it can be asked for only once."""
        model = self._model
        terms = model.terms
        years, paths = self._luck.shape
        cost = np.multiply(self._effort, terms.cost, out=self._discounted)
        if terms.cost_rise:
            cost[:] = [self._cost(year) for year in range(years)]
        profit = np.subtract(self._revenue(slice(None)), cost, out=self._value)
        np.multiply(profit, self._scheme.discount[:, None], out=self._discounted)
        shortfall = None
        if self._rule.sets_catch:
            shortfall = np.subtract(self._quota, self._catch, out=self._quota)
            np.maximum(shortfall, 0, out=shortfall)
        np.copyto(self._closed, 1, where=self._effort <= terms.least + 1e-7 * terms.most)
        creep = self._scheme.catchability[:, None]
        return Record(
            times=np.arange(years + 1.0),
            delta=terms.delta,
            stock=self._stock,
            effort=self._effort,
            mortality=self._effort * creep if model.creep else self._effort,
            catch=self._catch,
            profit=profit,
            discounted_profit=self._discounted,
            time_closed=self._closed,
            shortfall=shortfall,
            final_stock=self._stock[-1],
            final_numbers=self.numbers,
            from_mid_year=True,
            thresholds=model.thresholds(np.zeros(paths, np.int64)),
        )

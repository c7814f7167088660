"""All but the biology of a stock that moves in whole years."""

import math
from abc import abstractmethod
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from ..errors import InputError, Problem
from ..model.reference_points import MaximumYield
from ..model.rule import Control
from ..model.terms import Scales, Terms
from ..scenario import Scenario
from ..support.arrays import Floats
from .clock import Clock, yearly_clock
from .model import HIGHEST_F, OperatingModel
from .record import Record
from .stocks import Accounts, Needs
from .weather import Weather

_HALVINGS = 30
_FAR_OFF = 10.0  # times K, which no stock or catch reaches in a year


@dataclass(frozen=True)
class YearlyModel(OperatingModel):
    """A kind of stock gives its state, which is any array with paths last, and how that moves.

    It must also give `maximum_yield`, `optimum` and `sustainable_effort`.
    """

    terms: Terms
    scales: Scales = field(repr=False, compare=False)
    limit: float
    peak: MaximumYield
    effort_unit: float
    sigma: float

    @classmethod
    @abstractmethod
    def maximum_yield(cls, scenario: Scenario) -> MaximumYield:
        """At rest, without noise: MSY and Bmsy as shares of K, and Fmsy a year."""

    @abstractmethod
    def state_at(self, stock: Floats) -> Floats:
        """The state that is assumed for each stock, such as today's or a surveyed one."""

    @abstractmethod
    def stock_in(self, state: Floats) -> Floats:
        """What a perfect survey sees of each state."""

    @abstractmethod
    def catch_from(self, state: Floats, mortality: Floats) -> Floats:
        """What a year at each F in `mortality` lands, as a share of K. It must rise with F."""

    @abstractmethod
    def next_state(self, state: Floats, mortality: Floats, luck: Floats) -> Floats:
        """A year later. `luck` multiplies whatever the weather acts on, and has a mean of 1."""

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        """Settings that only a stock with a growth law can follow are refused."""
        unfit = {
            "uncertainty": scenario.uncertain,
            "productivity.sd": not scenario.productivity_is_idle,
            "fleet.creep": scenario.fleet.creep,
            "economics.stock_left": scenario.economics.stock_left == "valued",
            "simulation.method": scenario.simulation.method == "published",
        }
        message = f'A stock of the kind "{scenario.stock.growth}" cannot follow this. Leave it out.'
        if problems := [Problem(key, message) for key, is_set in unfit.items() if is_set]:
            raise InputError(problems)
        model = cls(
            terms=Terms.of(scenario),
            scales=Scales.of(scenario),
            limit=float(scenario.stock.limit),
            peak=scenario.maximum_yield(),
            effort_unit=scenario.effort_unit,
            sigma=scenario.stock.sigma,
        )
        model._check_its_methods()
        return model

    def _check_its_methods(self) -> None:
        """On three stocks at Fmsy, since a slip in one of them would give plausible nonsense."""
        stock = np.array([0.2, 0.5, 1.0])
        mortality = np.full(stock.size, self.peak.fmsy)
        state = self.state_at(stock)
        later = self.next_state(state, mortality, np.ones(stock.size))
        found = {
            "stock_in": self.stock_in(state),
            "catch_from": self.catch_from(state, mortality),
            "next_state": self.stock_in(later),
        }
        name = type(self).__name__
        for method, values in found.items():
            if np.shape(values) != stock.shape or not ((values >= 0) & (values < _FAR_OFF)).all():
                raise InputError(
                    f"For the stocks {stock}, {name}.{method} leads to {values}. It must give one "
                    "share of K for each path."
                )
        if not np.allclose(found["stock_in"], stock, rtol=1e-3):
            raise InputError(
                f"{name}.stock_in sees {found['stock_in']} in the states of the stocks {stock}. "
                "Make it undo state_at."
            )

    def scheme_for(self, needs: Needs) -> "_YearlyScheme":
        clock = yearly_clock(self.terms.horizon, needs.rule, needs.lag, needs.yearly_surveys)
        return _YearlyScheme(self, needs, clock)

    def mortality_for(self, state: Floats, quota: Floats) -> Floats:
        """The F that lands each `quota`, a share of K, within the fleet's bounds."""
        least = np.full(quota.shape, self.terms.least)
        low = least
        high = np.full(quota.shape, self.terms.most)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            enough = self.catch_from(state, middle) >= quota
            low = np.where(enough, low, middle)
            high = np.where(enough, middle, high)
        return np.where(self.catch_from(state, least) >= quota, least, high)

    def catch_over_a_year(self, survey: Floats, mortality: Floats) -> Floats:
        return self.catch_from(self.state_at(survey), mortality)

    def expected_stock(
        self, survey: Floats, decision: Floats, *, by_catch: bool, years: float
    ) -> Floats:
        state = self.state_at(survey)
        for _ in range(round(years)):
            mortality = self.mortality_for(state, decision) if by_catch else decision
            state = self.next_state(state, mortality, np.ones(survey.size))
        return self.stock_in(state)

    def without_the_fleet(self, years: int) -> Self:
        return replace(self, terms=replace(self.terms, horizon=years, least=0.0, most=HIGHEST_F))

    def without_money(self) -> Self:
        return replace(self, terms=self.terms.without_money(), limit=0.0)


@dataclass(frozen=True)
class _YearlyScheme:
    model: YearlyModel
    needs: Needs
    clock: Clock

    def start(self, weather: Weather, batch: slice) -> "_YearlyStocks":
        sigma = self.model.sigma
        normals = weather.yearly_normals(batch, self.clock.dt.size).astype(float)
        return _YearlyStocks(self, luck=np.exp(sigma * normals - sigma**2 / 2))


class _YearlyStocks:
    numbers = None

    def __init__(self, scheme: _YearlyScheme, luck: Floats) -> None:
        self._model = scheme.model
        self._rule = scheme.needs.rule
        self._luck = luck
        years, paths = luck.shape
        self._state = self._model.state_at(np.full(paths, self._model.terms.initial))
        self._stock = np.empty((years + 1, paths))
        self._stock[0] = self.biomass
        self._effort, self._catch, self._closed, self._shortfall = np.zeros((4, years, paths))
        self._decision: Floats = np.zeros(paths)
        self._shut: Floats = np.zeros(paths)
        self._year = 0

    @property
    def biomass(self) -> Floats:
        return self._model.stock_in(self._state)

    def hold(self, decision: Floats, closed: Floats) -> None:
        self._decision = decision
        self._shut = closed

    def advance(self, step: int) -> None:
        model = self._model
        rule = self._rule
        for year in range(self._year, step):
            if rule.control == Control.QUOTA:
                amounts = (rule.amount, *rule.later_amounts)
                is_open = self.biomass >= rule.limit
                self._decision = is_open * amounts[min(year, len(amounts) - 1)]
            effort = self._decision
            if rule.sets_catch:
                effort = model.mortality_for(self._state, self._decision)
            self._effort[year] = effort
            self._catch[year] = model.catch_from(self._state, effort)
            self._closed[year] = np.maximum(self._shut, effort <= model.terms.least)
            self._shortfall[year] = np.maximum(self._decision - self._catch[year], 0)
            self._state = model.next_state(self._state, effort, self._luck[year])
            self._stock[year + 1] = self.biomass
        self._year = max(self._year, step)

    def catch_of(self, year: int) -> Floats:
        return self._catch[year]

    def accounts_of(self, year: int) -> Accounts:
        terms = self._model.terms
        effort = self._effort[year]
        return Accounts(effort, terms.revenue_of(self._catch[year]), terms.cost_of(effort))

    def record(self) -> Record:
        terms = self._model.terms
        years, paths = self._luck.shape
        profit = terms.revenue_of(self._catch) - terms.cost_of(self._effort)
        mid_year = [[math.exp(-terms.delta * (year + 0.5))] for year in range(years)]
        return Record(
            times=np.arange(years + 1.0),
            delta=terms.delta,
            stock=self._stock,
            effort=self._effort,
            mortality=self._effort,
            catch=self._catch,
            profit=profit,
            discounted_profit=profit * mid_year,
            time_closed=self._closed,
            shortfall=self._shortfall if self._rule.sets_catch else None,
            final_stock=self._stock[-1],
            thresholds=self._model.thresholds(np.zeros(paths, np.int64)),
        )

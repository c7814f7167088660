"""The control problem without its units.

With x = X/K, fishing mortality u = qE, and money counted in units of p1 K:

    dx = x (g(x) − u) dt + σ x dW
    profit rate = u x − A (u x)² − B u − C u²

Everything beneath the analysis works in these terms, so no result can depend on a unit.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..scenario import Scenario
from ..support.arrays import Floats
from .growth import Growth, growth_of, stiffness


@dataclass(frozen=True)
class Fishery:
    growth: Growth
    sigma: float
    initial: float
    least: float  # bounds on u
    most: float
    price_fall: float  # A
    cost: float  # B, which is also the stock under which no effort pays
    cost_rise: float  # C
    delta: float
    horizon: float
    # With the valued ending: the bounds on u of the fleet that would fish what is left.
    later_fleet: tuple[float, float] | None = None

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        stock, fleet = scenario.stock, scenario.fleet
        money = (scenario if scenario.priced else scenario.without_prices()).economics
        least, most = fleet.min_effort * stock.r, fleet.max_effort * stock.r
        return cls(
            growth=growth_of(stock),
            sigma=stock.sigma,
            initial=float(stock.initial),
            least=least,
            most=most,
            price_fall=_rounded(money.p2 * stock.K / money.p1),
            cost=_rounded(money.c1 / (fleet.q * money.p1 * stock.K)),
            cost_rise=_rounded(money.c2 / (fleet.q**2 * money.p1 * stock.K)),
            delta=money.delta,
            horizon=scenario.simulation.horizon,
            later_fleet=(least, most) if money.stock_left == "valued" else None,
        )

    def profit(self, u: Floats | float, x: Floats | float, x_squared: Floats | float) -> Floats:
        """The expected profit rate, from the first two moments of the stock."""
        u = np.asarray(u)
        # An infinite moment costs nothing where its coefficient is zero.
        with np.errstate(invalid="ignore"):
            revenue = np.where(u > 0, u * x, 0.0)
            price_effect = np.where(
                u * self.price_fall > 0, self.price_fall * u**2 * x_squared, 0.0
            )
        return revenue - price_effect - self.cost * u - self.cost_rise * u**2

    def rescaled(self, capacity: float, catchability: float) -> Self:
        """The same fleet and market on a stock whose K and q are these multiples of this one's."""
        q, later = catchability, self.later_fleet
        return replace(
            self,
            least=self.least * q,
            most=self.most * q,
            price_fall=self.price_fall * capacity,
            cost=self.cost / (capacity * q),
            cost_rise=self.cost_rise / (capacity * q**2),
            later_fleet=later and (later[0] * q, later[1] * q),
        )

    @property
    def annuity(self) -> float:
        """∫ exp(−δt) dt over the horizon."""
        if self.delta * self.horizon < 1e-12:
            return self.horizon
        return -math.expm1(-self.delta * self.horizon) / self.delta

    @property
    def pace(self) -> float:
        """The fastest rate at which anything happens, in year⁻¹. It sets the time steps."""
        return max(stiffness(self.growth), self.most, self.sigma**2, self.delta)


@dataclass(frozen=True)
class Scales:
    """What one unit of the unit-free problem is in the scenario's own units."""

    biomass: float
    effort: float
    money: float

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        stock = scenario.stock
        return cls(float(stock.K), 1 / scenario.fleet.q, scenario.economics.p1 * stock.K)


def _rounded(number: float) -> float:
    """Drop the last bits, in which the same fishery differs from one unit to another."""
    return float(f"{number:.12g}")


def decision_times(step: float, horizon: float) -> Floats:
    """0, step, 2 step, … before the horizon. The last period may be short."""
    return step * np.arange(max(1, math.ceil(horizon / step - 1e-6)), dtype=float)

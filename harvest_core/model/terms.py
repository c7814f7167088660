"""What every kind of stock is fished under, without units.

Stocks and catches are shares of K, an effort is the fishing mortality u = qE that it gives, and
money is counted in units of p1 K. A year's catch y then earns y − A y² − B u − C u².
"""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ..scenario import Scenario
from ..support.arrays import Floats


@dataclass(frozen=True, kw_only=True)
class Terms:
    """Today's stock, the fleet, the market and the horizon. Rates are a year."""

    initial: float = 1.0
    least: float = 0.0  # bounds on u
    most: float = 0.0
    price_fall: float = 0.0  # A
    cost: float = 0.0  # B
    cost_rise: float = 0.0  # C
    delta: float = 0.0
    horizon: float = 1.0
    # With the valued ending: the bounds on u of the fleet that would fish what is left.
    later_fleet: tuple[float, float] | None = None

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        """The scenario's own."""
        return cls(**terms_in(scenario))

    def revenue_of(self, catch: Floats) -> Floats:
        """Of a catch a year."""
        return catch * (1 - self.price_fall * catch)

    def cost_of(self, effort: Floats) -> Floats:
        """Of an effort that is held for a year."""
        return effort * (self.cost + self.cost_rise * effort)

    def rescaled(self, capacity: float, catchability: float) -> Self:
        """The same fleet and market on a stock whose K and q are these multiples of this one's."""
        q = catchability
        later = self.later_fleet
        return replace(
            self,
            least=self.least * q,
            most=self.most * q,
            price_fall=self.price_fall * capacity,
            cost=self.cost / (capacity * q),
            cost_rise=self.cost_rise / (capacity * q**2),
            later_fleet=later and (later[0] * q, later[1] * q),
        )

    def without_money(self) -> Self:
        """With a steady price, no costs and no discounting."""
        return replace(self, price_fall=0.0, cost=0.0, cost_rise=0.0, delta=0.0)

    @property
    def annuity(self) -> float:
        """∫ exp(−δt) dt over the horizon."""
        return annuity(self.delta, self.horizon)


def terms_in(scenario: Scenario) -> dict[str, Any]:
    """The fields of `Terms`, by name."""
    capacity = scenario.stock.K
    fleet = scenario.fleet
    money = (scenario if scenario.priced else scenario.without_prices()).economics
    bounds = (fleet.min_effort * scenario.effort_unit, fleet.max_effort * scenario.effort_unit)
    return {
        "initial": float(scenario.stock.initial),
        "least": bounds[0],
        "most": bounds[1],
        "price_fall": _rounded(money.p2 * capacity / money.p1),
        "cost": _rounded(money.c1 / (fleet.q * money.p1 * capacity)),
        "cost_rise": _rounded(money.c2 / (fleet.q**2 * money.p1 * capacity)),
        "delta": money.delta,
        "horizon": scenario.simulation.horizon,
        "later_fleet": bounds if money.stock_left == "valued" else None,
    }


def annuity(delta: float, years: float) -> float:
    """What one unit a year is worth over so many years, at the discount rate `delta`."""
    return years if delta * years < 1e-12 else -math.expm1(-delta * years) / delta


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

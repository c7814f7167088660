"""The control problem without its units.

With x = X/K, fishing mortality u = qE, and money counted in units of p1 K:

    dx = x (g(x) − u) dt + σ x dW
    profit rate = u x − A (u x)² − B u − C u²

Everything beneath the analysis works in these terms, so no result can depend on a unit.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..scenario import Scenario
from ..support.arrays import Floats
from .growth import Growth, stiffness
from .terms import Terms, terms_in


@dataclass(frozen=True)
class Fishery(Terms):
    """A stock that is one number, with its growth law and noise, under some `Terms`."""

    growth: Growth
    sigma: float

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        """The scenario's own. A stock that has no growth law is refused."""
        return cls(growth=scenario.stock.law, sigma=scenario.stock.sigma, **terms_in(scenario))

    def profit(self, u: Floats | float, x: Floats | float, x_squared: Floats | float) -> Floats:
        """The expected profit a year in units of p1 K, at the F `u`.

        `x` and `x_squared` are the first two moments of the stock, as a share of K.
        """
        u = np.asarray(u)
        # An infinite moment costs nothing where its coefficient is zero.
        with np.errstate(invalid="ignore"):
            revenue = np.where(u > 0, u * x, 0.0)
            price_effect = np.where(
                u * self.price_fall > 0, self.price_fall * u**2 * x_squared, 0.0
            )
        return revenue - price_effect - self.cost * u - self.cost_rise * u**2

    @property
    def pace(self) -> float:
        """The fastest rate at which anything happens, in year⁻¹. It sets the time steps."""
        return max(stiffness(self.growth), self.most, self.sigma**2, self.delta)

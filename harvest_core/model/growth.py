"""Growth laws: per-capita growth g(x) of a stock at the share x of its carrying capacity."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..scenario.tables import Stock

# A year⁻¹. Anything faster is over within hours, and capping it keeps steep laws finite.
FASTEST = 5000.0
_FISHED_STOCKS = np.geomspace(0.25, math.exp(0.1), 9)


@dataclass(frozen=True)
class Growth:
    r: float

    def __call__(self, x: ArrayLike) -> Floats:
        with np.errstate(over="ignore", divide="ignore"):
            return np.minimum(
                np.maximum(self.r * self.shape(np.asarray(x, dtype=float)), -FASTEST), FASTEST
            )

    def shape(self, x: Floats) -> Floats:
        """g(x) / r."""
        raise NotImplementedError

    @cached_property
    def at_zero(self) -> float:
        """The limit of g as the stock vanishes. It decides whether a small stock recovers."""
        with np.errstate(divide="ignore"):
            return self.r * float(self.shape(np.zeros(1))[0])

    @property
    def tipping_point(self) -> float:
        """The stock under which it shrinks even unfished, or 0."""
        return 0.0


@dataclass(frozen=True)
class Logistic(Growth):
    def shape(self, x: Floats) -> Floats:
        return 1 - x


@dataclass(frozen=True)
class Gompertz(Growth):
    def shape(self, x: Floats) -> Floats:
        return -np.log(x)


@dataclass(frozen=True)
class GeneralizedLogistic(Growth):
    a: float
    b: float
    c: float

    def shape(self, x: Floats) -> Floats:
        # Keeping the sign makes a stock above K shrink for every c, even or fractional.
        u = 1 - x**self.b
        return x ** (self.a - 1) * np.sign(u) * np.abs(u) ** self.c


@dataclass(frozen=True)
class Allee(Growth):
    threshold: float

    def shape(self, x: Floats) -> Floats:
        return (1 - x) * (x - self.threshold) / (1 - self.threshold)

    @property
    def tipping_point(self) -> float:
        return max(self.threshold, 0.0)


@dataclass(frozen=True)
class _Depensated(Growth):
    law: Growth
    threshold: float

    def shape(self, x: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            scaled = self.law.shape(x) * (x - self.threshold) / (1 - self.threshold)
        return np.where(x == self.threshold, 0.0, scaled)

    @property
    def tipping_point(self) -> float:
        return max(self.threshold, 0.0)


def with_allee(law: Growth, threshold: float) -> Growth:
    """Any law times (x − A)/(1 − A), which turns the logistic law into the Allee law."""
    if isinstance(law, Logistic | Allee):
        return Allee(law.r, threshold)
    return _Depensated(law.r, law, threshold)


def growth_of(stock: Stock) -> Growth:
    return {
        "logistic": Logistic(stock.r),
        "gompertz": Gompertz(stock.r),
        "generalized-logistic": GeneralizedLogistic(stock.r, stock.a, stock.b, stock.c),
        "allee": Allee(stock.r, stock.allee_threshold),
    }[stock.growth]


@lru_cache(maxsize=64)
def stiffness(growth: Growth) -> float:
    """How fast, at most, a fished stock returns to its equilibrium, in year⁻¹."""
    g = growth(_FISHED_STOCKS)
    return float(np.abs(g[1:] - g[:-1]).max()) / math.log(_FISHED_STOCKS[1] / _FISHED_STOCKS[0])

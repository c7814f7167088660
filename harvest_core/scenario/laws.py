"""Growth laws: per-capita growth g(x) of a stock at the share x of its carrying capacity.

They lie beneath the scenario, because it needs their peak to read "0.5 Bmsy".
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats

# A year⁻¹. Anything faster is over within hours, and capping it keeps steep laws finite.
FASTEST = 5000.0
_SCAN = np.linspace(0, 1, 201)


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

    def with_rate(self, r: float) -> "Growth":
        return replace(self, r=r)

    def with_crowding(self, factor: float) -> "Growth":
        """The law with its exponent b multiplied, if it has one."""
        return self


@dataclass(frozen=True)
class Logistic(Growth):
    def shape(self, x: Floats) -> Floats:
        return 1 - x

    def with_crowding(self, factor: float) -> Growth:
        return self if factor == 1 else GeneralizedLogistic(self.r, 1.0, factor, 1.0)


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

    def with_crowding(self, factor: float) -> Growth:
        return replace(self, b=self.b * factor)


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

    def with_crowding(self, factor: float) -> Growth:
        return replace(self, law=self.law.with_crowding(factor))

    @property
    def tipping_point(self) -> float:
        return max(self.threshold, 0.0)


def with_allee(law: Growth, threshold: float) -> Growth:
    """Any law times (x − A)/(1 − A), which turns the logistic law into the Allee law."""
    if isinstance(law, Logistic | Allee):
        return Allee(law.r, threshold)
    return _Depensated(law.r, law, threshold)


@dataclass(frozen=True)
class MaximumYield:
    """The greatest long-run catch a year, with the mean stock and the mortality that give it."""

    msy: float
    bmsy: float
    fmsy: float

    def scaled(self, biomass: float) -> "MaximumYield":
        return MaximumYield(self.msy * biomass, self.bmsy * biomass, self.fmsy)


@lru_cache(maxsize=64)
def maximum_yield(growth: Growth) -> MaximumYield:
    """The top of the growth curve, in shares of K."""
    low, high = max(growth.tipping_point, 1e-6), 1.0
    for _ in range(4):
        x = low + (high - low) * _SCAN
        g = growth(x)
        top = int((x * g).argmax())
        low, high = x[max(top - 1, 0)], x[min(top + 1, x.size - 1)]
    return MaximumYield(float(x[top] * g[top]), float(x[top]), float(g[top]))

"""A stock with ages at rest under a constant F, without noise: per recruit, and in all.

φ is the spawning stock per recruit as a share of the unfished one (SPR), and h the steepness.
Stocks and catches are shares of K, the unfished spawning stock.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...support.arrays import Floats
from ...support.lazy import cached_property
from ..laws import MaximumYield
from .by_age import ByAge, by_age_of
from .table import Ages

# No reference point is sought beyond this F, and no fleet reaches further.
MOST_F = 5.0
_POINTS = 49
_LOOKS = 5


class Rest(NamedTuple):
    """For each F."""

    stock: Floats
    catch: Floats
    value: Floats  # the catch, with each age's factor on the price


@dataclass(frozen=True, eq=False)
class AtRest:
    """Get one from `at_rest`."""

    ages: Ages
    by_age: ByAge

    def survivors(self, mortality: Floats) -> Floats:
        """By F and age: how many of one recruit start a year. The last age holds all older."""
        dying = self._dying(mortality)
        alive = np.exp(dying - dying.cumsum(axis=-1))
        alive[..., -1] /= -np.expm1(-dying[..., -1])
        return alive

    def _dying(self, mortality: Floats) -> Floats:
        return self.by_age.natural_mortality + np.multiply.outer(mortality, self.by_age.killed)

    @cached_property
    def unfished(self) -> float:
        """The spawning stock that one recruit gives without fishing, in the weights' unit."""
        return float(self.survivors(np.zeros(())) @ self.by_age.spawning)

    def per_recruit(self, mortality: Floats) -> Rest:
        """If the recruits stayed as many as in the unfished stock."""
        dying = self._dying(mortality)
        alive = self.survivors(mortality) / self.unfished
        met = alive * -np.expm1(-dying) / dying
        return Rest(
            stock=alive @ self.by_age.spawning,
            catch=mortality * (met @ self.by_age.landed),
            value=mortality * (met @ self.by_age.value),
        )

    def __call__(self, mortality: Floats) -> Rest:
        each = self.per_recruit(mortality)
        recruits = self._recruits(np.maximum(each.stock, 1e-300))
        return Rest(*(recruits * part for part in each))

    def _recruits(self, phi: Floats) -> Floats:
        """As a share of the unfished ones."""
        h = self.ages.steepness
        if self.ages.recruitment == "hockey-stick":
            return (phi >= (self.ages.breakpoint or 0)).astype(float)
        if self.ages.recruitment == "ricker":
            return np.maximum(1 + np.log(phi) / (1.25 * math.log(5 * h)), 0) / phi
        return np.maximum(4 * h * phi - (1 - h), 0) / ((5 * h - 1) * phi)

    @cached_property
    def peak(self) -> MaximumYield:
        fmsy = greatest(lambda mortality: self(mortality).catch, 0, MOST_F)
        rest = self(np.array(fmsy))
        return MaximumYield(msy=float(rest.catch), bmsy=float(rest.stock), fmsy=fmsy)

    def f_leaving(self, stock: float) -> float | None:
        """The F at which it rests at this stock; None if no F takes it so low."""
        return _crossing(lambda mortality: self(mortality).stock, stock)

    def f_at_spr(self, share: float) -> float | None:
        """The F that leaves this `share` of the unfished spawners per recruit, if any does."""
        return _crossing(lambda mortality: self.per_recruit(mortality).stock, share)

    @cached_property
    def f01(self) -> float | None:
        """Where the yield per recruit rises a tenth as fast as it does at first."""

        def slope(mortality: Floats) -> Floats:
            low, high = (self.per_recruit(mortality + step).catch for step in (-1e-6, 1e-6))
            return high - low

        return _crossing(slope, float(slope(np.zeros(()))) / 10)

    def numbers_at(self, stock: float) -> Floats:
        """By age, at rest under the F that leaves this stock. Times a weight, a share of K."""
        alive = self.survivors(np.array(self.f_leaving(stock) or 0.0))
        return alive * stock / (alive @ self.by_age.spawning)


@lru_cache(maxsize=256)
def at_rest(ages: Ages) -> AtRest:
    """The stock under its own gear."""
    return AtRest(ages, by_age_of(ages))


def _looks(low: float, high: float) -> Floats:
    """Close together near `low`, where a slow stock has all its reference points."""
    return low + (high - low) * np.linspace(0, 1, 2 * _POINTS) ** 3


def greatest(gain: Callable[[Floats], Floats], low: float, high: float) -> float:
    """The F a year, from `low` to `high`, whose `gain` is greatest.

    `gain` takes many at once. A hockey stick's best lies on a cliff.
    """
    tried = _looks(low, high)
    for _ in range(_LOOKS):
        place = int(np.argmax(gain(tried)))
        best = float(tried[place])
        tried = np.linspace(
            tried[max(place - 1, 0)], tried[min(place + 1, tried.size - 1)], _POINTS
        )
    return best


def _crossing(falling: Callable[[Floats], Floats], level: float) -> float | None:
    """The first F at which a curve has come down to a level."""
    tried = _looks(0, MOST_F)
    for _ in range(_LOOKS):
        under = falling(tried) <= level
        if not under.any():
            return None
        place = int(under.argmax())
        tried = np.linspace(tried[max(place - 1, 0)], tried[place], _POINTS)
    return float(tried[-1])

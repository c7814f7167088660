"""The reference points of fishery science: MSY, Bmsy and Fmsy, with and without noise."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from .fishery import Fishery
from .growth import Growth
from .stationary import QUIET, best_effort, has_long_run, moments

_SCAN = np.linspace(0, 1, 201)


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


def maximum_yield_with_noise(fishery: Fishery) -> MaximumYield | None:
    """The same under the stationary distribution, whatever the fleet; None if there is none."""
    calm = maximum_yield(fishery.growth)
    if fishery.sigma < QUIET:
        return calm
    if not has_long_run(replace(fishery, least=0.0)):
        return None
    highest = 3 * max(calm.fmsy, fishery.growth.r)
    u = best_effort(lambda u: u * np.nan_to_num(moments(fishery, u).mean), fishery, 0, highest)
    stock = float(moments(fishery, np.array([u])).mean[0])
    return MaximumYield(u * stock, stock, u) if np.isfinite(stock) else None

"""The reference points of fishery science: MSY, Bmsy and Fmsy, with and without noise."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ..scenario.laws import MaximumYield, maximum_yield
from .fishery import Fishery
from .growth import Gompertz, Logistic
from .rest_curve import OpenAccessPoint
from .stationary import QUIET, LongRun, best_effort, has_long_run, moments

_SMALLEST_BMSY = 1e-4


@dataclass(frozen=True)
class PerRecruit:
    """Of a stock with ages: F0.1, and F at 40% SPR with its yield. None where no F gives that."""

    f01: float | None
    f40: float | None
    yield_at_f40: float | None


@dataclass(frozen=True)
class ReferencePoints:
    """In the scenario's units. The second and third are None without a stationary distribution."""

    without_noise: MaximumYield
    with_noise: MaximumYield | None = None
    greatest_profit: LongRun | None = None
    per_recruit: PerRecruit | None = None
    open_access: OpenAccessPoint | None = None  # None without prices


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


def advice_points(fishery: Fishery) -> tuple[float, float]:
    """Fmsy a year and Bmsy as a share of K, with noise.

    Under an Allee effect a stock may have no long run, and those without noise then stand in.
    """
    law = fishery.growth
    r = fishery.growth.r
    loss = fishery.sigma**2 / 2
    if type(law) is Logistic:
        fmsy = max(r - loss, 0) / 2
        bmsy = (1 - loss / r) / 2
    elif type(law) is Gompertz:
        fmsy = r
        bmsy = math.exp(-1 - loss / (2 * r))
    else:
        fmsy, bmsy = _found_numerically(Fishery(growth=law, sigma=fishery.sigma))
    return fmsy, max(bmsy, _SMALLEST_BMSY)


@lru_cache(maxsize=512)
def _found_numerically(fishery: Fishery) -> tuple[float, float]:
    calm = maximum_yield(fishery.growth)
    if calm.fmsy <= fishery.growth.at_zero <= fishery.sigma**2 / 2:
        return 0.0, 0.0  # The noise outweighs all growth.
    peak = maximum_yield_with_noise(fishery) or calm
    return peak.fmsy, peak.bmsy

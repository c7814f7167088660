"""The reference points of fishery science: MSY, Bmsy and Fmsy, with and without noise."""

from dataclasses import replace

import numpy as np

from ..scenario.laws import MaximumYield, maximum_yield
from .fishery import Fishery
from .stationary import QUIET, best_effort, has_long_run, moments

__all__ = ["MaximumYield", "maximum_yield", "maximum_yield_with_noise"]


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

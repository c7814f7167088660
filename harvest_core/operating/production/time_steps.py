"""How finely a production model is stepped."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ...model.fishery import Fishery
from ...model.growth import stiffness
from ..clock import PARTS
from .world import World


def halvings_for(fishery: Fishery, switches: bool) -> int:
    """Enough to keep the splitting error in mean profit to a few parts in ten thousand."""
    rate_squared = (stiffness(fishery.growth) + fishery.most) * (fishery.most + fishery.sigma**2)
    needed = math.ceil(math.log(max(rate_squared / 144 / 0.008, 1), 4))
    # A rule that switches at a threshold is only as sharp as the step.
    return min(max(needed, 3 * switches), 4)


def early_dates(fishery: Fishery, step: float) -> tuple[float, ...]:
    """A stock that starts out crashing earns its profit at once, so the first steps are short."""
    crash = -float(fishery.growth(fishery.initial))
    if crash * step < 0.02:
        return ()
    part = step / PARTS
    lengths = max(0.01 / crash, part) * 1.05 ** np.arange(100)
    dates = np.rint(np.cumsum(lengths[lengths < step]) / part) * part
    return tuple(dates[dates < fishery.horizon].tolist())


def extremes(model: World, sds: float) -> list[tuple[Fishery, float]]:
    """Each stock with its fleet at its strongest, and how far z strays."""
    stocks = model.each_stock()
    conditions = model.conditions
    if model.creep > 0:
        strongest = (1 + model.creep) ** (math.ceil(model.fishery.horizon) - 1)
        stocks = tuple(replace(one, most=one.most * strongest) for one in stocks)
    swings = conditions.swing(sds).tolist() if conditions else [0.0] * len(stocks)
    return list(zip(stocks, swings, strict=True))


@lru_cache(maxsize=8)
def halvings_of(model: World, switches: bool) -> int:
    """As fine as four stocks in five need, and at most one halving coarser than any needs."""
    if model.halvings is not None:
        return model.halvings
    needed = [
        halvings_for(one if swing <= one.most else replace(one, most=swing), switches)
        for one, swing in extremes(model, 2)
    ]
    return max(math.ceil(np.percentile(needed, 80)), max(needed) - 1) if needed[1:] else needed[0]

"""How far the stock can stray under any policy: the span that grids and tables must cover."""

import math
from functools import lru_cache

import numpy as np

from ..support.arrays import Floats
from ..support.jit import kernel_brief
from .fishery import Fishery
from .growth import Growth

# A stock is out of reach when its probability, weighted by what it is worth, is under e⁻¹⁸.
_BARRIER = 18.0
DEEPEST = -45.0
_HIGHEST = 300.0
_DISTANCES = 0.5 * np.sinh(np.linspace(0, 7.2, 200))
_FACTORS = np.exp([_DISTANCES, -_DISTANCES])


@lru_cache(maxsize=512)
def log_stock_span(fishery: Fishery, swing: float = 0.0) -> tuple[float, float]:
    """The least and greatest ln x that matter, with a margin around what the charts show.

    Good and bad years may move growth per head by up to `swing` a year.
    """
    variance = fishery.sigma**2
    horizon = fishery.horizon
    # Rare large stocks count in proportion to x, or to x² when the price falls.
    power = 2 if fishery.price_fall else 1
    top, bottom, above, below = _growth_outward(fishery.growth, fishery.initial)

    pull = -(swing + (power - 0.5) * variance) - above
    unchecked = (power - 0.5) * variance * horizon + 6 * math.sqrt(variance * horizon)
    high = top + min(_climb(pull, variance, False), unchecked + swing * horizon)
    # A pull upward protects the depths only if it holds all the way down.
    low = bottom - _climb(below - (fishery.most + swing + variance / 2), variance, True)
    return max(min(low - 0.5, -5.0), DEEPEST), min(max(high + 0.2, 0.7), _HIGHEST)


@lru_cache(maxsize=512)  # a fit's plausible stocks each ask twice
def _growth_outward(growth: Growth, initial: float) -> tuple[float, float, Floats, Floats]:
    """ln x at the greater and the lesser of K and the initial stock, and g beyond each."""
    top, bottom = max(math.log(initial), 0.0), min(math.log(initial), 0.0)
    x = _FACTORS * [[max(initial, 1.0)], [min(initial, 1.0)]]
    above, below = growth(x.clip(math.exp(DEEPEST), math.exp(_HIGHEST)))
    return top, bottom, above, below


@kernel_brief
def _climb(pull: Floats, variance: float, unbroken: bool) -> float:
    """The distance at which 2/σ² ∫ pull, a log-probability, passes the barrier."""
    first = 0
    work = 0.0
    for i in range(pull.size if unbroken else 0):
        first = i if pull[i] <= 0 else first
    for i in range(max(first, 1), pull.size):
        least = min(pull[i], pull[i - 1] if i > first else 0.0)
        work += least * (_DISTANCES[i] - _DISTANCES[i - 1])
        if 2 * work > _BARRIER * variance:
            return _DISTANCES[i]
    return math.inf

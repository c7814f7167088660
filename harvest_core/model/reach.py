"""How far the stock can stray under any policy: the span that grids and tables must cover."""

import math

import numpy as np

from .fishery import Fishery

# A stock is out of reach when its probability, weighted by what it is worth, is under e⁻¹⁸.
_BARRIER = 18.0
_DEEPEST, _HIGHEST = -45.0, 300.0
_DISTANCES = 0.5 * np.sinh(np.linspace(0, 7.2, 200))


def log_stock_span(fishery: Fishery) -> tuple[float, float]:
    """The least and greatest ln x that matter, with a margin around what the charts show."""
    variance, horizon = fishery.sigma**2, fishery.horizon
    start = math.log(fishery.initial)
    # Rare large stocks count in proportion to x, or to x² when the price falls.
    power = 2 if fishery.price_fall else 1

    y = max(start, 0.0) + _DISTANCES
    pull = -fishery.growth(np.exp(np.minimum(y, _HIGHEST))) - (power - 0.5) * variance
    unchecked = (power - 0.5) * variance * horizon + 6 * math.sqrt(variance * horizon)
    high = y[0] + min(_climb(pull, variance), unchecked)

    y = min(start, 0.0) - _DISTANCES
    pull = fishery.growth(np.exp(np.maximum(y, _DEEPEST))) - fishery.most - variance / 2
    # A pull upward protects the depths only if it holds all the way down.
    last_gap = np.flatnonzero(pull <= 0).max(initial=0)
    pull[:last_gap] = 0
    low = y[0] - _climb(pull, variance)
    return max(min(low - 0.5, -5.0), _DEEPEST), min(max(high + 0.2, 0.7), _HIGHEST)


def _climb(pull: np.ndarray, variance: float) -> float:
    """The distance at which 2/σ² ∫ pull, a log-probability, passes the barrier."""
    work = np.cumsum(np.minimum(pull[1:], pull[:-1]) * np.diff(_DISTANCES))
    passed = np.flatnonzero(2 * work > _BARRIER * variance)
    return float(_DISTANCES[passed[0] + 1]) if passed.size else math.inf

"""The long run under a constant fishing mortality u.

The density of y = ln x is proportional to exp(2/σ² ∫ (g − u − σ²/2) dy). It is integrated on
points that crowd around its peak, with its exponential tails added in closed form.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..arrays import Floats
from ..jit import kernel
from .fishery import Fishery, Scales
from .growth import Growth

# Under this σ the law is a point to eight digits.
QUIET = 1e-4
_POINTS = np.linspace(0, 1, 321)


@dataclass(frozen=True)
class Moments:
    """E x and E x² for each effort. Both are 0 where the stock dies out."""

    mean: Floats
    square: Floats


@dataclass(frozen=True)
class LongRun:
    """A constant effort with the mean stock and yearly profit that it settles to."""

    effort: float
    stock: float
    profit: float


def recovery_margin(fishery: Fishery) -> float:
    """The fishing mortality from which on a small stock no longer recovers."""
    return fishery.growth.at_zero - fishery.sigma**2 / 2


def has_long_run(fishery: Fishery) -> bool:
    """Whether any allowed effort leaves a stationary distribution."""
    return recovery_margin(fishery) > fishery.least


def moments(fishery: Fishery, u: Floats) -> Moments:
    if fishery.sigma < QUIET:
        x = _equilibrium(fishery, u)
        return Moments(x, x**2)
    alive = u < recovery_margin(fishery)
    mean, square = np.zeros_like(u), np.zeros_like(u)
    if alive.any():
        logs = _Law(fishery, u[alive]).log_moments()
        with np.errstate(over="ignore"):
            mean[alive], square[alive] = np.exp(logs[1:] - logs[0])
    return Moments(mean, square)


def long_run_profit(fishery: Fishery, u: Floats) -> Floats:
    found = moments(fishery, u)
    return fishery.profit(u, found.mean, found.square)


def long_run_at(fishery: Fishery, scales: Scales, mortality: float) -> LongRun | None:
    """Where a constant fishing mortality leads; None without a long run or a finite mean."""
    if not has_long_run(fishery):
        return None
    u = np.array([mortality])
    found = moments(fishery, u)
    profit = float(fishery.profit(u, found.mean, found.square)[0]) * scales.money
    stock = float(found.mean[0]) * scales.biomass
    return (
        LongRun(mortality * scales.effort, stock, profit) if np.isfinite(stock + profit) else None
    )


def density(fishery: Fishery, u: float) -> tuple[Floats, Floats] | None:
    """Stock levels and the density of x there; None without noise, or if the stock dies out."""
    if fishery.sigma < QUIET or u >= recovery_margin(fishery):
        return None
    law = _Law(fishery, np.array([u]))
    y, height = law.y[0], law.log_density[0] - law.log_moments()[0, 0]
    kept = (y > -12) & (y < 5)
    return np.exp(y[kept]), np.exp(height[kept] - y[kept])


@lru_cache(maxsize=64)
def sustainable_effort(fishery: Fishery) -> float:
    """The allowed u with the greatest long-run profit. It needs `has_long_run`."""
    return best_effort(lambda u: long_run_profit(fishery, u), fishery, fishery.least, fishery.most)


def best_effort(
    score: Callable[[Floats], Floats], fishery: Fishery, low: float, high: float
) -> float:
    """The u in [low, high] that maximises a long-run score, by zooming in on a scan."""
    if fishery.sigma >= QUIET:
        high = max(low, min(high, recovery_margin(fishery) * (1 - 1e-9)))
    # The first scan crowds towards the low end, where slow laws have their whole curve.
    u = low + (high - low) * np.linspace(0, 1, 17) ** 3
    for _ in range(40):
        values = score(u)
        best = int(np.argmax(values))
        left, right = u[max(best - 1, 0)], u[min(best + 1, u.size - 1)]
        if 0 < best < u.size - 1:
            before, peak, after = values[best - 1 : best + 2]
            if np.isfinite(before + after) and 0 < 2 * peak - before - after < 1e-5 * abs(peak):
                a, b, _ = np.polyfit(u[best - 1 : best + 2] / u[best] - 1, [before, peak, after], 2)
                return float(np.clip(u[best] * (1 - b / (2 * a)), left, right))
        if right - left <= 1e-7 * max(right, 1e-3 * high):
            break
        u = np.linspace(left, right, 13)
    return float(u[best])


@lru_cache(maxsize=16)
def _falling_branch(growth: Growth) -> tuple[Floats, Floats]:
    """g, rising, and ln x from K down to the stock at which g is greatest."""
    y = -0.01 * np.sinh(np.linspace(0, 11, 3000))
    g = growth(np.exp(y))
    end = int(np.argmax(g)) + 1
    return g[:end], y[:end]


def _equilibrium(fishery: Fishery, u: Floats) -> Floats:
    """The stable equilibrium that the initial stock moves to, or 0."""
    g, y = _falling_branch(fishery.growth)
    cell = np.clip(np.searchsorted(g, u), 1, g.size - 1)
    high, low = y[cell - 1], y[cell]
    for _ in range(30):
        middle = (high + low) / 2
        under = fishery.growth(np.exp(middle)) > u
        low, high = np.where(under, middle, low), np.where(under, high, middle)
    trapped = (np.log(fishery.initial) < y[-1]) & (fishery.growth(fishery.initial) <= u)
    return np.where((u >= g[-1]) | trapped, 0.0, np.exp(high))


class _Law:
    """The unnormalised log-density of y, one row for each effort."""

    def __init__(self, fishery: Fishery, u: Floats) -> None:
        growth, half_variance = fishery.growth, fishery.sigma**2 / 2
        loss = u[:, None] + half_variance
        peak = np.interp(loss, *_falling_branch(growth))
        width = min(0.5 * fishery.sigma / np.sqrt(growth.r), 0.5)
        first, last = np.arcsinh(-60 / width), np.arcsinh((150 - peak) / width)
        s = first + (last - first) * _POINTS
        self.y = y = peak + width * np.sinh(s)
        self.weights = width * np.cosh(s) * (s[:, 1:2] - s[:, :1])
        self.weights[:, [0, -1]] /= 2

        slope = (growth(np.exp(y)) - loss) / half_variance
        between = (growth(np.exp((y[:, 1:] + y[:, :-1]) / 2)) - loss) / half_variance
        rise = np.diff(y) * (slope[:, 1:] + 4 * between + slope[:, :-1]) / 6
        self.log_density = np.concatenate([np.zeros_like(loss), np.cumsum(rise, axis=1)], axis=1)
        self.log_density -= self.log_density.max(axis=1, keepdims=True)
        self.end_slopes = np.ascontiguousarray(slope[:, [0, -1]])

    def log_moments(self) -> Floats:
        """ln ∫ xᵏ × the density, for k = 0, 1, 2 (rows) and each effort."""
        return _log_moments(self.y, self.log_density, self.weights, self.end_slopes)


@kernel
def _log_moments(y: Floats, log_density: Floats, weights: Floats, end_slopes: Floats) -> Floats:
    found = np.full((3, y.shape[0]), np.inf)
    for k in range(3):
        for row in range(y.shape[0]):
            left, right = end_slopes[row, 0] + k, -end_slopes[row, 1] - k
            if right <= 0:
                continue
            height = log_density[row] + k * y[row]
            top = height.max()
            total = (
                math.exp(height[0] - top) / max(left, 1e-300) + math.exp(height[-1] - top) / right
            )
            for i in range(height.size):
                if height[i] > top - 40:
                    total += weights[row, i] * math.exp(height[i] - top)
            found[k, row] = top + math.log(total)
    return found

"""The long run under a constant fishing mortality u.

The density of y = ln x is proportional to exp(2/σ² ∫ (g − u − σ²/2) dy). It is integrated on
points that crowd around its peak, with its exponential tails added in closed form. For the
logistic law it is a gamma density of x, whose moments are known.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..support.arrays import Floats
from ..support.jit import kernel, kernel_brief, kernel_part
from .fishery import Fishery
from .growth import Growth, Logistic
from .terms import Scales

# Under this σ the law is a point to eight digits.
QUIET = 1e-4
_POINTS = 321
# The first scan crowds towards the low end, where slow laws have their whole curve.
_FIRST_SCAN = np.linspace(0, 1, 17) ** 3
_ZOOM = np.linspace(0, 1, 13)
_DEPTHS = -0.01 * np.sinh(np.linspace(0, 11, 3000))
_DEPTHS_AS_STOCKS = np.exp(_DEPTHS)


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
    """Of the stock in the long run, as a share of K, for each constant F in `u`."""
    if fishery.sigma < QUIET:
        x = _equilibrium(fishery, u)
        return Moments(x, x**2)
    if type(fishery.growth) is Logistic:
        mean = np.maximum(recovery_margin(fishery) - u, 0.0) / fishery.growth.r
        return Moments(mean, mean * (mean + fishery.sigma**2 / (2 * fishery.growth.r)))
    alive = u < recovery_margin(fishery)
    found = np.zeros((2, u.size))
    logs = _Law(fishery, u[alive]).log_moments
    with np.errstate(over="ignore"):
        found[:, alive] = np.exp(logs[1:] - logs[0])
    return Moments(*found)


def long_run_profit(fishery: Fishery, u: Floats) -> Floats:
    """The mean profit a year in units of p1 K, for each constant F in `u`."""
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
    """Stocks x as shares of K, and their density in the long run at the F `u`, a year.

    None without noise, or if the stock dies out.
    """
    if fishery.sigma < QUIET or u >= recovery_margin(fishery):
        return None
    law = _Law(fishery, np.array([u]))
    y = law.y[0]
    height = law.log_density[0] - law.log_moments[0, 0]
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
    u = low + (high - low) * _FIRST_SCAN
    for zoom in range(40):
        values = score(u)
        best = int(values.argmax())
        around = [max(best - 1, 0), best, min(best + 1, u.size - 1)]
        (left, found, right) = u[around].tolist()
        (before, peak, after) = values[around].tolist()
        if right - left <= 1e-7 * max(right, 1e-3 * high):
            break
        u = left + (right - left) * _ZOOM
        if left < found < right and 0 < 2 * peak - before - after < math.inf:
            rising, falling = (peak - before) / (found - left), (peak - after) / (right - found)
            top = (left + found + (right - left) * rising / (rising + falling)) / 2
            if (rising + falling) * (right - left) / 2 < 1e-5 * abs(peak):
                return top
            # Aiming at the parabola's top is quick on a smooth peak, but creeps towards a cliff.
            if zoom < 3:
                near = min(top - left, right - top) / 32
                inner = ((left + 3 * top) / 4, top - near, top, top + near, (right + 3 * top) / 4)
                u = np.array([left, *inner, right])
    return found


@lru_cache(maxsize=16)
def _falling_branch(growth: Growth) -> tuple[Floats, Floats]:
    """g, rising, and ln x from K down to the stock at which g is greatest."""
    g = growth(_DEPTHS_AS_STOCKS)
    end = int(g.argmax()) + 1
    return g[:end], _DEPTHS[:end]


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
        growth = fishery.growth
        half_variance = fishery.sigma**2 / 2
        loss = u + half_variance
        width = min(0.5 * fishery.sigma / math.sqrt(growth.r), 0.5)
        y, weights = _points(np.interp(loss, *_falling_branch(growth)), width)
        self.y = y[:, ::2]
        # ln ∫ xᵏ × the density, for k = 0, 1, 2 (rows) and each effort.
        self.log_moments, self.log_density = _integrate(
            y, weights, growth(np.exp(y)), loss, half_variance
        )


@kernel_brief
def _points(peaks: Floats, width: float) -> tuple[Floats, Floats]:
    """y = peak + width sinh s for evenly spaced s, with the midpoints between; and its weights."""
    y = np.empty((peaks.size, 2 * _POINTS - 1))
    weights = np.empty((peaks.size, _POINTS))
    for row, peak in enumerate(peaks):
        first, last = math.asinh(-60 / width), math.asinh((150 - peak) / width)
        ds = (last - first) / (_POINTS - 1)
        # A law may have a cusp at K. Unless a point stays on it, the error ripples with the
        # effort, and a flat optimum lands on a ripple.
        first -= (first - math.asinh(-peak / width)) % ds
        up = width / 2 * math.exp(first)
        down = width / 2 / math.exp(first)
        factor = math.exp(ds)
        for i in range(_POINTS):
            y[row, 2 * i], weights[row, i] = peak + up - down, (up + down) * ds
            up = up * factor
            down = down * (1 / factor)
        for i in range(1, 2 * _POINTS - 1, 2):
            y[row, i] = (y[row, i - 1] + y[row, i + 1]) / 2
        weights[row, 0] /= 2
        weights[row, -1] /= 2
    return y, weights


@kernel
def _integrate(
    y: Floats, weights: Floats, g: Floats, loss: Floats, half_variance: float
) -> tuple[Floats, Floats]:
    """The log-moments, and the log-density by Simpson's rule."""
    found = np.full((3, loss.size), np.inf)
    log_density = np.zeros((loss.size, _POINTS))
    for row in range(loss.size):
        at = y[row]
        rate = g[row]
        height = log_density[row]
        # Summing outward from the peak keeps the tails' large numbers away from it.
        peak = 0
        for i in range(1, _POINTS):
            mean = (rate[2 * i - 2] + 4 * rate[2 * i - 1] + rate[2 * i]) * (1 / 6) - loss[row]
            height[i] = (at[2 * i] - at[2 * i - 2]) * mean * (1 / half_variance)
            peak = i if mean > 0 else peak
        total = 0.0
        for i in range(peak, -1, -1):
            height[i], total = total, total - height[i]
        for i in range(peak + 1, _POINTS):
            height[i] += height[i - 1]
        for k in range(3):
            left = (rate[0] - loss[row]) / half_variance + k
            right = (loss[row] - rate[-1]) / half_variance - k
            if right > 0:
                found[k, row] = _log_moment(k, at, height, weights[row], left, right)
    return found, log_density


@kernel_part
def _log_moment(
    k: int, y: Floats, height: Floats, weights: Floats, left: float, right: float
) -> float:
    """`left` and `right` are the rates at which the integrand falls beyond the ends."""
    top = -np.inf
    for i in range(height.size):
        top = max(top, height[i] + k * y[2 * i])
    total = math.exp(height[0] + k * y[0] - top) / max(left, 1e-300)
    total += math.exp(height[-1] + k * y[-1] - top) / right
    for i in range(height.size):
        below = height[i] + k * y[2 * i] - top
        if below > -40:
            total += weights[i] * math.exp(below)
    return top + math.log(total)

"""The mean time that an unfished stock takes to grow from one level to another.

In y = ln x, with μ = g − σ²/2, the mean time is ∫ w dy, where w solves

    ½ σ² w′ = 1 − μ w,    w = 1/μ at y = −∞.

Each cell is integrated exactly for its midpoint's μ, which stays accurate as σ goes to 0.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..model.growth import Growth
from ..support.arrays import Floats
from ..support.jit import kernel

# From e⁻³⁰⁰ K to above the highest threshold, crowding around K, where growth stops.
_NODES = 0.002 * np.sinh(np.linspace(math.asinh(-300 / 0.002), math.asinh(0.5 / 0.002), 12_000))
# Years beyond which a closure is as good as endless, and a float is near its end.
_ENDLESS = 1e250


def mean_closure(growth: Growth, sigma: float, low: ArrayLike, high: ArrayLike) -> Floats:
    """Years from the stock `low` to `high`, both shares of K; infinite where there is no mean."""
    y_low, y_high = np.broadcast_arrays(np.log(low), np.log(high))
    if sigma and growth.at_zero <= sigma**2 / 2:
        return np.full(y_low.shape, np.inf)
    y = np.union1d(_NODES, np.concatenate([y_low.ravel(), y_high.ravel()]))
    mu = growth(np.exp((y[1:] + y[:-1]) / 2)) - sigma**2 / 2
    years = np.minimum(_cell_years(np.diff(y), mu, sigma**2 / 2), _ENDLESS)
    starts = np.searchsorted(y, y_low.ravel())
    ends = np.searchsorted(y, y_high.ravel())
    # Summed afresh for each, because differences of a running total would lose the short ones.
    totals = np.array([years[a:b].sum() for a, b in zip(starts, ends, strict=True)])
    stalls = (sigma == 0) & ((growth(low) <= 0) | (growth(high) <= 0))
    totals = totals.reshape(y_low.shape)
    return np.where(stalls | (totals >= _ENDLESS), np.inf, totals)


@kernel
def _cell_years(widths: Floats, mu: Floats, half_variance: float) -> Floats:
    years = np.empty(widths.size)
    w = 1 / mu[0] if mu[0] > 0 else math.inf
    for i in range(widths.size):
        if half_variance < 1e-200:
            years[i] = widths[i] / mu[i] if mu[i] > 0 else math.inf
            continue
        reach = widths[i] / half_variance
        z = mu[i] * reach
        if z < -600 or w == math.inf:
            years[i] = w = math.inf
            continue
        first = 1 - z / 2 if abs(z) < 1e-5 else -math.expm1(-z) / z
        second = 0.5 - z / 6 if abs(z) < 1e-5 else (1 - first) / z
        years[i] = widths[i] * (w * first + reach * second)
        w = w * math.exp(-z) + reach * first
    return years


@dataclass(frozen=True)
class Bounds:
    """The paper's bounds on the mean closure, with the growth rates α and β that they rest on."""

    lower: float | None
    upper: float | None
    slowest: float
    fastest: float


def paper_bounds(growth: Growth, sigma: float, low: float, high: float) -> Bounds:
    rates = np.append(growth(high * np.linspace(0, 1, 20_001)[1:]), growth.at_zero)
    slowest = float(rates.min())
    fastest = float(rates.max())

    def years_at(rate: float) -> float | None:
        return math.log(high / low) / (rate - sigma**2 / 2) if rate > sigma**2 / 2 else None

    return Bounds(years_at(fastest), years_at(slowest), slowest, fastest)

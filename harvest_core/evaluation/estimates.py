"""The measures over all paths: means, their errors, and differences between policies."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..model.terms import Scales
from ..operating import Record
from ..support.arrays import Floats
from ..support.jit import kernel_brief
from .measures import MEASURES
from .per_path import PerPath, risk_by_year

# Two results closer than this share may differ by the simulator's step alone.
_STEP_ERROR = 2e-4


_UNIT_FREE = Scales(biomass=1.0, effort=1.0, money=1.0)


@dataclass(frozen=True)
class Estimate:
    """A mean, the standard deviation over paths, and the standard error over mirrored pairs."""

    mean: float
    sd: float | None
    se: float


@dataclass(frozen=True)
class Difference:
    """100 (V − V_other) / abs(V_other) on the same paths; a tie if within sampling error."""

    percent: float
    se: float
    tie: bool


def standard_error(values: Floats) -> float:
    """Of the mean of `values`, and in their unit.

    There is one for each path, and mirrored pairs are neighbours.
    """
    return _moments(values)[2]


@kernel_brief
def _moments(values: Floats) -> tuple[float, float, float]:
    """The mean, the standard deviation, and the standard error over mirrored pairs."""
    # Shifting first makes the spread of identical paths exactly zero.
    shift = values[0]
    pairs = values.size // 2
    mean = single = paired = 0.0
    for k in range(pairs):
        mean += (values[2 * k] - shift) + (values[2 * k + 1] - shift)
    mean /= 2 * pairs
    for k in range(pairs):
        first = values[2 * k] - shift - mean
        second = values[2 * k + 1] - shift - mean
        single += first**2 + second**2
        paired += (first + second) ** 2 / 4
    return (
        shift + mean,
        math.sqrt(single / (2 * pairs - 1)),
        math.sqrt(paired / (pairs - 1) / pairs),
    )


def measure(
    record: Record,
    scales: Scales = _UNIT_FREE,
    *,
    years: tuple[int, int] | None = None,
    weights: Floats | None = None,
) -> dict[str, Estimate]:
    """Every one of `MEASURES`.

    Parameters
    ----------
    record
        What happened on each path.
    scales
        The units of the results. By default, shares of K and money in units of p1 K.
    years
        The first and the last year that count, from 1. By default, all.
    weights
        How much each path counts, such as how likely its stock is. By default, all alike.
    """
    if weights is not None:
        weights = np.asarray(weights, float)
        if weights.shape != (record.paths,) or not (weights.min() >= 0 < weights.sum() < math.inf):
            raise InputError(
                f"weights: give {record.paths} numbers of 0 or more, one for each path, not all 0."
            )
    if years is not None:
        if np.shape(years) != (2,):
            raise InputError(f"years: {years} is not a first and a last year. Give (11, 25), say.")
        record = record.during(*years)
    values = path_values(PerPath.of(record), scales, weights)
    return estimates_of(values, risk_by_year(record, weights), weights)


def path_values(
    per_path: PerPath, scales: Scales = _UNIT_FREE, weights: Floats | None = None
) -> dict[str, Floats]:
    """Each measure that a single path has, in the units of `scales`.

    `weights` has one for each path, and bears only on the pooled catch variability.
    """
    scale = {"money": scales.money, "biomass": scales.biomass}
    values = {
        key: row * scale.get(MEASURES[key].unit.removesuffix(" a year"), 1.0)
        for key, row in per_path._asdict().items()
        if key in MEASURES
    }
    pooled = _ratio(per_path.catch_changes, per_path.later_catch, weights)
    return values | {"pooled_catch_variability": pooled}


def quadrants(per_path: PerPath) -> tuple[float, ...]:
    """The shares of years that are healthy, overfishing only, overfished only, and both."""
    healthy = float(per_path.healthy_years.mean())
    large = float(per_path.above_bmsy.mean())
    light = float(per_path.within_fmsy.mean())
    shares = (healthy, large - healthy, light - healthy, 1 - large - light + healthy)
    return tuple(max(round(share, 9), 0.0) for share in shares)


def _ratio(top: Floats, bottom: Floats, weights: Floats | None) -> Floats:
    """Values whose mean is Σ top / Σ bottom, and whose spread gives that ratio's error."""
    share = np.full(top.size, 1 / top.size) if weights is None else weights / weights.sum()
    if not (mean := (bottom * share).sum()):
        return np.zeros_like(top)
    ratio = (top * share).sum() / mean
    return ratio + (top - ratio * bottom) / mean


def estimates_of(
    values: dict[str, Floats], under_by_year: Floats, weights: Floats | None = None
) -> dict[str, Estimate]:
    """Every one of `MEASURES`, in the units of the `values` that `path_values` gave.

    `under_by_year` is the chance of a stock under the limit at each year's end, from 0 to 1.
    `weights` has one for each path; by default they count alike.
    """
    found = {key: _estimate(row, weights) for key, row in values.items()}
    # A single path's time closed is right only in the mean, and may stray beyond its ends.
    closed = found["time_closed"]
    found["time_closed"] = replace(closed, mean=min(max(round(closed.mean, 7), 0.0), 1.0))
    profit = values["discounted_profit"]
    paths = profit.size if weights is None else weights.sum() ** 2 / (weights**2).sum()
    # The percentile's rank is binomial, which gives its error.
    spread = math.sqrt(0.05 * 0.95 / paths)
    low, middle, high = _quantiles(profit, [0.05 - spread, 0.05, 0.05 + spread], weights)
    found["profit_5th_percentile"] = Estimate(middle, None, (high - low) / 2)
    worst = float(under_by_year.max())
    found["risk_worst_year"] = Estimate(worst, None, math.sqrt(worst * (1 - worst) / paths))
    return {key: found[key] for key in MEASURES}


def _estimate(values: Floats, weights: Floats | None) -> Estimate:
    if weights is None:
        return Estimate(*_moments(values))
    mean = float(np.average(values, weights=weights))
    variance = np.cov(values, aweights=weights) if np.count_nonzero(weights) > 1 else 0.0
    error = standard_error((values - mean) * weights / weights.mean())
    return Estimate(mean, math.sqrt(variance), error)


def _quantiles(values: Floats, shares: list[float], weights: Floats | None) -> list[float]:
    """With equal weights, those of `np.quantile`, which takes several times as long."""
    if weights is None:
        ordered = np.sort(values)
        places = np.arange(values.size, dtype=float)
    else:
        order = np.argsort(values)
        order = order[weights[order] > 0]
        ordered = values[order]
        places = weights[order].cumsum() - weights[order] / 2
    wanted = places[0] + np.multiply(shares, places[-1] - places[0])
    return np.interp(wanted, places, ordered).tolist()


def difference(values: Floats, other: Floats) -> Difference | None:
    """None where the other policy earns next to nothing, so that no percentage exists."""
    mean, base, se = _paired(values, other)
    tie = is_tie(mean - base, standard_error(values - other), base)
    if is_next_to_nothing(base, mean) or abs(base) <= 2 * standard_error(other):
        return Difference(0.0, 0.0, tie=True) if tie else None
    return Difference(100 * (mean - base) / abs(base), 100 * se, tie=tie)


def is_next_to_nothing(base: float, beside: float) -> bool:
    """Whether a difference in per cent of `base` would run to six digits."""
    return abs(base) <= 1e-3 * abs(beside)


@kernel_brief
def _paired(values: Floats, other: Floats) -> tuple[float, float, float]:
    """Both means, and the standard error of their ratio."""
    mean = _moments(values)[0]
    base = _moments(other)[0]
    residual = np.empty(values.size)
    for p in range(values.size):
        residual[p] = values[p] - mean / base * other[p]
    return mean, base, _moments(residual)[2] / abs(base)


def is_tie(gap: float, se: float, size: float) -> bool:
    """Whether `gap` is within twice its standard error `se`, or the time step's error on `size`.

    All three are in one unit.
    """
    return abs(gap) <= max(2 * se, _STEP_ERROR * abs(size))

"""The measures by which policies are judged, each declared once with its sentence."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..model.fishery import Fishery, Scales
from ..support.arrays import Arrays, Floats, Integers
from ..support.jit import kernel_brief
from .outcome import PER_PATH

# Two results closer than this share may differ by the simulator's step alone.
_STEP_ERROR = 2e-4
_UNIT_FREE = Scales(1.0, 1.0, 1.0)


@dataclass(frozen=True)
class Measure:
    label: str
    group: Literal["profit", "stock", "fleet"]
    unit: Literal["money", "money a year", "biomass", "biomass a year", "share", "percent"]
    higher_is_better: bool
    help: str
    noun: str = ""  # if the label, which heads a column, cannot stand after "the"

    @property
    def in_a_sentence(self) -> str:
        return self.noun or self.label.lower()


MEASURES = {
    "discounted_profit": Measure(
        "Discounted profit",
        "profit",
        "money",
        True,
        "All profit up to the horizon, with later years counting less: its present value.",
    ),
    "total_profit": Measure(
        "Total profit",
        "profit",
        "money",
        True,
        "All profit up to the horizon, with every year counting the same.",
    ),
    "discounted_yearly_profit": Measure(
        "Discounted, a year",
        "profit",
        "money a year",
        True,
        "The steady yearly profit that would have the same present value.",
        noun="discounted profit a year",
    ),
    "yearly_profit": Measure(
        "Average a year",
        "profit",
        "money a year",
        True,
        "Total profit over the number of years.",
        noun="average yearly profit",
    ),
    "profit_5th_percentile": Measure(
        "Profit in a bad future",
        "profit",
        "money",
        True,
        "The 5th percentile of discounted profit: one future in twenty does worse.",
    ),
    "loss_years": Measure(
        "Years with a loss",
        "profit",
        "share",
        False,
        "The share of years in which costs exceed revenue.",
        noun="share of years with a loss",
    ),
    "risk_ever": Measure(
        "Risk: ever under limit",
        "stock",
        "share",
        False,
        "The chance that the stock ends at least one year under the limit (Blim).",
        noun="risk of ever going under the limit",
    ),
    "risk_average": Measure(
        "Risk: average year",
        "stock",
        "share",
        False,
        "The chance that the stock ends a year under the limit, averaged over the years.",
        noun="risk in an average year",
    ),
    "risk_worst_year": Measure(
        "Risk: worst year",
        "stock",
        "share",
        False,
        "The chance that the stock is under the limit in the year when that is likeliest.",
        noun="risk in the worst year",
    ),
    "final_stock": Measure(
        "Final stock", "stock", "biomass", True, "The mean stock that is left at the horizon."
    ),
    "healthy_years": Measure(
        "Healthy years",
        "stock",
        "share",
        True,
        "The share of years with B ≥ Bmsy and F ≤ Fmsy, both taken without noise.",
        noun="share of healthy years",
    ),
    "mean_catch": Measure(
        "Mean catch", "fleet", "biomass a year", True, "What is landed in an average year."
    ),
    "catch_variability": Measure(
        "Catch variability, mean of futures",
        "fleet",
        "share",
        False,
        "Catch variability taken in each future alone. Futures with hardly any catch inflate it.",
        noun="catch variability of an average future",
    ),
    "effort_variability": Measure(
        "Effort variability",
        "fleet",
        "share",
        False,
        "How much effort changes from one year to the next, as a share of the effort.",
    ),
    "time_closed": Measure(
        "Time closed",
        "fleet",
        "share",
        False,
        "The share of time that the fleet spends at the least effort allowed.",
    ),
    "quota_shortfall": Measure(
        "Quota not landed",
        "fleet",
        "share",
        False,
        "The share of years in which the whole fleet could not land the quota.",
        noun="share of years with the quota not landed",
    ),
    "pooled_catch_variability": Measure(
        "Catch variability",
        "fleet",
        "share",
        False,
        "How much the catch changes from one year to the next, as a share of the catch.",
    ),
    "first_catch": Measure(
        "First year's catch",
        "fleet",
        "biomass",
        True,
        "What is landed in the first year, on average.",
    ),
}
PROFIT_MEASURES = tuple(MEASURES)[:4]
RISKS = ("average", "ever", "worst_year")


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
    return _moments(values)[2]


@kernel_brief
def _moments(values: Floats) -> tuple[float, float, float]:
    """The mean, the standard deviation, and the standard error over mirrored pairs."""
    # Shifting first makes the spread of identical paths exactly zero.
    shift, pairs, mean = values[0], values.size // 2, 0.0
    for k in range(pairs):
        mean += (values[2 * k] - shift) + (values[2 * k + 1] - shift)
    mean, single, paired = mean / (2 * pairs), 0.0, 0.0
    for k in range(pairs):
        first, second = values[2 * k] - shift - mean, values[2 * k + 1] - shift - mean
        single, paired = single + (first**2 + second**2), paired + (first + second) ** 2 / 4
    return (
        shift + mean,
        math.sqrt(single / (2 * pairs - 1)),
        math.sqrt(paired / (pairs - 1) / pairs),
    )


def path_values(
    outcome: Arrays, fishery: Fishery, scales: Scales = _UNIT_FREE
) -> dict[str, Floats]:
    """Each measure that a single path has."""
    rows, scale = outcome["per_path"], {"money": scales.money, "biomass": scales.biomass}
    sources = [(key, row, 1.0) for row, key in enumerate(PER_PATH) if key in MEASURES]
    sources += [
        ("discounted_yearly_profit", 0, fishery.annuity),
        ("yearly_profit", 1, fishery.horizon),
    ]
    keys, places, years = zip(*sources, strict=True)
    factors = [scale.get(MEASURES[key].unit.split()[0], 1.0) for key in keys]
    scaled = _scaled(rows, np.array(places), np.divide(factors, years))
    pooled = _ratio(*(rows[PER_PATH.index(key)] for key in ("catch_changes", "later_catch")))
    return dict(zip(keys, scaled, strict=True), pooled_catch_variability=pooled)


def quadrants(outcome: Arrays) -> tuple[float, ...]:
    """The shares of years that are healthy, overfishing only, overfished only, and both."""
    rows = [PER_PATH.index(key) for key in ("healthy_years", "large_stock", "light_fishing")]
    healthy, large, light = outcome["per_path"][rows].mean(axis=1).tolist()
    shares = (healthy, large - healthy, light - healthy, 1 - large - light + healthy)
    return tuple(max(round(share, 9), 0.0) for share in shares)


def _ratio(top: Floats, bottom: Floats) -> Floats:
    """Values whose mean is Σ top / Σ bottom, and whose spread gives that ratio's error."""
    if not (total := bottom.sum()):
        return np.zeros_like(top)
    ratio = top.sum() / total
    return ratio + (top - ratio * bottom) * (bottom.size / total)


@kernel_brief
def _scaled(rows: Floats, places: Integers, factors: Floats) -> Floats:
    scaled = np.empty((places.size, rows.shape[1]))
    for i, place in enumerate(places):
        for p in range(rows.shape[1]):
            scaled[i, p] = factors[i] * rows[place, p]
    return scaled


def estimates(values: dict[str, Floats], under_by_year: Floats) -> dict[str, Estimate]:
    found = {key: Estimate(*_moments(row)) for key, row in values.items()}
    # A single path's time closed is right only in the mean, and may stray beyond its ends.
    closed = found["time_closed"]
    found["time_closed"] = replace(closed, mean=min(max(round(closed.mean, 7), 0.0), 1.0))
    profit = np.sort(values["discounted_profit"])
    # The percentile's rank is binomial, which gives its error.
    spread = math.sqrt(0.05 * 0.95 / profit.size)
    low, middle, high = (_quantile(profit, 0.05 + side * spread) for side in (-1, 0, 1))
    found["profit_5th_percentile"] = Estimate(middle, None, (high - low) / 2)
    worst = float(under_by_year.max())
    found["risk_worst_year"] = Estimate(worst, None, math.sqrt(worst * (1 - worst) / profit.size))
    return {key: found[key] for key in MEASURES}


def _quantile(ordered: Floats, share: float) -> float:
    rank, weight = divmod(max(share, 0) * (ordered.size - 1), 1)
    below, above = ordered[int(rank) : int(rank) + 2].tolist()
    return below + weight * (above - below)


def difference(values: Floats, other: Floats) -> Difference | None:
    """None where the other policy earns nothing, so that no percentage exists."""
    mean, base, se = _paired(values, other)
    if abs(base) <= 1e-9 * abs(mean):
        return None if mean else Difference(0.0, 0.0, tie=True)
    share = (mean - base) / abs(base)
    return Difference(100 * share, 100 * se, tie=is_tie(share, se, 1.0))


@kernel_brief
def _paired(values: Floats, other: Floats) -> tuple[float, float, float]:
    """Both means, and the standard error of their ratio."""
    mean, base, residual = _moments(values)[0], _moments(other)[0], np.empty(values.size)
    for p in range(values.size):
        residual[p] = values[p] - mean / base * other[p]
    return mean, base, _moments(residual)[2] / abs(base)


def is_tie(gap: float, se: float, size: float) -> bool:
    return abs(gap) <= max(2 * se, _STEP_ERROR * abs(size))

"""The measures by which policies are judged, each declared once with its sentence."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..arrays import Arrays, Floats
from ..model.fishery import Fishery, Scales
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
    ),
    "yearly_profit": Measure(
        "Average a year", "profit", "money a year", True, "Total profit over the number of years."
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
    ),
    "risk_ever": Measure(
        "Risk: ever under limit",
        "stock",
        "share",
        False,
        "The chance that the stock ends at least one year under the limit (Blim).",
    ),
    "risk_average": Measure(
        "Risk: average year",
        "stock",
        "share",
        False,
        "The chance that the stock ends a year under the limit, averaged over the years.",
    ),
    "risk_worst_year": Measure(
        "Risk: worst year",
        "stock",
        "share",
        False,
        "The chance that the stock is under the limit in the year when that is likeliest.",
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
    ),
    "mean_catch": Measure(
        "Mean catch", "fleet", "biomass a year", True, "What is landed in an average year."
    ),
    "catch_variability": Measure(
        "Catch variability",
        "fleet",
        "share",
        False,
        "How much the catch changes from one year to the next, as a share of the catch.",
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
    return float(_errors(values))


def _errors(rows: Floats) -> Floats:
    pairs = (rows[..., ::2] + rows[..., 1::2]) / 2
    return pairs.std(axis=-1, ddof=1) / math.sqrt(pairs.shape[-1])


def path_values(
    outcome: Arrays, fishery: Fishery, scales: Scales = _UNIT_FREE
) -> dict[str, Floats]:
    """Each measure that a single path has."""
    values = dict(zip(PER_PATH, outcome["per_path"], strict=True))
    values["discounted_yearly_profit"] = values["discounted_profit"] / fishery.annuity
    values["yearly_profit"] = values["total_profit"] / fishery.horizon
    scale = {"money": scales.money, "biomass": scales.biomass, "share": 1.0}
    return {key: row * scale[MEASURES[key].unit.split()[0]] for key, row in values.items()}


def estimates(values: dict[str, Floats], under_by_year: Floats) -> dict[str, Estimate]:
    rows = np.array(list(values.values()))
    # Shifting first makes the spread of identical paths exactly zero.
    shifted = rows - rows[:, :1]
    moments = (rows[:, 0] + shifted.mean(axis=1), shifted.std(axis=1, ddof=1), _errors(shifted))
    found = {
        key: Estimate(*numbers)
        for key, numbers in zip(values, np.transpose(moments).tolist(), strict=True)
    }
    profit = np.sort(values["discounted_profit"])
    # The percentile's rank is binomial, which gives its error.
    ranks = 0.05 + np.array([-1, 0, 1]) * math.sqrt(0.05 * 0.95 / profit.size)
    low, middle, high = np.interp(ranks * (profit.size - 1), np.arange(profit.size), profit)
    found["profit_5th_percentile"] = Estimate(float(middle), None, float(high - low) / 2)
    worst = float(under_by_year.max())
    found["risk_worst_year"] = Estimate(worst, None, math.sqrt(worst * (1 - worst) / profit.size))
    return {key: found[key] for key in MEASURES}


def difference(values: Floats, other: Floats) -> Difference | None:
    """None where the other policy earns nothing, so that no percentage exists."""
    mean, base = float(values.mean()), float(other.mean())
    if abs(base) <= 1e-9 * abs(mean):
        return None if mean else Difference(0.0, 0.0, tie=True)
    share = (mean - base) / abs(base)
    residual = (values - mean / base * other) / abs(base)
    se = standard_error(residual - residual[0])
    return Difference(100 * share, 100 * se, tie=is_tie(share, se, 1.0))


def is_tie(gap: float, se: float, size: float) -> bool:
    return abs(gap) <= max(2 * se, _STEP_ERROR * abs(size))

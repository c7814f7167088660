"""A fit's numbers, rounded for people."""

from ...fitting import CatchSeries, Estimate, Prior
from ..common import figures


def rounded(number: float) -> str:
    """Three digits, and two under 1: no fit knows more."""
    digits = 2 if abs(number) < 0.995 else 3
    return figures(float(f"{number:.{digits}g}"), digits)


def mass(number: float, series: CatchSeries) -> str:
    return f"{rounded(number)} {series.catch_unit}".strip()


def range_of(estimate: Estimate | Prior) -> str:
    return f"{rounded(estimate.low)} to {rounded(estimate.high)}"

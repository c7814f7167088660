"""Intervals, and when they or the data call for a warning."""

from dataclasses import dataclass

import numpy as np

from .reading import CatchSeries

QUANTITIES = {
    "r": "the growth rate (r)",
    "K": "the carrying capacity (K)",
    "sigma": "the environmental noise (σ)",
    "msy": "MSY",
    "b_over_bmsy": "today's stock (B/Bmsy)",
}
# An interval whose ends are further apart than this factor determines nothing.
_WIDEST = {"r": 10, "K": 10, "sigma": 10, "msy": 5, "b_over_bmsy": 8}
# A σ under this is known to be small, however many times smaller it might be.
_SMALL_SIGMA = 0.2
# Catches this many times MSY came from the stock itself, and say little of its growth.
_MINED = 2.5


@dataclass(frozen=True)
class Interval:
    """A 95% profile-likelihood interval. An open end is only where the search stopped."""

    estimate: float
    low: float
    high: float
    open_low: bool = False
    open_high: bool = False

    @property
    def fixed(self) -> bool:
        return self.low == self.high


def is_determined(name: str, found: Interval) -> bool:
    if name == "sigma" and found.high < _SMALL_SIGMA:
        return True
    return not (found.open_low or found.open_high or found.high > _WIDEST[name] * found.low)


def _warning(name: str, found: Interval) -> str:
    if is_determined(name, found):
        return ""
    low, high = (f"{float(f'{end:.2g}'):,.10g}" for end in (found.low, found.high))
    return (
        f"The data do not determine {QUANTITIES[name]}: anything from {low}"
        f"{' or less' * found.open_low} to {high}{' or more' * found.open_high} fits."
    )


def warnings_on(intervals: dict[str, Interval], series: CatchSeries) -> list[str]:
    warnings = [text for name, found in intervals.items() if (text := _warning(name, found))]
    if (excess := float(np.mean(series.catch)) / intervals["msy"].estimate) > _MINED:
        warnings.append(
            f"The mean catch is {excess:.0f} times the fitted MSY. The fit explains the catches by "
            "running the stock down, so MSY and Bmsy rest on the growth law more than on the data."
        )
    return warnings

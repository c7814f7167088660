"""Choosing the grid: halve it until the extrapolated value stops moving."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..arrays import Arrays, Floats
from ..errors import ConvergenceError
from ..model.fishery import Fishery

# The relative error accepted at each level. Fine levels are dear, so they settle for more.
_TOLERANCES = {2: 5e-5, 3: 1e-4, 4: 1.5e-4, 5: 2.5e-4, 6: 4e-4, 7: 5e-4, 8: 1e-3}
# Without noise the value has corners, and the scheme is of first order.
_QUIET_SIGMA, _QUIET_ALLOWANCE = 0.05, 3


@dataclass(frozen=True)
class Solution:
    """A unit-free value, its estimated error, and the effort at each time and stock.

    `effort` may lie beyond the fleet's bounds. Interpolating first and clipping afterwards
    puts the switch between closed and open in the right place between nodes.
    """

    value: float
    error: float
    level: int
    times: Floats
    stock: Floats
    effort: Floats

    def to_arrays(self) -> Arrays:
        numbers = np.array([self.value, self.error, self.level])
        return {"numbers": numbers, "times": self.times, "stock": self.stock, "effort": self.effort}

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        value, error, level = arrays["numbers"].tolist()
        return cls(value, error, int(level), arrays["times"], arrays["stock"], arrays["effort"])


def refine(solve: Callable[[int], Solution], fishery: Fishery, first: int, what: str) -> Solution:
    """Solve at the levels from `first` on, and extrapolate to a grid of no width."""
    values: list[float] = []
    for level in range(first, max(_TOLERANCES) + 1):
        solution = solve(level)
        values.append(solution.value)
        if len(values) < 3:
            continue
        value, error = _extrapolate(values)
        tolerance = _TOLERANCES[min(level, max(_TOLERANCES))]
        if fishery.sigma < _QUIET_SIGMA and level > 4:
            tolerance *= _QUIET_ALLOWANCE
        if math.isfinite(value) and error <= tolerance * max(abs(value), _negligible(fishery)):
            return replace(solution, value=value, error=error)
    raise ConvergenceError(
        f"The value of {what} did not settle on the finest grid, so no number is given. "
        "Try a shorter horizon, or a noise level (σ) further from the ends of its range."
    )


def _extrapolate(values: list[float]) -> tuple[float, float]:
    """Richardson's limit of the sequence, and a cautious estimate of its error."""
    limit, step = _limit(values), values[-1] - values[-2]
    # With only three values the earlier limit has to assume second order.
    earlier = _limit(values[:-1]) if len(values) > 3 else values[1] + (values[1] - values[0]) / 3
    return limit, max(abs(limit - earlier), abs(step) / 8)


def _limit(values: list[float]) -> float:
    """The order is measured, and held between the first and second that the scheme can have."""
    before, step = values[-2] - values[-3], values[-1] - values[-2]
    ratio = before / step if before * step > 0 else 4.0
    return values[-1] + step / (min(max(ratio, 2.0), 4.0) - 1)


def _negligible(fishery: Fishery) -> float:
    """A value so near zero has no relative accuracy: it is a rounding error of the takings."""
    takings = fishery.most * fishery.initial
    forced_costs = fishery.least * (fishery.cost + fishery.cost_rise * fishery.least)
    return (1e-6 * takings + 1e-2 * forced_costs) * fishery.annuity + 1e-300

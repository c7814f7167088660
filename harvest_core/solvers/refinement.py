"""Choosing the grid: halve it until the extrapolated value stops moving."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..errors import ConvergenceError
from ..model.fishery import Fishery
from ..support.arrays import Arrays, Floats
from ..support.budget import expect_to_take, time_used

# The relative error accepted at each level. Fine levels are dear, so they settle for more.
_TOLERANCES = {3: 1e-4, 4: 1.5e-4, 5: 2.5e-4, 6: 4e-4, 7: 5e-4, 8: 1e-3}
# Without noise the value has corners, and the scheme is of first order.
QUIET_SIGMA = 0.05
_QUIET_ALLOWANCES = {5: 3, 6: 3, 7: 5, 8: 5}
# One over the variance that a cell of level 0 adds, where the stock drifts slowly.
_NOISE_PER_CELL = 20
# On the finest grids a value near zero is excused from four digits of its own.
_SLIVERS_EXCUSED = {7: 1, 8: 100}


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
        return cls(
            value=value,
            error=error,
            level=int(level),
            times=arrays["times"],
            stock=arrays["stock"],
            effort=arrays["effort"],
        )


def refine(
    solve: Callable[[int], Solution], fishery: Fishery, what: str, *, penalised: bool = False
) -> Solution:
    """Call `solve` at one level after another, and extrapolate to a grid of no width.

    `what` names the policy in an error. A `penalised` value may be under 0.
    """
    values: list[float] = []
    small = sliver(fishery)
    took = 0.0
    for level in range(1, max(_TOLERANCES) + 1):
        expect_to_take(4 * took)
        began = time_used()
        solution = solve(level)
        took = time_used() - began
        values.append(solution.value)
        if len(values) < 3:
            continue
        # Staying closed costs nothing, so a fleet that may close cannot lose, unless the stock's
        # worth counts and falls.
        may_lose = fishery.least or penalised or fishery.later_fleet
        value, error = _extrapolate(values, floor=-math.inf if may_lose else 0.0)
        if abs(value) + error <= 1e-5 * small:
            return replace(solution, value=0.0, error=error)
        error = max(error, _hidden_noise(values, fishery.sigma))
        size = max(abs(value), small * _SLIVERS_EXCUSED.get(level, 0))
        if math.isfinite(value) and error <= tolerance(fishery, level) * size:
            return replace(solution, value=value, error=error)
    raise ConvergenceError(
        f"The value of {what} did not settle on the finest grid, so no number is given. "
        "Try a shorter horizon, or a noise level (σ) further from the ends of its range."
    )


def _extrapolate(values: list[float], floor: float) -> tuple[float, float]:
    """Richardson's limit of the sequence, and a cautious estimate of its error."""
    limit = _limit(values)
    step = values[-1] - values[-2]
    # Where the last steps show the second order plainly, the extrapolation can be trusted.
    plain = len(values) > 3 and abs(values[-2] - values[-3] - 4 * step) <= 0.4 * abs(step)
    # With only three values the earlier limit has to assume second order.
    earlier = _limit(values[:-1]) if len(values) > 3 else values[1] + (values[1] - values[0]) / 3
    limit = max(limit, floor)
    drift = min(abs(limit - max(earlier, floor)), abs(step) / 3 if plain else math.inf)
    return limit, max(drift, abs(step) / (8 if len(values) < 5 else 24))


def _limit(values: list[float]) -> float:
    """The order is measured, and held between the first and second that the scheme can have."""
    before, step = values[-2] - values[-3], values[-1] - values[-2]
    ratio = before / step if before * step > 0 else 4.0
    return values[-1] + step / (min(max(ratio, 2.0), 4.0) - 1)


def _hidden_noise(values: list[float], sigma: float) -> float:
    """What the limit may miss while the grid's own diffusion exceeds that of σ.

    The values then converge neatly, at first order, to those of a stock without noise. They
    stop short of that once the cells are small enough, by up to the last step.
    """
    before, step = values[-2] - values[-3], values[-1] - values[-2]
    if abs(before) > 3 * abs(step):
        return 0.0
    return abs(step) * min(_NOISE_PER_CELL * sigma**2 * 2 ** len(values), 0.5)


def tolerance(fishery: Fishery, level: int) -> float:
    """The relative error at which refining may stop, on the grid of this `level`."""
    quiet = fishery.sigma < QUIET_SIGMA
    return _TOLERANCES[level] * (_QUIET_ALLOWANCES.get(level, 1) if quiet else 1)


def promised_accuracy(sigma: float) -> float:
    """The relative error at the noise `sigma`, which only a value near zero may exceed."""
    return 5e-3 if sigma < QUIET_SIGMA else 1e-3


def sliver(fishery: Fishery) -> float:
    """A ten-thousandth, roughly, of the money that could change hands."""
    # With no fishing now, all that counts is the stock's worth to a later fleet.
    most = fishery.most or (fishery.later_fleet or (0.0, 0.0))[1]
    takings = most * min(fishery.initial, 1 / (1 + most * fishery.annuity))
    affordable = 1 + most * (fishery.cost_rise + fishery.price_fall) / fishery.initial
    forced_costs = fishery.least * (fishery.cost + fishery.cost_rise * fishery.least)
    return (1e-4 * takings / affordable + 1e-2 * forced_costs) * fishery.annuity + 1e-80

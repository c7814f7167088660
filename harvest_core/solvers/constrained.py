"""The best stepwise policy that sets a quota, limits its changes, or keeps its risk to a level.

Under a cap the previous decision p is a second state, and

    V_k(x, p) = max over d near enough to p of { profit of d + e^(−δ step) E V_(k+1)(·, d) }.

A risk level becomes a price on a stock under the limit at each year's end. The value with those
prices bounds the best policy from above, and the policy that attains it bounds it from below.
"""

import math
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Self

import numpy as np

from ..errors import ConvergenceError
from ..model.fishery import Fishery
from ..support.arrays import Arrays, Floats
from ..support.budget import expect_to_take
from .chain import Grids
from .constraints import Constraints, Discretised
from .held import has_cliff
from .multipliers import CLOSE, PriceSearch
from .refinement import Solution, promised_accuracy, refine, sliver, tolerance

_FEWEST_RUNGS = 16
_MOST_RUNGS = 512
_FINEST = 8
_MOST_STEPS = 120
_NEGLIGIBLE_RISK = 1e-7
# A value is extrapolated and a policy is not, so one that must keep to a level needs a finer grid.
_LEVEL_FOR_RISK = 4
_WHAT = "the best policy under these constraints"
_UNSETTLED = (
    f"The value of {_WHAT} did not settle, so no number is given. "
    "Try looser constraints, another step length, or more noise (σ)."
)
_NO_PRICES = (
    "No policy could be shown to be the best at this risk level, so no number is given. That can "
    "happen when one early decision settles most of the risk. Try another level or shorter steps."
)
_NO_NOISE = (
    "Without noise the stock is under its limit either surely or not at all, so no policy can be "
    "planned to a chance of that. Set the noise (σ) above 0, or leave the risk level empty."
)


@dataclass(frozen=True)
class ConstrainedSolution(Solution):
    """`effort[k, j, i]` is the aim at `times[k]` and `stock[i]` after a decision near
    `previous[j]`. The decision is the aim brought within the cap. A quota is effort × stock."""

    previous: Floats = field(default_factory=lambda: np.zeros(1))
    risks: Floats = field(default_factory=lambda: np.zeros(0))  # by year, under a risk level
    least_risk: float = 0.0  # in the worst year, with the least fishing that is allowed
    closed_years: int = 0  # until when even that cannot meet the level, and is therefore done
    binding: bool = False  # whether the risk level changes the policy

    def to_arrays(self) -> Arrays:
        verdict = np.array([self.least_risk, self.closed_years, self.binding])
        more = {"previous": self.previous, "risks": self.risks, "verdict": verdict}
        return super().to_arrays() | more

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        least_risk, closed_years, binding = arrays["verdict"].tolist()
        return replace(
            super().from_arrays(arrays),
            previous=arrays["previous"],
            risks=arrays["risks"],
            least_risk=least_risk,
            closed_years=int(closed_years),
            binding=bool(binding),
        )


def solve_constrained(fishery: Fishery, wanted: Constraints) -> ConstrainedSolution:
    """Rungs and substeps are doubled until that no longer moves the value, and then the grid."""
    search = _Search(fishery, wanted)
    capped = wanted.max_change is not None
    solve = cache(search.solve)
    level = 2
    rungs = _FEWEST_RUNGS * (2 if capped or wanted.by_catch else 1)
    finer = 1
    while True:
        value = solve(rungs, finer, level).value
        allowed = tolerance(fishery, level + 1) * max(abs(value), sliver(fishery))
        by_rungs = abs(search.value(2 * rungs, finer, level) - value)
        if by_rungs > allowed and rungs < _MOST_RUNGS:
            rungs *= 2
            continue
        # At a cliff the steps halve with the cells, so their error shows in `refine`.
        by_steps = 0.0 if has_cliff(fishery) else abs(search.value(rungs, 2 * finer, level) - value)
        if by_steps > allowed and finer < _FINEST:
            finer *= 2
            continue
        forced = capped and wanted.previous is not None
        found = refine(partial(solve, rungs, finer), fishery, _WHAT, penalised=forced)
        # What was checked on a coarse grid is checked again next to the final one.
        if level >= found.level - 1 or not found.value:
            break
        level = found.level - 1
    best = solve(rungs, finer, found.level)
    if best.binding and found.level < _LEVEL_FOR_RISK:
        best = solve(rungs, finer, _LEVEL_FOR_RISK)
    error = found.error + 2 * by_rungs + by_steps + best.error
    if error > promised_accuracy(fishery.sigma) * max(abs(found.value), 100 * sliver(fishery)):
        raise ConvergenceError(_UNSETTLED)
    if not (found.value or forced or fishery.least or fishery.later_fleet):
        # Nothing pays, and the lowest rung under a cap is not quite a closure.
        best = replace(best, effort=np.zeros_like(best.effort))
    return replace(best, value=found.value, error=error)


class _Search:
    """One problem on grid after grid, each starting from the prices of risk on the last."""

    def __init__(self, fishery: Fishery, wanted: Constraints) -> None:
        self._fishery = fishery
        self._wanted = wanted
        self._level = wanted.max_risk or 0.0
        self._grids = Grids(fishery, limit=0.0 if wanted.max_risk is None else wanted.limit)
        self._prices: PriceSearch | None = None
        self._safest = np.zeros(0)
        self._closed_years = 0
        if wanted.max_risk is not None:
            # With noise no risk is quite zero.
            floor = 1e-12 if fishery.sigma and wanted.limit else 0.0
            self._safest = np.clip(self._least_risks(), floor, 1)
            beyond = np.flatnonzero(self._safest > self._level)
            self._closed_years = int(beyond[-1]) + 1 if beyond.size else 0

    def _least_risks(self) -> Floats:
        """Each year's risk under the least fishing that is allowed, refined and extrapolated."""
        rungs = _FEWEST_RUNGS * (4 if self._wanted.previous and self._wanted.max_change else 1)
        coarse = self._on(rungs, 2, 3).safest()
        for level in range(4, 8):
            fine = self._on(rungs, 2, level).safest()
            step = fine - coarse
            coarse = fine
            if (np.abs(step) <= 2 * CLOSE * np.maximum(fine, self._level)).all():
                break
        return fine + step / 3

    def _on(self, rungs: int, finer: int, level: int) -> Discretised:
        expect_to_take(0)
        return Discretised(self._grids, self._wanted, rungs, finer, level, self._closed_years)

    def _allowed(self, grid: Discretised) -> Floats:
        """Each year's level, shifted by this grid's error in the least risk, so that a level
        that can be met can be met on every grid."""
        if not self._safest.size:
            return self._safest
        allowed = self._level + grid.safest() - self._safest
        grid.bound_first_decision(allowed)
        return allowed

    def value(self, rungs: int, finer: int, level: int) -> float:
        """At the last prices. Their error moves the value only to second order."""
        grid = self._on(rungs, finer, level)
        allowed = self._allowed(grid)
        prices = np.zeros(allowed.size)
        if self._prices:
            prices[grid.priced] = self._prices.prices
        return grid.value(prices, allowed)

    def solve(self, rungs: int, finer: int, level: int) -> ConstrainedSolution:
        """Its error is how far the policy's own value is from the bound."""
        grid = self._on(rungs, finer, level)
        fishery = self._fishery
        allowed = self._allowed(grid)
        prices, left = np.zeros((2, allowed.size))
        value = math.nan
        settled = True

        def slack(tried: Floats) -> Floats:
            nonlocal value
            expect_to_take(0)
            prices[grid.priced] = tried
            value = grid.value(prices, allowed)
            left[:] = allowed - grid.risks()
            return left[grid.priced] / (self._level + _NEGLIGIBLE_RISK)

        def gap() -> float:
            discount = np.exp(-fishery.delta * np.arange(1, allowed.size + 1))
            return abs(float(discount * prices @ left))

        if not grid.priced.any() or not fishery.sigma:
            settled = bool(np.all(slack(prices[grid.priced]) >= 0))
        else:
            if not self._prices:
                yearly = max(abs(grid.value(prices, allowed)), sliver(fishery)) / fishery.annuity
                self._prices = PriceSearch(fishery.delta * np.flatnonzero(grid.priced), yearly / 10)
            settled = self._prices.settle(slack, _MOST_STEPS if level > 2 else _MOST_STEPS // 3)
            if settled and level > 2 and gap() > tolerance(fishery, level) * abs(value):
                # Where risk is dear, even a small miss shows in the value.
                self._prices.settle(slack, _MOST_STEPS // 10, CLOSE / 50)
                settled = self._prices.settle(slack, _MOST_STEPS)
        binding = bool(prices.any() or grid.held_back)
        if level > 2 and (binding or not settled) and not fishery.sigma:
            raise ConvergenceError(_NO_NOISE)
        if level > 2 and not settled:
            raise ConvergenceError(_NO_PRICES)
        return ConstrainedSolution(
            value,
            gap(),
            level,
            *grid.table(),
            risks=np.clip(self._level - left, 0, 1),
            least_risk=float(self._safest.max(initial=0)),
            closed_years=self._closed_years,
            binding=binding,
        )

"""One fishery's backward equation, whose solves are each made once."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace

import numpy as np

from ..model.fishery import Fishery
from ..model.stationary import has_long_run, sustainable_effort
from ..support.arrays import Memo
from ..support.installation import is_built_in
from .ending import solve_valued
from .held import best_single_effort
from .hjb import solve_hjb
from .published import PublishedGrid, solve_published
from .refinement import Solution


@dataclass(frozen=True)
class BackwardEquation:
    """Values are in units of p1 K, and efforts are the F that they give a year.

    Parameters
    ----------
    fishery
        The stock, taken as known and steady.
    memo
        Where solves are kept.
    published
        Set to solve for the optimum as the papers did.
    """

    fishery: Fishery
    memo: Memo
    published: PublishedGrid | None = None

    def solved(self, solver: Callable[..., Solution], *arguments: Hashable) -> Solution:
        """`solver(fishery, *arguments)`, computed once if its name tells what it does."""
        if not is_built_in(solver):
            return solver(self.fishery, *arguments)
        key = (solver.__name__, self.fishery, *arguments)
        arrays = self.memo(key, lambda: solver(self.fishery, *arguments).to_arrays())
        return Solution.from_arrays(arrays)

    def optimum(self) -> Solution:
        if self.published:
            return self.solved(solve_published, self.published)
        return self.solved(solve_valued if self.fishery.later_fleet else solve_hjb)

    def at_constant(self, effort: float) -> Solution:
        """The optimum of a fleet that has no choice but this `effort`, an F a year."""
        fixed = replace(self.fishery, least=effort, most=effort)
        return replace(self, fishery=fixed).solved(solve_hjb)

    def sustainable_effort(self) -> float:
        """Where there is no long run, the best one for the horizon stands in."""
        lasting = has_long_run(self.fishery)
        return self._found(sustainable_effort) if lasting else self.best_constant_effort()

    def best_constant_effort(self) -> float:
        """For the horizon."""
        return self._found(best_single_effort)

    def _found(self, search: Callable[[Fishery], float]) -> float:
        key = (search.__name__, self.fishery)
        return float(self.memo(key, lambda: {"u": np.array(search(self.fishery))})["u"])

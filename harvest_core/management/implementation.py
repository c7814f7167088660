"""The fourth stage of the loop: what the fleet makes of a decision."""

import math

import numpy as np

from ..model.terms import Terms
from ..support.arrays import Floats
from ..support.jit import kernel_brief


class Implementation:
    """How the decisions of a batch of paths are carried out.

    Parameters
    ----------
    terms
        The true ones, whose fleet bounds an effort. The effort that lands a quota changes with the
        stock, so the operating model bounds that.
    by_catch
        Whether decisions are quotas.
    errors
        Decisions × paths: random factors with a mean of 1. It has no rows if all are 1.
    scale
        What one unit of a decision comes to in the true stock's terms, with any overrun.
    """

    def __init__(self, terms: Terms, by_catch: bool, errors: Floats, scale: float) -> None:
        self._errors = errors
        self._scale = scale
        self._bounds = (0.0, math.inf) if by_catch else (terms.least, terms.most)

    def carry_out(self, number: int, decision: Floats) -> Floats:
        """The F a year, or the catch a year as a share of K, that the fleet aims at."""
        return _realised(decision, self._errors, number, self._scale, *self._bounds)


@kernel_brief
def _realised(
    decision: Floats, errors: Floats, number: int, scale: float, least: float, most: float
) -> Floats:
    realised = np.empty(decision.size)
    for p in range(realised.size):
        error = errors[number, p] if errors.size else 1.0
        realised[p] = min(max(decision[p] * error * scale, least), most)
    return realised

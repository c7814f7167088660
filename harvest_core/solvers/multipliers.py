"""The price of risk in each year (its Lagrange multiplier) at which a policy keeps to the level.

The dual is convex, and its gradient is each year's level less its risk, discounted. It is
minimised by BFGS with a line search on the gradient alone, because on a grid the dual has small
corners that the risks do not have.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import nnls

from ..support.arrays import Floats

# The share by which a year's risk may miss the level.
CLOSE = 2e-3
# Years whose discount factors differ by more than e to this are not searched together.
_WINDOW = 8.0
_MOST_TRIES = 8

Slack = Callable[[Floats], Floats]


class PriceSearch:
    """It keeps its prices and its curvature, from which the search on the next grid starts.

    `interest` is δt for each year, and `unit` a price that is small but not negligible.
    """

    def __init__(self, interest: Floats, unit: float) -> None:
        self._interest = interest
        self._unit = unit
        self._point = np.zeros(interest.size)
        self._window = slice(0, 0)
        self._curvature = np.zeros((0, 0))
        self._highest = 0.0

    @property
    def prices(self) -> Floats:
        return self._unit * self._point

    def settle(self, slack: Slack, steps: int, close: float = CLOSE) -> bool:
        """`slack(prices)` is 1 − risk/level for each year. Its last call is at the prices kept."""

        def at(point: Floats) -> Floats:
            return slack(self._unit * point)

        left = at(self._point)
        for _ in range(steps * (1 + int(np.ptp(self._interest) / _WINDOW * 2))):
            missed = np.abs(np.minimum(left, self._point)) > close
            if not missed.any():
                return True
            self._focus(int(missed.argmax()))
            left = self._descend(at, left)
        return False

    def _focus(self, first_missed: int) -> None:
        """Choose the years to search, and start the curvature afresh if it is out of date."""
        since = self._interest - self._interest[first_missed]
        window = self._window
        highest = self._point.max() + 1
        near_end = window.stop < since.size and since[window.stop] < _WINDOW / 4
        if first_missed < window.start or near_end:
            window = slice(*np.searchsorted(since, [-_WINDOW / 4, 3 * _WINDOW / 4]).tolist())
        if window != self._window or highest > 4 * self._highest:
            # Risk falls about as the square root of its price.
            self._curvature = np.diag(0.6 / (self._point[window] + 1))
            self._window = window
            self._highest = highest

    def _descend(self, at: Slack, left: Floats) -> Floats:
        """One step, in prices weighted so that the curvature is symmetric. Returns the slack."""
        window = self._window
        start = self._point
        weight = np.exp((self._interest[window][0] - self._interest[window]) / 2)
        here = weight * start[window]
        gradient = weight * left[window]
        root = np.linalg.cholesky(self._curvature)
        wanted = root.T @ here - solve_triangular(root, gradient, lower=True)
        direction = nnls(root.T, wanted, maxiter=30 * here.size)[0] - here
        slope = gradient @ direction
        short = 0.0
        far = 1.0
        length = 1.0
        if not slope < 0:
            self._highest = 0.0
            return left
        for _ in range(_MOST_TRIES):
            step = length * direction
            self._point = start.copy()
            self._point[window] = np.maximum(here + step, 0) / weight
            left = at(self._point)
            ahead = (weight * left[window]) @ direction
            if ahead <= -0.6 * slope and (length == 1 or ahead >= 0.9 * slope):
                break
            short, far = (length, far) if ahead < 0 else (short, length)
            share = 0.5 if ahead <= 0 else max(slope / (slope - ahead), 0.1)
            length = short + share * (far - short)
        self._learn(step, weight * left[window] - gradient)
        return left

    def _learn(self, step: Floats, change: Floats) -> None:
        """The BFGS update, with Powell's damping to keep the curvature positive."""
        expected = self._curvature @ step
        assumed, found = step @ expected, step @ change
        if assumed <= 0:
            return
        if found < 0.2 * assumed:
            change = expected + 0.8 * assumed / (assumed - found) * (change - expected)
        self._curvature += np.outer(change, change) / (step @ change)
        self._curvature -= np.outer(expected, expected) / assumed
        self._curvature += 1e-10 * np.trace(self._curvature) * np.eye(step.size)

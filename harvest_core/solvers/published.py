"""The HJB equation as the papers solve it: Crank–Nicolson on a uniform grid from 0 to 2 K.

Differences are central, the effort comes from the later time level, and J = 0 at x = 0. The top
node uses one-sided stencils exactly as printed, although the second tends to 2 J_xx. The scheme
is not monotone: it can oscillate or blow up, which is why it is never the default.
"""

from dataclasses import dataclass

import numpy as np

from ..errors import ConvergenceError
from ..model.fishery import Fishery
from ..support.arrays import Floats
from ..support.jit import kernel
from .hjb import solve_hjb
from .refinement import Solution, sliver
from .reward import Reward, reward_on

# The scheme has blown up if its value is this far from the accurate one, or if anywhere on the
# grid it is this many times what the fleet could earn or lose.
_FURTHEST = 0.25
_WILDEST = 10


@dataclass(frozen=True)
class PublishedGrid:
    """How many steps cover the horizon, and how many the stocks from 0 to 2 K."""

    time_steps: int
    stock_steps: int


def solve_published(fishery: Fishery, grid: PublishedGrid) -> Solution:
    """`error` is the distance from the accurate value. Raises if the scheme blows up."""
    x = np.linspace(0, 2, grid.stock_steps + 1)
    g = np.concatenate([[0.0], fishery.growth(x[1:])])
    effort = np.empty((grid.time_steps + 1, x.size), np.float32)
    value = np.zeros(x.size)
    dt = fishery.horizon / grid.time_steps
    reward = reward_on(fishery, x)
    largest = _crank_nicolson(x, g, fishery.sigma, reward, fishery.delta, dt, value, effort)

    found = float(np.interp(fishery.initial, x, value))
    accurate = solve_hjb(fishery).value
    stakes = (2 + abs(fishery.profit(fishery.most, 0, 4))) * max(fishery.most, 1) * fishery.annuity
    error = abs(found - accurate)
    if not (largest <= _WILDEST * stakes and error <= _FURTHEST * abs(accurate) + sliver(fishery)):
        raise ConvergenceError(
            f"The published scheme blows up on this scenario with {grid.time_steps} time steps and "
            f"{grid.stock_steps} stock steps, so no number is given. Use the accurate method, or "
            "try more stock steps or fewer time steps."
        )
    return Solution(
        value=found,
        error=error,
        level=0,
        times=np.linspace(0, fishery.horizon, len(effort)),
        stock=x,
        effort=effort,
    )


@kernel
def _crank_nicolson(
    x: Floats,
    g: Floats,
    sigma: float,
    reward: Reward,
    delta: float,
    dt: float,
    J: Floats,
    effort: Floats,
) -> float:
    """March J back to time 0, filling `effort`, and return the largest abs(J) on the way."""
    m = x.size - 1
    dx = x[1]
    largest = 0.0
    ahead = np.zeros(m + 1)
    known = np.zeros(m + 1)
    top = np.zeros(4)
    for level in range(effort.shape[0] - 1, -1, -1):
        effort[level, 0] = reward.least
        for i in range(1, m + 1):
            if i < m:
                slope = (J[i + 1] - J[i - 1]) / (2 * dx)
            else:
                slope = (3 * J[m] - 4 * J[m - 1] + J[m - 2]) / (2 * dx)
            u = (reward.gain[i] - x[i] * slope) / (2 * reward.curve[i] + 1e-300)
            u = effort[level, i] = min(max(u, reward.least), reward.most)
            # Each row is (1 − dt/2 L) J_new = (1 + dt/2 L) J + dt π, eliminated as it is made.
            a = dt / 2 * x[i] * (g[i] - u) / (2 * dx)
            b = dt / 4 * (sigma * x[i] / dx) ** 2
            right = J[i] * (1 - dt / 2 * delta) + dt * (reward.gain[i] - reward.curve[i] * u) * u
            if i < m:
                right += (b + a) * J[i + 1] - 2 * b * J[i] + (b - a) * J[i - 1]
                pivot = 1 + dt / 2 * delta + 2 * b - (b - a) * ahead[i - 1]
                ahead[i], known[i] = (b + a) / pivot, (right + (b - a) * known[i - 1]) / pivot
                continue
            top[0] = -b
            top[1] = a + 5 * b
            top[2] = -4 * a - 7 * b
            top[3] = 3 * a + 3 * b
            for k in range(4):
                right += top[k] * J[m - 3 + k]
            for k in range(3):
                right += top[k] * known[m - 3 + k]
                top[k + 1] += top[k] * ahead[m - 3 + k]
            known[m] = right / (1 + dt / 2 * delta - top[3])
        if level > 0:
            J[m] = known[m]
            for i in range(m - 1, 0, -1):
                J[i] = known[i] + ahead[i] * J[i + 1]
                largest = largest if abs(J[i]) <= largest else abs(J[i])
    return largest

"""The Hamilton–Jacobi–Bellman equation, in the time τ that is left:

    J_τ = max over u of { π(u, x) − δ J + x (g − u) J_x + ½ σ² x² J_xx },   J = 0 at τ = 0.

Space is the Markov chain of `chain`. Time is BDF2, on steps that lengthen away from the
horizon. Each step is solved by policy iteration.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..errors import ConvergenceError
from ..jit import kernel, kernel_part
from ..model.fishery import Fishery
from .chain import Chain, Grids, jump_rates, kept_nodes, node_of
from .refinement import Solution, refine

_STEPS_AT_LEVEL_0 = 12
_KEPT_TIMES = 256
# Discounting this much slower than growth stands in for the long-run average.
_VANISHING_DISCOUNT = 1e-5


@dataclass(frozen=True)
class Penalty:
    """weight × (u − centre)², taken from the profit while planning."""

    weight: float = 0.0
    centre: float = 0.0


NO_PENALTY = Penalty()


class Reward(NamedTuple):
    """π = gain u − curve u² − fixed at each node, for u from `least` to `most`."""

    gain: Floats
    curve: Floats
    fixed: float
    least: float
    most: float


def reward_on(fishery: Fishery, x: Floats, penalty: Penalty = NO_PENALTY) -> Reward:
    return Reward(
        gain=x - fishery.cost + 2 * penalty.weight * penalty.centre,
        curve=fishery.price_fall * x**2 + fishery.cost_rise + penalty.weight,
        # The trifle keeps a worthless stock's value from the subnormal numbers, which are slow.
        fixed=penalty.weight * penalty.centre**2 - 1e-100,
        least=fishery.least,
        most=fishery.most,
    )


def solve_hjb(fishery: Fishery, penalty: Penalty = NO_PENALTY) -> Solution:
    """The optimal value and effort, on a grid that is refined until the value settles."""
    grids = Grids(fishery)
    what = "constant effort" if fishery.least == fishery.most else "the optimal policy"
    return refine(
        lambda level: solve_hjb_at(grids, fishery, level, penalty),
        fishery,
        what,
        penalised=penalty.weight > 0,
    )


def solve_hjb_at(
    grids: Grids, fishery: Fishery, level: int, penalty: Penalty = NO_PENALTY
) -> Solution:
    chain = grids.chain(level)
    steps = _STEPS_AT_LEVEL_0 * 2**level
    layer = 1 / max(fishery.pace, 1 / fishery.horizon)
    tau = layer * np.expm1(math.log1p(fishery.horizon / layer) * np.arange(steps + 1) / steps)
    tau[-1] = fishery.horizon

    nodes, every = kept_nodes(chain), max(1, steps // _KEPT_TIMES)
    effort = np.empty((steps // every + 1, chain.x[nodes].size), np.float32)
    reward = reward_on(fishery, chain.x, penalty)
    value = _march(chain, reward, fishery.delta, tau, every, nodes.start, nodes.step, effort)
    if math.isnan(value):
        raise ConvergenceError("Policy iteration did not converge, so no number is given.")
    times = fishery.horizon - tau[::-every]
    return Solution(value, math.nan, level, times, chain.x[nodes], effort)


def far_sighted_discount(fishery: Fishery) -> float:
    return max(fishery.delta, _VANISHING_DISCOUNT * fishery.growth.r)


def endless_value(fishery: Fishery, chain: Chain) -> tuple[Floats, Floats]:
    """The value at each node of a fishery that never ends, and the unclipped effort."""
    reward, rho = reward_on(fishery, chain.x), far_sighted_discount(fishery)
    value, source, wish, scratch = np.zeros((4, chain.x.size))
    u = np.full_like(value, fishery.least)
    if not _settle(chain, reward, rho, source, 1e-7, value, u, wish, scratch):
        raise ConvergenceError("The far-sighted policy did not converge, so no number is given.")
    return value, wish


def solve_endless(fishery: Fishery) -> Solution:
    """The far-sighted optimum. Its value is that of the endless fishery, not of the horizon."""
    chain = Grids(fishery).chain(6)
    value, wish = endless_value(fishery, chain)
    nodes = kept_nodes(chain, 1400)
    effort = wish[None, nodes].astype(np.float32)
    return Solution(float(value[chain.start]), math.nan, 6, np.zeros(1), chain.x[nodes], effort)


@kernel
def _march(
    chain: Chain,
    reward: Reward,
    delta: float,
    tau: Floats,
    every: int,
    first_node: int,
    stride: int,
    effort: Floats,
) -> float:
    """Fill `effort` and return J at the initial stock, or NaN if a step does not converge."""
    n = chain.x.size
    J, older, source = np.zeros(n), np.zeros(n), np.zeros(n)
    u, wish, scratch = np.zeros(n), np.zeros(n), np.zeros(n)
    for k in range(tau.size):
        if k == 0:
            _improve(chain, reward, J, u, wish, scratch)
        else:
            dt = tau[k] - tau[k - 1]
            omega = dt / (tau[k - 1] - tau[k - 2]) if k > 1 else 0.0
            for i in range(n):
                source[i] = ((1 + omega) * J[i] - omega**2 / (1 + omega) * older[i]) / dt
                older[i], J[i] = J[i], J[i] + omega * (J[i] - older[i])
            # The effort for the extrapolated value is nearly right, which saves an iteration.
            _improve(chain, reward, J, u, wish, scratch)
            rho = delta + (1 + 2 * omega) / ((1 + omega) * dt)
            if not _settle(chain, reward, rho, source, 1e-8, J, u, wish, scratch):
                return math.nan
        if k % every == 0:
            row = effort[-1 - k // every]
            for j in range(row.size):
                row[j] = wish[np.uint64(first_node + j * stride)]
    return J[chain.start]


@kernel_part
def _settle(
    chain: Chain,
    reward: Reward,
    rho: float,
    source: Floats,
    tolerance: float,
    J: Floats,
    u: Floats,
    wish: Floats,
    scratch: Floats,
) -> bool:
    """Policy iteration for ρ J = source + max (π + L J), starting from the effort u."""
    # A switch in effort may move by only one node an iteration.
    for _ in range(J.size + 50):
        _evaluate(chain, reward, rho, source, u, J, scratch)
        _improve(chain, reward, J, u, wish, scratch)
        scale = abs(J[chain.start]) + 1e-12
        unsettled = 0
        for i in range(J.size):
            unsettled += not scratch[i] <= tolerance * rho * (abs(J[i]) + scale)
        if unsettled == 0:
            return True
    return False


@kernel_part
def _evaluate(
    chain: Chain, reward: Reward, rho: float, source: Floats, u: Floats, J: Floats, ahead: Floats
) -> None:
    """Solve (ρ − L) J = source + π. The pivots are sums of positive terms, so nothing cancels.

    Each pivot waits for the one before it, so both ends are eliminated at once, up to the middle.
    """
    for i in range(J.size):
        J[i] = source[i] + (reward.gain[i] - reward.curve[i] * u[i]) * u[i] - reward.fixed
    middle, top = J.size // 2, J.size - 1
    low = high = (0.0, 0.0)
    for i in range(middle):
        up, down = jump_rates(node_of(chain, i), u[i])
        low = _eliminate(i, rho, up, down, low, J, ahead)
        j = top - i
        if j > middle:
            up, down = jump_rates(node_of(chain, j), u[j])
            high = _eliminate(j, rho, down, up, high, J, ahead)
    up, down = jump_rates(node_of(chain, middle), u[middle])
    pivot = rho + down * low[0] + up * high[0]
    below = above = J[middle] = (J[middle] + down * low[1] + up * high[1]) / pivot
    for k in range(1, middle + 1):
        i, j = middle - k, middle + k
        below = J[i] = J[i] + ahead[i] * below
        if j <= top:
            above = J[j] = J[j] + ahead[j] * above


@kernel_part
def _eliminate(
    i: int,
    rho: float,
    inward: float,
    outward: float,
    outer: tuple[float, float],
    J: Floats,
    ahead: Floats,
) -> tuple[float, float]:
    """Leave J[i] to be completed by ahead[i] × its inner neighbour; return 1 − ahead[i], J[i]."""
    leak = rho + outward * outer[0]
    inverse = 1 / (leak + inward)
    ahead[i], J[i] = inward * inverse, (J[i] + outward * outer[1]) * inverse
    return leak * inverse, J[i]


@kernel_part
def _improve(
    chain: Chain, reward: Reward, J: Floats, u: Floats, wish: Floats, gained: Floats
) -> None:
    """Set u to the best effort for J, `wish` to it unclipped, and `gained` to the improvement.

    L J is linear in u on three stretches: drifting up, diffusing and drifting down. So the best
    effort is the best of three clipped parabolas.
    """
    x, g, variance, h_up, h_down, w_up, w_down, _ = chain
    gain, curve, _, least, most = reward
    # The differences of J up and down wait in the two arrays that are about to be filled.
    for i in range(J.size - 1):
        wish[i] = w_up[i] * (J[i + 1] - J[i])
    wish[-1] = gained[0] = 0.0
    for i in range(J.size - 1):
        gained[i + 1] = w_down[i + 1] * (J[i] - J[i + 1])
    for i in range(J.size):
        above, below = wish[i], gained[i]
        bend, margin = above + below, gain[i] - (above * h_down[i] - below * h_up[i])
        # The tiny term turns a straight line into a very steep parabola: bang-bang control.
        reach = 1 / (2 * curve[i] + 1e-12 * (x[i] + abs(gain[i])) + 1e-200)
        rising, falling = g[i] - variance[i] / h_up[i], g[i] + variance[i] / h_down[i]
        terms = (margin, curve[i], bend, g[i], variance[i], h_up[i], h_down[i])

        # Choices, not branches, so that the loop can use SIMD.
        wanted = margin * reach
        best = min(max(min(max(wanted, rising), falling), least), most)
        top = _hamiltonian(best, terms)
        other_wanted = (margin - h_up[i] * bend) * reach
        other = min(max(min(other_wanted, rising), least), most)
        value = _hamiltonian(other, terms)
        better = (rising > least) & (value >= top)
        best, top, wanted = (other, value, other_wanted) if better else (best, top, wanted)
        other_wanted = (margin + h_down[i] * bend) * reach
        other = min(max(other_wanted, falling, least), most)
        value = _hamiltonian(other, terms)
        better = (falling < most) & ((value > top) | (falling <= least))
        best, top, wanted = (other, value, other_wanted) if better else (best, top, wanted)

        gained[i], u[i] = top - _hamiltonian(u[i], terms), best
        beyond = ((best == least) & (wanted < least)) | ((best == most) & (wanted > most))
        wish[i] = min(max(wanted, -1e15), 1e15) if beyond else best


@kernel
def _hamiltonian(u: float, terms: tuple[float, float, float, float, float, float, float]) -> float:
    margin, curve, bend, g, variance, h_up, h_down = terms
    return (margin - curve * u) * u + bend * max(variance, (g - u) * h_up, (u - g) * h_down)

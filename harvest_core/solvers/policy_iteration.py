"""One implicit step of the HJB equation on the chain: ρ J = source + max over u of (π + L J).

L J is linear in u on three stretches: drifting up, diffusing and drifting down. So the best
effort is the best of three clipped parabolas.
"""

from typing import NamedTuple

import numpy as np

from ..support.arrays import Floats
from ..support.jit import kernel, kernel_part
from ..support.tridiagonal import solve_chain
from .chain import Chain, jump_rates, node_of
from .reward import Reward

_LANES = 8


class Stretches(NamedTuple):
    rising: Floats  # the efforts between which a node diffuses
    falling: Floats
    reach: Floats  # the best effort for each unit of marginal profit
    first: int  # a run of nodes that diffuse at every effort allowed
    last: int


@kernel
def stretches_of(chain: Chain, reward: Reward) -> Stretches:
    x, g, variance, h_up, h_down, _, _, _ = chain
    rising = np.empty(x.size)
    falling = np.empty(x.size)
    reach = np.empty(x.size)
    first = last = begun = 0
    for i in range(x.size):
        rising[i], falling[i] = g[i] - variance[i] / h_up[i], g[i] + variance[i] / h_down[i]
        # The tiny term turns a straight line into a very steep parabola: bang-bang control.
        reach[i] = 1 / (2 * reward.curve[i] + 1e-12 * (x[i] + abs(reward.gain[i])) + 1e-200)
        if not rising[i] < reward.least <= reward.most < falling[i]:
            begun = (i // _LANES + 1) * _LANES
        elif (i + 1) % _LANES == 0 and i + 1 - begun > last - first:
            first, last = begun, i + 1
    return Stretches(rising, falling, reach, first, last)


@kernel_part
def settle(
    chain: Chain,
    reward: Reward,
    stretches: Stretches,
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
        up = scratch
        down = wish
        for i in range(J.size):
            J[i] = source[i] + (reward.gain[i] - reward.curve[i] * u[i]) * u[i] - reward.fixed
        for i in range(J.size):
            up[i], down[i] = jump_rates(node_of(chain, i), u[i])
        solve_chain(rho, up, down, J)
        improve(chain, reward, stretches, J, u, wish, scratch)
        scale = abs(J[chain.start]) + 1e-12
        unsettled = 0
        for i in range(J.size):
            unsettled += not scratch[i] <= tolerance * rho * (abs(J[i]) + scale)
        if unsettled == 0:
            return True
    return False


@kernel_part
def improve(
    chain: Chain,
    reward: Reward,
    stretches: Stretches,
    J: Floats,
    u: Floats,
    wish: Floats,
    gained: Floats,
) -> None:
    """Set u to the best effort for J, `wish` to it unclipped, and `gained` to the improvement."""
    # The differences of J up and down wait in the two arrays that are about to be filled.
    for i in range(J.size - 1):
        wish[i] = chain.w_up[i] * (J[i + 1] - J[i])
    wish[-1] = gained[0] = 0.0
    for i in range(J.size - 1):
        gained[i + 1] = chain.w_down[i + 1] * (J[i] - J[i + 1])

    h_up = chain.h_up
    h_down = chain.h_down
    (gain, curve, _, least, most) = reward
    _, _, reach, first, last = stretches
    for i in range(np.uint64(first), np.uint64(last)):
        margin = gain[i] - (wish[i] * h_down[i] - gained[i] * h_up[i])
        wanted = margin * reach[i]
        best = min(max(wanted, least), most)
        gained[i] = (best - u[i]) * (margin - curve[i] * (best + u[i]))
        u[i] = best
        wish[i] = min(max(wanted, -1e15), 1e15)
    for nodes in ((0, first), (last, J.size)):
        _best_of_three(chain, reward, stretches, nodes, u, wish, gained)


@kernel_part
def _best_of_three(
    chain: Chain,
    reward: Reward,
    stretches: Stretches,
    nodes: tuple[int, int],
    u: Floats,
    wish: Floats,
    gained: Floats,
) -> None:
    _, g, variance, h_up, h_down, _, _, _ = chain
    gain, curve, _, least, most = reward
    for i in range(np.uint64(nodes[0]), np.uint64(nodes[1])):
        above, below = wish[i], gained[i]
        bend = above + below
        margin = gain[i] - (above * h_down[i] - below * h_up[i])
        rising = stretches.rising[i]
        falling = stretches.falling[i]
        reach = stretches.reach[i]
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

        gained[i] = top - _hamiltonian(u[i], terms)
        u[i] = best
        beyond = ((best == least) & (wanted < least)) | ((best == most) & (wanted > most))
        wish[i] = min(max(wanted, -1e15), 1e15) if beyond else best


@kernel_part
def _hamiltonian(u: float, terms: tuple[float, float, float, float, float, float, float]) -> float:
    margin, curve, bend, g, variance, h_up, h_down = terms
    return (margin - curve * u) * u + bend * max(variance, (g - u) * h_up, (u - g) * h_down)

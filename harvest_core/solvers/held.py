"""The best effort when it must be held through each period:

    V_k(x) = max over u of { expected discounted profit of the period + e^(−δ step) E V_(k+1) }.

A period's linear backward equation is solved for a ladder of efforts at once, one to a SIMD
lane, and a parabola through the best three gives the maximum.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..jit import kernel
from ..model.fishery import Fishery, decision_times
from .chain import Chain, Grids, jump_rates, kept_nodes
from .hjb import endless_value, far_sighted_discount, reward_on
from .refinement import Solution, refine

# exp(z) ≈ Σ c_j / (1 − γz)^j: four implicit Euler steps with one matrix, of fourth order and
# damping stiff modes fully (Nørsett's restricted Padé approximant).
_GAMMA = 0.22042841025921
_WEIGHTS = np.linalg.solve(
    [[math.comb(j + n - 1, n) * _GAMMA**n for j in range(1, 5)] for n in range(4)],
    [1 / math.factorial(n) for n in range(4)],
)
_EFFORTS_AT_LEVEL = (32, 32, 32, 32, 32, 48, 48, 64, 64)


class _Period(NamedTuple):
    """The factorised equation of one period, as node × effort arrays."""

    keep: Floats
    behind: Floats
    ahead: Floats
    earned: Floats
    substeps: int


def solve_held(fishery: Fishery, step: float) -> Solution:
    grids = Grids(fishery)
    what = "the best stepwise policy"
    return refine(lambda level: solve_held_at(grids, fishery, step, level), fishery, 1, what)


def solve_held_at(grids: Grids, fishery: Fishery, step: float, level: int) -> Solution:
    chain, times = grids.chain(level), decision_times(step, fishery.horizon)
    ladder = effort_ladder(fishery, min(step, fishery.horizon), level)
    nodes = kept_nodes(chain)
    effort = np.empty((times.size, chain.x[nodes].size), np.float32)
    value, chosen = np.zeros((2, chain.x.size))
    work = np.empty((3, chain.x.size, ladder.size))

    period = _period(fishery, chain, ladder, fishery.horizon - times[-1], fishery.delta, level)
    for k in reversed(range(times.size)):
        if k == times.size - 2:
            period = _period(fishery, chain, ladder, step, fishery.delta, level)
        _maximise(_hold(period, _WEIGHTS, value, work), ladder, value, chosen)
        effort[k] = chosen[nodes]
    return Solution(float(value[chain.start]), math.nan, level, times, chain.x[nodes], effort)


def solve_endless_held(fishery: Fishery, step: float) -> Solution:
    """The far-sighted policy, by value iteration from the value of continuous control."""
    level = 4 if fishery.sigma >= 0.05 else 5
    chain, ladder = Grids(fishery).chain(level), effort_ladder(fishery, step, level)
    period = _period(fishery, chain, ladder, step, far_sighted_discount(fishery), level)
    value, _ = endless_value(fishery, chain)
    improved, chosen, earlier = np.zeros((3, chain.x.size))
    work = np.empty((3, chain.x.size, ladder.size))
    shown = (chain.x > 0.005) & (chain.x < 2)
    for _ in range(2000):
        _maximise(_hold(period, _WEIGHTS, value, work), ladder, improved, chosen)
        # Averaging stops a policy that cycles, as pulse fishing does, from making this cycle.
        value = 0.3 * value + 0.7 * improved
        if np.abs(chosen - earlier)[shown].mean() <= 1e-6 * fishery.most * min(step, 1):
            break
        earlier[:] = chosen
    nodes = kept_nodes(chain)
    effort = chosen[None, nodes].astype(np.float32)
    return Solution(float(value[chain.start]), math.nan, level, np.zeros(1), chain.x[nodes], effort)


def best_single_effort(fishery: Fishery) -> float:
    """The one effort that, held from the initial stock to the horizon, earns most."""
    grids, ladder = Grids(fishery), effort_ladder(fishery, fishery.horizon, 5)
    finest = 5 if fishery.sigma >= 0.1 else 7
    for level in (finest - 1, finest, finest):
        chain = grids.chain(level)
        period = _period(fishery, chain, ladder, fishery.horizon, fishery.delta, level)
        work = np.empty((3, chain.x.size, ladder.size))
        values = _hold(period, _WEIGHTS, np.zeros_like(chain.x), work)[chain.start][None]
        tried, best = ladder, int(np.argmax(values))
        ladder = np.linspace(tried[max(best - 1, 0)], tried[min(best + 1, tried.size - 1)], 16)
    value, effort = np.zeros((2, 1))
    _maximise(values, tried, value, effort)
    return float(effort[0])


def effort_ladder(fishery: Fishery, length: float, level: int) -> Floats:
    """Efforts to try. Over a long period a small change matters most near the least effort."""
    span = fishery.most - fishery.least
    stretch = math.log1p(span * length) + 1e-6
    rungs = np.linspace(0, 1, _EFFORTS_AT_LEVEL[level])
    return fishery.least + span * np.expm1(stretch * rungs) / math.expm1(stretch)


def _period(
    fishery: Fishery, chain: Chain, ladder: Floats, length: float, delta: float, level: int
) -> _Period:
    substeps = math.ceil(min(length * fishery.pace, 16) * 2 ** (0.7 * level - 2))
    reward = reward_on(fishery, chain.x)
    profit = (reward.gain[:, None] - reward.curve[:, None] * ladder) * ladder
    keep, behind, ahead = np.empty((3, *profit.shape))
    period = _Period(keep, behind, ahead, profit, substeps)
    _factorise(chain, ladder, substeps / (_GAMMA * length), delta, period)
    return period


@kernel
def _factorise(chain: Chain, ladder: Floats, rate: float, delta: float, period: _Period) -> None:
    """Eliminate (rate + δ − L) for each effort, and scale the profit to match."""
    stay = np.zeros(ladder.size)
    for i in range(chain.x.size):
        for j in range(ladder.size):
            up, down = jump_rates(chain, i, ladder[j])
            leak = rate + delta + down * stay[j]
            inverse = 1 / (leak + up)
            stay[j] = leak * inverse
            period.keep[i, j] = rate * inverse
            period.behind[i, j] = down * inverse
            period.ahead[i, j] = up * inverse
            period.earned[i, j] *= inverse


@kernel
def _hold(period: _Period, weights: Floats, later: Floats, work: Floats) -> Floats:
    """The value of holding each effort through the period, from each node."""
    keep, behind, ahead, earned, substeps = period
    n, lanes = keep.shape
    total, stage, swept = work[0], work[1], work[2]
    for i in range(n):
        for j in range(lanes):
            total[i, j] = later[i]
    for _ in range(substeps):
        for i in range(n):
            for j in range(lanes):
                stage[i, j], total[i, j] = total[i, j], 0.0
        for weight in weights:
            carried = np.zeros(lanes)
            for i in range(n):
                for j in range(lanes):
                    own = keep[i, j] * stage[i, j] + earned[i, j]
                    carried[j] = swept[i, j] = own + behind[i, j] * carried[j]
            for i in range(n - 1, -1, -1):
                for j in range(lanes):
                    carried[j] = stage[i, j] = swept[i, j] + ahead[i, j] * carried[j]
                    total[i, j] += weight * carried[j]
    return total


@kernel
def _maximise(values: Floats, ladder: Floats, best_value: Floats, best_effort: Floats) -> None:
    lanes = ladder.size
    for i in range(values.shape[0]):
        best, top = 0, values[i, 0]
        for j in range(1, lanes):
            if values[i, j] > top:
                best, top = j, values[i, j]
        best_value[i], best_effort[i] = top, ladder[best]
        j = min(max(best, 1), lanes - 2)
        u0, u1, u2 = ladder[j - 1], ladder[j], ladder[j + 1]
        if not u0 < u1 < u2:
            continue
        left = (values[i, j] - values[i, j - 1]) / (u1 - u0)
        bend = ((values[i, j + 1] - values[i, j]) / (u2 - u1) - left) / (u2 - u0)
        u = (u0 + u1) / 2 - left / (2 * bend)
        if bend < 0 and u0 < u < u2:
            best_value[i] = values[i, j - 1] + (u - u0) * (left + bend * (u - u1))
            best_effort[i] = u

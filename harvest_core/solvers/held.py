"""The best effort when it must be held through each period:

    V_k(x) = max over u of { expected discounted profit of the period + e^(−δ step) E V_(k+1) }.

A period's linear backward equation is solved for a ladder of efforts at once, one to a SIMD
lane, and a parabola through the best three gives the maximum.
"""

import math
from functools import cache, partial
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Integers
from ..jit import kernel, kernel_part
from ..model.fishery import Fishery, decision_times
from .chain import Chain, Grids, jump_rates, kept_nodes, node_of
from .hjb import endless_value, far_sighted_discount, reward_on
from .refinement import Solution, refine, sliver, tolerance

# exp(z) ≈ Σ c_j / (1 − γz)^j: four implicit Euler steps with one matrix, of fourth order and
# damping stiff modes fully (Nørsett's restricted Padé approximant).
_GAMMA = 0.22042841025921
_WEIGHTS = np.linalg.solve(
    [[math.comb(j + n - 1, n) * _GAMMA**n for j in range(1, 5)] for n in range(4)],
    [1 / math.factorial(n) for n in range(4)],
)
_SETTLED = 2e-5
_FEWEST_RUNGS, _MOST_RUNGS, _FINEST = 16, 256, 8


class _Period(NamedTuple):
    """The factorised equation of one period, as flat node × effort arrays."""

    keep: Floats
    behind: Floats
    ahead: Floats
    earned: Floats
    substeps: int


def solve_held(fishery: Fishery, step: float) -> Solution:
    """Rungs and substeps are refined too: until doubling either no longer moves the value."""
    solve = cache(partial(solve_held_at, Grids(fishery), fishery, step))
    level, rungs, finer = 2, _FEWEST_RUNGS, 1
    while True:
        value = solve(rungs, finer, level).value
        allowed = tolerance(fishery, level + 1) * max(abs(value), sliver(fishery))
        if rungs < _MOST_RUNGS and abs(solve(2 * rungs, finer, level).value - value) > allowed:
            rungs *= 2
        elif finer < _FINEST and abs(solve(rungs, 2 * finer, level).value - value) > allowed:
            finer *= 2
        else:
            solution = refine(partial(solve, rungs, finer), fishery, "the best stepwise policy")
            # What was checked on a coarse grid is checked again next to the final one.
            if level >= solution.level - 1 or not solution.value:
                return solution
            level = solution.level - 1


def solve_held_at(
    grids: Grids, fishery: Fishery, step: float, rungs: int, finer: int, level: int
) -> Solution:
    """One grid, with `rungs` efforts and `finer` times the usual substeps."""
    chain, times = grids.chain(level), decision_times(step, fishery.horizon)
    ladder = _ladder(fishery, chain, min(step, fishery.horizon), rungs)
    nodes = kept_nodes(chain)
    effort = np.empty((times.size, chain.x[nodes].size), np.float32)
    value, kept = np.zeros(chain.x.size), np.arange(chain.x.size)[nodes]
    work = np.empty((2, chain.x.size, ladder.size))

    lengths = np.where(times == times[-1], fishery.horizon - times[-1], step)
    kinds = list(zip(lengths, finer * _substeps(fishery, times, lengths, level), strict=True))
    for (length, substeps), run in groupby(reversed(range(times.size)), kinds.__getitem__):
        period = _period(fishery, chain, ladder, length, fishery.delta, int(substeps))
        periods = np.fromiter(run, np.int64)
        discount = math.exp(-fishery.delta * length)
        _go_back(
            period, _WEIGHTS, ladder, discount, chain.start, periods, kept, value, effort, work
        )
    return Solution(float(value[chain.start]), math.nan, level, times, chain.x[nodes], effort)


def solve_endless_held(fishery: Fishery, step: float) -> Solution:
    """The far-sighted policy, by value iteration from the value of continuous control."""
    level = 4 if fishery.sigma >= 0.05 else 5
    chain = Grids(fishery).chain(level)
    ladder = _ladder(fishery, chain, step, 64)
    substeps = int(_substeps(fishery, 3 * step, step, level))
    period = _period(fishery, chain, ladder, step, far_sighted_discount(fishery), substeps)
    value, _ = endless_value(fishery, chain)
    improved, chosen, earlier = np.zeros((3, chain.x.size))
    work = np.empty((2, chain.x.size, ladder.size))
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
    grids = Grids(fishery)
    ladder = _ladder(fishery, grids.chain(3), fishery.horizon, 64)
    finest = 5 if fishery.sigma >= 0.1 else 7
    for level in (finest - 1, finest, finest):
        chain = grids.chain(level)
        period = _period(fishery, chain, ladder, fishery.horizon, fishery.delta, 2 ** (level - 1))
        work = np.empty((2, chain.x.size, ladder.size))
        values = _hold(period, _WEIGHTS, np.zeros_like(chain.x), work)[chain.start][None]
        tried, best = ladder, int(np.argmax(values))
        ladder = np.linspace(tried[max(best - 1, 0)], tried[min(best + 1, tried.size - 1)], 16)
    value, effort = np.zeros((2, 1))
    _maximise(values, tried, value, effort)
    return float(effort[0])


def _ladder(fishery: Fishery, chain: Chain, length: float, rungs: int) -> Floats:
    """Efforts to try. Over a long period a small change matters most near the least effort."""
    span = fishery.most - fishery.least
    if fishery.least == 0:
        # More effort than is best for today, at any stock, cannot be best for tomorrow either.
        reward = reward_on(fishery, chain.x)
        greedy = np.max(reward.gain / (2 * reward.curve + 1e-30))
        span = min(span, max(1.2 * float(greedy), 0.0))
    stretch = math.log1p(span * length) + 1e-6
    return fishery.least + span * np.expm1(stretch * np.linspace(0, 1, rungs)) / math.expm1(stretch)


def _substeps(fishery: Fishery, starts: ArrayLike, lengths: ArrayLike, level: int) -> Floats:
    """Early periods get the most, for the initial stock is a point and they see it sharply."""
    pace = max(fishery.pace, abs(float(fishery.growth(fishery.initial))), 1 / fishery.horizon)
    least = np.minimum(np.multiply(lengths, fishery.pace), 16) * 2 ** (0.6 * level - 2)
    early = np.divide(lengths, np.add(starts, lengths) + 1 / pace) * 2.0 ** (level - 1)
    return np.maximum(np.ceil(least), 2 ** np.ceil(np.log2(early)))


def _period(
    fishery: Fishery, chain: Chain, ladder: Floats, length: float, delta: float, substeps: int
) -> _Period:
    reward = reward_on(fishery, chain.x)
    profit = (reward.gain[:, None] - reward.curve[:, None] * ladder) * ladder - reward.fixed
    keep, behind, ahead = np.empty((3, profit.size))
    period = _Period(keep, behind, ahead, profit.ravel(), substeps)
    _factorise(chain, ladder, substeps / (_GAMMA * length), delta, period)
    return period


@kernel
def _factorise(chain: Chain, ladder: Floats, rate: float, delta: float, period: _Period) -> None:
    """Eliminate (rate + δ − L) for each effort, and scale the profit to match."""
    keep, behind, ahead, earned, _ = period
    stay = np.zeros(ladder.size)
    for i in range(chain.x.size):
        node = node_of(chain, i)
        for j in range(ladder.size):
            up, down = jump_rates(node, ladder[j])
            leak = rate + delta + down * stay[j]
            inverse, k = 1 / (leak + up), np.uint64(i * ladder.size + j)
            stay[j] = leak * inverse
            keep[k], behind[k], ahead[k] = rate * inverse, down * inverse, up * inverse
            earned[k] *= inverse


@kernel
def _go_back(
    period: _Period,
    weights: Floats,
    ladder: Floats,
    discount: float,
    start: int,
    periods: Integers,
    kept: Integers,
    value: Floats,
    effort: Floats,
    work: Floats,
) -> None:
    """Take `value` back through a run of equal periods, and fill their rows of `effort`.

    Far from the horizon each period adds what the one after it added, discounted once more, and
    the effort no longer changes. From then on nothing needs solving.
    """
    n, settled = value.size, False
    best, chosen, added = np.zeros(n), np.zeros(n), np.zeros(n)
    for done, k in enumerate(periods):
        if not settled:
            _maximise(_hold(period, weights, value, work), ladder, best, chosen)
            # A surprise that lasted would add up, at most as the square of the periods that count.
            counted = min(periods.size - done, 1 / (1 - discount + 1e-300))
            settled, allowed = done > 2, _SETTLED / counted**2
            for i in range(n):
                surprise = best[i] - value[i] - discount * added[i]
                settled &= abs(surprise) <= allowed * (abs(best[start]) + abs(best[i]))
                added[i], value[i] = best[i] - value[i], best[i]
        else:
            for i in range(n):
                added[i] *= discount
                value[i] += added[i]
        for j, i in enumerate(kept):
            effort[k, j] = chosen[i]


@kernel
def _hold(period: _Period, weights: Floats, later: Floats, work: Floats) -> Floats:
    """The value of holding each effort through the period, from each node."""
    keep, behind, ahead, earned, substeps = period
    n, lanes = work.shape[1:]
    size = n * lanes
    total, stage = work[0].reshape(size), work[1].reshape(size)
    for i in range(n):
        for j in range(lanes):
            work[0, i, j] = later[i]
    for _ in range(substeps):
        for k in range(size):
            stage[k], total[k] = total[k], 0.0
        for weight in weights:
            for k in range(size):
                stage[k] = keep[k] * stage[k] + earned[k]
            _sweep_up(stage[lanes:], behind[lanes:], stage[:-lanes])
            _sweep_down(stage[:-lanes], ahead[:-lanes], stage[lanes:])
            for k in range(size):
                total[k] += weight * stage[k]
    return work[0]


# The sweeps are given overlapping views, a node apart: one long loop vectorises better than a
# short one for each node.
@kernel_part
def _sweep_up(value: Floats, share: Floats, neighbour: Floats) -> None:
    for k in range(value.size):
        value[k] += share[k] * neighbour[k]


@kernel_part
def _sweep_down(value: Floats, share: Floats, neighbour: Floats) -> None:
    for back in range(value.size):
        k = np.uint64(value.size - 1 - back)
        value[k] += share[k] * neighbour[k]


@kernel_part
def _maximise(values: Floats, ladder: Floats, best_value: Floats, best_effort: Floats) -> None:
    lanes = ladder.size
    for i in range(values.shape[0]):
        best, top = 0, values[i, 0]
        for j in range(1, lanes):
            if values[i, j] > top:
                best, top = j, values[i, j]
        effort, j = ladder[best], min(max(best, 1), lanes - 2)
        u0, u1, u2 = ladder[j - 1], ladder[j], ladder[j + 1]
        if u0 < u1 < u2:
            left = (values[i, j] - values[i, j - 1]) / (u1 - u0)
            bend = ((values[i, j + 1] - values[i, j]) / (u2 - u1) - left) / (u2 - u0)
            u = (u0 + u1) / 2 - left / (2 * bend)
            if bend < 0 and u0 < u < u2:
                effort, top = u, values[i, j - 1] + (u - u0) * (left + bend * (u - u1))
        best_value[i], best_effort[i] = top, effort

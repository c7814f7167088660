"""One period's linear backward equation, solved for a ladder of held efforts at once.

Each effort has a SIMD lane, and a parabola through the best three gives the maximum.
"""

import math
from typing import NamedTuple

import numpy as np

from ..model.fishery import Fishery
from ..support.arrays import Floats, Integers
from ..support.budget import expect_to_take
from ..support.jit import kernel, kernel_part
from .chain import Chain, jump_rates, node_of
from .reward import Reward, reward_on
from .vectors import LANES, load, repeated, store

# exp(z) ≈ Σ c_j / (1 − γz)^j: four implicit Euler steps with one matrix, of fourth order and
# damping stiff modes fully (Nørsett's restricted Padé approximant).
_GAMMA = 0.22042841025921
_WEIGHTS = np.linalg.solve(
    [[math.comb(j + n - 1, n) * _GAMMA**n for j in range(1, 5)] for n in range(4)],
    [1 / math.factorial(n) for n in range(4)],
)
_SETTLED = 2e-5
_CELLS_AT_ONCE = 100_000_000
# Of two quotas that land the same, this cost for what is not landed picks the smaller.
_UNLANDED_COST = 1e-7


class Period(NamedTuple):
    """The factorised equation of one period, as flat arrays of [group, node, effort in the group].

    A group of `LANES` efforts is solved at a time, and lying together it stays in the cache.
    """

    keep: Floats
    behind: Floats
    ahead: Floats
    earned: Floats
    substeps: int
    weights: Floats


def time_scheme(*, monotone: bool) -> tuple[float, Floats]:
    """γ and the weights. Plain implicit Euler steps cannot overshoot at a cliff."""
    return (1.0, np.ones(1)) if monotone else (_GAMMA, _WEIGHTS)


def period_of(
    fishery: Fishery,
    chain: Chain,
    ladder: Floats,
    length: float,
    delta: float,
    substeps: int,
    *,
    monotone: bool = False,
) -> Period:
    if ladder.size % LANES:
        raise ValueError(f"A ladder of {ladder.size} efforts is not a multiple of {LANES}.")
    gamma, weights = time_scheme(monotone=monotone)
    keep, behind, ahead, earned = np.empty((4, chain.x.size * ladder.size))
    period = Period(keep, behind, ahead, earned, substeps, weights)
    rate = substeps / (gamma * length)
    factorise(chain, reward_on(fishery, chain.x), ladder, False, rate, delta, period)
    return period


@kernel
def factorise(
    chain: Chain,
    reward: Reward,
    ladder: Floats,
    by_catch: bool,
    rate: float,
    delta: float,
    period: Period,
) -> None:
    """Eliminate (rate + δ − L) for each effort or catch rate, and scale the profit to match."""
    keep, behind, ahead, earned, _, _ = period
    for first in range(0, ladder.size, LANES):
        held = ladder[first : first + LANES]
        stay = np.zeros(LANES)
        for i in range(chain.x.size):
            node = node_of(chain, i)
            gain = reward.gain[i]
            curve = reward.curve[i]
            x = chain.x[i] + 1e-200
            for lane in range(held.size):
                u = held[lane]
                unlanded = 0.0
                if by_catch:
                    u = min(max(held[lane] / x, reward.least), reward.most)
                    unlanded = _UNLANDED_COST * max(held[lane] - u * x, 0.0)
                up, down = jump_rates(node, u)
                leak = rate + delta + down * stay[lane]
                inverse = 1 / (leak + up)
                k = np.uint64(first * chain.x.size + i * LANES + lane)
                stay[lane] = leak * inverse
                keep[k] = rate * inverse
                behind[k] = down * inverse
                ahead[k] = up * inverse
                earned[k] = ((gain - curve * u) * u - reward.fixed - unlanded) * inverse


class Run(NamedTuple):
    """Equal periods in a row, the latest first."""

    period: Period
    ladder: Floats
    discount: float  # over one period
    start: int  # the node of the initial stock
    periods: Integers  # their rows in the table of efforts
    kept: Integers  # the nodes of its columns


def go_back(run: Run, value: Floats, effort: Floats, work: Floats) -> None:
    """Take `value` back through the run, and fill its rows of `effort`.

    Far from the horizon each period adds what the one after it added, discounted once more, and
    the effort no longer changes. From then on nothing needs solving.
    """
    latest = np.zeros((2, value.size))
    settled = False
    # A fine grid takes many seconds, and a kernel cannot be cancelled.
    at_once = max(1, _CELLS_AT_ONCE // (work[0].size * run.period.weights.size))
    for first in range(0, run.periods.size, at_once):
        expect_to_take(0)
        settled = _go_back(run, first, first + at_once, settled, latest, value, effort, work)


@kernel
def _go_back(
    run: Run,
    first: int,
    end: int,
    settled: bool,
    latest: Floats,
    value: Floats,
    effort: Floats,
    work: Floats,
) -> bool:
    """Part of the run. `latest` carries on what the last period chose and added."""
    period, ladder, discount, start, periods, kept = run
    n = value.size
    chosen = latest[0]
    added = latest[1]
    best = np.zeros(n)
    for done in range(first, min(end, periods.size)):
        if not settled:
            maximise(hold(period, value, work), ladder, best, chosen, period.weights.size == 1)
            # A change that lasted would add up, at most as the square of the periods that count.
            counted = min(periods.size - done, 1 / (1 - discount + 1e-300))
            settled = done > 2
            allowed = _SETTLED / counted**2
            for i in range(n):
                change = best[i] - value[i] - discount * added[i]
                settled &= abs(change) <= allowed * (abs(best[start]) + abs(best[i]))
                added[i], value[i] = best[i] - value[i], best[i]
        else:
            for i in range(n):
                added[i] *= discount
                value[i] += added[i]
        for j, i in enumerate(kept):
            effort[periods[done], j] = chosen[i]
    return settled


@kernel
def hold(period: Period, later: Floats, work: Floats) -> Floats:
    """The value of holding each effort through the period, from each node."""
    n, rungs = work.shape[1:]
    size = n * LANES
    values = work[0].reshape(n * rungs)
    spare = work[1].reshape(n * rungs)
    # A single group already lies as the result does, so it is summed in place and not copied.
    in_place = rungs == LANES
    total = values if in_place else spare[size : 2 * size]
    stage = spare[:size]
    for first in range(0, rungs, LANES):
        for i in range(n):
            store(total, i * LANES, repeated(later[i]))
        carry_back(period, period.substeps, first * n, total, stage)
        if not in_place:
            for i in range(n):
                store(values, i * rungs + first, load(total, i * LANES))
    return work[0]


@kernel_part
def carry_back(period: Period, substeps: int, start: int, total: Floats, stage: Floats) -> None:
    """Take one group's values, which `total` begins with, back through the period. Its part of
    the period's arrays begins at `start`."""
    keep = period.keep[start:]
    behind = period.behind[start:]
    ahead = period.ahead[start:]
    earned = period.earned[start:]
    size = stage.size
    zero = repeated(0.0)
    for _ in range(substeps):
        for number, weight in enumerate(period.weights):
            source = stage if number else total
            near = zero
            for k in range(0, size, LANES):
                own = load(keep, k) * load(source, k) + load(earned, k)
                near = own + load(behind, k) * near
                store(stage, k, near)
            near = zero
            share = repeated(weight)
            for k in range(size - LANES, -1, -LANES):
                near = load(stage, k) + load(ahead, k) * near
                store(stage, k, near)
                store(total, k, (load(total, k) if number else zero) + share * near)


@kernel_part
def _bend(values: Floats, ladder: Floats, i: int, j: int) -> float:
    """Half the second derivative in effort."""
    left = (values[i, j] - values[i, j - 1]) / (ladder[j] - ladder[j - 1])
    right = (values[i, j + 1] - values[i, j]) / (ladder[j + 1] - ladder[j])
    return (right - left) / (ladder[j + 1] - ladder[j - 1])


@kernel_part
def maximise(
    values: Floats, ladder: Floats, best_value: Floats, best_effort: Floats, monotone: bool
) -> None:
    """The best rung for each node, refined by a parabola unless the scheme must be monotone."""
    lanes = ladder.size
    for i in range(values.shape[0]):
        best = 0
        top = values[i, 0]
        for j in range(1, lanes):
            if values[i, j] > top:
                best = j
                top = values[i, j]
        effort = ladder[best]
        j = min(max(best, 1), lanes - 2)
        u0 = ladder[j - 1]
        u1 = ladder[j]
        u2 = ladder[j + 1]
        if u0 < u1 < u2 and not monotone:
            left = (values[i, j] - values[i, j - 1]) / (u1 - u0)
            bend = _bend(values, ladder, i, j)
            # At a corner a parabola would overshoot. There the
            # curve is much sharper than it is a rung away.
            before = _bend(values, ladder, i, j - 1 if j > 1 else j + 1)
            after = _bend(values, ladder, i, j + 1 if j < lanes - 2 else j - 1)
            u = (u0 + u1) / 2 - left / (2 * bend)
            if 4 * max(before, after) < bend < 0 and u0 < u < u2:
                effort = u
                top = values[i, j - 1] + (u - u0) * (left + bend * (u - u1))
        best_value[i] = top
        best_effort[i] = effort

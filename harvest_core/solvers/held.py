"""The best effort when it must be held through each period:

V_k(x) = max over u of { expected discounted profit of the period + e^(−δ step) E V_(k+1) }.
"""

import math
from functools import cache, partial
from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike

from ..errors import ConvergenceError
from ..model.fishery import Fishery
from ..model.stationary import has_long_run
from ..model.terms import decision_times
from ..support.arrays import Floats
from ..support.budget import expect_to_take
from .chain import Chain, Grids, kept_nodes
from .ending import endless_value, far_sighted_discount, terminal_value
from .period import Run, go_back, hold, maximise, period_of
from .refinement import Solution, refine, sliver, tolerance
from .reward import reward_on

_SHARP_CLIFF_SIGMA = 0.05
_FEWEST_RUNGS = 16
_MOST_RUNGS = 256
_FINEST = 8


def solve_held(fishery: Fishery, step: float) -> Solution:
    """The best policy that holds each effort for `step` years.

    Rungs and substeps are refined too: until doubling either no longer moves the value.
    """
    solve = cache(partial(solve_held_at, Grids(fishery), fishery, step))
    level = 2
    rungs = _FEWEST_RUNGS
    finer = 1
    while True:
        value = solve(rungs, finer, level).value
        allowed = tolerance(fishery, level + 1) * max(abs(value), sliver(fishery))
        if rungs < _MOST_RUNGS and abs(solve(2 * rungs, finer, level).value - value) > allowed:
            rungs *= 2
        elif (
            not has_cliff(fishery)
            and finer < _FINEST
            and abs(solve(rungs, 2 * finer, level).value - value) > allowed
        ):
            finer *= 2
        else:
            solution = refine(partial(solve, rungs, finer), fishery, "the best stepwise policy")
            # What was checked on a coarse grid is checked again next to the final one.
            if level >= solution.level - 1 or not solution.value:
                return solution
            level = solution.level - 1


def has_cliff(fishery: Fishery) -> bool:
    """With little noise, the value drops all at once at an Allee threshold."""
    return bool(fishery.growth.tipping_point) and fishery.sigma < _SHARP_CLIFF_SIGMA


def solve_held_at(
    grids: Grids, fishery: Fishery, step: float, rungs: int, finer: int, level: int
) -> Solution:
    """One grid, with `rungs` efforts and `finer` times the usual substeps.

    The grid is that of this `level`, and each effort is held for `step` years.
    """
    chain = grids.chain(level)
    times = decision_times(step, fishery.horizon)
    ladder = _ladder(fishery, chain, min(step, fishery.horizon), rungs)
    nodes = kept_nodes(chain)
    effort = np.empty((times.size, chain.x[nodes].size), np.float32)
    value = terminal_value(fishery, chain.x)
    kept = np.arange(*nodes.indices(chain.x.size))
    work = np.empty((2, chain.x.size, ladder.size))

    lengths = np.where(times == times[-1], fishery.horizon - times[-1], step)
    cliff = has_cliff(fishery)
    counts = substeps_for(fishery, times, lengths, level, monotone=cliff)
    kinds = list(zip(lengths.tolist(), (finer * counts).tolist(), strict=True))
    for (length, substeps), run in groupby(reversed(range(times.size)), kinds.__getitem__):
        period = period_of(
            fishery, chain, ladder, length, fishery.delta, int(substeps), monotone=cliff
        )
        periods = np.fromiter(run, np.int64)
        discount = math.exp(-fishery.delta * length)
        go_back(
            Run(
                period=period,
                ladder=ladder,
                discount=discount,
                start=chain.start,
                periods=periods,
                kept=kept,
            ),
            value,
            effort,
            work,
        )
    return Solution(
        value=float(value[chain.start]),
        error=math.nan,
        level=level,
        times=times,
        stock=chain.x[nodes],
        effort=effort,
    )


def solve_endless_held(fishery: Fishery, step: float) -> Solution:
    """The far-sighted policy that holds each effort for `step` years.

    It comes by value iteration from the value of continuous control.
    """
    level = 4 if fishery.sigma >= 0.05 else 5
    chain = Grids(fishery).chain(level)
    ladder = _ladder(fishery, chain, step, 96)
    # Without an end, a stock that is lost costs so much that any overshoot would decide the policy.
    cliff = not has_long_run(fishery)
    substeps = int(substeps_for(fishery, 3 * step, step, level + cliff, monotone=cliff))
    period = period_of(
        fishery, chain, ladder, step, far_sighted_discount(fishery), substeps, monotone=cliff
    )
    value, _ = endless_value(fishery, chain)
    improved, chosen, earlier = np.zeros((3, chain.x.size))
    work = np.empty((2, chain.x.size, ladder.size))
    shown = (chain.x > 0.005) & (chain.x < 2)
    scale = fishery.most * min(step, 1)
    for _ in range(2000):
        expect_to_take(0)
        maximise(hold(period, value, work), ladder, improved, chosen, cliff)
        # Averaging stops a policy that cycles, as pulse fishing does, from making this cycle.
        value = 0.3 * value + 0.7 * improved
        if (moved := np.abs(chosen - earlier)[shown].mean()) <= 1e-6 * scale:
            break
        earlier[:] = chosen
    # A few nodes may flip for ever between two equally good efforts.
    if moved > 1e-3 * fishery.most:
        raise ConvergenceError(
            "The far-sighted stepwise policy did not settle, so no number is given. "
            "Try a higher discount rate, or another step length."
        )
    nodes = kept_nodes(chain)
    effort = chosen[None, nodes].astype(np.float32)
    return Solution(
        value=float(value[chain.start]),
        error=math.nan,
        level=level,
        times=np.zeros(1),
        stock=chain.x[nodes],
        effort=effort,
    )


def best_single_effort(fishery: Fishery) -> float:
    """The one effort that, held from the initial stock to the horizon, earns most."""
    grids = Grids(fishery)
    ladder = _ladder(fishery, grids.chain(3), fishery.horizon, 64)
    finest = 5 if fishery.sigma >= 0.1 else 7
    for level in (finest - 1, finest, finest):
        values = _held_throughout(grids, ladder, level)[None]
        tried = ladder
        best = int(np.argmax(values))
        ladder = np.linspace(tried[max(best - 1, 0)], tried[min(best + 1, tried.size - 1)], 16)
    value, effort = np.zeros((2, 1))
    maximise(values, tried, value, effort, False)
    return float(effort[0])


def gain_from_another_effort(fishery: Fishery, u: float) -> float:
    """Roughly how much more than u the best single effort earns."""
    grids = Grids(fishery)
    ladder = _ladder(fishery, grids.chain(3), fishery.horizon, 31)
    values = _held_throughout(grids, np.append(ladder, u), 3)
    return float(values.max() - values[-1])


def _held_throughout(grids: Grids, ladder: Floats, level: int) -> Floats:
    """The value of each effort, held from the initial stock to the horizon."""
    fishery = grids.fishery
    chain = grids.chain(level)
    period = period_of(fishery, chain, ladder, fishery.horizon, fishery.delta, 2 ** (level - 1))
    work = np.empty((2, chain.x.size, ladder.size))
    return hold(period, terminal_value(fishery, chain.x), work)[chain.start]


def _ladder(fishery: Fishery, chain: Chain, length: float, rungs: int) -> Floats:
    """Efforts to try. Over a long period a small change matters most near the least effort."""
    span = fishery.most - fishery.least
    if fishery.least == 0:
        # More effort than is best for today, at any stock, cannot be best for tomorrow either.
        reward = reward_on(fishery, chain.x)
        greedy = (reward.gain / (2 * reward.curve + 1e-30)).max()
        span = min(span, max(1.2 * float(greedy), 0.0))
    stretch = math.log1p(span * length) + 1e-6
    rises = np.expm1(stretch / (rungs - 1) * np.arange(rungs))
    return fishery.least + span * (rises / rises[-1])


def substeps_for(
    fishery: Fishery, starts: ArrayLike, lengths: ArrayLike, level: int, *, monotone: bool
) -> Floats:
    """How many substeps each period needs, on the grid of this `level`.

    `starts` and `lengths` are in years, and `monotone` steps are of the first order. Early periods
    get the most, for the initial stock is a point and they see it sharply.
    """
    pace = max(fishery.pace, abs(float(fishery.growth(fishery.initial))), 1 / fishery.horizon)
    least = np.minimum(np.multiply(lengths, fishery.pace), 16) * 2 ** (0.6 * level - 2)
    early = np.divide(lengths, np.add(starts, lengths) + 1 / pace) * 2.0 ** (level - 1)
    if monotone:
        # First-order steps halve with the cells, however short they are, so that both errors
        # show and are extrapolated together.
        wanted = np.maximum(least * 2 ** (0.4 * level + 2), 4 * early)
        return 2 ** np.maximum(np.ceil(np.log2(wanted)), max(level - 2, 0))
    return np.maximum(np.ceil(least), 2 ** np.ceil(np.log2(early)))

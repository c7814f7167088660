"""The two passes of a constrained policy: values backward in time, and the stock's law forward.

Both hold flat arrays of [group, node, rung in the group], as `period` does. Under a cap on
change, each rung is also a previous decision, and has a column of its own in what is chosen.
"""

from typing import NamedTuple

import numpy as np

from ..support.arrays import Floats, Integers
from ..support.jit import kernel, kernel_part
from .chain import Chain
from .ladder import best_within, blend_at, extend, find_peaks, value_at
from .period import Period, carry_back, factorise
from .reward import Reward
from .vectors import LANES, load, repeated, store

# Neighbouring nodes whose choices are further apart, in rungs, may have a switch between them.
_APART = 0.2


class Spells(NamedTuple):
    """The horizon, cut at every decision and at every year's end whose risk counts."""

    length: Floats
    substeps: Integers
    decision: Integers  # the one taken at the spell's start, or -1
    year: Integers  # the one that ends with the spell, or -1


class Problem(NamedTuple):
    chain: Chain
    reward: Reward
    delta: float
    rungs: Floats
    by_catch: bool
    spells: Spells
    gamma: float  # with `weights`, the time scheme of `period`
    weights: Floats
    low: Floats  # the window of positions that is open after each previous decision
    high: Floats
    under: Floats  # the share of each node that is under the limit


class Choices(NamedTuple):
    """By [decision, node, column]. The last two are empty unless a forward pass is to follow."""

    aim: Floats  # only for `nodes` and `columns`
    nodes: Integers
    columns: Integers
    position: Floats
    switch: Floats  # how far toward the next node that node's choice becomes the better


@kernel
def values_back(
    problem: Problem,
    first: tuple[float, float],
    forced: int,
    prices: Floats,
    allowed: Floats,
    terminal: Floats,
    choices: Choices,
) -> tuple[float, float]:
    """The greatest profit less Σ prices × (risk − allowed), and the first decision's position.

    The first decision has the window `first`, and the first `forced` are the lowest they can be.
    """
    spells = problem.spells
    n = terminal.size
    rungs = problem.rungs.size
    values = np.empty(n * rungs)
    stage = np.empty(n * LANES)
    period = _unsolved(problem)
    for k in range(0, values.size, LANES):
        store(values, k, repeated(terminal[k // LANES % n]))
    low = problem.low
    high = problem.high
    position = 0.0
    for s in range(spells.length.size - 1, -1, -1):
        if s == spells.length.size - 1 or _differ(spells, s, s + 1):
            _factorise(problem, s, period)
        decision = spells.decision[s]
        year = spells.year[s]
        if year >= 0 and prices[year]:
            for group in range(0, values.size, n * LANES):
                for i in range(n):
                    k = group + i * LANES
                    fine = prices[year] * (allowed[year] - problem.under[i])
                    store(values, k, load(values, k) + repeated(fine))
        for group in range(0, values.size, stage.size):
            carry_back(period, spells.substeps[s], group, values[group:], stage)
        if decision == 0:
            low, high = np.full(low.size, first[0]), np.full(low.size, first[1])
        if decision >= 0:
            position = _choose(problem, low, high, decision < forced, values, choices, decision)
    return values[problem.chain.start * LANES], position


@kernel
def risks_ahead(
    problem: Problem, first: float, forced: int, choices: Choices, risks: Floats
) -> None:
    """Fill in each year's chance of a stock under the limit. `first` is a position."""
    spells = problem.spells
    n = problem.under.size
    rungs = problem.rungs.size
    # The trifle keeps the tails from the subnormal numbers, which are slow.
    mass = np.full(n * rungs, 1e-100)
    stage = np.empty(n * LANES)
    period = _unsolved(problem)
    mass[problem.chain.start * LANES] = 1.0
    rows = np.empty((n, rungs + 2))
    for s in range(spells.length.size):
        if s == 0 or _differ(spells, s, s - 1):
            _factorise(problem, s, period)
        decision = spells.decision[s]
        year = spells.year[s]
        if decision >= 0:
            _allot(problem, first, forced, choices, decision, mass, rows)
        _carry_ahead(period, spells.substeps[s], mass, stage)
        if year >= 0:
            risks[year] = _share_under(problem.under, mass, stage)


@kernel
def _unsolved(problem: Problem) -> Period:
    parts = np.empty((4, problem.under.size * problem.rungs.size))
    return Period(
        keep=parts[0],
        behind=parts[1],
        ahead=parts[2],
        earned=parts[3],
        substeps=0,
        weights=problem.weights,
    )


@kernel_part
def _differ(spells: Spells, one: int, other: int) -> bool:
    unequal = abs(spells.length[one] - spells.length[other]) > 1e-11
    return unequal or spells.substeps[one] != spells.substeps[other]


@kernel
def _factorise(problem: Problem, s: int, period: Period) -> None:
    rate = problem.spells.substeps[s] / (problem.gamma * problem.spells.length[s])
    chain = problem.chain
    reward = problem.reward
    delta = problem.delta
    factorise(chain, reward, problem.rungs, problem.by_catch, rate, delta, period)


@kernel_part
def _carry_ahead(period: Period, substeps: int, mass: Floats, stage: Floats) -> None:
    """The transpose of `carry_back`. It discounts the mass too, which no share depends on."""
    size = stage.size
    zero = repeated(0.0)
    for first in range(0, mass.size, size):
        keep = period.keep[first:]
        behind = period.behind[first:]
        total = mass[first:]
        ahead = period.ahead[first:]
        for _ in range(substeps):
            for number, weight in enumerate(period.weights):
                source = stage if number else total
                near = zero
                passed = zero
                for k in range(0, size, LANES):
                    near = load(source, k) + passed * near
                    store(stage, k, near)
                    passed = load(ahead, k)
                near = zero
                share = repeated(weight)
                for k in range(size - LANES, -1, -LANES):
                    near = load(stage, k) + passed * near
                    passed = load(behind, k)
                    kept = load(keep, k) * near
                    store(stage, k, kept)
                    store(total, k, (load(total, k) if number else zero) + share * kept)


@kernel_part
def _cell(n: int, i: int, rung: int) -> np.uint64:
    return np.uint64((rung - rung % LANES) * n + i * LANES + rung % LANES)


@kernel
def _choose(
    problem: Problem,
    low: Floats,
    high: Floats,
    forced: bool,
    values: Floats,
    choices: Choices,
    k: int,
) -> float:
    """Replace the value of each decision by the best that can follow it. Returns the position
    chosen at the initial stock."""
    n = problem.under.size
    rungs = problem.rungs.size
    linear = problem.weights.size == 1
    row = np.zeros(rungs + 2)
    row_below = np.zeros(rungs + 2)
    peaks = np.empty(rungs)
    aims = np.empty(low.size)
    kept = 0
    at_start = 0.0
    best = np.zeros(low.size)
    best_below = np.zeros(low.size)
    chosen = np.zeros(low.size)
    chosen_below = np.zeros(low.size)
    aim, nodes, columns, position, switch = choices
    high = low if forced else high
    for i in range(n):
        for j in range(0, rungs, LANES):
            store(row, j + 1, load(values, j * n + i * LANES))
        extend(row)
        count = find_peaks(row, linear, peaks)
        for j in range(low.size):
            best[j], chosen[j], aims[j] = best_within(row, peaks, count, low[j], high[j], linear)
        for j in range(0, rungs, LANES):
            store(values, j * n + i * LANES, load(best, j) if low.size > 1 else repeated(best[0]))
        if kept < nodes.size and nodes[kept] == i:
            for c in range(columns.size):
                # Risk may narrow the first window, which the simulator cannot know.
                aim[k, kept, c] = 0.0 if forced else aims[columns[c]] if k else chosen[0]
            kept += 1
        for j in range(position.shape[2]):
            position[k, i, j] = chosen[j]
            switch[k, i, j] = 0.5
            if i and abs(chosen[j] - chosen_below[j]) > _APART:
                lead = best[j] - value_at(row, chosen_below[j], linear)
                lead_below = best_below[j] - value_at(row_below, chosen[j], linear)
                if lead > 0 and lead_below > 0:
                    switch[k, i - 1, j] = lead_below / (lead + lead_below)
        if i == problem.chain.start:
            at_start = chosen[0]
        row, row_below, best, best_below = row_below, row, best_below, best
        chosen, chosen_below = chosen_below, chosen
    return at_start


@kernel_part
def _allot(
    problem: Problem,
    first: float,
    forced: int,
    choices: Choices,
    k: int,
    mass: Floats,
    rows: Floats,
) -> None:
    """Move the mass from its previous decision to the rungs around its next.

    A node stands for the stocks up to halfway to its neighbours. The part of them beyond a
    switch takes the neighbour's choice, so that risk does not jump as the switch moves.
    """
    n = problem.under.size
    rungs = problem.rungs.size
    linear = problem.weights.size == 1
    low = problem.low
    position = choices.position
    switch = choices.switch
    for i in range(n):
        row = rows[i]
        for j in range(rungs + 2):
            row[j] = 0.0
        for j in range(low.size):
            own = mass[_cell(n, i, j)]
            for other in range(1, rungs if low.size == 1 else 0):
                own += mass[_cell(n, i, other)]
            if k == 0 or k < forced:
                _put(row, low[j] if k else first, own, linear)
                continue
            down = own * max(switch[k, i - 1, j] - 0.5, 0.0) if i else 0.0
            up = own * max(0.5 - switch[k, i, j], 0.0)
            _put(row, position[k, i, j], own - down - up, linear)
            if down:
                _put(row, position[k, i - 1, j], down, linear)
            if up:
                _put(row, position[k, i + 1, j], up, linear)
        # The transpose of `extend`.
        for end, inward in ((0, 1), (rungs + 1, -1)):
            row[end + inward] += 3 * row[end]
            row[end + 2 * inward] -= 3 * row[end]
            row[end + 3 * inward] += row[end]
        for j in range(0, rungs, LANES):
            store(mass, j * n + i * LANES, load(row, j + 1) + repeated(1e-100))


@kernel_part
def _put(row: Floats, position: float, mass: float, linear: bool) -> None:
    j, a, b, c, d = blend_at(position, row.size - 2, linear)
    for step, weight in enumerate((a, b, c, d)):
        row[j + np.uint64(step)] += weight * mass


@kernel_part
def _share_under(under: Floats, mass: Floats, scratch: Floats) -> float:
    below = repeated(0.0)
    whole = repeated(0.0)
    for group in range(0, mass.size, under.size * LANES):
        for i in range(under.size):
            held = load(mass, group + i * LANES)
            below = below + repeated(under[i]) * held
            whole = whole + held
    store(scratch, 0, below)
    store(scratch, LANES, whole)
    return min(max(scratch[:LANES].sum() / scratch[LANES : 2 * LANES].sum(), 0.0), 1.0)

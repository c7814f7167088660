"""Beside other tools: QuantEcon for the HJB equation, and vectorised NumPy for the paths."""

import itertools
import math
import statistics
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from quantecon.markov import DiscreteDP, backward_induction
from scipy import sparse

from harvest_core import Scenario, compare, load_scenario, solve_optimal
from harvest_core.model.fishery import Fishery
from harvest_core.model.rule import Control, Rule
from harvest_core.scenario import PAPERS_PRESETS
from harvest_core.solvers.chain import Grids
from harvest_core.solvers.hjb import solve_hjb_at

from .common import Row, ms, side_by_side, unseen

ACCURACY = 1e-4
SPACINGS = [0.16 / 2 ** (n / 2) for n in range(8)]
ACTIONS = (2, 3, 5, 9, 17, 33)
ROUNDS = 30


def discrete_dp(fishery: Fishery, spacing: float, actions: int) -> float:
    """Kushner's chain in ln x: sparse, on a tight domain, at the longest time step it allows.

    It gets our own rates, which are central where they can be and exact for x and x².
    """
    start = math.log(fishery.initial)
    below, above = math.ceil((start - math.log(0.08)) / spacing), math.ceil((0.5 - start) / spacing)
    x = fishery.initial * np.exp(spacing * np.arange(-below, above + 1))[:, None]
    u = np.linspace(fishery.least, fishery.most, actions)
    drift, h_up, h_down = fishery.growth(x) - u, math.expm1(spacing), -math.expm1(-spacing)
    spread = np.maximum(fishery.sigma**2, np.maximum(drift * h_up, -drift * h_down))
    up = (spread + drift * h_down) / (h_up * (h_up + h_down))
    down = (spread - drift * h_up) / (h_down * (h_up + h_down))
    up[-1] = down[0] = 0
    periods = math.ceil(fishery.horizon * (up + down).max())
    dt, states = fishery.horizon / periods, np.arange(len(x)).repeat(actions)
    chances = np.stack([down * dt, 1 - (up + down) * dt, up * dt], axis=2).ravel()
    targets = (states[:, None] + [-1, 0, 1]).clip(0, len(x) - 1).ravel()
    moves = sparse.csr_matrix((chances, targets, np.arange(0, chances.size + 1, 3)))
    reward = fishery.profit(u, x, x**2).ravel() * dt / (1 + fishery.delta * dt)
    choices = np.tile(np.arange(actions), len(x))
    problem = DiscreteDP(reward, moves, 1 / (1 + fishery.delta * dt), states, choices)
    return float(backward_induction(problem, periods)[0][0, below])


def cheapest_grid(fishery: Fishery, truth: float) -> tuple[float, int]:
    """The cheapest that is accurate, and stays so one step finer: not a lucky cancellation."""
    grids = sorted(itertools.product(SPACINGS, ACTIONS), key=lambda g: (g[1] + 4) / g[0] ** 3)
    return next(
        (spacing, actions)
        for spacing, actions in grids
        if all(
            abs(discrete_dp(fishery, h, actions) / truth - 1) <= ACCURACY
            for h in (spacing, spacing / 2**0.5)
        )
    )


def numpy_paths(fishery: Fishery, rules: list[Rule], paths: int = 1000) -> list[np.ndarray]:
    """Monthly Euler steps of all policies at once, then the bands of stock, effort and profit."""
    months, dt = round(12 * fishery.horizon), 1 / 12
    half = np.random.default_rng(1).standard_normal((months, paths // 2))
    noise = 1 + fishery.sigma * math.sqrt(dt) * np.hstack([half, -half])
    rows = [np.searchsorted(r.times, dt * np.arange(months) + 1e-9) - 1 for r in rules]
    x, u = np.full((2, len(rules), paths), fishery.initial)
    stock, effort = np.empty((2, months, len(rules), paths))
    for n in range(months):
        for k, rule in enumerate(rules):
            if rule.control == Control.FEEDBACK or n == 0 or rows[k][n] != rows[k][n - 1]:
                wanted = np.interp(x[k], rule.stock, rule.mortality[rows[k][n]])
                u[k] = wanted.clip(fishery.least, fishery.most)
        stock[n], effort[n] = x, u
        x = np.maximum(x * (noise[n] + (fishery.growth.r * (1 - x) - u) * dt), 0)
    catch = stock * effort
    profit = (
        catch * (1 - fishery.price_fall * catch)
        - (fishery.cost + fishery.cost_rise * effort) * effort
    )
    value = np.tensordot(np.exp(-fishery.delta * dt * np.arange(months)) * dt, profit, 1)
    return [value, *(np.quantile(a, [0.05, 0.95], axis=2) for a in (stock, effort, profit))]


def on_unseen(work: Callable[[Scenario], object], preset: str = "halibut") -> Callable[[], object]:
    """Each call gets a new scenario. Like the peers' inputs, it is read before the clock starts."""
    scenarios = [unseen(preset) for _ in range(ROUNDS + 1)]
    return lambda: work(scenarios.pop())


def run() -> Iterator[Row]:
    ratios = []
    for preset in PAPERS_PRESETS:
        scenario = load_scenario(preset)
        fishery = Fishery.of(scenario)
        coarse, fine = (solve_hjb_at(Grids(fishery), fishery, level).value for level in (6, 7))
        truth = fine + (fine - coarse) / 3
        error = abs(
            solve_optimal(scenario).value / (scenario.economics.p1 * scenario.stock.K) / truth - 1
        )
        grid = cheapest_grid(fishery, truth)
        ours, theirs = side_by_side(
            on_unseen(solve_optimal, preset), partial(discrete_dp, fishery, *grid), rounds=ROUNDS
        )
        ratios.append(theirs / ours)
        peer = f"DiscreteDP {ms(theirs)} (spacing {grid[0]:.3f}, {grid[1]} actions)"
        yield Row(
            f"HJB value, {preset}",
            f"{ms(ours)}, off by {error:.4%}; {peer}",
            "within 0.01%",
            error <= ACCURACY,
        )
    ratio = statistics.geometric_mean(ratios)
    yield Row("HJB value beside QuantEcon", f"{ratio:.1f} times faster", "10 times", ratio >= 10)

    fishery, rules = Fishery.of(unseen()), [result.rule for result in compare(unseen()).policies]
    ours, theirs = side_by_side(
        on_unseen(compare), partial(numpy_paths, fishery, rules), rounds=ROUNDS
    )
    measured = f"{theirs / ours:.1f} times faster ({ms(ours)} with our solves; NumPy {ms(theirs)})"
    yield Row("Four policies with bands beside NumPy", measured, "6 times", theirs / ours >= 6)

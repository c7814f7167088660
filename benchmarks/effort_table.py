"""What the grid of the optimal effort costs the measures that are simulated from it."""

from collections.abc import Callable, Hashable, Iterator

import numpy as np

from harvest_core import Scenario, load_scenario, with_changes
from harvest_core.evaluation.evaluation import Evaluation
from harvest_core.scenario import PAPERS_PRESETS
from harvest_core.scenario.policies import Optimal, Stepwise
from harvest_core.solvers.chain import Grids
from harvest_core.solvers.hjb import solve_hjb, solve_hjb_at
from harvest_core.support.arrays import Arrays

from .accuracy import FINEST_LEVEL
from .common import Row

SCENARIOS, FINER = 150, 3
RELATIVE = ("discounted_profit", "mean_catch", "final_stock")
SHARES = ("risk_ever", "healthy_years", "time_closed")


def near_a_preset(seed: int) -> Scenario:
    rng = np.random.default_rng(seed)
    changes = {
        "stock.r": rng.uniform(0.1, 1.5),
        "stock.sigma": rng.uniform(0.05, 0.5),
        "stock.initial": rng.uniform(0.1, 1),
        "economics.delta": rng.uniform(0, 0.15),
        "simulation.horizon": float(rng.integers(10, 100)),
        "fleet.max_effort": rng.uniform(0.5, 1.5),
    }
    return with_changes(load_scenario(list(PAPERS_PRESETS)[seed % len(PAPERS_PRESETS)]), changes)


def on_a_finer_grid(evaluation: Evaluation) -> Evaluation:
    fishery, level = evaluation.planner.fishery, evaluation.planner.optimum().level
    finer = solve_hjb_at(Grids(fishery), fishery, min(level + FINER, FINEST_LEVEL))

    def memo(key: Hashable, compute: Callable[[], Arrays], /) -> Arrays:
        return finer.to_arrays() if key == (solve_hjb.__name__, fishery) else compute()

    return Evaluation(evaluation.scenario, memo=memo)


def run() -> Iterator[Row]:
    errors: dict[str, list[float]] = {name: [] for name in RELATIVE + SHARES}
    for seed in range(SCENARIOS):
        evaluation = Evaluation(near_a_preset(seed))
        evaluations = evaluation, on_a_finer_grid(evaluation)
        for policy in (Optimal(), Stepwise()):
            usual, finer = (one.result(policy).measures for one in evaluations)
            for name, found in errors.items():
                size = abs(finer[name].mean) if name in RELATIVE else 1
                found.append(100 * abs(usual[name].mean - finer[name].mean) / size)
    for name, found in errors.items():
        unit = "%" if name in RELATIVE else " points"
        most, worst = np.percentile(found, [90, 100])
        yield Row(name, f"90% within {most:.2g}{unit}, worst {worst:.2g}{unit}")

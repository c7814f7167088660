"""Values beside the converged profits, and on random scenarios beside grids four times finer."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from harvest_core import ConvergenceError, compare
from harvest_core.model.fishery import Fishery
from harvest_core.solvers.chain import Grids
from harvest_core.solvers.equation import BackwardEquation
from harvest_core.solvers.held import solve_held, solve_held_at
from harvest_core.solvers.hjb import solve_hjb, solve_hjb_at
from harvest_core.solvers.refinement import Solution, promised_accuracy
from harvest_core.support.arrays import no_memo
from tests.helpers import REFERENCE_ROWS, reference_scenario
from tests.random_scenarios import random_scenario

from .common import Row, ms, seconds

SCENARIOS, FINEST_LEVEL = 200, 8


def error_of(solution: Solution, solve_at: Callable[[int], Solution]) -> float:
    top = min(solution.level + 2, FINEST_LEVEL)
    first, second, third = (solve_at(level).value for level in range(top - 2, top + 1))
    ratio = np.clip((second - first) / ((third - second) or 1e-300), 2, 4)
    return abs(solution.value / (third + (third - second) / (ratio - 1)) - 1)


def errors_on(fishery: Fishery, step: float) -> list[float | None]:
    """None for a value so near zero that a note warns of its error."""
    u = BackwardEquation(fishery, no_memo).sustainable_effort()
    fixed = replace(fishery, least=u, most=u)
    cases = [
        (solve_hjb(fishery), partial(solve_hjb_at, Grids(fishery), fishery)),
        (solve_hjb(fixed), partial(solve_hjb_at, Grids(fixed), fixed)),
        (
            solve_held(fishery, step),
            partial(solve_held_at, Grids(fishery), fishery, step, 96, 2),
        ),
    ]
    allowed = promised_accuracy(fishery.sigma)
    return [
        error_of(solution, solve_at) if solution.error <= allowed * abs(solution.value) else None
        for solution, solve_at in cases
        if solution.value
    ]


def run() -> Iterator[Row]:
    yield _reference_row()
    yield from _random_rows()
    yield _time_row()


def _reference_row() -> Row:
    exact, simulated = [], []
    for row in REFERENCE_ROWS:
        result = compare(reference_scenario(row, paths=100_000), series=False).policies[0]
        expected = float(row["converged_millions"]) * 1e6
        simulated.append(abs(result.discounted_profit.mean / expected - 1))
        if result.exact_value is not None:
            exact.append(abs(result.exact_value / expected - 1))
    measured = f"{len(exact)} exact within {max(exact):.3%}; simulated within {max(simulated):.3%}"
    return Row(f"{len(simulated)} converged profits", measured, "0.02%", max(exact) <= 2e-4)


def _time_row() -> Row:
    times = [seconds(partial(compare, random_scenario(s, paths=1000))) for s in range(SCENARIOS)]
    median, most, worst = np.percentile(times, [50, 95, 100])
    measured = f"median {ms(median)}, 95% within {most:.1f} s, slowest {worst:.0f} s"
    return Row(f"Comparing {SCENARIOS} random scenarios of up to 200 years", measured)


def _random_rows() -> Iterator[Row]:
    errors: dict[bool, list[float]] = {False: [], True: []}
    near_zero = 0
    for seed in range(SCENARIOS):
        scenario = random_scenario(seed, longest=60)
        try:
            found = errors_on(Fishery.of(scenario), scenario.policies[1].step)
        except ConvergenceError as error:
            yield Row(f"Scenario {seed}", str(error), "an answer", met=False)
        else:
            errors[scenario.stock.sigma < 0.05] += [e for e in found if e is not None]
            near_zero += found.count(None)
    for quiet, known in errors.items():
        median, most, worst = np.percentile(known, [50, 99, 100])
        measured = f"median error {median:.4%}, 99th percentile {most:.3%}, worst {worst:.3%}"
        allowed = promised_accuracy(0 if quiet else 1)
        yield Row(
            f"{len(known)} values at σ {'<' if quiet else '≥'} 0.05",
            measured,
            f"{allowed:.1%}",
            worst <= allowed,
        )
    yield Row("Values near zero, shown with a warning and left out above", str(near_zero))

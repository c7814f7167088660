"""Constrained policies of random stocks: exact values and risk levels, beside long simulations."""

from collections.abc import Iterator

import numpy as np

from harvest_core import ConvergenceError
from harvest_core.evaluation.evaluation import Evaluation
from harvest_core.scenario.policies import BestStepwise
from tests.random_scenarios import plausible_scenario

from .common import Row

_SCENARIOS, _PATHS = 120, 100_000


def run() -> Iterator[Row]:
    misses, beyond, excess, refused = [], 0, [], 0
    for seed in range(_SCENARIOS):
        rng = np.random.default_rng(seed)
        policy = BestStepwise(
            step=float(rng.choice([0.25, 0.7, 1, 1, 2, 3])),
            control=("effort", "catch")[seed % 2],
            max_change=float(rng.choice([0.05, 0.15, 0.3])) if seed % 3 != 0 else None,
            max_risk=float(rng.choice([0.01, 0.05, 0.1])) if seed % 3 != 1 else None,
        )
        try:
            result = Evaluation(plausible_scenario(rng, _PATHS)).result(policy)
        except ConvergenceError:
            refused += 1
            continue
        exact, simulated = result.expected_profit, result.discounted_profit
        if exact:
            misses.append(abs(simulated.mean / exact - 1))
            beyond += abs(simulated.mean - exact) > 1e-3 * abs(exact) + 3 * simulated.se
        if policy.max_risk is not None and policy.keeps_to(result.planned_risk):
            excess.append(result.risk.worst_year - policy.max_risk)
    yield Row(f"Refused, of {_SCENARIOS}", str(refused))
    measured = f"median {np.median(misses):.3%}; {beyond} of {len(misses)} beyond what is allowed"
    yield Row("Simulated beside exact values", measured, "0.1% + 3 standard errors", not beyond)
    yield Row(
        f"The most that any of {len(excess)} exceeds its risk level",
        f"{100 * max(excess):.2f} points",
    )

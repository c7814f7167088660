"""The best rules found, beside exact policies and in other weather, over seeded scenarios."""

from collections.abc import Iterator

import numpy as np

from harvest_core import compare, survey, with_changes
from harvest_core.evaluation import Criterion
from harvest_core.scenario.policies import BestStepwise, ControlRule
from harvest_core.search.templates import search_for
from harvest_core.studies.strategy.steps import find_steps
from tests.random_scenarios import doubtful_scenario, plausible_scenario
from tests.test_search import FIVE_STOCKS, PLAN, elsewhere

from .common import Row

_LEVEL = (Criterion(measure="risk_worst_year", level=0.05),)
_PATHS = 100_000


def _references() -> Iterator[Row]:
    cases = {
        "The plan at a survey CV of 0.3": ({"management.survey_cv": 0.3}, 998.5e6),
        "The plan on five stocks": (FIVE_STOCKS, 1013.8e6),
    }
    for name, (changes, reference) in cases.items():
        case = with_changes(PLAN, changes)
        rule = search_for(case, ControlRule(control="catch")).best(_LEVEL).rule
        judged = elsewhere(case, _PATHS).result(rule)
        value, risk = judged.expected_profit, judged.risk.worst_year
        measured, met = (
            f"{value / 1e6:.1f} M at {risk:.1%}",
            value > 0.995 * reference and risk < 0.05,
        )
        yield Row(name, measured, f"within 0.5% of {reference / 1e6} M", met)


def _beside_the_exact(count: int) -> Iterator[Row]:
    short, risks = [], []
    for seed in range(count):
        case = plausible_scenario(np.random.default_rng(seed))
        case = with_changes(case, {"economics.stock_left": "valued"})
        control, judge = ("effort", "catch")[seed % 2], elsewhere(case, _PATHS)
        if (found := search_for(case, ControlRule(control=control)).best(_LEVEL)).missed:
            continue
        own, exact = (
            judge.result(found.rule),
            judge.result(BestStepwise(control=control, max_risk=0.05)),
        )
        short.append(-own.against(exact).percent)
        risks.append(own.risk.worst_year)
    over = sum(one > 1 for one in short)
    measured = f"median {np.median(short):.2f}%, worst {max(short):.2f}%, {over} over 1%"
    yield Row(
        f"Short of the exact best policy, in {len(short)} stocks", measured, "1%", max(short) <= 1
    )
    yield Row("The greatest risk of those rules, at a level of 5%", f"{max(risks):.2%}")


def _orders(count: int) -> Iterator[Row]:
    raised = carried = 0
    for seed in range(count):
        case = doubtful_scenario(np.random.default_rng(seed))
        steps = find_steps(compare(case, series=False), 0)
        raised += any(step.raised for step in steps.steps)
        carried += sum(row.same_as is not None for row in survey(case, cv=[0.1, 0.3]).rows)
    yield Row(
        f"Scenarios of {count} in which a step rose beyond its error", str(raised), "0", not raised
    )
    yield Row(f"Surveys of {4 * count} that a poorer or rarer one stood in for", str(carried))


def run() -> Iterator[Row]:
    yield from _references()
    yield from _beside_the_exact(30)
    yield from _orders(16)

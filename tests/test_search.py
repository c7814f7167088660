"""The search for the best rule, against known answers and against trying everything."""

from itertools import product

import numpy as np
import pytest

from harvest_core import load_scenario, tune, with_changes
from harvest_core.evaluation import Criterion, Evaluation
from harvest_core.operating.weather import Weather
from harvest_core.scenario.policies import BestStepwise, ControlRule, TrendRule
from harvest_core.search.response import Box, Climb, spread
from harvest_core.search.templates import search_for

from .helpers import ROOT, scenario

PLAN = load_scenario(ROOT / "tests/fixtures/plan.toml")
FIVE_STOCKS = {
    "uncertainty.r": [1, 0.6, 1.4, 0.8, 1],
    "uncertainty.K": [1, 1.5, 0.75, 1, 1.2],
    "uncertainty.q": [1, 0.67, 1.33, 1, 0.9],
    "uncertainty.sigma": [1, 1, 0.8, 1.4, 0.7],
    "uncertainty.initial": [1, 0.8, 1.2, 1, 1.3],
}
POOR = {"survey_cv": 0.3, "lag": 1, "horizon": 8, "limit": 0.35, "initial": 0.6}


def elsewhere(case, paths=20_000):
    """In weather that no search has seen."""
    return Evaluation(case, weather=Weather(99, paths))


def criteria(**levels):
    return tuple(Criterion(measure=measure, level=level) for measure, level in levels.items())


def best(case, template, **levels):
    return search_for(case, template, criteria(**levels)).best(criteria(**levels))


def test_the_surfaces_follow_a_narrow_ridge_to_where_a_constraint_cuts_it():
    def trial(point):
        x, y = point
        return np.array([-30 * (x - y) ** 2 - (x + y - 1.6) ** 2 / 10, 0.72 - x**2 - y**2])

    climb = Climb(trial, spread(8, 2))
    climb.run(Box.around(np.array([0.1, 0.2]), 0.2), [6] * 8)
    assert climb.points[-1] == pytest.approx([0.6, 0.6], abs=0.003)


@pytest.mark.parametrize(
    ("changes", "reference"), [({"management.survey_cv": 0.3}, 998.5e6), (FIVE_STOCKS, 1013.8e6)]
)
def test_it_reaches_what_a_plain_search_of_other_code_found(changes, reference):
    case = with_changes(PLAN, changes)
    rule = tune(case, control="catch", risk="worst_year").rule
    judged = elsewhere(case).result(rule)
    assert judged.discounted_profit.mean == pytest.approx(reference, rel=0.005)
    assert judged.risk.worst_year <= 0.05
    assert rule.survey_weight < 0.7


@pytest.mark.parametrize("control", ["effort", "catch"])
def test_with_a_perfect_survey_it_comes_within_a_hundredth_of_the_exact_best(control):
    case = scenario(horizon=10, limit=0.4, initial=0.6, stock_left="valued")
    found = best(case, ControlRule(control=control), risk_worst_year=0.05)
    judge = elsewhere(case)
    exact = judge.result(BestStepwise(control=control, max_risk=0.05))
    assert exact.exact_value < 0.998 * judge.result(BestStepwise(control=control)).exact_value
    assert -1 < judge.result(found.rule).against(exact).percent < 0.02


def test_no_trend_rule_on_a_lattice_beats_the_one_found():
    case = with_changes(PLAN, {"simulation.horizon": 10})
    template, judge = TrendRule(max_rise=0.2, max_cut=0.3), elsewhere(case, 1000)
    found = judge.result(best(case, template, risk_worst_year=0.05).rule)
    lattice = [
        judge.result(template.model_copy(update={"multiplier": times, "trigger": trigger}))
        for times, trigger in product(np.geomspace(0.8, 2, 9), np.linspace(0, 1.2, 13))
    ]
    safe = [one.expected_profit for one in lattice if one.risk.worst_year <= 0.04]
    assert found.expected_profit >= 0.997 * max(safe)


@pytest.mark.slow
def test_an_answer_does_not_depend_on_what_was_asked_before():
    case, levels = scenario(**POOR | {"horizon": 4}), criteria(risk_worst_year=0.01)
    used = search_for(case, ControlRule())
    used.best(criteria(risk_worst_year=0.03))
    assert used.best(levels).rule == search_for(case, ControlRule()).best(levels).rule


@pytest.mark.parametrize(
    "levels",
    [
        {"risk_worst_year": 0.002},
        {"risk_worst_year": 0.05, "time_closed": 0, "catch_variability": 0.15},
    ],
)
def test_hard_limits_hold_in_other_weather(levels):
    case = scenario(**POOR)
    found = best(case, ControlRule(control="catch"), **levels)
    assert (found.missed, found.idle) == ((), False)
    again = elsewhere(case).result(found.rule).measures
    again["catch_variability"] = again["pooled_catch_variability"]
    for key, level in levels.items():
        assert again[key].mean <= level + 2 * again[key].se + 1e-4


def test_a_rule_is_tried_with_the_digits_that_are_shown():
    case = scenario(**POOR | {"horizon": 4})
    rule = search_for(case, ControlRule()).best(()).rule
    written = {
        key: case.conversions.words(getattr(rule, key), kind)
        for key, kind in {"target": "effort", "trigger": "stock", "limit": "stock"}.items()
    }
    read = case.converted(ControlRule(**written))
    for key in written:
        assert getattr(read, key) == pytest.approx(getattr(rule, key), rel=1e-9)

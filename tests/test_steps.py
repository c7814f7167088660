"""The steps down from the optimum: their ends, their order, and their sentence."""

import re

import numpy as np
import plotly.graph_objects as go
import pytest

from harvest_core import compare, tune, with_changes
from harvest_core.evaluation import Criterion
from harvest_core.presentation.strategy.steps import steps_sentence, steps_summary
from harvest_core.studies.strategy.steps import NAMES, find_steps
from harvest_core.support.arrays import remembering

from .helpers import scenario
from .random_scenarios import doubtful_scenario

RULE = {"kind": "control-rule", "label": "Ours", "target": 0.3, "limit": 0.2, "trigger": 0.6}
SMALL = {"horizon": 5, "limit": 0.35, "initial": 0.6}


def steps_of(case, *arguments):
    comparison = compare(case, series=False)
    return comparison, find_steps(comparison, 0, *arguments)


@pytest.mark.parametrize("seed", range(2))
def test_the_steps_never_rise_and_none_had_to_be_raised(seed):
    comparison, found = steps_of(doubtful_scenario(np.random.default_rng(seed)))
    assert tuple(step.step for step in found.steps) == NAMES
    assert not any(step.raised for step in found.steps)
    assert all(step.cost >= 0 for step in found.steps[: 4 if found.broken else 5])
    assert found.steps[1].cost > 0
    assert found.steps[2].cost > 2 * found.steps[2].error
    assert found.steps[0].value == comparison.optimum.expected_profit
    own = comparison.policies[0].discounted_profit
    assert found.steps[-1].value == pytest.approx(own.mean, abs=3 * own.se)


def test_for_a_known_stock_the_steps_are_the_exact_policies():
    best = {"kind": "best-stepwise"}
    case = scenario(policies=[RULE, best, best | {"max_risk": 0.05}], **SMALL)
    comparison, found = steps_of(case)
    _, free, bound = (result.exact_value for result in comparison.policies)
    assert [step.value for step in found.steps[1:4]] == pytest.approx([free, free, bound], rel=1e-9)


@pytest.mark.parametrize("control", ["effort", "catch"])
def test_knowing_which_stock_is_true_earns_the_mean_of_their_exact_values(control):
    case = scenario(policies=[RULE | {"control": control}], paths=10_000, **SMALL)
    stocks = {"r": [0.7, 1.3], "K": [1.4, 0.8], "q": [0.8, 1.2]}
    _, found = steps_of(with_changes(case, {f"uncertainty.{k}": v for k, v in stocks.items()}))
    values = []
    for r, size, q in zip(*stocks.values(), strict=True):
        own = {"r": r * case.stock.r, "K": size * case.stock.K, "q": q * case.fleet.q}
        own["max_effort"] = case.fleet.max_effort * q / r
        alone = scenario(policies=[{"kind": "best-stepwise", "control": control}], **SMALL, **own)
        values.append(compare(alone, series=False).policies[0].exact_value)
    assert found.steps[1].value == pytest.approx(np.mean(values), rel=0.002)


def test_a_rule_earns_more_than_the_limited_one_only_by_breaking_a_limit():
    greedy = RULE | {"target": 0.7, "trigger": 0.3}
    strict = (Criterion(measure="risk_worst_year", level=0.002),)
    comparison, found = steps_of(scenario(policies=[greedy], **SMALL), strict)
    assert found.steps[-1].cost < 0
    assert steps_sentence(found, comparison).endswith(
        "more than the best policy that keeps to a risk of 0.2% a year, by breaking the limit on "
        "risk."
    )


def test_a_rules_caps_are_limits_that_closures_may_not_evade():
    capped = RULE | {"control": "catch", "max_change": 0.1}
    comparison, found = steps_of(scenario(policies=[capped], last_catch=0.08, **SMALL))
    limited = found.steps[3]
    assert limited.time_closed < 0.12
    assert limited.cost > 5 * limited.error
    assert "the same caps" in steps_sentence(found, comparison)


def test_beside_a_level_out_of_reach_a_rule_is_set_against_those_as_safe():
    comparison = compare(scenario(policies=[RULE], horizon=4, initial=0.25, limit=0.4))
    _, chart = steps_summary(comparison, 0)
    assert re.match(r"No rule keeps the risk .* under 5% \(a default\): the least", chart.caption)


def test_the_brief_gets_a_sentence_and_a_chart_or_nothing():
    case = scenario(policies=[RULE, "optimal"], survey_cv=0.2, **SMALL).without_prices()
    comparison, memo = compare(with_changes(case, {"history.unsafe": True})), remembering()
    sentence, chart = steps_summary(comparison, 0, memo)
    assert sentence.startswith("The data are too weak to choose a policy by; as they stand, Ours")
    assert "of discounted catch" in sentence
    assert not any(word in f"{sentence}{chart}".lower() for word in ("profit", "usd", "earn"))
    bars = go.Figure(chart.figure).data[0]
    assert sum(bars.y[:4]) == pytest.approx(bars.y[4])
    assert steps_summary(comparison, 1, memo) is None


def test_a_tuned_rule_is_not_said_to_break_its_level_by_the_noise_of_few_paths():
    doubt = {"survey_cv": 0.3, "paths": 18, "seed": 1, **SMALL}
    rule = tune(scenario(**doubt), risk="worst_year").rule
    comparison, found = steps_of(scenario(policies=[rule.model_dump()], **doubt))
    assert comparison.policies[0].risk.worst_year > 0.05
    assert (found.broken, found.steps[-1].cost) == ((), 0)
    assert "no rule found that keeps to a default risk of 5% a year does better" in steps_sentence(
        found, comparison
    )

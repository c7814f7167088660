"""The record by year, and the measures of a window of it or with weights."""

from dataclasses import asdict

import numpy as np
import pytest

from harvest_core import InputError
from harvest_core.evaluation.estimates import measure
from harvest_core.evaluation.evaluation import Evaluation
from harvest_core.scenario.policies import Constant, ControlRule
from harvest_core.solvers.equation import BackwardEquation
from harvest_core.studies.sensitivity.stress import StressCase, stress_test

from .helpers import scenario

CASE = scenario(horizon=12, paths=400, sigma=0.3, initial=0.25)
RULE = ControlRule()


def means(found):
    return {key: estimate.mean for key, estimate in found.items()}


def test_the_measures_of_the_record_are_those_of_a_comparison():
    evaluation = Evaluation(CASE)
    found = measure(evaluation.record(RULE), evaluation.scales)
    for key, estimate in evaluation.result(RULE).measures.items():
        assert asdict(found[key]) == pytest.approx(asdict(estimate)), key


def test_the_first_years_score_as_a_shorter_horizon_does():
    short = Evaluation(scenario(horizon=5, paths=400, sigma=0.3, initial=0.25)).record(RULE)
    window = measure(Evaluation(CASE).record(RULE), years=(1, 5))
    assert means(window) == pytest.approx(means(measure(short)), rel=1e-5)


def test_windows_add_up():
    record = Evaluation(CASE).record(RULE)
    whole, early, late = (means(measure(record, years=y)) for y in ((1, 12), (1, 4), (5, 12)))
    for key in ("discounted_profit", "total_profit"):
        assert early[key] + late[key] == pytest.approx(whole[key])
    for key in ("mean_catch", "risk_average", "healthy_years", "time_closed"):
        assert (4 * early[key] + 8 * late[key]) / 12 == pytest.approx(whole[key], abs=1e-6)
    assert late["first_catch"] == pytest.approx(record.catch[4].mean())
    assert 0 < late["risk_average"] < early["risk_average"]


def test_a_weight_counts_as_copies_of_the_path():
    record = Evaluation(CASE).record(RULE)
    weighted = measure(record, weights=np.repeat([3.0, 1.0, 0.0], [100, 100, 200]))
    copies = measure(record.joined([record.first(100), record.first(100), record.first(200)]))
    rough = weighted.pop("profit_5th_percentile")
    assert rough.mean == pytest.approx(copies.pop("profit_5th_percentile").mean, abs=rough.se)
    assert means(weighted) == pytest.approx(means(copies))
    # Copies are no new evidence.
    assert weighted["discounted_profit"].se > copies["discounted_profit"].se


def test_equal_weights_change_nothing():
    record = Evaluation(CASE).record(RULE)
    plain = measure(record)
    for key, estimate in measure(record, weights=np.full(400, 0.3)).items():
        assert asdict(estimate) == pytest.approx(asdict(plain[key]), abs=1e-9), key
    profit = record.discounted_profit.sum(axis=0)
    assert plain["profit_5th_percentile"].mean == pytest.approx(np.quantile(profit, 0.05))


@pytest.mark.parametrize(
    "wrong",
    [
        {"years": 5},
        {"years": (0, 3)},
        {"years": (4, 13)},
        {"weights": np.ones(3)},
        {"weights": np.zeros(400)},
    ],
)
def test_a_window_or_weights_that_do_not_fit_are_refused(wrong):
    with pytest.raises(InputError, match=r"[Gg]ive"):
        measure(Evaluation(CASE).record(RULE), **wrong)


def test_a_constant_effort_solves_nothing_unless_its_exact_value_is_shown(monkeypatch):
    assert Evaluation(CASE).result(Constant()).exact_value > 0
    monkeypatch.delattr(BackwardEquation, "solved")
    assert Evaluation(CASE).record(Constant()).catch.all()
    assert Evaluation(scenario(horizon=3, paths=4, creep=0.1)).result(Constant()).expected_profit


def test_the_limit_is_in_tonnes_or_a_share_as_the_case_says_whatever_its_catchability():
    case = scenario(policies=["constant"], horizon=20, paths=400)

    def risk(**stress):
        run = stress_test(case, StressCase(capacity=0.5, **stress))
        return run["policies"][0]["risk"]["ever"]

    assert risk(catchability=1.0001) == pytest.approx(risk(), abs=0.005)
    assert risk(catchability=1.0001, limit="share") == pytest.approx(risk(limit="share"), abs=0.005)
    assert risk() > risk(limit="share") + 0.2

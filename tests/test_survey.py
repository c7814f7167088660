"""What a survey is worth."""

import csv
import io
import math

import numpy as np
import pytest

from harvest_core import InputError, compare, survey, with_changes
from harvest_core.presentation.learn import survey_lesson
from harvest_core.support.arrays import remembering

from .helpers import harvest, harvest_json, scenario
from .random_scenarios import doubtful_scenario

SMALL = {"horizon": 6, "limit": 0.35, "initial": 0.6}
FLAGS = ("--set", "simulation.horizon=6", "--set", "stock.limit=0.35", "--set", "stock.initial=0.6")


def test_a_better_or_more_frequent_survey_is_worth_more_on_its_own_merits():
    study = survey(doubtful_scenario(np.random.default_rng(0)), cv=[0.05, 0.5], every=[1, 3])
    best, blurred, rare, worst = (row.value for row in study.rows)
    assert best > blurred >= worst
    assert best > rare >= worst
    assert [row.same_as for row in study.rows] == [None] * 4
    assert all(row.met and row.risk <= 0.05 for row in (*study.rows, study.without_survey))


def test_the_command_gives_rules_that_compare_confirms_and_their_worth_a_year():
    found = harvest_json("survey", "halibut", *FLAGS, "--cv", "0.1", "--every", "2")
    (row,), blind = found["rows"], found["without_survey"]
    assert (row["cv"], row["every"], row["policy"]["step"]) == (0.1, 2, 2)
    policies = [row["policy"], blind["policy"]]
    case = scenario(policies=policies, survey_cv=0.1, seed=7, paths=10_000, **SMALL)
    for one, again in zip((row, blind), compare(case, series=False).policies, strict=True):
        assert again.discounted_profit.mean == pytest.approx(one["value"], abs=5 * one["error"])
        assert again.risk.worst_year < 0.055
    delta = case.economics.delta
    spent = row["worth"] * (1 - math.exp(-6 * delta)) / delta
    assert row["value"] - spent == pytest.approx(blind["value"])
    assert found["finding"]["headline"].endswith("a year on a 2-yearly survey with a CV of 0.1.")


def test_no_constant_effort_at_that_risk_beats_the_policy_without_a_survey():
    blind = survey(scenario(**SMALL), cv=0.1, every=3).without_survey
    efforts = [{"kind": "constant", "effort": effort} for effort in np.linspace(0.2, 0.6, 12)]
    tried = compare(scenario(policies=efforts, paths=10_000, **SMALL), series=False).policies
    best = max(one.expected_profit for one in tried if one.risk.worst_year < 0.04)
    assert 0.999 * best < blind.value < 1.05 * best


def test_cases_come_as_they_are_found_and_catch_is_worth_no_money():
    case, seen = with_changes(scenario(horizon=3), {"history.unsafe": True}), []
    study = survey(case, cv=[0.1, 0.3], every=1, aim="catch", so_far=seen.append)
    assert [len(one.rows) for one in seen] == [1, 2]
    assert study.finding.headline.startswith("The data are too weak")
    shown = f"{study._repr_html_()}{study.chart()}".lower()
    assert not any(word in shown for word in ("profit", "usd", "earn", "spend"))


def test_a_level_out_of_reach_gives_the_least_risk():
    study = survey(scenario(horizon=3, initial=0.25, limit=0.4), cv=0.1, every=1)
    assert study.least_risk > 0.2
    assert not study.rows[0].met
    assert f"The least risk to be had is {study.least_risk:.0%}" in study.finding.detail


def test_bad_values_are_named_and_the_table_is_flat():
    for flag, text in (("--cv", "-1"), ("--every", "0"), ("--control", "x"), ("--aim", "fame")):
        run = harvest("survey", "halibut", flag, text)
        assert (run.exit_code, flag in run.stderr) == (2, True)
    with pytest.raises(InputError, match="max_rsk"):
        survey("halibut", max_rsk=0.1)
    asked = ("--set", "simulation.horizon=3", "--cv", "0.2", "--every", "1", "--format", "csv")
    rows = list(csv.DictReader(io.StringIO(harvest("survey", "halibut", *asked).stdout)))
    assert [row["cv"] for row in rows] == ["0.2", ""]


@pytest.mark.slow
def test_the_lessons_claims_are_true_of_the_model():
    memo, case = remembering(), survey_lesson.SCENARIO
    creeping = with_changes(case, {"fleet.creep": 0.03})
    steady, creeps = (survey(one, cv=0.2, every=1, memo=memo) for one in (case, creeping))
    assert steady.without_survey.policy.kind == creeps.without_survey.policy.kind == "constant"
    assert steady.rows[0].value < 1.02 * steady.without_survey.value
    assert creeps.rows[0].worth > 2 * steady.rows[0].worth > 0
    assert "goes from 0.5% to 99%" in survey_lesson.answer(lambda _: None, memo)

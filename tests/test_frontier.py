"""The frontier: its points, the rules that lie under it, its sentences, and the user's limits."""

import csv
import io

import numpy as np
import pytest

from harvest_core import InputError, compare, frontier
from harvest_core.evaluation import score
from harvest_core.evaluation.evaluation import Evaluation
from harvest_core.presentation.strategy.frontier import frontier_finding
from harvest_core.scenario.policies import (
    BestStepwise,
    Constant,
    ControlRule,
    Optimal,
    Quota,
    Stepwise,
)
from harvest_core.studies.strategy import Limits
from harvest_core.studies.strategy.classes import PolicyClass
from harvest_core.studies.strategy.gap import split_gap

from .helpers import harvest, harvest_json, scenario
from .random_scenarios import plausible_scenario

RULE = {"kind": "control-rule", "target": 0.5, "limit": 0.2, "trigger": 0.6}
SHORT = ("--set", "simulation.horizon=6", "--set", "stock.limit=0.35")


@pytest.mark.parametrize("seed", range(8))
def test_no_rule_of_the_class_lies_above_the_frontier(seed):
    rng = np.random.default_rng(seed)
    evaluation = Evaluation(plausible_scenario(rng))
    kind = {"step": float(rng.choice([0.5, 1, 2])), "control": ("effort", "catch")[seed % 2]}
    for _ in range(2):
        # Without a closing threshold, a rule's cap has no exemption.
        cap = float(rng.choice([0.05, 0.2]))
        shape = {"target": rng.uniform(0.3, 0.7), "trigger": rng.uniform(0.3, 0.9), "limit": 0}
        rule = evaluation.result(ControlRule(**kind, **shape, max_change=cap))
        risk = rule.measures["risk_worst_year"]
        level = min(risk.mean + 3 * risk.se + 0.001, 1)
        for keys in ({"max_risk": level}, {"max_change": cap}):
            bound = evaluation.result(BestStepwise(**kind, **keys))
            allowed = bound.exact_value + bound.exact_error + 3 * rule.discounted_profit.se
            assert rule.discounted_profit.mean <= allowed


def test_a_rules_gap_to_the_bound_agrees_with_the_check_values():
    case = scenario(horizon=20, limit=0.35)
    rule = ControlRule(**RULE)
    gap = split_gap(case, PolicyClass(), rule, 0.05)
    earned = Evaluation(scenario(horizon=20, paths=20_000)).result(rule).discounted_profit
    assert gap.bound - gap.beyond == pytest.approx(
        earned.mean, abs=gap.beyond_error + 3 * earned.se
    )
    assert gap.free == pytest.approx(273.33e6, rel=1e-3)
    assert 1 - gap.bound / gap.free == pytest.approx(0.019, abs=5e-4)


def test_the_command_gives_eight_rising_points_that_compare_confirms():
    found = harvest_json("frontier", "halibut", "--against", "risk", *SHORT)
    levels, values = ([point[key] for point in found["points"]] for key in ("level", "value"))
    assert found["proven"]
    assert len(levels) == 8
    assert 0.05 in levels
    assert (np.diff(levels) > 0).all()
    assert (np.diff(values) > 0).all()
    assert found["steps"][3]["value"] == pytest.approx(values[levels.index(0.05)], rel=1e-4)
    assert found["gap"]["free"] == found["free"]["value"]
    policies = [found["points"][2]["policy"], "best-stepwise"]
    third, free = compare(scenario(policies=policies, horizon=6, limit=0.35), series=False).policies
    assert (third.exact_value, free.exact_value) == (values[2], values[-1])


def test_the_command_takes_levels_and_names_a_bad_flag():
    asked = ("frontier", "halibut", "--against", "change", *SHORT)
    run = harvest(*asked, "--control", "catch", "--level", "15%", "--level", "0", "--format", "csv")
    rows = list(csv.DictReader(io.StringIO(run.stdout)))
    assert [(float(row["level"]), row["control"]) for row in rows] == [
        (0, "catch"),
        (0.15, "catch"),
    ]
    for flag, text in (
        ("--level", "-1"),
        ("--max-change", "0.1"),
        ("--least-catch", "3 Fmsy"),
        ("--policy", "9"),
        ("--aim", "fame"),
    ):
        run = harvest(*asked, flag, text)
        assert run.exit_code == 2
        assert flag in run.stderr


@pytest.mark.parametrize("survey_cv", [0, 0.2])
def test_a_frontier_out_of_reach_says_the_least_risk(survey_cv):
    case = scenario(policies=["optimal"], horizon=4, initial=0.2, limit=0.4, survey_cv=survey_cv)
    found = frontier(case, levels=[0.05])
    assert not found.points[0].met
    assert found.curve.least_risk > 0.5
    assert frontier_finding(found).headline.startswith("No policy keeps risk under 5%")
    assert f"the least to be had is {found.curve.least_risk:.0%}" in found.finding.headline


@pytest.mark.parametrize(
    "doubt",
    [{"survey_cv": 0.3, "lag": 1}, pytest.param({"r_cv": 0.3, "sd": 0.08}, marks=pytest.mark.slow)],
)
def test_under_doubt_each_point_is_a_rule_that_keeps_to_its_level(doubt):
    changes = {"horizon": 5, "limit": 0.35, **doubt}
    found = frontier(scenario(policies=[RULE], **changes), levels=[0.02, 0.1])
    data = found.to_dict()
    policies = [point["policy"] for point in data["points"]]
    again = compare(scenario(policies=policies, seed=5, paths=20_000, **changes), series=False)
    for point, result in zip(found.points, again.policies, strict=True):
        assert result.kind == "control-rule"
        assert 0.6 * point.level < point.risk <= point.level
        assert result.risk.worst_year < point.level + 2 * result.measures["risk_worst_year"].se
        assert result.expected_profit == pytest.approx(point.value, abs=5 * point.error)
    assert found.points[0].value < found.points[1].value < found.curve.free.value
    assert (data["proven"], len(data["steps"]), data["gap"]["level"]) == (False, 5, 0.05)
    words = frontier_finding(found)
    assert words.headline.startswith(found.comparison.policies[0].label)
    assert "costs the best rule found" in words.detail
    assert "must cost" not in words.in_words().detail


def test_a_capped_rule_that_was_found_has_no_closure_to_lift_its_cap():
    case = scenario(policies=["optimal"], horizon=5, survey_cv=0.3, last_catch=0.1)
    tight, loose = frontier(case, "change", control="catch", levels=[0.05, 0.5]).points
    assert (tight.rule["max_change"], tight.rule["limit"], tight.time_closed) == (0.05, 0, 0)
    assert tight.catch_variability < 0.06 < loose.catch_variability
    assert tight.value < loose.value


def test_trend_rules_have_a_frontier_of_catch_within_the_users_limits():
    case = scenario(policies=["optimal"], horizon=5, limit=0.35, last_catch=0.1)
    found = frontier(case, kind="trend-rule", aim="catch", levels=0.05, variability_limit=0.2)
    (point,) = found.points
    assert (found.proven, point.met, point.rule["kind"]) == (False, True, "trend-rule")
    assert point.catch_variability <= 0.2
    assert 0.2 < point.value / case.stock.K < 1
    shown = f"{found._repr_html_()}{found.chart()}".lower()
    assert not any(word in shown for word in ("profit", "usd", "earn"))
    with pytest.raises(InputError, match="last_catch"):
        frontier(scenario(horizon=3), kind="trend-rule")


@pytest.mark.parametrize("survey_cv", [0, 0.1])
def test_when_safety_costs_nothing_it_says_so_and_draws_no_line(survey_cv):
    found = frontier(scenario(policies=["optimal"], horizon=4, limit=0.05, survey_cv=survey_cv))
    assert len(found.points) >= 6
    assert found.finding.headline.startswith("Safety costs nothing here")
    assert {trace.mode for trace in found.figure().data} == {"markers"}


def test_a_class_covers_what_it_could_imitate():
    case, yearly, quotas = scenario(), PolicyClass(), PolicyClass(control="catch")
    policies = [
        Stepwise(step=2),
        Constant(),
        Stepwise(step=0.5),
        Stepwise(step=1.5),
        Optimal(),
        Quota(catch=0.1),
        Quota(catch=0.1, limit=0.2),
    ]
    assert [policy for policy in policies if yearly.covers(policy, case)] == policies[:2]
    assert [policy for policy in policies if quotas.covers(policy, case)] == [policies[5]]
    assert not PolicyClass(max_change=0.2).covers(ControlRule(max_change=0.1), case)


def test_the_frontier_follows_the_users_rule_and_refuses_an_unknown_axis():
    case = scenario(policies=["stepwise", RULE | {"control": "catch", "step": 2}], horizon=4)
    found = frontier(case, "change", levels=[0.1])
    assert (found.policy_class.control, found.policy_class.step) == ("catch", 2)
    assert "sets a 2-yearly quota" in found._repr_html_()
    assert found.figure().data[-1].name == found.comparison.policies[1].label
    with pytest.raises(InputError, match="against"):
        frontier(case, "profit")


def test_limits_pick_the_most_profitable_policy_that_meets_them_all():
    policies = [
        "optimal",
        {"kind": "best-stepwise", "max_risk": 0.05},
        {"kind": "constant", "effort": 0.1},
    ]
    case = scenario(policies=policies, horizon=10, limit=0.35)
    comparison = compare(case, series=False)

    def meeting(**limits):
        card = score(case, Limits(**limits).criteria(case), quick=True)
        return [one.policy.kind for one in card.passing]

    # The planned policy is judged by its exact risk, whatever a thousand paths make of it.
    assert comparison.policies[1].risk.worst_year > 0.05
    assert meeting(risk_limit=0.05) == ["best-stepwise", "constant"]
    assert meeting(risk_limit=0.05, variability_limit=0.2) == ["constant"]
    assert meeting(risk_limit=0.05, least_catch="10,000 t") == ["best-stepwise"]
    assert meeting(variability_limit=0.2, least_catch="10,000 t") == []

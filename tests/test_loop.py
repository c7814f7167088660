"""The management loop: good and bad years, creep, drift, and rules that remember."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from harvest_core import InputError, compare, load_scenario, scenario_from_dict, with_changes
from harvest_core.evaluation.evaluation import Evaluation
from harvest_core.model.fishery import Fishery
from harvest_core.model.rule import Control, Rule
from harvest_core.operating.production.expectation import catch_over_a_year, expected_stock
from harvest_core.policies import Plan
from harvest_core.scenario import scenario_from_toml, scenario_to_toml
from harvest_core.scenario.policies import Optimal
from harvest_core.scenario.ready_made import ready_made
from harvest_core.studies.sensitivity.stress import (
    USUAL_STRESS,
    StressCase,
    one_by_one,
    stress_test,
)

from .helpers import result_of, scenario
from .test_plans import FIXTURES, PLAN, only_policy
from .test_uncertain import FIVE

TREND = {"kind": "trend-rule", "trigger": "125 kt", "max_rise": 0.2, "max_cut": 0.3}
CONSTANT = {"kind": "constant", "effort": "F 0.22"}
CALM = {"stock.sigma": 0, "management.survey_cv": 0, "simulation.paths": 4}


def with_policies(case, *policies, **changes):
    data = case.to_dict() | {"policies": list(policies)}
    return with_changes(scenario_from_dict(data), changes)


def by_year(case, name):
    """The first future of the first policy."""
    result = Evaluation(case, series="yearly").result(case.policies[0])
    return result.series.lines[name].samples[0]


@pytest.mark.parametrize(
    ("case", "changes", "millions", "risk", "catch"),
    [
        (PLAN, {}, 901.5, 0.011, 54_130),
        (PLAN, {"productivity.sd": 0.08}, 922.6, 0.020, 54_700),
        (PLAN, {"productivity.sd": 0.08, "productivity.today": -0.1}, 803.2, 0.054, 50_310),
        (
            PLAN,
            {"productivity.today": -0.1, "productivity.autocorrelation": 1},
            496.2,
            0.076,
            36_110,
        ),
        (PLAN, {"policies.1.survey_weight": 0.4}, 806.8, 0.066, 52_470),
        (PLAN, {"management.survey_drift": 0.02}, 801.9, 0.287, 53_820),
        (FIVE, {"management.stock_estimate": "150 kt"}, 900.0, 0.057, 53_580),
        (with_policies(PLAN, TREND), {}, 792.9, 0.026, 43_980),
        (with_policies(PLAN, CONSTANT), {}, 963.2, 0.001, 52_980),
        (with_policies(PLAN, CONSTANT), {"fleet.creep": 0.03}, 1071.8, 0.079, 57_050),
    ],
    ids=lambda value: str(value) if isinstance(value, dict) else "",
)
def test_the_check_values_of_an_independent_simulation(case, changes, millions, risk, catch):
    result = only_policy(with_changes(case, changes | {"simulation.paths": 60_000}))
    for measure, value in (("discounted_profit", 1e6 * millions), ("mean_catch", catch)):
        found = result.measures[measure]
        assert abs(found.mean - value) <= 3e-3 * value + 3 * found.se
    assert result.risk.worst_year == pytest.approx(risk, abs=0.01)


@pytest.mark.parametrize(
    "file", sorted((FIXTURES / "released").glob("*.toml")), ids=lambda f: f.stem
)
def test_a_scenario_that_a_release_saved_gives_that_releases_values(file):
    then = json.loads(file.with_suffix(".json").read_text())
    for result, old in zip(compare(load_scenario(file), series=False).policies, then, strict=True):
        # Single futures agree only if the seed has kept its weather.
        assert result.paths["discounted_profit"][:3] == pytest.approx(old["first_paths"], rel=1e-4)
        assert result.discounted_profit.mean == pytest.approx(old["profit"], rel=1e-4)
        assert result.measures["mean_catch"].mean == pytest.approx(old["catch"], rel=1e-4)
        assert result.risk.ever == pytest.approx(old["risk"], abs=2e-3)


def test_good_and_bad_years_leave_the_seeds_weather_as_it_was():
    plain, faint = (only_policy(with_changes(PLAN, {"productivity.sd": sd})) for sd in (0, 1e-7))
    assert faint.paths["final_stock"] == pytest.approx(plain.paths["final_stock"], rel=1e-3)


def test_productivity_has_its_spread_and_its_memory():
    """Unfished, ln X of a Gompertz stock is linear in z, so z can be read off each year."""
    changes = {"sd": 0.1, "autocorrelation": 0.6, "today": -0.2, "sigma": 0, "r": 0.3}
    changes |= {"horizon": 12, "paths": 4000}
    case = scenario("shrimp", [{"kind": "constant", "effort": 0}], **changes)
    lines = Evaluation(case, series="yearly").result(case.policies[0]).series.lines["share"]
    keep, logs = math.exp(-0.3), np.log(lines.samples)
    z = (logs[:, 1:] - keep * logs[:, :-1]) * 0.3 / (1 - keep)
    assert z[:, 0] == pytest.approx(-0.2, abs=1e-3)
    news = (z[:, 1:] - 0.6 * z[:, :-1]).ravel()
    assert news.std() == pytest.approx(0.08, rel=0.15)
    # The 5% to 95% band of the second year holds one draw of the news.
    width = math.log(lines.high[2] / lines.low[2]) * 0.3 / (1 - keep)
    assert width == pytest.approx(2 * 1.645 * 0.08, rel=0.05)


@pytest.mark.parametrize("method", ["accurate", "published"])
def test_conditions_that_last_are_another_logistic_stock(method):
    """r (1 − x) + z is the logistic law with r + z, and K larger in proportion."""
    lasting = {"productivity.today": -0.1, "productivity.autocorrelation": 1}
    same = {"stock.r": 0.4, "stock.K": 400_000, "stock.limit": "100 kt"}
    both = {"fleet.max_effort": "F 0.75", "simulation.method": method, "simulation.time_steps": 100}
    both |= {"economics.c2": 0.1}
    first, second = (only_policy(with_changes(PLAN, one | both)) for one in (lasting, same))
    assert first.discounted_profit.mean == pytest.approx(second.discounted_profit.mean, rel=1e-3)
    assert first.risk.average == pytest.approx(second.risk.average, abs=1e-3)


def test_each_plausible_stock_has_conditions_of_its_own():
    calm = with_policies(PLAN, CONSTANT, **CALM, **{"productivity.autocorrelation": 1})
    listed = with_changes(calm, {"uncertainty.productivity_today": [-0.1, 0.05]})
    each = [only_policy(with_changes(calm, {"productivity.today": z})) for z in (-0.1, 0.05)]
    expected = [one.measures["final_stock"].mean for one in each]
    assert only_policy(listed).paths["final_stock"][::2] == pytest.approx(expected, rel=1e-3)
    noisy = with_changes(calm, {"productivity.sd": 0.1, "productivity.autocorrelation": 0.5})
    halved = with_changes(noisy, {"productivity.sd": 0.2, "uncertainty.productivity_sd": [0.5]})
    finals = [only_policy(case).paths["final_stock"] for case in (noisy, halved)]
    assert finals[0] == pytest.approx(finals[1], rel=1e-3)


@pytest.mark.parametrize("changes", [{"today": -0.15, "autocorrelation": 1}, {"creep": 0.03}])
def test_time_closed_is_right_in_a_world_that_the_rule_was_not_planned_for(changes):
    """All or nothing, the mean effort tells the time closed."""
    case = scenario(policies=["optimal"], horizon=20, paths=2000, **changes)
    most = Fishery.of(case).most
    stock = np.concatenate([np.geomspace(0.01, 0.45, 200), np.geomspace(0.4501, 3, 200)])
    rule = Rule(Control.FEEDBACK, stock=stock, mortality=most * (stock > 0.45))
    result = Evaluation(case, series="yearly").follow(Optimal(), Plan(rule))
    idle = 1 - result.series.lines["effort"].mean[:-1].mean() * case.fleet.q / most
    assert result.measures["time_closed"].mean == pytest.approx(idle, abs=0.01)


@pytest.mark.parametrize("method", ["accurate", "published"])
def test_creep_raises_mortality_and_lowers_the_cost_of_a_quota(method):
    changes = CALM | {"fleet.creep": 0.05, "simulation.method": method}
    changes |= {"simulation.time_steps": 200, "economics.c2": 0.1}
    steady = with_policies(PLAN, CONSTANT, **changes)
    assert by_year(steady, "effort") == pytest.approx(0.22 / 2e-5)
    assert by_year(steady, "mortality")[:20] == pytest.approx(0.22 * 1.05 ** np.arange(20), 1e-5)
    # F passes Fmsy in the fourth year.
    assert only_policy(steady).quadrants[0] + only_policy(steady).quadrants[2] == pytest.approx(
        0.15
    )
    creeping = with_policies(PLAN, {"kind": "quota", "catch": "40 kt"}, **changes)
    plain = with_changes(creeping, {"fleet.creep": 0})
    assert by_year(creeping, "stock") == pytest.approx(by_year(plain, "stock"), rel=1e-4)
    saved = by_year(plain, "effort")[:20] / by_year(creeping, "effort")[:20]
    assert saved == pytest.approx(1.05 ** np.arange(20), rel=1e-4)


@pytest.mark.parametrize("changes", [{"sd": 1, "today": 1, "r": 0.01}, {"creep": 0.1, "r": 3}])
@pytest.mark.parametrize("preset", ["halibut", "shrimp"])
def test_the_ends_of_the_new_ranges_give_finite_results(preset, changes):
    policies = ["constant", "ices", {"kind": "pulse", "threshold": 0.6, "quota": 0.2}]
    case = scenario(preset, policies, horizon=200, paths=20, **changes)
    for result in compare(case, series=False).policies:
        assert all(np.isfinite(values).all() for values in result.paths.values())
        assert (result.paths["final_stock"] >= 0).all()


def test_no_value_is_exact_and_the_optimum_can_be_beaten_when_the_world_changes():
    assert result_of("constant", horizon=5, sd=0.05).exact_value is None
    better = {"kind": "constant", "effort": "F 0.15"}
    found = compare(with_policies(PLAN, better, **{"fleet.creep": 0.1, "economics.c1": 9000}))
    assert any("not a ceiling" in note for note in found.notes)
    assert found.optimum.exact_value is None


def test_the_first_quota_is_one_number_with_todays_estimate():
    rules = [PLAN.to_dict()["policies"][0], TREND, {"kind": "ices"}]
    rules.append({"kind": "best-stepwise", "control": "catch"})
    blind = with_policies(FIVE, *rules, **{"simulation.horizon": 3})
    known = with_changes(blind, {"management.stock_estimate": "160 kt"})
    assert [p.first_quota is None for p in compare(blind).policies] == [True, True, False, True]
    found = compare(known)
    assert None not in [p.first_quota for p in found.policies]
    assert [p.first_quota for p in found.policies[:2]] == pytest.approx([0.31 * 160e3, 40e3])
    assert any("takes the stock to be 160,000 t, but it starts at" in n for n in found.notes)


@pytest.mark.parametrize(("by_catch", "decision"), [(True, 0.1), (True, 0.4), (False, 0.3)])
@pytest.mark.parametrize("preset", ["halibut", "shrimp"])
def test_what_is_expected_solves_the_equation_without_noise(preset, by_catch, decision):
    fishery, stocks = Fishery.of(scenario(preset)), np.array([0.05, 0.3, 0.9, 2.0])

    def change(_, y):
        u = min(decision / y[0], fishery.most) if by_catch else decision
        return [y[0] * (fishery.growth(y[0]) - u), u * y[0]]

    exact = np.array([solve_ivp(change, (0, 1), [x, 0], rtol=1e-9).y[:, -1] for x in stocks]).T
    decisions = np.full(4, decision)
    assert expected_stock(fishery, stocks, decisions, by_catch, 1.0) == pytest.approx(
        exact[0], 2e-3
    )
    if not by_catch:
        assert catch_over_a_year(fishery, stocks, decisions) == pytest.approx(exact[1], rel=1e-4)


def test_a_trend_rule_follows_its_wording_on_yearly_surveys_and_the_fitted_index():
    past = [260e3, 240e3, 200e3, 180e3, 160e3]
    rule = TREND | {"step": 2, "multiplier": 0.95, "trigger": "155 kt"}
    case = with_policies(PLAN, rule, **CALM, **{"history.index": past})
    stock, quota = by_year(case, "stock"), 40e3
    for year in range(0, 12, 2):
        index = [*past, *stock[: year + 1]]
        factor = 0.95 * np.mean(index[-2:]) / np.mean(index[-5:-2]) * min(1, index[-1] / 155e3)
        quota *= np.clip(factor, 0.7, 1.2) if index[-1] > 155e3 else factor
        assert by_year(case, "catch")[year : year + 2] == pytest.approx(quota, rel=1e-4)
    rb = case.converted(ready_made("rb", case))
    assert (rb.multiplier, rb.step, rb.caps) == (0.5, 2, (0.2, 0.3))
    assert rb.trigger * 500e3 == pytest.approx(1.4 * 160e3)
    with pytest.raises(InputError, match=r"management\.last_catch: This is empty, but Trend rule"):
        with_changes(case, {"management.last_catch": ""})


@pytest.mark.parametrize("catches", [["40 kt", 0.064, "25,000 t"], "40 kt, 32 kt,25 kt"])
def test_a_quota_lists_its_years_and_holds_the_last(catches):
    case = with_policies(PLAN, {"kind": "quota", "catches": catches}, **CALM)
    assert by_year(case, "catch")[:5] == pytest.approx([40e3, 32e3, 25e3, 25e3, 25e3], rel=1e-5)
    assert scenario_from_toml(scenario_to_toml(case).encode()) == case
    for bad, words in (
        ({"policies.1.catch": 0.1}, "Leave one empty"),
        ({"policies.1.catches": []}, "missing"),
    ):
        with pytest.raises(InputError, match=words):
            with_changes(case, bad)
    with pytest.raises(InputError, match=r"policies\.1\.catches.*boats"):
        with_changes(case, {"policies.1.catches": "40 kt; 3 boats"})


@pytest.mark.parametrize(
    ("stress", "changes"),
    [
        (StressCase(creep=0.03), {"fleet.creep": 0.03}),
        (StressCase(survey_drift=0.02), {"management.survey_drift": 0.02}),
        (
            StressCase(bad_years=0.2),
            {"productivity.today": -0.1, "productivity.autocorrelation": 1},
        ),
    ],
)
def test_the_stress_test_tries_what_the_papers_assume_away(stress, changes):
    case = with_policies(PLAN, PLAN.to_dict()["policies"][0], CONSTANT, TREND)
    stressed, plain = stress_test(case, stress), compare(with_changes(case, changes)).policies
    for row, result in zip(stressed["policies"], plain, strict=True):
        assert row["expected_profit"] == pytest.approx(result.expected_profit, rel=1e-4)
    tried = [
        one.model_dump(exclude={"name"}, exclude_defaults=True) for one in one_by_one(USUAL_STRESS)
    ]
    assert stress.model_dump(exclude_defaults=True).keys() in [one.keys() for one in tried]


def test_a_procedure_keeps_its_tonnes_in_a_stock_of_another_size():
    weighed = PLAN.to_dict()["policies"][0] | {"survey_weight": 0.999999}
    case = with_policies(PLAN, TREND, weighed, **{"management.stock_estimate": "150 kt"})
    truth = with_changes(case, {"stock.K": 400e3, "stock.limit": "100 kt"})
    rows = stress_test(case, StressCase(capacity=0.8))["policies"]
    for row, result in zip(rows, compare(truth).policies, strict=True):
        assert row["expected_profit"] == pytest.approx(result.expected_profit, rel=1e-3)


def test_effort_is_still_a_name_for_a_rules_mortality():
    rule = Rule(Control.HELD_EFFORT, effort=np.full((1, 2), 0.2))
    assert rule.effort is rule.mortality
    assert replace(rule, effort=2 * rule.effort).effort_at(0, np.ones(1), 0, 1) == [0.4]
    assert Plan(rule, effort=0.2).effort == Plan(rule, None, 0, 0.2).mortality

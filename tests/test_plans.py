"""Control rules as plans word them, the valued ending, and two measures."""

import numpy as np
import pytest

from harvest_core import InputError, compare, load_scenario, scenario_from_dict, with_changes
from harvest_core.evaluation.evaluation import Evaluation
from harvest_core.model.rule import Control, Rule
from harvest_core.policies import Plan
from harvest_core.scenario.policies import Optimal, Policy

from .helpers import ROOT, agrees, result_of, scenario
from .random_scenarios import random_scenario
from .test_policies import EVERY_KIND, yearly

FIXTURES = ROOT / "tests/fixtures"
PLAN = load_scenario(FIXTURES / "plan.toml")


def only_policy(case):
    return Evaluation(case).result(case.policies[0])


@pytest.mark.parametrize(
    ("changes", "millions", "risk", "catch"),
    [
        ({}, 903.1, 0.011, 54_170),
        ({"management.survey_bias": 1.3}, 671.7, 0.151, 50_150),
        ({"policies.1.min_catch": "35 kt", "policies.1.max_catch": "60 kt"}, 876.3, 0.014, 51_130),
    ],
)
def test_the_plan_matches_an_independent_simulation(changes, millions, risk, catch):
    result = only_policy(with_changes(PLAN, changes | {"simulation.paths": 40_000}))
    for measure, value in (("discounted_profit", 1e6 * millions), ("mean_catch", catch)):
        found = result.measures[measure]
        assert abs(found.mean - value) <= 3e-3 * value + 3 * found.se
    assert result.risk.worst_year == pytest.approx(risk, abs=0.01)


def test_each_decision_follows_the_wording_of_the_plan():
    bounds = {"policies.1.min_catch": "33 kt", "policies.1.max_catch": "70 kt"}
    exact = {"management.survey_cv": 0, "management.survey_bias": 1.1, "stock.sigma": 0.3}
    case = with_changes(PLAN, bounds | exact | {"fleet.max_effort": 2})
    result = compare(case).policies[0]
    seen, landed = 1.1 * yearly(result, "stock"), yearly(result, "catch")
    last, reasons = np.full(len(seen), 40_000.0), set()
    for year in range(20):
        stock = seen[:, year]
        wanted = 0.31 * np.minimum(stock / 150_000, 1) * stock
        capped = np.where(
            (stock > 150_000) & (last > 0), wanted.clip(0.8 * last, 1.25 * last), wanted
        )
        last = np.where(stock > 107_000, capped.clip(33_000, 70_000), 0)
        assert landed[:, year] == pytest.approx(last, rel=1e-4)
        steps = zip(np.sign(capped - wanted), np.sign(last - capped), last == 0, strict=True)
        reasons |= set(steps)
    assert {(1, 0, False), (-1, 0, False), (0, 1, False), (0, -1, False), (0, -1, True)} <= reasons
    assert result.measures["first_catch"].mean == pytest.approx(50_000, rel=1e-4)


def test_a_trapped_quota_gets_a_note_whose_remedy_works():
    trap = load_scenario(FIXTURES / "cap-trap.toml")
    note = next(note for note in compare(trap).notes if "traps" in note)
    assert note.startswith("The cap of cap 15% traps its quota")
    assert "only above 500 (cap_from)" in note
    freed = compare(with_changes(trap, {"policies.2.cap_from": 0.5}))
    assert not any("traps" in note for note in [*freed.notes, *compare(PLAN).notes])
    assert freed.policies[1].expected_profit > 0.95 * freed.policies[0].expected_profit


def test_a_small_capped_quota_does_not_release_the_cap():
    trap = load_scenario(FIXTURES / "cap-trap.toml")
    result = compare(with_changes(trap, {"stock.initial": 0.15, "fleet.min_effort": 0.1})).policies[
        1
    ]
    catch = yearly(result, "catch")[0]
    # The least effort lands more than the quota while the stock grows, by under r a year.
    assert (catch[1:] / catch[:-1]).max() < 1.4


@pytest.mark.parametrize(
    ("preset", "horizon", "optimal", "sustainable"),
    [
        ("halibut", 50, 391.31, 378.78),
        ("halibut", 10, 167.74, 162.62),
        ("halibut-gl", 25, 381.18, 364.99),
    ],
)
def test_the_valued_ending_matches_its_converged_values(preset, horizon, optimal, sustainable):
    comparison = compare(scenario(preset, horizon=horizon, stock_left="valued"), series=False)
    found = [comparison.optimum.exact_value, comparison.constant.exact_value]
    assert found == pytest.approx([1e6 * optimal, 1e6 * sustainable], rel=5e-4)
    for result in comparison.policies:
        assert result.exact_value is None or agrees(result.discounted_profit, result.exact_value)


def test_without_discounting_the_valued_sustainable_effort_earns_the_long_run_profit():
    """The long-run profit of halibut is 20.4928 M a year, and the start's advantage cancels out."""
    longer, shorter = (
        result_of("constant", stock_left="valued", delta=0, horizon=years) for years in (40, 20)
    )
    assert (longer.exact_value - shorter.exact_value) / 20 == pytest.approx(20.4928e6, rel=2e-4)


def test_the_valued_ending_leaves_cash_alone_and_no_reason_to_empty_the_sea():
    worthless, valued = (compare(scenario(stock_left=end)) for end in ("worthless", "valued"))
    assert valued.constant.measures["total_profit"] == worthless.constant.measures["total_profit"]
    assert worthless.optimum.risk.ever > worthless.constant.risk.ever > valued.optimum.risk.ever
    with pytest.raises(InputError, match="not part of the published scheme"):
        scenario(stock_left="valued", method="published")


@pytest.mark.parametrize("seed", range(300, 316))
def test_no_policy_beats_the_valued_optimum(seed):
    data = random_scenario(seed, longest=15).to_dict()
    extra = [{"kind": "best-constant"}, {"kind": "smoothed"}, *EVERY_KIND[-4:]]
    data["policies"] += extra
    data["economics"]["stock_left"] = "valued"
    comparison = compare(scenario_from_dict(data), series=False)
    ceiling = comparison.optimum.exact_value
    slack = (1e-3 if comparison.scenario.stock.sigma >= 0.05 else 5e-3) * abs(ceiling)
    for result in comparison.policies:
        if result.exact_value is not None:
            assert result.exact_value <= ceiling + slack + result.exact_error, result.label
        gap = result.difference_from_optimal
        assert gap is None or gap.percent <= 0.1 + 4 * gap.se, result.label


def test_the_best_constant_effort_beats_every_other_level():
    levels = [{"kind": "constant", "effort": effort} for effort in np.linspace(0.3, 0.7, 9)]
    best, *others = compare(scenario(policies=["best-constant", *levels], r=0.1)).policies
    assert max(other.exact_value for other in others) <= best.exact_value * (1 + 1e-4)
    assert best.against(compare(scenario(r=0.1)).optimum).percent == pytest.approx(-0.06, abs=0.01)


@pytest.mark.parametrize(("preset", "converged"), [("halibut", 0.012), ("halibut-gl", 0.397)])
def test_the_optimums_time_closed_matches_its_converged_value(preset, converged):
    closed = Evaluation(scenario(preset)).result(Optimal()).measures["time_closed"].mean
    assert closed == pytest.approx(converged, abs=0.005)


@pytest.mark.parametrize("changes", [{}, {"sigma": 0.05}, {"r": 2, "max_effort": 1.5}])
def test_an_all_or_nothing_optimum_is_closed_whenever_the_whole_fleet_is_not_out(changes):
    case = scenario("halibut-gl", ["optimal"], c2=0, horizon=10, **changes)
    result = compare(case).optimum
    mortality = np.average(
        result.series.lines["mortality"].mean[:-1], weights=np.diff(result.series.times)
    )
    closed = 1 - mortality / (case.fleet.max_effort * case.stock.r)
    assert result.measures["time_closed"].mean == pytest.approx(closed, abs=0.01)


def test_pooled_catch_variability_is_steady_where_the_mean_over_futures_is_not():
    rare = load_scenario(FIXTURES / "rare-catch.toml")
    found = [only_policy(with_changes(rare, {"simulation.seed": s})).to_dict() for s in range(1, 7)]
    pooled = [policy["pooled_catch_variability"] for policy in found]
    error = found[0]["standard_errors"]["pooled_catch_variability"]
    assert np.mean(pooled) == pytest.approx(0.6, abs=0.05)
    assert error / 3 < np.std(pooled, ddof=1) < 3 * error
    assert min(policy["catch_variability"] for policy in found) > 1.8


def test_a_result_is_known_by_its_rule():
    evaluation, policy = Evaluation(scenario()), Policy(kind="escapement")

    def profit(level):
        stock = np.array([0.01, level - 0.01, level, 2])
        rule = Rule(Control.FEEDBACK, stock=stock, effort=np.array([[0, 0, 9, 9]]))
        return evaluation.follow(policy, Plan(rule)).discounted_profit.mean / 1e6

    assert [profit(level) for level in (0.2, 0.5, 0.8)] == pytest.approx(
        [357.4, 384.4, 257.1], 1e-3
    )

"""The workable policies, imperfect management, and the measures."""

import re

import numpy as np
import pytest

from harvest_core import compare
from harvest_core.presentation.compare.finding import finding_of
from harvest_core.presentation.compare.table import table_of

from .helpers import agrees, result_of, scenario

K, R = 80.5e6, 0.71
RULE = {"kind": "control-rule", "target": 0.6, "limit": 0.2, "trigger": 0.6}
EVERY_KIND = [
    {"kind": "optimal", "far_sighted": True},
    {"kind": "stepwise", "step": 0.7},
    {"kind": "best-stepwise", "step": 2, "far_sighted": True},
    {"kind": "constant", "effort": 0.3},
    {"kind": "smoothed"},
    RULE | {"max_change": 0.2},
    RULE | {"control": "catch", "step": 1.5},
    {"kind": "quota", "catch": 0.15, "limit": 0.25},
    {"kind": "pulse", "threshold": 0.55, "quota": 0.15},
]


def yearly(result, name):
    """The sample paths at the start of each year."""
    whole = np.abs(result.series.times - np.rint(result.series.times)) < 1e-9
    return result.series.lines[name].samples[:, whole][:, :-1]


@pytest.mark.parametrize(
    ("preset", "changes"),
    [
        ("halibut", {}),
        ("shrimp", {"min_effort": 0.2}),
        ("halibut-gl", {"survey_cv": 0.3, "lag": 1}),
    ],
)
def test_nothing_beats_the_optimum_or_leaves_the_bounds(preset, changes):
    case = scenario(preset, EVERY_KIND, horizon=20, **changes)
    for result in compare(case).policies:
        gap = result.difference_from_optimal
        assert gap.percent < 3 * gap.se, result.label
        effort = result.series.lines["mortality"].samples / case.stock.r
        assert case.fleet.min_effort - 1e-5 <= effort.min()
        assert effort.max() <= case.fleet.max_effort + 1e-5


def test_adding_a_policy_changes_no_other():
    errors = {"survey_cv": 0.3, "lag": 0.4, "implementation_cv": 0.2, "horizon": 10}
    together = compare(scenario(policies=EVERY_KIND, **errors)).policies
    for policy, result in zip(EVERY_KIND, together, strict=True):
        assert result_of(policy, **errors).to_dict() == result.to_dict()


def test_smoothing_runs_from_the_optimum_to_constant_effort():
    policies = [{"kind": "smoothed", "smoothing": s} for s in (0, 1e-4, 0.3, 3, 1e5)]
    results = compare(scenario(policies=policies)).policies
    assert results[0].difference_from_optimal.percent == 0
    assert results[1].difference_from_optimal.percent == pytest.approx(0, abs=0.01)
    assert results[-1].difference_from_constant.percent == pytest.approx(0, abs=0.01)
    for measure in ("discounted_profit", "effort_variability"):
        assert (np.diff([r.measures[measure].mean for r in results[1:]]) < 0).all()


@pytest.mark.parametrize("delta", [0.05, 0])
@pytest.mark.parametrize("kind", ["optimal", "best-stepwise"])
def test_a_far_sighted_policy_does_not_run_the_stock_down(kind, delta):
    policies = [kind, {"kind": kind, "far_sighted": True}]
    hasty, patient = compare(scenario(policies=policies, delta=delta)).policies
    stock = patient.series.lines["stock"].mean
    assert stock[-1] == pytest.approx(stock[stock.size // 2], rel=0.02)
    assert hasty.measures["final_stock"].mean < 0.8 * stock[-1]
    # Fifty years out, the horizon is as good as out of sight.
    stocks = np.linspace(0.1, 1, 50)
    efforts = [p.rule.mortality_at(0, stocks, 0, 0.7 * R) for p in (hasty, patient)]
    assert efforts[1] == pytest.approx(efforts[0], abs=0.005)


@pytest.mark.parametrize(("sigma", "delta"), [(0, 0), (0, 0.02), (0.02, 0)])
def test_far_sighted_steps_keep_clear_of_an_allee_threshold(sigma, delta):
    policies = [{"kind": kind, "far_sighted": True} for kind in ("optimal", "best-stepwise")]
    changes = {"growth": "allee", "allee_threshold": 0.3, "horizon": 20, "paths": 20}
    always, yearly_ = compare(
        scenario(policies=policies, sigma=sigma, delta=delta, **changes)
    ).policies
    assert yearly_.expected_profit == pytest.approx(always.expected_profit, rel=0.01)


def test_a_pulse_that_leaves_the_stock_above_its_threshold_never_closes():
    policies = [
        {"kind": "pulse", "threshold": 0.01, "quota": 0.005},
        {"kind": "constant", "effort": 0.7},
    ]
    pulse, constant = compare(scenario(policies=policies, sigma=0, horizon=20, paths=4)).policies
    assert pulse.expected_profit == pytest.approx(constant.exact_value, rel=1e-4)
    assert pulse.measures["time_closed"].mean == 0


def test_with_equal_bounds_every_policy_is_always_at_the_least_effort():
    comparison = compare(scenario(policies=EVERY_KIND, min_effort=0.4, max_effort=0.4, horizon=3))
    assert [r.measures["time_closed"].mean for r in comparison.policies] == pytest.approx([1] * 9)
    assert "least effort all the time" in finding_of(compare(scenario(min_effort=0.69))).detail


def test_a_quota_is_landed_exactly_while_the_fleet_can():
    result = result_of({"kind": "quota", "catch": 0.05}, sigma=0.1)
    assert result.measures["mean_catch"].mean == pytest.approx(0.05 * K, rel=1e-6)
    assert result.measures["catch_variability"].mean == 0
    assert result.measures["quota_shortfall"].mean == 0


def test_a_large_quota_collapses_the_stock_for_good():
    result = result_of({"kind": "quota", "catch": 0.5}, r=1.5, max_effort=2, horizon=200, paths=20)
    assert result.risk.ever == 1
    assert result.measures["quota_shortfall"].mean > 0.98
    # It goes on falling at qE − r + σ²/2 a year, and is never rounded up.
    assert np.log(result.paths["final_stock"] / K).mean() == pytest.approx(-1.52 * 200, rel=0.02)
    assert result.paths["final_stock"].min() > 0


def test_a_limit_stops_a_quota_from_emptying_the_sea():
    result = result_of({"kind": "quota", "catch": 0.3, "limit": 0.2}, max_effort=2.0, sigma=0)
    assert result.measures["final_stock"].mean == pytest.approx(0.2 * K, rel=0.02)
    assert result.risk.ever == 0


def test_a_pulse_cycles_as_the_logistic_equation_says():
    policy = {"kind": "pulse", "threshold": 0.7, "quota": 0.3}
    result = result_of(policy, sigma=0, max_effort=2, initial=0.7, horizon=200, paths=4)
    u, net = 2 * R, -R
    # The fleet has landed u/r × ln(1 + r x (exp(net t) − 1)/net) by the time t.
    fishing = np.log1p(np.expm1(0.3 * R / u) * net / (R * 0.7)) / net
    low = 0.7 * np.exp(net * fishing - 0.3 * R / u)
    closed = np.log(0.7 / 0.3 * (1 - low) / low) / R
    cycle = fishing + closed
    assert result.measures["time_closed"].mean == pytest.approx(closed / cycle, abs=0.004)
    assert result.measures["mean_catch"].mean == pytest.approx(0.3 * K / cycle, rel=0.012)


@pytest.mark.parametrize("lag", [0, 2])
def test_a_rule_reads_the_stock_as_it_was(lag):
    result = result_of(RULE, lag=lag, sigma=0.4, horizon=12)
    stock = yearly(result, "stock") / K
    seen = stock[:, np.maximum(np.arange(12) - lag, 0)]
    expected = 0.6 * R * np.clip((seen - 0.2) / 0.4, 0, 1)
    assert yearly(result, "mortality") == pytest.approx(expected, abs=1e-5)


def test_catch_control_lands_effort_times_the_surveyed_stock():
    result = result_of(RULE | {"control": "catch", "target": 0.2}, sigma=0.05, horizon=8)
    stock = yearly(result, "stock")
    expected = 0.2 * R * np.clip((stock / K - 0.2) / 0.4, 0, 1) * stock
    assert yearly(result, "catch") == pytest.approx(expected, rel=1e-4)


def test_the_cap_on_change_has_its_three_exceptions():
    result = result_of(RULE | {"max_change": 0.1}, sigma=0.5, horizon=30)
    stock, effort = yearly(result, "stock") / K, yearly(result, "mortality")
    wanted = 0.6 * R * np.clip((stock - 0.2) / 0.4, 0, 1)
    previous = np.pad(effort[:, :-1], ((0, 0), (1, 0)))
    free = (previous == 0) | (stock < 0.2)
    expected = np.where(free, wanted, np.clip(wanted, 0.9 * previous, 1.1 * previous))
    assert effort == pytest.approx(expected, abs=1e-5)
    assert 0.05 < free.mean() < 0.9


def test_a_rule_whose_limit_meets_its_trigger_fishes_only_above_it():
    rule = RULE | {"limit": 0.5, "trigger": 0.5}
    first = [yearly(result_of(rule, initial=x, horizon=1), "mortality")[0, 0] for x in (0.5, 0.501)]
    assert first == pytest.approx([0, 0.6 * R])


@pytest.mark.parametrize("error", ["survey_cv", "implementation_cv"])
def test_errors_are_lognormal_with_mean_one(error):
    rule = {"kind": "control-rule", "target": 0.5, "limit": 0, "trigger": 1.5}
    result = result_of(rule, initial=0.3, max_effort=2, horizon=1, paths=10_000, **{error: 0.4})
    lines, spread = result.series.lines["mortality"], np.sqrt(np.log(1.16))
    found = np.array([lines.mean[0], lines.high[0]]) / (0.1 * R)
    assert found == pytest.approx([1, np.exp(1.645 * spread - spread**2 / 2)], rel=0.02)


def test_errors_spare_the_other_policies_and_void_the_exact_value():
    perfect, flawed = compare(scenario()), compare(scenario(survey_cv=0.3))
    same = [
        a.measures == b.measures for a, b in zip(perfect.policies, flawed.policies, strict=True)
    ]
    assert same == [True, False, False, True]
    assert flawed.policies[2].exact_value is None
    assert "Not affected: Optimal." in flawed.notes[-1]
    sloppy = compare(scenario(implementation_cv=0.1, horizon=3))
    assert "Not affected: Optimal; Sustainable effort." in sloppy.notes[-1]


def test_yearly_measures_match_the_recorded_paths():
    result = result_of("stepwise", sigma=0.4, c1=100, min_effort=0.1, horizon=12, paths=40)
    lines, paths = result.series.lines, {k: v[::2] for k, v in result.paths.items()}
    catch, effort, profit = (
        lines[name].samples[:, :-1].reshape(20, 12, 12).mean(axis=2)
        for name in ("catch", "mortality", "profit")
    )
    stock = lines["stock"].samples[:, 12::12]
    expected = {
        "total_profit": profit.sum(axis=1),
        "yearly_profit": profit.mean(axis=1),
        "discounted_yearly_profit": paths["discounted_profit"] * 0.05 / -np.expm1(-0.6),
        "loss_years": (profit < 0).mean(axis=1),
        "mean_catch": catch.mean(axis=1),
        "catch_variability": np.abs(np.diff(catch)).sum(axis=1) / catch[:, 1:].sum(axis=1),
        "effort_variability": np.abs(np.diff(effort)).sum(axis=1) / effort[:, 1:].sum(axis=1),
        "time_closed": (effort < 0.1001 * R).mean(axis=1),
        "risk_average": (stock < 0.2 * K).mean(axis=1),
        "risk_ever": (stock < 0.2 * K).any(axis=1),
        "healthy_years": ((stock >= K / 2) & (effort <= R / 2)).mean(axis=1),
        "final_stock": stock[:, -1],
    }
    for key, values in expected.items():
        assert np.ptp(values.astype(float)) > 0, key
        assert paths[key] == pytest.approx(values.astype(float), rel=1e-4), key
    bad = np.percentile(result.paths["discounted_profit"], 5)
    assert result.measures["profit_5th_percentile"].mean == pytest.approx(bad)


def test_steps_can_beat_constant_effort_on_shrimp_although_the_papers_rule_does_not():
    _, stepwise, best, _ = compare(scenario("shrimp")).policies
    assert stepwise.difference_from_constant.percent == pytest.approx(-4.85, abs=0.15)
    assert best.difference_from_constant.percent == pytest.approx(0.39, abs=0.05)
    assert agrees(best.discounted_profit, best.exact_value)


def test_the_headline_answers_the_question():
    headline = finding_of(compare(scenario())).headline
    assert headline.startswith("A fleet that never changes earns 3.5% less than the optimum")
    risky = finding_of(compare(scenario(sigma=0.3))).headline
    assert re.match(r"Sustainable effort earns \S+ less than the optimum, with a risk of 4", risky)


def test_a_difference_within_sampling_error_is_a_tie():
    twin = {"kind": "control-rule", "target": 0.4853, "limit": 0, "trigger": 0, "label": "Twin"}
    comparison = compare(scenario(policies=["constant", twin]))
    assert "Sustainable effort ties with Twin for profit." in finding_of(comparison).detail
    assert table_of(comparison, "overview").rows[1].cells[3].text == "tie"
    assert not comparison.policies[1].difference_from_optimal.tie
    both = comparison.undominated("discounted_profit", "catch_variability")
    assert len(both) == 2


def test_a_policy_worse_on_both_measures_is_dominated():
    front = compare(scenario()).undominated("discounted_profit", "catch_variability")
    assert [result.kind for result in front] == ["optimal", "constant"]


def test_a_pinned_result_keeps_its_own_differences():
    table = table_of(compare(scenario(sigma=0.25)), "overview", compare(scenario()))
    assert [cell.moved for cell in table.rows[3].cells[:3]] == [
        "↓ from 379.0",
        "↑ from 2.1%",
        "↓ from −3.5%",
    ]

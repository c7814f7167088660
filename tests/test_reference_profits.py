"""The converged profits that were computed independently of this code."""

import pytest

from harvest_core import compare, solve_optimal

from .helpers import REFERENCE_ROWS, agrees, reference_scenario, result_of, scenario


@pytest.mark.parametrize(
    "row",
    REFERENCE_ROWS,
    ids=lambda row: f"{row['preset']} {row['policy']} {row['step']} {row['changes']}",
)
def test_converged_profit(row):
    result = compare(reference_scenario(row, paths=2000), series=False).policies[0]
    expected = float(row["converged_millions"]) * 1e6
    on_preset = row["changes"] in ("", "stock.b=1 stock.c=1")
    if row["policy"] != "stepwise":
        assert result.exact_value == pytest.approx(expected, rel=2e-4 if on_preset else 5e-4)
    assert agrees(result.discounted_profit, expected)


def test_solve_optimal_gives_absolute_value_and_effort():
    solution = solve_optimal(scenario())
    assert solution.value == pytest.approx(392.59e6, rel=1e-4)
    assert solution.effort.shape == (solution.times.size, solution.stock.size)
    assert solution.effort.min() == 0
    assert solution.effort.max() == pytest.approx(0.7 * 0.71 / 3.3e-6)


@pytest.mark.parametrize(
    ("preset", "effort", "profit", "stock"),
    [
        ("halibut", 104_399, 20.4928e6, 39.171e6),
        ("shrimp", 9_601.2, 31.8361e6, 5_592.0),
        ("halibut-gl", 105_866, 22.0037e6, 39.614e6),
    ],
)
def test_sustainable_effort(preset, effort, profit, stock):
    comparison = compare(scenario(preset, ["constant"], paths=4))
    best = comparison.reference_points.greatest_profit
    assert (best.effort, best.profit, best.stock) == pytest.approx((effort, profit, stock), 2e-5)
    assert comparison.policies[0].effort == best.effort


@pytest.mark.parametrize(
    ("policy", "printed"),
    [("optimal", 1064.0), ("constant", 1025.5), ({"kind": "stepwise", "step": 2}, 1029.6)],
)
def test_undiscounted_totals_are_within_the_papers_sampling_error(policy, printed):
    total = result_of(policy).measures["total_profit"]
    assert total.mean / 1e6 == pytest.approx(printed, abs=3 * 81 / 1000**0.5)


@pytest.mark.parametrize(
    ("settings", "survey_cv", "value", "risk"),
    [
        ((0.5, 0.1, 0.4, 1), 0, 381.44e6, 0.002),
        ((0.5, 0.1, 0.4, 1), 0.3, 377.93e6, 0.002),
        ((0.7, 0.2, 0.5, 2), 0.3, 375.8e6, 0.038),
    ],
)
def test_control_rule_check_values(settings, survey_cv, value, risk):
    rule = dict(zip(("target", "limit", "trigger", "step"), settings, strict=True))
    result = result_of({"kind": "control-rule", **rule}, survey_cv=survey_cv, paths=10_000)
    assert agrees(result.discounted_profit, value)
    ever = result.measures["risk_ever"]
    assert ever.mean == pytest.approx(risk, abs=5e-4 + 3 * ever.se)

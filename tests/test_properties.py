"""What must hold everywhere in the ranges, and the corners with their notes."""

import json

import numpy as np
import pytest

from harvest_core import compare, with_changes
from harvest_core.presentation.brief.report import report_html
from harvest_core.presentation.compare.finding import finding_of
from harvest_core.scenario.laws import LAWS
from harvest_core.scenario.policies import MAX_POLICIES, POLICY_KINDS

from .helpers import agrees, scenario
from .random_scenarios import random_policy, random_scenario


@pytest.mark.parametrize("seed", range(40))
def test_finite_in_bounds_and_under_the_optimum(seed):
    case = random_scenario(seed, longest=30)
    comparison = compare(case)
    json.dumps(comparison.to_dict(), allow_nan=False)
    least, most = np.array([case.fleet.min_effort, case.fleet.max_effort]) * case.stock.r
    optimum = comparison.optimum
    slack = (1e-3 if case.stock.sigma >= 0.05 else 5e-3) * abs(optimum.exact_value)
    for result in comparison.policies:
        for lines in result.series.lines.values():
            assert all(np.isfinite(row).all() for row in vars(lines).values())
        mortality = result.series.lines["mortality"].samples
        assert least * (1 - 1e-4) <= mortality.min() <= mortality.max() <= most * (1 + 1e-4)
        assert result.paths["final_stock"].min() > 0
        if result.exact_value is not None:
            assert result.exact_value <= optimum.exact_value + slack
        gap = result.difference_from_optimal
        assert gap is None or gap.percent <= 0.1 + 4 * gap.se
    assert comparison.policies[2].exact_value >= comparison.constant.exact_value - slack


@pytest.mark.parametrize(("seed", "law"), list(enumerate([*LAWS] * 2)))
def test_no_registered_policy_beats_the_optimum_under_any_registered_law(seed, law):
    rng = np.random.default_rng(seed)
    # There are more kinds than one scenario may hold, so each seed leaves another out.
    kinds = np.roll(list(POLICY_KINDS), seed)[:MAX_POLICIES].tolist()
    policies = [random_policy(kind, rng) for kind in kinds]
    case = scenario(
        policies=policies, growth=law, horizon=6, paths=200, r=rng.uniform(0.3, 1.2), last_catch=0.1
    )
    comparison = compare(case)
    json.dumps(comparison.to_dict(), allow_nan=False)
    assert [result.policy.kind for result in comparison.policies] == kinds
    for result in comparison.policies:
        mortality = result.series.lines["mortality"].samples
        assert 0 <= mortality.min() <= mortality.max() <= 0.7 * case.stock.r * (1 + 1e-4)
        gap = result.difference_from_optimal
        assert gap.percent <= 0.1 + 4 * gap.se


@pytest.mark.parametrize("seed", range(100, 110))
def test_units_change_nothing(seed):
    case = random_scenario(seed, longest=15)
    money, biomass, effort = 37.0, 1e-3, 250.0
    old = case.economics
    converted = with_changes(
        case,
        {
            "stock.K": case.stock.K * biomass,
            "fleet.q": case.fleet.q / effort,
            "economics.p1": old.p1 * money / biomass,
            "economics.p2": old.p2 * money / biomass**2,
            "economics.c1": old.c1 * money / effort,
            "economics.c2": old.c2 * money / effort**2,
        },
    )
    for one, other in zip(compare(case).policies, compare(converted).policies, strict=True):
        assert other.expected_profit == pytest.approx(one.expected_profit * money, rel=1e-7)
        assert other.discounted_profit.sd == pytest.approx(one.discounted_profit.sd * money, 1e-6)
        catches = [result.measures["mean_catch"].mean for result in (one, other)]
        assert catches[1] == pytest.approx(catches[0] * biomass, rel=1e-6)
        assert other.risk == one.risk


@pytest.mark.parametrize(
    ("changes", "note"),
    [
        ({"sigma": 0}, "no noise"),
        ({"delta": 0}, "no discounting"),
        ({"p2": 0, "c2": 0}, "all or nothing"),
        ({"min_effort": 0.4, "max_effort": 0.4}, "effort are equal"),
        ({"max_effort": 0}, "effort are equal"),
        ({"initial": 1.5}, "starts above"),
        ({"c": 2, "initial": 1.3}, "negative above"),
        ({"c": 0.6}, "negative above"),
        ({"a": 0.5}, "no longer the growth rate"),
        ({"a": 2}, "no stationary distribution"),
        ({"growth": "allee", "allee_threshold": 0.6}, "under the Allee threshold"),
        ({"r": 0.1, "sigma": 0.5}, "noise outweighs"),
        ({"c1": 1e4}, "never pays"),
        ({"c1": 1e4, "min_effort": 0.1}, "loses money"),
        ({"horizon": 7.5}, "does not divide the horizon"),
        ({"paths": 301}, "302 paths"),
        ({"growth": "gompertz", "b": 2}, "not used"),
    ],
)
def test_corner(changes, note):
    comparison = compare(scenario(**{"horizon": 20} | changes))
    assert any(note in text for text in comparison.notes), comparison.notes
    for result in comparison.policies:
        assert result.exact_value is None or agrees(result.discounted_profit, result.exact_value)
    assert "nan" not in str(finding_of(comparison))


@pytest.mark.parametrize(
    ("changes", "notes"),
    [
        ({"sigma": 0}, ["no noise"]),
        ({"c1": 1e4, "min_effort": 0.1}, ["loses money"]),
        ({"growth": "allee", "allee_threshold": 0.6}, ["under the Allee", "No frontier is drawn"]),
    ],
)
def test_the_report_of_a_corner_has_its_notes(changes, notes):
    comparison = compare(scenario(horizon=10, **changes), series="yearly")
    text = report_html(comparison, appendix=True).split("<script>")[0]
    assert [note for note in notes if note not in text] == []


def test_the_presets_need_no_note():
    assert [compare(scenario(name)).notes for name in ("halibut", "shrimp")] == [[], []]


def test_paths_that_miss_the_profit_are_called_out():
    """Fishing pays only above 1.9 K, where hardly one future in a thousand ever goes."""
    break_even = 1.9 * 1.59 * 3.3e-6 * 80.5e6
    comparison = compare(scenario(c1=break_even, horizon=5, paths=100))
    assert comparison.optimum.discounted_profit.mean == 0 < comparison.optimum.exact_value
    assert "Trust the exact values" in comparison.notes[0]

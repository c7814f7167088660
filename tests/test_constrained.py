"""The best stepwise policy with a quota, a cap on change or a risk level."""

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar
from scipy.stats import norm

from harvest_core import ConvergenceError, compare
from harvest_core.evaluation.evaluation import Evaluation
from harvest_core.model.fishery import Fishery
from harvest_core.solvers.ending import stock_value

from .forward import follow
from .helpers import agrees, scenario
from .independent import gompertz_value

PATHS = 20_000


def best(preset="halibut", changes=None, **keys):
    case = scenario(
        preset, [{"kind": "best-stepwise", **keys}], **{"horizon": 20, "paths": 4} | (changes or {})
    )
    return case, Evaluation(case).result(case.policies[0])


def keeps_to(risks, level, paths=PATHS):
    """The worst of many years may be 3.5 standard errors off, and a binding level is reached."""
    return abs(risks.max() - level) <= 3.5 * np.sqrt(level * (1 - level) / paths)


@pytest.mark.parametrize(
    ("keys", "limit", "millions"),
    [
        ({}, 0.2, 273.33),
        ({"max_change": 0.15}, 0.2, 272.11),
        ({"control": "catch"}, 0.2, 272.23),
        ({"control": "catch", "max_change": 0.15}, 0.2, 262.70),
        ({"max_risk": 0.05}, 0.3, 271.01),
        ({"max_risk": 0.05}, 0.35, 268.12),
        ({"max_risk": 0.02}, 0.35, 264.26),
    ],
)
def test_check_values_are_met_and_earned_in_two_simulations(keys, limit, millions):
    case, result = best(changes={"limit": limit, "paths": PATHS}, **keys)
    assert result.exact_value == pytest.approx(millions * 1e6, rel=3e-4)
    assert result.exact_error < 5e-4 * result.exact_value
    forward = follow(case, result.rule, PATHS)
    assert agrees(forward, result.exact_value)
    assert agrees(result.discounted_profit, result.exact_value)
    if "max_risk" in keys:
        assert keeps_to(forward.risks, keys["max_risk"])
        assert keeps_to(result.under_by_year, keys["max_risk"])


@pytest.mark.parametrize(
    ("preset", "changes", "keys"),
    [
        ("shrimp", {"horizon": 7.5, "limit": 0.4}, {"step": 0.7, "max_risk": 0.1}),
        ("shrimp", {"horizon": 10, "stock_left": "valued"}, {"step": 2, "control": "catch"}),
        (
            "halibut-gl",
            {"horizon": 9, "b": 2, "c": 2, "initial": 0.6, "limit": 0.35},
            {"step": 3, "control": "catch", "max_risk": 0.05},
        ),
        (
            "halibut",
            {"horizon": 10, "growth": "allee", "initial": 0.7, "last_catch": 0.03},
            {"step": 0.5, "control": "catch", "max_change": 0.2},
        ),
        (
            "halibut",
            {"horizon": 8, "min_effort": 0.2, "stock_left": "valued", "limit": 0.35},
            {"max_change": 0.15, "max_risk": 0.1},
        ),
    ],
)
def test_other_laws_steps_and_endings_earn_their_value(preset, changes, keys):
    case, result = best(preset, changes | {"paths": PATHS}, **keys)
    worth = stock_value(Fishery.of(case)) if "stock_left" in changes else None
    forward = follow(case, result.rule, PATHS, per_year=8, worth=worth)
    assert agrees(forward, result.exact_value)
    assert agrees(result.discounted_profit, result.exact_value)
    if "max_risk" in keys:
        assert keeps_to(forward.risks, keys["max_risk"])
        assert keeps_to(result.under_by_year, keys["max_risk"])


@pytest.mark.parametrize("control", ["effort", "catch"])
def test_the_simulator_keeps_every_change_within_the_cap(control):
    # This fleet lands any quota, so what is recorded is what was decided.
    changes = {"horizon": 8, "paths": 200, "last_catch": 0.05, "max_effort": 2, "sigma": 0.1}
    case = scenario(
        policies=[{"kind": "best-stepwise", "control": control, "max_change": 0.15}], **changes
    )
    series = compare(case).policies[0].series
    within_years = np.searchsorted(series.times, np.arange(7) + 0.5)
    unit, line = (
        (case.stock.K, "catch") if control == "catch" else (1 / case.stock.initial, "mortality")
    )
    decisions = series.lines[line].samples[:, within_years] / unit
    ratios = decisions / np.insert(decisions[:, :-1], 0, 0.05, axis=1)
    assert ratios[:, 0] == pytest.approx(1.15, rel=1e-4)
    assert np.abs(ratios - 1).max() <= 0.1501


def test_a_cap_of_zero_gives_the_best_single_effort_in_closed_form():
    case, result = best("shrimp", {"horizon": 10}, max_change=0)
    top = minimize_scalar(lambda effort: -gompertz_value(case, effort), bounds=(1, 13_000))
    assert result.exact_value == pytest.approx(-top.fun, abs=result.exact_error + 1e-5 * -top.fun)


def gompertz_risk(case, effort, year):
    stock = case.stock
    settled = -(case.fleet.q * effort + stock.sigma**2 / 2) / stock.r
    mean = settled + (np.log(stock.initial) - settled) * np.exp(-stock.r * year)
    variance = stock.sigma**2 / (2 * stock.r) * -np.expm1(-2 * stock.r * year)
    return norm.cdf(np.log(stock.limit), mean, np.sqrt(variance))


def test_one_long_step_under_a_risk_level_matches_the_normal_law():
    case, result = best("shrimp", {"horizon": 5, "limit": 0.45}, step=5, max_risk=0.05)
    effort = brentq(lambda e: gompertz_risk(case, e, np.arange(1, 6)).max() - 0.05, 0, 13_000)
    value = gompertz_value(case, effort)
    assert result.exact_value == pytest.approx(value, abs=result.exact_error + 1e-5 * value)


def test_a_level_out_of_reach_gives_the_least_risk_and_says_so():
    changes = {"horizon": 8, "initial": 0.03, "limit": 0.4, "paths": PATHS}
    case = scenario("shrimp", [{"kind": "best-stepwise", "max_risk": 0.05}], **changes)
    comparison = compare(case, series=False)
    result, least = comparison.policies[0], gompertz_risk(case, 0, 1)
    assert least > 0.2
    assert result.planned_risk == pytest.approx(least, abs=1e-3)
    assert any("cannot keep" in note and f"{least:.0%}" in note for note in comparison.notes)
    assert keeps_to(result.under_by_year[:1], least)
    assert keeps_to(result.under_by_year[1:], 0.05)
    assert agrees(result.discounted_profit, result.exact_value)


@pytest.mark.parametrize("control", ["effort", "catch"])
def test_slack_constraints_change_nothing_and_tighter_ones_never_earn_more(control):
    def value(**keys):
        return best(changes={"limit": 0.3, "horizon": 10}, control=control, **keys)[1].exact_value

    free = value()
    assert value(max_risk=0.95) == free
    assert value(max_change=10) == pytest.approx(free, rel=2e-4)
    for key, levels in (("max_risk", (0.1, 0.03, 0.01)), ("max_change", (0.5, 0.15, 0.05, 0))):
        values = [free, *(value(**{key: level}) for level in levels)]
        assert (np.diff(values) < 0).all()
    assert value(max_risk=0.03, max_change=0.15) < min(value(max_risk=0.03), value(max_change=0.15))


def test_late_years_keep_to_the_level_however_little_they_count():
    changes = {"horizon": 60, "delta": 0.3, "limit": 0.3, "paths": 10_000}
    result = best(changes=changes, step=2, max_risk=0.05)[1]
    for decade in result.under_by_year.reshape(6, 10):
        assert keeps_to(decade, 0.05, 10_000)


def test_a_far_sighted_quota_leaves_the_stock_and_has_no_exact_value():
    changes = {"paths": 500, "horizon": 10}
    near, far = (
        best(changes=changes, control="catch", far_sighted=flag)[1] for flag in (False, True)
    )
    assert far.exact_value is None
    assert far.measures["final_stock"].mean > 1.15 * near.measures["final_stock"].mean


def test_a_risk_level_without_noise_is_refused_only_if_it_binds():
    calm = {"sigma": 0, "horizon": 4}
    assert best(changes=calm, max_risk=0.05)[1].exact_value == best(changes=calm)[1].exact_value
    with pytest.raises(ConvergenceError, match="Without noise"):
        best(changes=calm | {"limit": 0.48}, max_risk=0.05)

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq, minimize_scalar

from harvest_core import compare, solve_optimal
from harvest_core.model.fishery import Fishery
from harvest_core.solvers.chain import Grids
from harvest_core.solvers.hjb import solve_hjb_at

from . import independent
from .helpers import result_of, scenario


@pytest.mark.parametrize(
    "changes",
    [
        {"sigma": 0.8, "initial": 0.05, "horizon": 12},
        {"growth": "allee", "allee_threshold": 0.3, "sigma": 0.25, "horizon": 15},
        {"growth": "allee", "allee_threshold": -0.4, "min_effort": 0.1, "horizon": 8},
        {"a": 1.6, "b": 0.7, "c": 2, "delta": 0, "horizon": 20},
        {"a": 0.6, "b": 3, "c": 0.7, "initial": 1.4, "sigma": 0.3, "horizon": 5},
        {"p2": 0, "c2": 0, "c1": 100, "max_effort": 1.5, "horizon": 6},
    ],
)
def test_optimal_value_matches_an_independent_solver(changes):
    case = scenario(**changes)
    assert solve_optimal(case).value == pytest.approx(independent.optimal_value(case), rel=5e-4)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"sigma": 1, "r": 0.3, "p2": 0.1, "c1": 10},
        {"sigma": 1, "r": 0.01, "delta": 0, "horizon": 200, "c1": 0},
        {"sigma": 0.05, "r": 3, "initial": 0.01, "horizon": 2},
        {"sigma": 0.01, "initial": 1.5, "p2": 0.2},
    ],
)
def test_constant_effort_matches_the_gompertz_closed_form(changes):
    result = result_of({"kind": "constant", "effort": 0.4}, "shrimp", paths=4, **changes)
    expected = independent.gompertz_value(scenario("shrimp", **changes), result.effort)
    assert result.exact_value == pytest.approx(expected, rel=5e-4)


def quick_start(**changes):
    """A small stock that grows so fast that a coarse grid's diffusion hides its noise."""
    case = scenario("shrimp", ["constant"], initial=0.01, paths=4, **changes)
    comparison = compare(case, series=False)
    result = comparison.policies[0]
    return result, independent.gompertz_value(case, result.effort), " ".join(comparison.notes)


def test_refinement_does_not_stop_at_the_value_without_noise():
    result, expected, notes = quick_start(
        sigma=0.05, r=1, horizon=2, p2=0.01, min_effort=0.4, max_effort=0.4
    )
    assert result.exact_value == pytest.approx(expected, rel=1e-3)
    assert "close to zero" not in notes


def test_a_fishery_that_just_breaks_even_admits_its_error():
    result, expected, notes = quick_start(
        sigma=0.05, r=3, horizon=1, p2=0, min_effort=1, max_effort=1
    )
    assert abs(result.exact_value - expected) <= result.exact_error
    assert "close to zero" in notes


def test_short_periods_beside_an_allee_threshold_are_refined_in_time_too():
    slow = {"growth": "allee", "allee_threshold": 0.2, "r": 0.01, "delta": 0.3, "horizon": 2}
    slow |= {"sigma": 0, "min_effort": 0.1, "max_effort": 0.1, "paths": 4}
    expected, _ = independent.calm_value(scenario(**slow), 0.1 * 0.01 / 3.3e-6)
    result = result_of({"kind": "best-stepwise", "step": 1 / 12}, **slow)
    assert result.exact_value == pytest.approx(expected, rel=1e-3)


def test_without_noise_the_optimum_is_the_most_rapid_approach():
    """Clark's solution: rebuild closed, hold the singular stock, then fish it down."""
    case = scenario(sigma=0, p2=0, c1=0, c2=0, initial=0.1, horizon=30, max_effort=1.5)
    r, delta, q = 0.71, 0.05, 3.3e-6
    held = (1 - delta / r) / 2
    arrival = brentq(lambda t: independent.calm_value(case, 0, end=t)[1] - held, 0.01, 20)

    def loss(leaving):
        steady, _ = independent.calm_value(case, r * (1 - held) / q, arrival, leaving, held)
        return -steady - independent.calm_value(case, 1.5 * r / q, leaving, 30, held)[0]

    expected = -minimize_scalar(loss, bounds=(20, 29.9)).fun
    assert solve_optimal(case).value == pytest.approx(expected, rel=5e-4)


@pytest.mark.parametrize(
    ("policy", "changes"),
    [
        ({"kind": "best-stepwise", "step": 10}, {"horizon": 10}),
        ("constant", {"growth": "allee", "allee_threshold": 0.2, "horizon": 25}),
        ("constant", {"a": 1.5, "horizon": 15}),
    ],
)
def test_one_effort_for_the_horizon_matches_a_direct_search(policy, changes):
    case, result = scenario(sigma=0, **changes), result_of(policy, sigma=0, paths=4, **changes)
    most = 0.7 * 0.71 / 3.3e-6
    best = minimize_scalar(lambda e: -independent.calm_value(case, e * most)[0], bounds=(0, 1))
    assert result.exact_value == pytest.approx(-best.fun, rel=1e-3)


def test_the_scheme_is_of_second_order():
    fishery = Fishery.of(scenario())
    steps = np.diff([solve_hjb_at(Grids(fishery), fishery, level).value for level in range(2, 6)])
    assert np.log2(steps[:-1] / steps[1:]) == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize("delta", [0, 1e-300, 1e-13, 0.05, 0.3])
def test_the_coarsest_steps_discount_a_steady_profit_exactly(delta):
    """Without noise, half of r holds the stock at half of K."""
    steady = {"sigma": 0, "min_effort": 0.5, "max_effort": 0.5, "p2": 0, "c1": 0, "c2": 0}
    fishery = Fishery.of(scenario(delta=delta, horizon=200, **steady))
    annuity = quad(lambda t: np.exp(-delta * t), 0, 200)[0]
    value = solve_hjb_at(Grids(fishery), fishery, 0).value
    assert value == pytest.approx(0.71 / 4 * annuity, rel=1e-9)


def test_a_value_that_vast_stocks_carry_still_settles():
    weak = {"r": 0.07, "a": 0.5, "b": 0.11, "c": 0.5, "sigma": 1, "delta": 0.29, "horizon": 29}
    solution = solve_optimal(scenario(min_effort=0.5, max_effort=0.5, **weak))
    assert solution.error < -1e-3 * solution.value


def test_short_steps_approach_the_optimum():
    values = [
        result_of({"kind": "best-stepwise", "step": step}, paths=4).exact_value
        for step in (1 / 3, 1 / 6, 1 / 12)
    ]
    losses = solve_optimal(scenario()).value - np.array(values)
    assert losses[:-1] / losses[1:] == pytest.approx(2, abs=0.1)

"""Each special case in choosing the grid, on sequences whose limit is known.

The fisheries that call for them are in test_solvers.py.
"""

from dataclasses import replace

import numpy as np
import pytest

from harvest_core import ConvergenceError
from harvest_core.model.fishery import Fishery
from harvest_core.solvers.chain import Grids
from harvest_core.solvers.hjb import solve_hjb, solve_hjb_at
from harvest_core.solvers.refinement import Solution, refine, sliver

from .helpers import scenario

HALIBUT = Fishery.of(scenario())
QUIET = replace(HALIBUT, sigma=0.0)


def refined(value_at, fishery=HALIBUT, **options):
    def solve(level):
        return Solution(value_at(level), np.nan, level, *np.zeros((3, 1)))

    return refine(solve, fishery, "the test", **options)


def wavering(amount, around=1.0):
    return lambda level: around + amount * (-1) ** level


def test_three_values_of_second_order_are_enough():
    solution = refined(lambda level: 1 + 0.01 / 4**level)
    assert (solution.level, solution.value) == (3, pytest.approx(1, abs=1e-12))


@pytest.mark.parametrize("ratio", [2, 3, 4])
def test_the_order_is_measured(ratio):
    assert refined(lambda level: 1 + 0.02 / ratio**level, QUIET).value == pytest.approx(1, 1e-12)


def test_an_order_under_the_first_is_not_extrapolated_far():
    solution = refined(lambda level: 1 + 1e-3 * 0.99**level, QUIET)
    assert solution.value == pytest.approx(1.001, abs=1e-4)


def test_a_plain_second_order_is_trusted_despite_a_stray_first_value():
    solution = refined(lambda level: 1.008 if level == 1 else 1 + 0.02 / 4**level)
    assert (solution.level, solution.value) == (4, pytest.approx(1, abs=1e-12))


def test_the_error_is_never_less_than_a_part_of_the_last_step():
    solution = refined(lambda level: 1 + 1 / 4**level)
    assert (solution.level, solution.error) == (5, pytest.approx(3 / 4**5 / 24))


def test_first_order_leaves_more_doubt_with_noise_than_without():
    noisy, quiet = (refined(lambda level: 1 + 4e-3 / 2**level, f) for f in (HALIBUT, QUIET))
    assert noisy.error == pytest.approx(4 * quiet.error)


def test_fine_grids_settle_for_more_error_but_not_for_any():
    assert refined(wavering(2e-4)).level == 8
    with pytest.raises(ConvergenceError, match="the test did not settle"):
        refined(wavering(1e-3))


def test_a_stock_without_noise_is_allowed_more_error():
    assert 1e-3 < refined(wavering(1e-3), QUIET).error < 5e-3


def test_only_a_fleet_that_can_lose_has_a_value_under_zero():
    def under_zero(level):
        return -1 + 0.01 / 4**level

    forced, valued = replace(HALIBUT, least=0.1), Fishery.of(scenario(stock_left="valued"))
    losses = [refined(under_zero, f) for f in (forced, valued)]
    losses.append(refined(under_zero, penalised=True))
    assert [loss.value for loss in losses] == pytest.approx([-1] * 3)
    assert refined(lambda level: -1e-12 + 1e-10 / 4**level).value == 0
    assert refined(lambda level: -1e-7 + 1e-7 / 4**level).value == 0


def test_rounding_error_around_nothing_is_zero():
    solution = refined(wavering(1e-14, around=1e-13))
    assert (solution.level, solution.value) == (3, 0)


@pytest.mark.parametrize(("amount", "level"), [(1e-4, 7), (1e-2, 8)])
def test_a_value_near_zero_is_excused_on_the_finest_grids_alone(amount, level):
    small = sliver(HALIBUT)
    assert refined(wavering(amount * small, around=small / 10)).level == level


def test_a_value_that_is_no_number_raises():
    with pytest.raises(ConvergenceError, match="the test did not settle"):
        refined(lambda _: np.nan)


def test_a_switch_within_one_cell_gets_a_finer_grid_for_its_effort():
    def partly_open(solution):
        """The span of stocks between closed and the whole fleet."""
        wish = np.maximum.accumulate(solution.effort[0])
        return np.ptp(np.interp([0, abrupt.most], wish, solution.stock))

    abrupt = Fishery.of(scenario("halibut-gl"))
    settled = refine(lambda level: solve_hjb_at(Grids(abrupt), abrupt, level), abrupt, "the test")
    solution, true = solve_hjb(abrupt), partly_open(solve_hjb_at(Grids(abrupt), abrupt, 6))
    assert solution.value == settled.value
    assert abs(partly_open(solution) - true) < abs(partly_open(settled) - true) / 2
    assert solve_hjb(HALIBUT).level < solution.level

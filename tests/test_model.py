import numpy as np
import pytest
from scipy import integrate, optimize, stats

from harvest_core import compare
from harvest_core.model.fishery import Fishery
from harvest_core.model.stationary import (
    density,
    has_long_run,
    long_run_profit,
    moments,
    sustainable_effort,
)

from .helpers import scenario
from .random_scenarios import random_scenario


@pytest.mark.parametrize(
    ("changes", "x", "expected"),
    [
        ({}, 0.25, 0.75),
        ({"growth": "gompertz"}, np.exp(-2), 2),
        ({"a": 2, "b": 2, "c": 2}, 0.5, 0.5 * 0.75**2),
        ({"c": 2}, 1.5, -0.25),
        ({"c": 0.5}, 1.25, -0.5),
        ({"growth": "allee", "allee_threshold": 0.2}, 0.1, -0.9 * 0.1 / 0.8),
    ],
)
def test_growth_laws(changes, x, expected):
    assert Fishery.of(scenario(r=2, **changes)).growth(x) == pytest.approx(2 * expected)


@pytest.mark.parametrize(("sigma", "u"), [(0.2, 0.3), (0.002, 0.3), (1, 0.1), (0.5, 0.584)])
@pytest.mark.parametrize("growth", ["logistic", "generalized-logistic"])  # the second is integrated
def test_logistic_stationary_law_is_gamma(sigma, u, growth):
    fishery = Fishery.of(scenario(sigma=sigma, growth=growth))
    law = stats.gamma(2 * (0.71 - u) / sigma**2 - 1, scale=sigma**2 / (2 * 0.71))
    found = moments(fishery, np.array([u]))
    assert (found.mean[0], found.square[0]) == pytest.approx((law.mean(), law.moment(2)), rel=2e-4)
    x, height = density(fishery, u)
    assert height == pytest.approx(law.pdf(x), rel=1e-3, abs=1e-9)


@pytest.mark.parametrize(("r", "sigma"), [(1.331, 0.2), (0.01, 1), (3, 0)])
def test_gompertz_stationary_law_is_lognormal(r, sigma):
    found = moments(Fishery.of(scenario("shrimp", r=r, sigma=sigma)), np.array([0.5 * r]))
    mean, variance = -0.5 - sigma**2 / (2 * r), sigma**2 / (2 * r)
    expected = np.exp([mean + variance / 2, 2 * mean + 2 * variance])
    assert (found.mean[0], found.square[0]) == pytest.approx(expected, rel=1e-5, abs=0)


@pytest.mark.parametrize(
    ("changes", "exists"),
    [
        ({"a": 0.5, "sigma": 1, "r": 0.01}, True),
        ({"growth": "allee", "allee_threshold": -0.5}, True),
        ({"growth": "allee", "allee_threshold": 0.01}, False),
        ({"a": 1.01}, False),
        ({"r": 0.5, "sigma": 1}, False),
        ({"min_effort": 0.98, "max_effort": 1}, False),
    ],
)
def test_whether_there_is_a_long_run(changes, exists):
    assert has_long_run(Fishery.of(scenario(**changes))) is exists


# Among these are flat peaks, and a profit that rises up to the effort that loses the stock.
@pytest.mark.parametrize("seed", [32, 776, 1611, 2905, 4962])
def test_no_effort_near_the_sustainable_one_earns_more(seed):
    fishery = Fishery.of(random_scenario(seed))
    found = sustainable_effort(fishery)
    others = np.clip(found * np.linspace(0.97, 1.03, 601), fishery.least, fishery.most)
    best = long_run_profit(fishery, others).max()
    assert long_run_profit(fishery, np.array([found]))[0] == pytest.approx(best, rel=1e-7)


def test_a_cusp_in_the_law_does_not_move_the_sustainable_effort():
    free = {"p2": 0, "c1": 0, "c2": 0, "max_effort": 2}
    fishery = Fishery.of(scenario(r=2.2, a=0.5, b=0.12, c=0.5, sigma=0.85, **free))
    y = np.linspace(-25, 15, 200_001)
    climb = integrate.cumulative_simpson(fishery.growth(np.exp(y)), x=y, initial=0)

    def loss(u):
        height = (climb - (u + 0.85**2 / 2) * y) / (0.85**2 / 2)
        return -u * np.average(np.exp(y), weights=np.exp(height - height.max()))

    best = optimize.minimize_scalar(loss, bounds=(0.1, 4), options={"xatol": 1e-7})
    assert sustainable_effort(fishery) == pytest.approx(best.x, rel=1e-4)


def test_reference_points_match_closed_forms():
    r, capacity, net = 0.71, 80.5e6, 0.71 - 0.02
    points = compare(scenario(paths=4)).reference_points
    calm, noisy = points.without_noise, points.with_noise
    assert (calm.msy, calm.bmsy, calm.fmsy) == pytest.approx(
        (r * capacity / 4, capacity / 2, r / 2)
    )
    expected = (capacity * net**2 / (4 * r), capacity * net / (2 * r), net / 2)
    assert (noisy.msy, noisy.bmsy, noisy.fmsy) == pytest.approx(expected, rel=1e-5)
    noisy = compare(scenario("shrimp", paths=4)).reference_points.with_noise
    expected = (1.331 * 11400 * np.exp(-1 - 0.01 / 1.331), 1.331)
    assert (noisy.msy, noisy.fmsy) == pytest.approx(expected, rel=1e-4)

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import erfcx

from harvest_core import load_scenario
from harvest_core.presentation.papers import pulse as words
from harvest_core.pulse import EXAMPLE_SETTINGS, PulseSettings, study_pulse
from harvest_core.pulse.study import MAP_QUOTAS, MAP_THRESHOLDS

from . import independent
from .helpers import harvest, harvest_json, scenario


@pytest.mark.parametrize(("sigma", "mean"), [("1/3", 45.577), ("0.1", 25.538), ("0", 24.953)])
def test_the_papers_example(sigma, mean):
    found = harvest_json("pulse", "pulse-example", "--set", f"stock.sigma={sigma}")
    assert found["mean_closure"] == pytest.approx(mean, rel=5e-5)
    assert found["long_run_yield"] == pytest.approx(5000 / mean, rel=5e-5)
    simulated = found["simulated"]
    assert (simulated["closures"], simulated["cut_off"]) == (200_000, 0)
    assert simulated["mean"] == pytest.approx(mean, abs=3 * simulated["se"] or 1e-3)
    assert found["lower_bound"] < mean < (found["upper_bound"] or np.inf)


def test_the_upper_bound_fails_on_the_papers_own_example_and_it_says_why():
    study = study_pulse(load_scenario("pulse-example"), EXAMPLE_SETTINGS)
    assert (study.bounds.lower, study.bounds.upper) == (pytest.approx(32.252, abs=1e-3), None)
    assert (study.simulated.median, study.simulated.sd) == pytest.approx((29, 48), rel=0.05)
    assert "0.0370 a year, is not above σ²/2 = 0.0556" in words.grid(study).rows[4][1]


@pytest.mark.parametrize(("sigma", "threshold"), [(0.2, 0.7), (1, 1.4), (0.01, 0.9)])
def test_gompertz_closures_are_ornstein_uhlenbeck_passage_times(sigma, threshold):
    r, settings = 1.331, PulseSettings(threshold=threshold, quota=0.5)
    ends = (np.log([threshold - 0.5, threshold]) + sigma**2 / (2 * r)) * np.sqrt(r) / sigma
    expected = np.sqrt(np.pi) / r * quad(lambda z: erfcx(-z), *ends)[0]
    study = study_pulse(scenario("shrimp", sigma=sigma), settings)
    assert study.mean_closure == pytest.approx(expected, rel=1e-5)
    assert study.bounds.lower == 0


@pytest.mark.parametrize(
    "changes",
    [
        {"a": 0.5, "b": 5, "c": 0.5},
        {"b": 0.5, "c": 2},
        {"growth": "allee", "allee_threshold": -0.5},
    ],
)
def test_simulation_and_quadrature_agree_for_the_other_laws(changes):
    case = scenario(**changes)
    study = study_pulse(case, PulseSettings(closures=40_000))
    assert study.simulated.mean == pytest.approx(study.mean_closure, abs=3 * study.simulated.se)
    calm = quad(lambda x: 1 / (x * independent.growth(case.stock, x)), 0.3, 0.7)[0]
    assert study.closure_without_noise == pytest.approx(calm, rel=1e-5)


@pytest.mark.parametrize(
    ("changes", "threshold", "reason"),
    [
        ({"r": 0.1, "sigma": 0.5}, 0.7, "bad years can trap it"),
        ({"growth": "allee"}, 0.7, "bad years can trap it"),
        ({"a": 1.5}, 0.7, "bad years can trap it"),
        ({"sigma": 0}, 1.1, "stops growing"),
    ],
)
def test_an_infinite_mean_is_said_plainly(changes, threshold, reason):
    study = study_pulse(scenario(**changes), PulseSettings(threshold=threshold, closures=2000))
    assert (study.mean_closure, study.long_run_yield) == (None, 0)
    assert reason in words.finding(study).detail


def test_closures_that_are_cut_off_are_counted_and_kept():
    whole, cut = (
        study_pulse(load_scenario("pulse-example"), EXAMPLE_SETTINGS.model_copy(update=limit))
        for limit in ({}, {"max_years": 40.0})
    )
    assert cut.lengths.size == 10_000
    assert cut.simulated.cut_off / 10_000 == pytest.approx((whole.lengths > 40).mean(), abs=0.02)
    assert cut.simulated.percentile_95 is None
    assert f"{cut.simulated.cut_off:,} of 10,000" in words.notes(cut)[0]


def test_the_map_and_the_saw_tooth():
    study = study_pulse(scenario(), PulseSettings(threshold=0.7, quota=0.4))
    row, column = np.abs(MAP_QUOTAS - 0.4).argmin(), np.abs(MAP_THRESHOLDS - 0.7).argmin()
    assert study.closure_map()[row, column] == pytest.approx(study.mean_closure, rel=1e-6)
    noisy, calm = study.paths()
    openings = calm[0, np.isclose(calm[1], 0.7, atol=1e-12)]
    assert np.diff(openings) == pytest.approx(study.closure_without_noise, rel=1e-4)
    assert noisy[1].max() == pytest.approx(0.7)


def test_a_quota_that_empties_the_sea_is_refused():
    run = harvest("pulse", "halibut", "--threshold", "0.5", "--quota", "0.5")
    assert run.exit_code == 2
    assert "--quota: 0.5 is not under the threshold" in run.stderr

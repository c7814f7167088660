import numpy as np
import pytest

from harvest_core.age import AgeModel, Fishing, best_cycle, study_age
from harvest_core.age.equilibrium import Ages
from harvest_core.age.transport import Transport, open_and_closed, sine_wave
from harvest_core.errors import CancelledError

from .helpers import harvest, harvest_json

OFF_THE_GRID = AgeModel(min_age=7.37, fertile_from=6.11, fertile_to=18.93, max_age=27.77)


@pytest.mark.parametrize(
    ("min_age", "effort", "profit", "curvature", "peak"),
    [
        (0, 0.012305, 0.151424, -0.2057, None),
        (10, 0.036475, 0.309081, 2.6688, (6.45, 2.868)),
        (15, 0.116349, 0.593971, 0.5962, (8.6, 1.602)),
        (20, 0.222123, 0.606321, -0.4907, None),
    ],
)
def test_the_reference_table(min_age, effort, profit, curvature, peak):
    found = harvest_json("age", "--min-age", min_age, "--cost", 2, "--period", 6.3)
    assert (found["effort"], found["profit"]) == pytest.approx((effort, profit), rel=1e-4)
    assert found["curvature"] == pytest.approx(curvature, abs=1e-3)
    if peak:
        assert (found["best_period"], found["largest_curvature"]) == pytest.approx(peak, abs=0.01)
    else:
        assert found["largest_curvature"] < 0
    assert ("bursts pays" in found["verdict"]) == bool(peak)


@pytest.mark.parametrize(("min_age", "cost", "effort"), [(15, 15, 0), (20, 15, 0), (20, 0, 1)])
def test_an_effort_at_its_bound_has_no_curvature(min_age, cost, effort):
    found = harvest_json("age", "--min-age", min_age, "--cost", cost)
    assert (found["effort"], found["curvature"]) == (effort, None)


@pytest.mark.parametrize(
    ("model", "period"), [(AgeModel(), 6.3), (AgeModel(min_age=20), 6.3), (OFF_THE_GRID, 4.4)]
)
def test_curvature_is_a_finite_difference_of_the_simulation(model, period):
    study = study_age(model, Fishing(period=period))
    grid, v = Transport(study.ages, period, fineness=3), study.best.effort
    wavy, flat = (grid.mean_profit(sine_wave(period, v, swing)) for swing in (0.3 * v, 0))
    assert 2 * (wavy - flat) / (0.3 * v) ** 2 == pytest.approx(study.curvature, abs=0.01)


def test_the_simulation_is_of_second_order_with_ages_off_the_grid():
    ages = Ages(OFF_THE_GRID)
    exact = ages.equilibrium(0.03).profit
    errors = [
        abs(Transport(ages, 5, fineness).mean_profit(sine_wave(5, 0.03, 0)) / exact - 1)
        for fineness in (0.06, 0.12, 0.25, 0.5, 1)
    ]
    slope = np.polyfit(np.log([0.06, 0.12, 0.25, 0.5, 1]), np.log(errors), 1)[0]
    assert slope == pytest.approx(-2, abs=0.35)
    assert errors[-1] < 1e-4


def leslie_profit(period, open_years, effort, h=0.02):
    """The benchmark at minimum age 10, by plain first-order cohorts."""
    age = h * (np.arange(round(30 / h)) + 0.5)
    size, fished, fertile = age / (10 + age), age > 10, (age > 10) & (age < 20)
    n, steps, profit = np.ones_like(age), round(period / h), 0.0
    for step in range(40 * steps):
        v = effort * min(max(open_years / h - step % steps, 0), 1)
        caught = n * fished * -np.expm1(-v * h)
        profit += (caught @ size * h - 2 * v * h) * (step >= 39 * steps) / period
        n = (n - caught) * np.exp(-h * (0.005 + 0.001 * (n @ size) * h))
        n = np.append(0.16 * (n @ fertile) * h, n[:-1])
    return profit


def test_the_best_cycle_keeps_step_with_the_generations():
    cycle = best_cycle(AgeModel())
    assert cycle.effort_when_open <= 1
    assert cycle.constant_profit == pytest.approx(0.309081, rel=1e-4)
    assert cycle.profit == pytest.approx(
        leslie_profit(cycle.period, cycle.open_years, cycle.effort_when_open), rel=0.01
    )
    assert (cycle.period, cycle.gain) == pytest.approx((15.5, 0.37), rel=0.02)
    # The lesser peak, near the period at which the properness test peaks.
    short = np.array(cycle.scanned_gains)[np.array(cycle.scanned_periods) <= 10]
    assert short.max() == pytest.approx(0.027, abs=0.005)


def test_no_cycle_gains_when_all_ages_are_fished():
    cycle, ages = best_cycle(AgeModel(min_age=0)), Ages(AgeModel(min_age=0))
    assert not cycle.pays
    assert max(cycle.scanned_gains) < 1e-4
    assert Transport(ages, 15).mean_profit(open_and_closed(15, 1, 0.012)) < cycle.constant_profit


def test_the_search_can_be_cancelled():
    def progress(share):
        if share > 0.05:
            raise CancelledError

    with pytest.raises(CancelledError):
        best_cycle(AgeModel(), progress=progress)


def test_a_population_that_cannot_replace_itself_is_explained():
    found = harvest_json("age", "--fertility", 0.1, "--search")
    assert (found["effort"], found["profit"], found["curvature"], found["cycle"]) == (None,) * 4
    assert "A newborn leaves 0.928 young" in found["notes"][0]


def test_ages_out_of_order_are_refused():
    run = harvest("age", "--max-age", 15)
    assert run.exit_code == 2
    assert "--fertile-to: 20 is above the maximum age" in run.stderr

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from harvest_core import compare, with_changes
from harvest_core.evaluation.bands import quantiles
from harvest_core.evaluation.evaluation import Evaluation
from harvest_core.evaluation.series import series_of
from harvest_core.management.strategy import Strategy
from harvest_core.model.rule import Control, Rule
from harvest_core.model.terms import Scales
from harvest_core.operating.clock import clock_for
from harvest_core.operating.production import fleet
from harvest_core.operating.production.model import ProductionModel
from harvest_core.operating.weather import Weather
from harvest_core.scenario.policies import Optimal
from harvest_core.simulation.loop import Simulation

from . import independent
from .helpers import ROOT, result_of, scenario


def test_the_kernel_numbers_the_controls_as_the_rules_do():
    controls = [control for control in Control if control != Control.FORESIGHT]
    assert [getattr(fleet, control.name) for control in controls] == controls


def test_the_mean_is_of_second_order():
    case = scenario("shrimp", r=3, sigma=0.3, horizon=4, c1=0, c2=0)
    rule, weather = Rule(Control.HELD_EFFORT, mortality=np.full((1, 2), 3.0)), Weather(1, 20_000)
    means = []
    for halvings in range(4):
        model = replace(ProductionModel.of(case), halvings=halvings)
        record = Simulation(model, Strategy(rule), weather).record()
        means.append(record.discounted_profit.sum(axis=0).mean())
    steps = np.diff(means)
    assert np.log2(steps[:-1] / steps[1:]) == pytest.approx(2, abs=0.25)
    exact = independent.gompertz_value(case, 3 / case.fleet.q)
    assert means[-1] * Scales.of(case).money == pytest.approx(exact, rel=3e-4)


def test_gompertz_paths_follow_their_exact_law():
    changes = {"sigma": 0.5, "initial": 0.1, "horizon": 3, "paths": 10_000}
    result = result_of("constant", "shrimp", **changes)
    case, lines = scenario("shrimp", **changes), result.series.lines["stock"]
    mean, square = independent.gompertz_moments(case, result.effort, result.series.times)
    spread = np.sqrt(np.log(square / mean**2).clip(0))
    assert lines.mean == pytest.approx(mean, rel=5e-3)
    assert lines.low == pytest.approx(mean * np.exp(-1.645 * spread - spread**2 / 2), rel=0.02)
    assert lines.high == pytest.approx(mean * np.exp(1.645 * spread - spread**2 / 2), rel=0.02)
    logs = np.log(result.paths["final_stock"][::2] / mean[-1]) / spread[-1] + spread[-1] / 2
    assert stats.kstest(logs, "norm").pvalue > 0.01

    ends = np.searchsorted(result.series.times, np.arange(1, 4) - 1e-9)
    under = stats.norm.cdf(np.log(0.2 * 11400 / mean[ends]) / spread[ends] + spread[ends] / 2)
    assert result.risk.average == pytest.approx(under.mean(), abs=0.006)
    assert result.risk.worst_year == pytest.approx(under.max(), abs=0.012)
    assert under.max() < result.risk.ever < under.sum()


def test_odd_dates_split_the_same_brownian_motion():
    weather = Weather(5, 500)
    plain = clock_for(3, Rule(Control.HELD_EFFORT), lag=0, halvings=0)
    odd = clock_for(3, Rule(Control.HELD_EFFORT, np.arange(0, 3, 0.13)), lag=0.01, halvings=1)
    increments = weather.increments(slice(0, 500), odd)
    shared = np.searchsorted(odd.times, plain.times[1:] - 1e-9) - 1
    months = weather.increments(slice(0, 500), plain).cumsum(axis=0)
    assert increments.cumsum(axis=0)[shared] == pytest.approx(months, abs=1e-5)
    standard = increments / np.sqrt(np.diff(odd.times))[:, None]
    assert standard.var() == pytest.approx(1, abs=0.03)
    assert (standard[1:] * standard[:-1]).mean() == pytest.approx(0, abs=0.02)


def test_yearly_lines_are_the_sums_of_those_within_the_year():
    case = scenario(horizon=3.5, paths=50)
    fine, coarse = (compare(case, series=detail).optimum.series for detail in (True, "yearly"))
    assert coarse.times.tolist() == [0, 1, 2, 3, 3.5]
    assert coarse.lines["stock"].low == pytest.approx(fine.lines["stock"].low[[0, 12, 24, 36, 42]])
    assert coarse.lines["catch"].mean[[1, 3]] == pytest.approx(
        [fine.lines["catch"].mean[12:24].mean(), fine.lines["catch"].mean[36:42].mean()], rel=1e-5
    )


def test_kernels_run_as_plain_python_and_give_the_same():
    code = (
        "from tests.helpers import compare, scenario\n"
        "case = scenario(policies=['best-stepwise'], horizon=1, paths=4)\n"
        "result = compare(case).policies[0]\n"
        "print(result.exact_value, result.discounted_profit.mean)"
    )
    settings = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, env=settings)
    result = compare(scenario(policies=["best-stepwise"], horizon=1, paths=4)).policies[0]
    expected = [result.exact_value, result.discounted_profit.mean]
    assert list(map(float, printed.split())) == pytest.approx(expected, rel=1e-5)


def test_threads_change_nothing():
    case = scenario(paths=2200, survey_cv=0.2, horizon=10)
    alone, together = compare(case), compare(case, threads=3)
    assert alone.to_dict() == together.to_dict()
    bands = [c.policies[0].series.lines["profit"].high for c in (alone, together)]
    assert np.array_equal(*bands)


def test_comparisons_at_once_do_not_share_their_working_memory():
    def drawn(seed):
        series = result_of("optimal", horizon=20, seed=seed).series
        return series.lines["catch"].high, series.lines["stock"].samples, series.kobe

    alone = [drawn(seed) for seed in range(12)]
    with ThreadPoolExecutor(6) as pool:
        np.testing.assert_equal(list(pool.map(drawn, range(12))), alone)
    assert not np.array_equal(alone[0][1], alone[1][1])


def test_weather_too_large_to_keep_whole_keeps_its_first_blocks():
    clock = clock_for(200, Rule(Control.HELD_EFFORT), lag=0, halvings=0)
    weather = Weather(1, 20_000)
    batches, sigma = [slice(n, n + 500) for n in range(0, 20_000, 500)], np.full(250, 0.2)
    first, again = ([weather.shocks(batch, clock, sigma) for batch in batches] for _ in range(2))
    assert first[0] is again[0]
    assert first[-2] is not again[-2]
    assert all(map(np.array_equal, first, again))


def test_the_seed_sets_the_weather_and_more_paths_only_add_to_it():
    def profits(**changes):
        return result_of("optimal", horizon=5, **changes).paths["discounted_profit"]

    assert np.array_equal(profits(paths=100), profits(paths=700)[:100])
    assert not np.isin(profits(paths=100, seed=2), profits(paths=100)).any()


def test_the_standard_error_is_the_spread_between_seeds():
    runs = [result_of("constant", horizon=5, paths=200, seed=seed) for seed in range(60)]
    means, errors = np.array([(r.discounted_profit.mean, r.discounted_profit.se) for r in runs]).T
    assert means.std(ddof=1) == pytest.approx(errors.mean(), rel=0.3)
    assert errors.mean() < runs[0].discounted_profit.sd / 200**0.5 / 3


def test_a_stiff_law_stays_positive_and_right():
    changes = {"a": 2, "b": 5, "c": 3, "r": 3, "initial": 1.5, "sigma": 0, "horizon": 2}
    result = result_of({"kind": "constant", "effort": 0.3}, paths=4, **changes)
    value, share = independent.calm_value(scenario(**changes), result.effort)
    assert result.discounted_profit.mean == pytest.approx(value, rel=1e-3)
    assert result.measures["final_stock"].mean == pytest.approx(share * 80.5e6, rel=1e-3)


def test_a_calm_bang_bang_optimum_does_not_chatter():
    series = result_of("optimal", sigma=0, p2=0, c1=0, c2=0, paths=4).series
    middle = series.lines["mortality"].mean[(series.times > 10) & (series.times < 35)]
    assert middle == pytest.approx((0.71 + 0.05) / 2, rel=0.01)


@pytest.mark.parametrize("changes", [{}, {"r_cv": 0.3}, {"method": "published", "time_steps": 30}])
def test_how_finely_the_series_are_kept_changes_no_number(changes):
    case = scenario(horizon=7.5, paths=200, **changes)
    fine, yearly, none = (compare(case, series=detail) for detail in (True, "yearly", False))
    assert fine.to_dict() == yearly.to_dict() == none.to_dict()
    assert yearly.optimum.series.times.tolist() == pytest.approx([*range(8), 7.5])


@pytest.mark.parametrize("paths", [4, 6, 22, 1000])
def test_the_bands_are_numpys_quantiles(paths):
    # The optimum rests on a bound of its effort, so there are ties.
    record = Evaluation(scenario(horizon=3, paths=paths, initial=0.3)).record(Optimal())
    lines = series_of(record)
    for name in ("stock", "effort", "catch", "profit"):
        expected = np.quantile(getattr(record, name)[:3], [0.05, 0.95], axis=1)
        assert lines[name][1:3, :3] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("paths", [2, 3, 38, 1001])
def test_quantiles_are_exact_for_any_shape_of_data(paths):
    normal = np.random.default_rng(paths).normal(size=(30, paths))
    shapes = [normal, np.exp(12 * normal), -np.exp(12 * normal), normal.clip(0), 0 * normal]
    values = np.concatenate(shapes).astype(np.float32)
    shares = np.array([0, 0.05, 0.5, 0.95])
    expected = np.quantile(values.astype(float), shares, axis=1).T
    assert quantiles(values, shares) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("doubt", [{}, {"r": [0.5, 1, 2], "K": [2, 1, 0.6], "q": [0.7, 1.4, 1]}])
def test_the_logistic_closed_form_agrees_with_the_table_of_the_same_law(doubt):
    # Odd dates give steps of several lengths.
    policies = ["optimal", {"kind": "stepwise", "step": 0.7}, "control-rule", "constant"]
    cases = (
        scenario(policies=policies, horizon=10, paths=600, growth=growth)
        for growth in ("logistic", "generalized-logistic")
    )
    changes = {f"uncertainty.{key}": factors for key, factors in doubt.items()}
    closed, tabled = (compare(with_changes(case, changes)).policies for case in cases)
    for one, other in zip(closed, tabled, strict=True):
        assert one.paths["final_stock"] == pytest.approx(other.paths["final_stock"], rel=1e-4)


def test_stocks_that_are_stepped_together_fare_as_they_do_apart(monkeypatch):
    case = scenario(policies=["optimal"], horizon=10, paths=500, stock_left="valued")
    case = with_changes(
        case, {"uncertainty.r_cv": 0.3, "uncertainty.K_cv": 0.3, "productivity.sd": 0.1}
    )
    together = compare(case).optimum.paths
    monkeypatch.setattr(Rule, "steady_feedback", False)
    apart = compare(case).optimum.paths
    for key in ("discounted_profit", "time_closed", "final_stock"):
        assert together[key] == pytest.approx(apart[key], rel=1e-5, abs=1e-6)

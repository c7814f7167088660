"""Lasting productivity, a state that is the prior's or the user's, and data as they come."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from harvest_core import InputError, advise, compare, fit, with_changes
from harvest_core.fitting import CatchSeries, FitSettings, check_fit, checks, fit_stock
from harvest_core.fitting.diagnostics import Interval, span_words
from harvest_core.fitting.draws import draw
from harvest_core.fitting.estimation import best_fit
from harvest_core.fitting.example import simulated_series
from harvest_core.fitting.export import settings_of
from harvest_core.fitting.observations import Observations
from harvest_core.fitting.peels import peels_of
from harvest_core.fitting.peels import tested_years as years_to_test
from harvest_core.presentation.fit.summary import verdict
from harvest_core.scenario import scenario_from_link, scenario_to_link
from harvest_core.support.progress import unwatched

from .helpers import harvest

TABLES = Path(__file__).parent / "fixtures" / "tables"
CATCH = np.interp(np.arange(24), [0, 8, 12, 15, 23], [1000, 7500, 6000, 1500, 3000])


def course(z=lambda t: 0):
    """The exact biomass of r = 0.5 and K = 40,000 under CATCH, whose last year goes on."""

    def rate(t, b):
        return b * (0.5 * (1 - b / 40_000) + z(t)) - CATCH[min(int(t), 23)]

    found = solve_ivp(rate, (0, 25), [36_000], max_step=0.05, dense_output=True)
    return lambda t: found.sol(t)[0]


def series_of(biomass, error=0.03, name="cpue"):
    index = biomass(np.arange(24)) / 1e4 * np.random.default_rng(0).lognormal(0, error, 24)
    return CatchSeries(2000 + np.arange(24), CATCH, {name: index}, catch_unit="t")


@cache
def alone():
    return fit(TABLES / "catch_only.csv", today=0.6, resilience="medium", check=True)


@pytest.mark.parametrize(("z", "kind"), [(-0.15, "poor"), (0.15, "good")])
def test_a_run_of_poor_or_good_years_is_found_and_reaches_the_advice(z, kind):
    result = fit(series_of(course(lambda t: z * (t >= 19))), r=0.5, r_cv=0.05)
    found = result.fit.posterior
    middle, low, high = np.array(found.productivity)
    assert (low[21] < z < high[21], middle[21] / z > 0.3) == (True, True)
    assert abs(middle[5:17].mean()) < 0.03
    assert f"Recent years were {kind}" in result.finding.detail
    advice = advise(scenario := result.scenario(), years=5)
    assert f"Recent years were {kind}" in advice.finding.detail
    usual = advise(with_changes(scenario, {"productivity.today": 0}), years=5)
    assert (usual.conditions, "Recent years" in usual.finding.detail) == (None, False)
    assert advice.conditions.usual_safe_catch == pytest.approx(usual.safe_catch, rel=0.03)
    assert advice.conditions.usual_ices == pytest.approx(usual.ices, rel=0.01)
    assert (advice.safe_catch - usual.safe_catch) * z > 0


def test_productivity_can_be_switched_off_and_never_moves_the_best_fit():
    series = simulated_series(4, 12)[0]
    off = fit(series, productivity="off")
    assert off.fit.intervals == fit(series).fit.intervals
    assert off.to_dict()["posterior"]["productivity_today"] == {"median": 0, "low": 0, "high": 0}
    scenario = off.scenario()
    assert (scenario.productivity.sd, scenario.uncertainty.productivity_today) == (0, ())


def test_a_flat_series_is_unsafe_everywhere_and_is_answered_both_ways():
    flat = fit(TABLES / "flat.csv", check=True)
    assert verdict(flat.checks).startswith("No: advice from it is unsafe.")
    assert flat.both_ways().headers[-1] == "If already depleted in 2005"
    found = flat.to_dict()
    other = found["other_belief"]
    assert (found["unsafe"], found["state_from"], found["checks"]["passed"]) == (
        True,
        "prior",
        False,
    )
    assert (
        found["posterior"]["chance_overfished"]
        < 0.1
        < 0.9
        < other["posterior"]["chance_overfished"]
    )
    advice = advise(scenario := flat.scenario(), years=1)
    assert advice.finding.headline.startswith("The data are too weak")
    assert "already depleted in 2005" in advice.finding.detail
    # Taking the other belief up gives the other answer, and settles the question.
    settled = fit(TABLES / "flat.csv", initial=other["initial"], initial_cv=other["initial_cv"])
    assert settled.fit.other is None
    again = advise(settled.scenario(), years=1)
    assert again.ices == pytest.approx(scenario.history.other_advice, rel=0.1)
    assert again.ices < advice.ices / 2
    assert "your belief" in again.finding.headline


def test_an_estimate_outside_its_priors_range_is_never_said_to_contradict_none(monkeypatch):
    clean = fit(series_of(course(), error=0.01))
    assert (clean.fit.unsafe, clean.both_ways()) == ([], None)
    monkeypatch.setattr(checks, "peels_of", lambda *_: [])
    posterior, priors = clean.fit.posterior, clean.checked().checks.lines[-1]
    assert posterior.estimates["index_error"].median < posterior.priors["index_error"].low
    assert "the index's error under its prior's range" in priors.finding
    assert (priors.passed, "contradict no prior" in priors.finding) == (True, False)


def test_checks_count_only_the_years_that_have_an_index():
    series = series_of(course())

    def only(kept):
        return replace(series, indices={"cpue": np.where(kept, series.indices["cpue"], np.nan)})

    assert years_to_test(only(series.years % 2 == 0), FitSettings()) == [2022, 2020]
    found = fit_stock(old := only(series.years <= 2016))
    assert 'The index, "cpue", ended in 2016' in " ".join(found.warnings)
    checklist = check_fit(found, old)
    assert [line.name for line in checklist.lines if not line.tested] == [
        "retrospective",
        "hindcast",
    ]
    assert (checklist.mohn_b, checklist.mase, checklist.to_dict()["passed"]) == (None, None, False)
    assert "2 could not be tested" in verdict(checklist).replace("of 6 checks could", "could")


def test_an_open_end_is_never_written_as_a_limit():
    ends = [(False, False), (True, False), (False, True), (True, True)]
    words = [span_words(Interval(3, 2, 5, *pair), str) for pair in ends]
    assert words == ["2 to 5", "5 or less", "2 or more", "any value"]


@pytest.mark.parametrize("time", [0.0, 0.6])
def test_a_survey_after_the_last_catch_is_used_at_its_own_time(time):
    # Nothing before it shows the loss of 30% in the last year of catch.
    biomass = course(lambda t: -0.36 * (23 <= t < 24))
    series, settings = series_of(biomass), FitSettings(sigma=0.2, index_error=0.03, r=0.5)
    fresh = replace(
        series,
        next_indices={"cpue": biomass(24 + time) / 1e4},
        next_index_times={"cpue": time},
        index_times={"cpue": np.zeros(24)},
    )

    def todays_index(one):
        draws = draw(one, settings, effective=200)
        return np.median(draws.biomass[:, -1] * draws.catchabilities[:, 0]) * 1e4 / biomass(24)

    stale = todays_index(series)
    assert stale > 1.25
    # The loss is shared between the last year and the part of the next before the survey.
    assert todays_index(fresh) == pytest.approx(stale ** (time / (1 + time)), rel=0.04)
    annual = FitSettings(estimator="observation-error")
    assert best_fit(fresh, annual).biomass[0][-1] != best_fit(series, annual).biomass[0][-1]


def test_the_hindcast_starts_with_a_survey_after_the_last_catch():
    series = series_of(biomass := course())
    series = replace(series, next_indices={"cpue": 2 * biomass(24) / 1e4})
    series.indices["cpue"][-4:] = np.nan
    (peel,) = peels_of(series, FitSettings(), unwatched)
    (forecast,) = peel.forecasts
    assert (forecast.year, forecast.predicted / forecast.observed) == (
        2024,
        pytest.approx(0.5, 0.1),
    )


def test_creep_is_taken_out_of_catch_rates_and_not_out_of_surveys():
    honest = series_of(course())
    index = honest.indices["cpue"]
    creeping = replace(honest, indices={"cpue": index * 1.03 ** np.arange(24)})
    allowed = fit(creeping, creep="3%")
    expected = best_fit(honest, FitSettings()).value("b_over_bmsy")
    assert allowed.fit.value("b_over_bmsy") == pytest.approx(expected, rel=1e-3)
    assert allowed.fit.q == pytest.approx(1e-4 * 1.03**24, rel=0.1)
    assert abs(best_fit(creeping, FitSettings()).value("msy") / 5000 - 1) > 0.05
    scenario = allowed.scenario()
    assert scenario.fleet.creep == 0.03
    assert scenario.history.index == pytest.approx(scenario.history.biomass[:-1], rel=0.12)
    both = replace(creeping, indices=creeping.indices | {"spring survey": index})
    seen = Observations.of(both, FitSettings(creep=0.03)).values[:-1]
    assert seen[:, 0] / seen[:, 1] == pytest.approx(1.03**24)


def test_catches_alone_give_back_the_belief_whatever_their_shape():
    rising = replace(alone().series, catch=np.sort(alone().series.catch))
    falling = replace(rising, catch=rising.catch[::-1].copy())
    for series in (rising, falling):
        status = draw(series, FitSettings(today=0.6, today_cv=0.3)).values["b_over_bmsy"]
        expected = 0.6 * np.exp(np.log(1.09) ** 0.5 * np.array([-1.645, 0, 1.645]))
        assert np.quantile(status, [0.05, 0.5, 0.95]) == pytest.approx(expected, rel=0.03)


def test_catches_alone_with_all_else_known_give_the_true_capacity():
    biomass = course()
    known = {"r": 0.5, "sigma": 0, "initial": 0.9, "productivity": "off", "today_cv": 0.01}
    series = replace(series_of(biomass), indices={})
    draws = draw(series, FitSettings(today=biomass(24) / 20_000, **known))
    assert np.median(draws.values["K"]) == pytest.approx(40_000, rel=0.01)
    assert np.median(draws.biomass, axis=0) == pytest.approx(biomass(np.arange(25)), rel=0.03)


def test_every_result_from_catches_alone_names_the_belief():
    result, scenario = alone(), alone().scenario()
    found = result.fit.posterior.estimates["r"]
    assert (found.low, found.high) == pytest.approx((0.2, 0.8), rel=0.15)
    assert (result.to_dict()["msy"], result.to_dict()["state_from"]) == (None, "belief")
    assert [line.name for line in result.checks.lines if line.passed] == ["convergence"]
    assert "your belief" in " ".join(result.fit.warnings)
    assert result.figure().data
    brief = with_changes(scenario, {"simulation.horizon": 2})
    for one in (result, advise(brief, years=1), compare(brief, series=False)):
        assert "belief" in one.finding.headline
    assert settings_of(scenario_from_link(scenario_to_link(scenario))) == result.fit.settings


def test_a_belief_beside_an_index_moves_the_state_and_is_named():
    settings = FitSettings(state="overfished")
    flat = fit(TABLES / "flat.csv", settings)
    assert flat.fit.posterior.estimates["b_over_bmsy"].median < 1.25
    assert "rests partly on your belief" in " ".join(flat.fit.warnings)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("", "--state"),
        ("--today 0.6 --state healthy", "--today: The state"),
        ("--today-cv 0.2", "--today-cv: A prior needs its median"),
        ("--state fine", '--state: "fine" is not known'),
        ("--today 1 --resilience low --r 0.3", "--r: The resilience"),
        ("--today 1 --K 20000", "--K-cv: With catches alone"),
        ("--today 1 --estimator observation-error", "--estimator: observation-error needs an"),
        ("--today 3 --today-cv 0.01 --sigma 0 --productivity off --initial 1", "No stock with"),
        ("--today 1 --creep 2", "--creep: 2 is out of range"),
    ],
)
def test_catches_alone_are_refused_with_a_remedy(flags, words):
    run = harvest("fit", TABLES / "catch_only.csv", *flags.split())
    assert (run.exit_code, words in run.stderr) == (2, True)


def test_a_program_that_gives_no_belief_is_asked_for_one():
    with pytest.raises(InputError, match="Choose what you believe"):
        fit_stock(alone().series)

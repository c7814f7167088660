"""The sampler, the likelihood's extensions, and the scenario that carries the doubt."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.signal import lfilter
from scipy.special import softmax
from scipy.stats import norm

from harvest_core.fitting import CatchSeries, FitSettings, Market, fit_stock, scenario_from_fit
from harvest_core.fitting import sampler as sampler_module
from harvest_core.fitting.draws import draw, histories
from harvest_core.fitting.estimation import best_fit
from harvest_core.fitting.example import example_csv, simulated_series
from harvest_core.fitting.posterior import summarize
from harvest_core.fitting.sampler import agreement, sample
from harvest_core.fitting.surface import Surface
from harvest_core.model.growth import GeneralizedLogistic, Logistic
from harvest_core.model.reference_points import maximum_yield
from harvest_core.presentation.fit.summary import finding
from harvest_core.scenario import scenario_from_link, scenario_to_link
from harvest_core.support.progress import unwatched

from .helpers import harvest

SHORT = simulated_series(4, 15)[0]


@cache
def ordinary():
    series, biomass = simulated_series(7, 50)
    return series, biomass, fit_stock(series)


def test_effective_draws_are_those_of_an_autoregression_and_r_hat_sees_a_stray_chain():
    chains = lfilter([1], [1, -0.8], np.random.default_rng(0).standard_normal((4, 20_000)))
    r_hat, effective = agreement(chains)
    assert r_hat < 1.005
    assert effective == pytest.approx(80_000 * 0.2 / 1.8, rel=0.1)
    chains[0] += 2 * chains.std()
    assert agreement(chains)[0] > 1.25


def test_the_chains_match_quadrature_with_the_stated_priors():
    settings = FitSettings(sigma=0.1, index_error=0.3, initial=0.9)
    surface = Surface(SHORT, settings, for_posterior=True)
    surface.bounds[6:] = [[0.7], [-2], [-2], [-3]]
    chains = sample(surface, np.random.default_rng(1), 1000, 4, unwatched).reshape(-1, 10)
    surface.data.prior_precision[:] = 0
    # Midpoints of cells in ln Fmsy, ln MSY over the mean catch, and ln qK.
    edges = [np.linspace(*ends, 27) for ends in (np.log([0.005, 1.5]), (-1.6, 2.4), (-0.6, 1.8))]
    fmsy, msy, q = (axis.ravel() for axis in np.meshgrid(*((e[1:] + e[:-1]) / 2 for e in edges)))
    theta = np.tile(chains[0], (q.size, 1))
    to_capacity = np.log(2 * SHORT.catch.mean() / SHORT.catch.max())
    theta[:, 0], theta[:, 1], theta[:, 4] = fmsy + np.log(2), msy - fmsy + to_capacity, q
    priors = norm.logpdf(fmsy, np.log(0.15), 0.8) + norm.logpdf(msy, np.log(1.5), 0.45)
    weights = softmax(priors - [surface.track(one)[0] for one in theta])
    for j in (0, 1, 4):
        mean = weights @ theta[:, j]
        sd = np.sqrt(weights @ (theta[:, j] - mean) ** 2)
        assert (chains[:, j].mean(), chains[:, j].std()) == pytest.approx((mean, sd), abs=0.1 * sd)


@pytest.mark.parametrize("sd", [0, 0.1])
def test_drawn_histories_match_a_particle_smoother(sd):
    r, capacity, sigma, tau, following, walk, scatter = 0.5, 40_000, 0.1, 0.2, 0.7, 0.25, 0.1
    surface = Surface(SHORT, FitSettings(productivity="on" if sd else "off"), for_posterior=True)
    theta = np.log([r, capacity / surface.catch_scale, 0.9, sigma, 4, tau, 1, walk, scatter])
    theta[4], theta[6] = theta[4] - surface.index_scales[0], following
    theta = np.append(theta, np.log(sd / (r / 2 / 0.2) ** 0.5)) if sd else theta
    rng, n = np.random.default_rng(0), 60_000
    drawn = histories(surface, np.tile(theta, (4000, 1)), rng)

    def half_a_year(y, z, catch):
        for _ in range(10):
            drift = r * (1 - np.exp(y)) + z - catch / capacity / np.exp(y) - sigma**2 / 2
            y = np.maximum(y + drift / 20 + sigma * rng.standard_normal(n) / 20**0.5, -5)
        return y

    # Each particle has its past: year × (y, z).
    past, u = rng.normal([np.log(0.9), 0], [0.1, sd], (n, 1, 2)), np.zeros(n)
    for year, (catch, index) in enumerate(zip(SHORT.catch, SHORT.indices["index"], strict=True)):
        kept = rng.choice(n, n, p=softmax(-((np.log(index / 4) - past[:, -1, 0]) ** 2) / 0.08))
        past, u = past[kept], u[kept] + walk * rng.standard_normal(n)
        y = half_a_year(*past[:, -1].T, catch)
        implied = np.log(catch) - following * y
        if not year:
            u = implied + scatter * rng.standard_normal(n)
        kept = rng.choice(n, n, p=softmax(-((implied - u) ** 2) / 0.02)) if year else np.arange(n)
        past, u, z = past[kept], u[kept], past[kept, -1, 1]
        now = [half_a_year(y[kept], z, catch), rng.normal(0.75 * z, sd * (1 - 0.75**2) ** 0.5)]
        past = np.concatenate([past, np.transpose(now)[:, None]], axis=1)
    for year in (-1, -2, -4):
        levels, node = [0.05, 0.5, 0.95], surface.year_nodes[year]
        y, z = np.quantile(past[:, year], levels, axis=0).T
        assert np.quantile(drawn.log_share[:, node], levels) == pytest.approx(y, abs=0.035)
        assert np.quantile(drawn.productivity[:, node], levels) == pytest.approx(z, abs=0.015)


def test_catches_that_follow_the_stock_are_not_taken_for_quotas():
    # Taken for quotas, as the best fit takes them, they make a fast stock look slow.
    series, _ = simulated_series(1, 60, Logistic(0.9), sigma=0.12, index_error=0.25)
    draws = draw(series, FitSettings(productivity="off"), effective=300)
    assert best_fit(series, FitSettings()).value("r") < 0.55 < 0.7 < np.median(draws.values["r"])


def test_the_posterior_holds_the_truth_and_the_same_data_give_the_same_draws():
    series, biomass, fit = ordinary()
    posterior, (_, low, high) = fit.posterior, fit.posterior.biomass
    for name, truth in {"msy": 5000, "r": 0.5, "K": 40_000, "sigma": 0.08}.items():
        assert posterior.estimates[name].low < truth < posterior.estimates[name].high
    assert np.mean((low < biomass) & (biomass < high)) > 0.9
    assert posterior.estimates["msy"].span < 2
    assert (posterior.chains_agree, fit.warnings) == (True, [])
    assert summarize(draw(series, FitSettings()), series) == posterior
    assert "The chance that it is overfished is" in finding(fit, series).headline


def test_chains_that_have_not_met_are_the_first_thing_said(monkeypatch):
    for name, steps in {"_WALKING": (5,), "_LEARNING": (5,), "_ROUND": 20}.items():
        monkeypatch.setattr(sampler_module, name, steps)
    fit = fit_stock(SHORT)
    assert "chains do not agree" in fit.warnings[0]
    assert finding(fit, SHORT).headline.startswith("The fit did not settle")


def test_priors_are_the_users_to_change():
    flat = replace(SHORT, catch=np.full(15, 100.0))
    settings = FitSettings(K=50_000, K_cv=0.1, initial=0.5, initial_cv=0.02, sigma=0.2)
    found = summarize(draw(flat, settings), flat)
    # Such catches cannot move such a stock, so its prior must come back unchanged.
    capacity = found.estimates["K"]
    assert (capacity.low, capacity.high) == pytest.approx((41_120, 60_800), rel=0.03)
    assert found.estimates["initial"].median == pytest.approx(0.5, rel=0.02)
    assert found.estimates["sigma"].span == pytest.approx(1)
    assert "msy" not in found.priors
    assert best_fit(flat, FitSettings(msy=900, msy_cv=0.05)).value("msy") == pytest.approx(
        900, 0.02
    )


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--msy 5000", "--msy-cv: MSY cannot be fixed"),
        ("--msy 5000 --msy-cv 0.3 --K 40000", "--K: MSY is given too"),
        ("--K 40", "--K: 40 cannot go with catches of up to"),
        ("--initial-cv 0.2", "--initial-cv: A prior needs its median"),
        ("--index-time 6", "--index-time: 6 is out of range"),
        ("--check --estimator observation-error", "--check needs the state-space estimator"),
    ],
)
def test_a_setting_that_cannot_be_used_is_refused_by_name(tmp_path, flags, words):
    (tmp_path / "a.csv").write_text(example_csv())
    run = harvest("fit", tmp_path / "a.csv", *flags.split())
    assert (run.exit_code, words in run.stderr) == (2, True)


def test_the_exponent_is_estimated_and_reaches_the_scenario():
    law = GeneralizedLogistic(0.4, 1, 2.5, 1)
    series, _ = simulated_series(3, 60, law, sigma=0.005, index_error=0.01)
    fit = fit_stock(series, FitSettings(growth="generalized-logistic"))
    found, peak = fit.posterior.estimates, maximum_yield(law)
    assert (fit.b, found["b"].median) == pytest.approx((2.5, 2.5), rel=0.15)
    assert (fit.value("msy"), found["msy"].median) == pytest.approx([40_000 * peak.msy] * 2, 0.02)
    case = scenario_from_fit(fit, series, Market())
    centre = maximum_yield(case.stock.law)
    assert centre.msy * case.stock.K == pytest.approx(found["msy"].median, rel=1e-4)
    assert case.stock.initial / centre.bmsy == pytest.approx(found["b_over_bmsy"].median, rel=1e-4)
    assert len(case.uncertainty.b) == 200


def test_an_index_is_compared_with_the_stock_at_its_own_time_of_year():
    catch = np.tile([3000.0, 9000, 1000, 7000, 2000], 4)
    stock = solve_ivp(
        lambda t, b: 0.5 * b * (1 - b / 40_000) - catch[min(int(t), 19)],
        (0, 20),
        [36_000],
        max_step=0.02,
        dense_output=True,
    ).sol
    times = np.tile([0.2, 0.9], 10)
    noise = np.random.default_rng(0).lognormal(0, 0.006, 20)
    series = CatchSeries(
        2000 + np.arange(20), catch, {"i": stock(np.arange(20) + times)[0] * noise}
    )
    timed = replace(series, index_times={"i": times})
    fit = fit_stock(timed, FitSettings(index_time=0.5, productivity="off"))
    assert (fit.value("r"), fit.value("K")) == pytest.approx((0.5, 40_000), rel=0.05)
    assert fit.posterior.biomass[0][-1] == pytest.approx(stock(20)[0], rel=0.05)
    untimed = best_fit(series, FitSettings())
    assert untimed.negative_log_likelihood > fit.negative_log_likelihood + 20
    late = replace(series, index_times={"i": np.where(np.arange(20) % 3, 0.75, np.nan)})
    by_setting = best_fit(series, FitSettings(index_time=0.75))
    assert best_fit(late, FitSettings()).intervals == by_setting.intervals


def test_a_year_with_a_large_cv_hardly_counts():
    series, _ = simulated_series(5, 25, sigma=0.05, index_error=0.08)
    last = np.arange(25) == 24
    cvs = {"index": np.where(last, 5.0, 0.05)}
    wild, without = (
        replace(series, indices={"index": series.indices["index"] * np.where(last, factor, 1)})
        for factor in (2.5, np.nan)
    )
    trusted, doubted, dropped = (
        np.median(draw(one, FitSettings(), effective=300).values["b_over_bmsy"])
        for one in (wild, replace(wild, index_cvs=cvs), replace(without, index_cvs=cvs))
    )
    assert doubted == pytest.approx(dropped, rel=0.03)
    assert trusted > 1.1 * dropped


def test_the_scenario_holds_the_posterior_in_a_short_link():
    series, _, fit = ordinary()
    case = scenario_from_fit(
        fit, replace(series, source="a\nb.csv"), Market(price=2, cost_share=0.5)
    )
    assert len(link := scenario_to_link(case)) < 7500
    assert scenario_from_link(link) == case
    doubt, found = case.uncertainty, fit.posterior.estimates
    r, capacity = case.stock.r * np.array(doubt.r), case.stock.K * np.array(doubt.K)
    share = case.stock.initial * np.array(doubt.initial)
    for name, values in (("r", r), ("K", capacity), ("today", share * capacity)):
        assert values == pytest.approx(fit.posterior.stocks[name], rel=0.01)
    beyond = []
    for name, values in (("msy", r * capacity / 4), ("b_over_bmsy", 2 * share)):
        beyond += [np.sum(values < found[name].low), np.sum(values > found[name].high)]
        assert np.median(values) == pytest.approx(found[name].median, rel=0.03)
    # Of 200 stocks, 5 are expected beyond each end. One count is too noisy to judge, but their sum
    # has a standard error of 4.4.
    assert min(beyond) > 0
    assert sum(beyond) == pytest.approx(20, abs=9)
    z = case.productivity.today + np.array(doubt.productivity_today)
    assert z == pytest.approx(fit.posterior.stocks["productivity_today"], abs=6e-4)
    sd = case.productivity.sd * np.array(doubt.productivity_sd)
    assert sd == pytest.approx(fit.posterior.stocks["productivity_sd"], rel=0.05)
    # The index tells q B far better than it tells B.
    assert np.log(share * capacity * doubt.q).std() < 0.7 * np.log(share * capacity).std()
    assert (doubt.listed, case.simulation.first_year, case.simulation.horizon) == (200, 2026, 20)
    assert case.management.last_catch * case.stock.K == pytest.approx(series.catch[-1], rel=1e-5)
    assert case.management.survey_cv == pytest.approx(0.12, abs=0.03)
    assert case.economics.stock_left == "valued"
    assert [label.split()[0] for label in case.labels()] == [
        "ICES",
        "Capped",
        "Last",
        "Sustainable",
    ]
    assert case.policies[0].kind == "ices"
    assert case.history.biomass == pytest.approx(fit.posterior.biomass[0], rel=0.005)


def test_years_without_catch_and_an_index_that_ends_early_still_give_a_scenario():
    series, _ = simulated_series(2, 30)
    index = np.where(np.arange(30) < 22, series.indices["index"], np.nan)
    closed = replace(series, catch=series.catch * (np.arange(30) < 28), indices={"index": index})
    fit = fit_stock(closed)
    assert fit.posterior.overfishing == 0
    assert "Nothing was caught in 2025" in finding(fit, closed).detail
    assert scenario_from_fit(fit, closed, Market()).management.last_catch == 0


def test_a_last_catch_with_three_decimals_is_not_read_as_thousands():
    series, _, fit = ordinary()
    case = scenario_from_fit(
        fit, replace(series, catch=np.append(series.catch[:-1], 12.673)), Market()
    )
    assert case.management.last_catch * case.stock.K == pytest.approx(12.673)


def test_a_long_past_is_cut_to_keep_the_link_short():
    series, _, fit = ordinary()
    past = np.random.default_rng(0).lognormal(9, 1, (4, 301))
    long = replace(fit.posterior, biomass=past[:3].tolist(), mortality=[0.2] * 300)
    series = CatchSeries(1726 + np.arange(300), past[3, 1:], {"index": past[0, 1:]})
    case = scenario_from_fit(replace(fit, posterior=long), series, Market())
    assert len(scenario_to_link(case)) < 7500
    assert 50 <= len(case.history.catch) < 300
    assert case.history.catch[-1] == pytest.approx(series.catch[-1], rel=1e-3)

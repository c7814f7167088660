from dataclasses import replace

import numpy as np
import pytest

from harvest_core import InputError, compare, load_scenario
from harvest_core import fit as fit_table
from harvest_core.evaluation import stressed
from harvest_core.fitting import FitSettings, Market, fit_stock, scenario_from_fit
from harvest_core.fitting.estimation import best_fit
from harvest_core.fitting.example import example_csv, simulated_series
from harvest_core.fitting.export import interval_cases
from harvest_core.fitting.surface import Surface
from harvest_core.model.growth import Gompertz, Logistic
from harvest_core.presentation.fit.summary import finding
from harvest_core.reading import read_tables, sheets_of
from harvest_core.scenario.policies import ControlRule
from harvest_core.studies.sensitivity.stress import stress_test

from .helpers import harvest, harvest_json

ANNUAL = ("--estimator", "observation-error")


def read(stocks, *files):
    return read_tables([one for f in files for one in sheets_of(f, (stocks / f).read_bytes())])


@pytest.mark.parametrize(
    ("file", "growth", "expected"),
    [
        ("pink_ling_australia.csv", "logistic", (0.24241, 5173.4, 313.5)),
        ("pink_ling_australia.csv", "gompertz", (0.13821, 6129.7, 312)),
        ("albacore_south_atlantic.csv", "logistic", (0.30824, 251.54, 19.384)),
        ("as-saved/mqmf_dataspm.csv", "logistic", (0.24241, 5173.4, 313.5)),
        ("as-saved/ices_albacore_biomass.dat", "logistic", (0.30824, 251.54, 19.384)),
        ("as-saved/spict_pol_albacore.txt", "logistic", (0.30824, 251.54, 19.384)),
    ],
)
def test_published_observation_error_fits(stocks, file, growth, expected):
    found = harvest_json("fit", stocks / file, "--growth", growth, *ANNUAL)
    assert (found["r"], found["K"], found["msy"]) == pytest.approx(expected, rel=5e-3)
    assert found["sigma"] is None
    assert any("estimates no σ" in note for note in found["notes"])


@pytest.mark.parametrize(
    ("files", "msy"),
    [
        (["albacore_south_atlantic.csv"], 19.67),
        (["hake_namibia.csv"], 283.3),
        (["swordfish_south_atlantic.csv"], 13_978),
        (["as-saved/jabba_CatchSWO_SA.csv", "as-saved/jabba_cpueSWO_SA.csv"], 13_978),
    ],
)
@pytest.mark.slow
def test_published_state_space_fits(stocks, files, msy):
    fit = best_fit(read(stocks, *files), FitSettings())
    assert fit.value("msy") == pytest.approx(msy, rel=0.15)


@pytest.mark.parametrize("estimator", [(), ANNUAL])
@pytest.mark.parametrize(
    ("file", "vague"), [("winter_flounder_georges_bank.csv", "(K)"), ("trawl_java.csv", "(r)")]
)
def test_real_data_that_determine_little_say_so(stocks, file, vague, estimator):
    found = harvest_json("fit", stocks / file, *estimator)
    assert found["advice_is_unsafe"]
    assert any(vague in text for text in found["warnings"])


def test_an_estimate_on_a_bound_is_named_without_calling_the_advice_unsafe(stocks):
    found = harvest_json("fit", stocks / "hake_namibia.csv")
    assert (found["on_bounds"], found["advice_is_unsafe"]) == ({"initial": "upper"}, False)
    assert "the first year's stock against the upper bound" in found["warnings"][0]


def test_a_sea_of_the_fit_is_fished_with_its_own_q(stocks):
    series = read(stocks, "albacore_south_atlantic.csv")
    fit = fit_stock(series)
    case = scenario_from_fit(fit, series, Market(price=2000, cost_share=0.5))
    rule = ControlRule(control="catch", target=0.5, trigger=0.25, limit=0.15, ramp_from=0)
    case = case.model_copy(update={"policies": (rule,)})
    truth = next(truth for truth in interval_cases(fit) if truth.name == "Low r of the fit")
    kept, dropped = (
        stress_test(case, one)["policies"][0]["risk"]["ever"]
        for one in (truth, truth.model_copy(update={"catchability": 1.0}))
    )
    assert 2 * kept < 0.4 < dropped


def test_abalone_does_not_run_off(stocks):
    found = harvest_json("fit", stocks / "abalone_tasmania.csv")
    assert (found["K"] < 1e5, found["warnings"]) == (True, [])


@pytest.mark.parametrize(("name", "law"), [("logistic", Logistic), ("gompertz", Gompertz)])
def test_nearly_clean_data_give_back_the_truth(name, law):
    series, biomass = simulated_series(3, 60, law(0.4), sigma=0.005, index_error=0.01)
    fit = fit_stock(series, FitSettings(growth=name))
    assert (fit.value("r"), fit.value("K"), fit.q) == pytest.approx((0.4, 40_000, 1e-4), rel=0.05)
    assert fit.intervals["r"].low < 0.4 < fit.intervals["r"].high
    assert fit.biomass[0] == pytest.approx(biomass, rel=0.04)
    assert fit.warnings == []


def test_the_filter_matches_a_particle_filter():
    series, _ = simulated_series(4, 15)
    surface = Surface(series, FitSettings())
    r, capacity, sigma, tau = 0.5, 40_000, 0.08, 0.12
    log_q = np.log(1e-4 * capacity) - surface.index_scales[0]
    theta = np.array([*np.log([r, capacity / surface.catch_scale, 0.9, sigma]), log_q, np.log(tau)])
    rng, loss = np.random.default_rng(0), (np.log(tau / sigma) / 2) ** 2 / 2
    y = rng.normal(np.log(0.9), 0.1, 20_000)
    for catch, index in zip(series.catch, series.indices["index"], strict=True):
        weights = np.exp(-((np.log(index / 4) - y) ** 2) / (2 * tau**2)) / (
            tau * (2 * np.pi) ** 0.5
        )
        loss -= np.log(weights.mean())
        y = rng.choice(y, y.size, p=weights / weights.sum())
        for _ in range(50):
            drift = r * (1 - np.exp(y)) - catch / capacity / np.exp(y) - sigma**2 / 2
            y = y + drift / 50 + sigma * rng.standard_normal(y.size) / 50**0.5
    point = surface.at(theta)
    assert point.loss == pytest.approx(loss, abs=0.25)
    assert point.today == pytest.approx(y.mean(), abs=0.02)


@pytest.mark.slow
def test_the_interval_of_msy_usually_holds_the_truth():
    fits = (best_fit(simulated_series(seed, 30)[0], FitSettings()) for seed in range(20))
    found = [fit.intervals["msy"] for fit in fits]
    assert sum(one.low <= 5000 <= one.high for one in found) >= 17
    assert np.median([one.estimate for one in found]) == pytest.approx(5000, rel=0.1)
    assert np.median([one.high / one.low for one in found]) < 2


def test_several_indices_with_gaps_each_get_their_own_q_in_any_unit():
    series, biomass = simulated_series(5, 50, sigma=0.03, index_error=0.05)
    late = np.where(np.arange(50) % 3 * (np.arange(50) > 20), 7 * biomass[:-1], np.nan)
    series = replace(series, indices=series.indices | {"late": late})
    fit = best_fit(series, FitSettings())
    assert fit.catchabilities["late"] / fit.catchabilities["index"] == pytest.approx(7e4, rel=0.03)
    in_kilograms = best_fit(replace(series, catch=1000 * series.catch), FitSettings())
    assert in_kilograms.value("msy") == pytest.approx(1000 * fit.value("msy"), rel=1e-3)


def test_data_without_contrast_are_called_undetermined_and_knowledge_helps():
    series, _ = simulated_series(1, 20)
    noise = np.random.default_rng(1).lognormal(0, 0.1, 20)
    flat = replace(series, catch=np.full(20, 100.0), indices={"index": noise})
    assert finding(fit_stock(flat), flat).headline.startswith("These data do not determine")

    free, fixed = (
        best_fit(series, FitSettings(**known)) for known in ({}, {"r": 0.3, "sigma": 0.05})
    )
    assert (fixed.value("r"), fixed.value("sigma")) == pytest.approx((0.3, 0.05))
    assert fixed.intervals["r"].fixed
    prior = best_fit(series, FitSettings(r=0.3, r_cv=0.1)).intervals["r"]
    assert (
        free.intervals["r"].low < prior.low < 0.3 < prior.high < min(0.4, free.intervals["r"].high)
    )


def test_a_stock_that_was_only_run_down_gets_no_confident_msy():
    falling = {"index": 2 - 0.12 * np.arange(12)}
    series = replace(simulated_series(1, 12)[0], catch=100 + 10 * np.arange(12.0), indices=falling)
    assert finding(fit_stock(series), series).headline.startswith("These data")


def test_the_scenario_starts_today_with_the_users_own_money(tmp_path):
    (tmp_path / "catches.csv").write_text("\n".join(example_csv().splitlines()[:22]))
    market = ("--price", "2500", "--cost-share", "60%", "--currency", "EUR")
    found = harvest_json("fit", tmp_path / "catches.csv", "--save", tmp_path / "cod.toml", *market)
    case = load_scenario(tmp_path / "cod.toml")
    status, msy = (found["posterior"][key]["median"] for key in ("b_over_bmsy", "msy"))
    assert 2 * case.stock.initial == pytest.approx(status, rel=1e-4)
    # Costs rest on the last five years' fitted F, which the noisy index follows only roughly.
    catch, index = np.array([found["data"]["catch"], found["data"]["indices"]["index"]])[:, -5:]
    cost = case.economics.c1 * np.mean(catch / index)
    assert cost == pytest.approx(0.6 * 2500 * catch.mean(), rel=0.1)
    assert (case.economics.p1, case.economics.p2, case.units.money) == (2500, 0, "EUR")
    assert compare(case).reference_points.without_noise.msy == pytest.approx(msy, 1e-4)

    run = harvest("fit", tmp_path / "catches.csv", "--save", tmp_path / "bare.toml", *ANNUAL)
    assert all(flag in run.stderr for flag in ("Give --price", "Give --sigma"))
    bare = load_scenario(tmp_path / "bare.toml")
    assert (bare.economics.c1, bare.uncertain) == (0, False)
    assert "hands over no doubt" in bare.history.warnings[0]


def test_effort_keeps_the_files_unit_and_the_seas_are_the_intervals_ends():
    series, biomass = simulated_series(2, 50, sigma=0.02, index_error=0.03)
    days = series.catch / (2e-5 * np.sqrt(biomass[1:] * biomass[:-1]))
    series = replace(series, effort=days, catch_unit="kg")
    fit = fit_stock(series, FitSettings(productivity="off"))
    case = scenario_from_fit(fit, series, Market(price=2500, cost_share=0.5))
    assert (case.fleet.q, case.economics.p1) == pytest.approx((2e-5, 2.5), rel=0.1)
    cases = {truth.name: stressed(case, truth) for truth in interval_cases(fit)}
    assert cases["Low r of the fit"].fishery.growth.r == pytest.approx(fit.intervals["r"].low, 0.01)
    assert cases["High K of the fit"].scales.biomass == pytest.approx(fit.intervals["K"].high, 0.01)
    # Every sea must give today's index, whatever its size.
    for truth in interval_cases(fit):
        assert truth.initial * truth.catchability == pytest.approx(1, abs=0.05)


def test_a_program_gets_the_commands_fit_from_a_file_columns_or_records(tmp_path):
    (file := tmp_path / "a.csv").write_text(example_csv().replace(",index", ",mine"))
    expected = harvest_json("fit", file, "--index", "mine", *ANNUAL)
    options = {"estimator": "observation-error", "index": "mine"}
    assert fit_table(file, **options).to_dict() == expected
    years, catch, index = np.loadtxt(file, delimiter=",", skiprows=2).T
    columns = {"year": years.astype(int), "catch (t)": catch, "mine": index}
    records = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    for table in (columns, records):
        assert (found := fit_table(table, **options)).to_dict()["msy"] == expected["msy"]
    assert found.to_records()[-1]["biomass"] == expected["biomass_today"]
    assert found.figure().data
    assert "MSY" in found._repr_html_()
    assert repr(found).startswith("<FitResult: ")
    assert found.scenario(price=3).economics.p1 == 3
    for table, words in ((columns | {"mine": [1, 2]}, "mine has 2"), (7, "not a table")):
        with pytest.raises(InputError, match=words):
            fit_table(table)
    with pytest.raises(InputError, match='Did you mean "growth"'):
        fit_table(file, grwth="gompertz")

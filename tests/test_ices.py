"""One ICES rule, and one set of figures on Advice and Compare."""

import math

import numpy as np
import pytest

from harvest_core import advise, compare, fit, with_changes
from harvest_core.fitting.example import simulated_series
from harvest_core.model.fishery import Fishery
from harvest_core.model.reference_points import advice_points, maximum_yield_with_noise
from harvest_core.policies import advice as ices_advice
from harvest_core.scenario import scenario_to_toml
from harvest_core.scenario.policies import POLICY_KINDS

from .helpers import harvest, harvest_json, scenario
from .random_scenarios import plausible_scenario, random_policy
from .test_loop import by_year, with_policies
from .test_plans import PLAN
from .test_uncertain import FIVE


@pytest.mark.parametrize(
    ("changes", "ices", "safe", "risks"),
    [
        ({}, 31_920, 28_900, [0.038, 0.059, 0.043]),
        (
            {"productivity.sd": 0.08, "productivity.today": -0.05},
            31_140,
            23_100,
            [0.061, 0.108, 0.102],
        ),
    ],
)
def test_the_check_values_of_an_independent_simulation(tmp_path, changes, ices, safe, risks):
    file = tmp_path / "five.toml"
    file.write_text(scenario_to_toml(with_changes(FIVE, changes)), "utf-8")
    found = harvest_json("advise", file, "--schedule", "40000; 32000; 25000")
    assert found["advice"]["ices"] == pytest.approx(ices, rel=0.01)
    assert found["safe_catch"] == pytest.approx(safe, rel=0.03)
    assert found["schedule"]["catches"] == [40_000, 32_000, 25_000]
    assert np.array(found["schedule"]["under_limit"])[[0, 2, 9]] == pytest.approx(risks, abs=0.01)
    assert "--schedule: " in harvest("advise", file, "--schedule", "40000; lots").stderr


@pytest.mark.parametrize("preset", ["halibut", "shrimp"])
def test_the_closed_forms_of_the_points_with_noise_match_the_stationary_law(preset):
    fishery = Fishery.of(scenario(preset, r=0.2, sigma=0.2))
    found = maximum_yield_with_noise(fishery)
    assert advice_points(fishery) == pytest.approx((found.fmsy, found.bmsy), 1e-3)


def test_noise_lowers_the_advice_by_a_tenth_at_a_slow_stock():
    logistic, general = (
        advise(scenario(r=0.2, growth=law), years=1) for law in ("logistic", "generalized-logistic")
    )
    row = next(row for row in logistic.table if row.label.startswith("Catch at Fmsy"))
    assert row.outlook.f_over_fmsy == pytest.approx(0.9, abs=0.015)
    assert general.ices == pytest.approx(logistic.ices, rel=1e-3)
    assert advise(scenario(r=0.1, sigma=0.5, policies=["ices"]), years=1).ices == 0


@pytest.mark.parametrize("initial", ["70 kt", "100 kt", "300 kt"])
def test_later_quotas_are_the_catch_over_the_year_times_todays_buffer(initial):
    changes = {"management.survey_cv": 0, "stock.initial": initial, "simulation.horizon": 6}
    case = with_policies(PLAN, {"kind": "ices"}, **changes)
    stock, catch = by_year(case, "stock"), by_year(case, "catch")
    advice = advise(case, years=1)
    buffer = ices_advice.ices_advice(case).buffer
    assert buffer == pytest.approx(math.exp(-0.385 * 0.15 / math.sqrt(3)), abs=0.005)
    assert catch[0] == pytest.approx(advice.ices, rel=1e-5)
    fmsy, bmsy = (0.5 - 0.15**2 / 2) / 2, 250e3 * (1 - 0.15**2)
    for x, landed in zip(stock[1:6], catch[1:6], strict=True):
        f = fmsy * min(x / (0.5 * bmsy), 1) * (x > 0.3 * bmsy)
        taken = 1e6 * f * math.log1p(x / 1e6 * math.expm1(0.5 - f) / (0.5 - f))
        assert landed == pytest.approx(buffer * taken, rel=5e-4)


def test_a_cap_measures_the_first_quota_from_last_years_catch():
    case = with_policies(FIVE, {"kind": "ices", "max_cut": 0.1}, {"kind": "ices"})
    capped, free = (result.first_quota for result in compare(case, series=False).policies)
    assert (capped, free) == pytest.approx((36_000, advise(case, years=1).ices))


@pytest.mark.parametrize("changes", [{}, {"stock.r": 0.28}])
def test_a_new_fit_has_one_first_quota_on_both_pages(changes):
    case = with_changes(fit(simulated_series(3, 30)[0]).scenario(), changes)
    advice, found = advise(case, years=2), compare(case, series=False)
    ices = next(result for result in found.policies if result.policy.unnamed().kind == "ices")
    assert ices.first_quota == pytest.approx(advice.ices, rel=1e-12)
    catches = {row[0]: row[1].split("\n")[0] for row in advice.grid().rows}
    assert catches["ICES advice"] == catches["ICES advice rule\npolicy"]
    labels = [row.label for row in advice.table]
    assert {"Last year's catch", "Last year's catch, taken in full"} <= set(labels)
    assert len(set(labels)) == len(labels)


@pytest.mark.parametrize("seed", range(12))
def test_advice_and_compare_give_the_same_first_catch_and_risks(seed):
    rng = np.random.default_rng(seed)
    extras = {
        "management.survey_cv": 0.3,
        "management.lag": 0.4,
        "management.implementation_cv": 0.1,
        "management.survey_drift": 0.02,
        "management.stock_estimate": 0.5,
        "productivity.sd": 0.1,
        "fleet.creep": 0.03,
        "uncertainty.r": [1, 0.7, 1.3],
    }
    changes = {key: value for key, value in extras.items() if rng.random() < 0.5}
    base = with_changes(plausible_scenario(rng, 200), changes | {"management.last_catch": 0.1})
    # Between them the seeds take every kind three times or more.
    kinds = np.take(list(POLICY_KINDS), range(3 * seed, 3 * seed + 3), mode="wrap")
    policies = [random_policy(str(kind), rng) for kind in kinds]
    policies = [p | {"max_risk": None} if "max_risk" in p else p for p in policies]
    case, years = with_policies(base, *policies), int(rng.choice([3, 5, 9]))
    rows = {row.label: row for row in advise(case, years=years).table}
    for result in compare(case, series=False).policies:
        if result.label not in rows:
            assert years > case.simulation.horizon
            assert f"{result.label}, planned for {years} years" in rows
            continue
        row, shared = rows[result.label], min(years, result.under_by_year.size)
        assert row.catch == pytest.approx(result.measures["first_catch"].mean, rel=1e-5)
        assert row.outlook.quota == pytest.approx(result.first_quota)
        assert row.outlook.under_limit[:shared] == pytest.approx(result.under_by_year[:shared])


def test_the_advice_is_as_cautious_as_spicts(stocks, monkeypatch):
    """The fits differ, so the level is a weak check. The advice over the catch at Fmsy is a sharp
    one where the two fits have the same spread, as on albacore. SPiCT's model has no lasting
    good and bad years, so neither has this fit."""
    albacore, hake = (
        fit(stocks / f"{name}.csv", productivity="off").scenario()
        for name in ("albacore_south_atlantic", "hake_namibia")
    )
    assert advise(hake, years=1).ices == pytest.approx(326.4, rel=0.15)

    def agrees(percentile):
        monkeypatch.setattr(ices_advice, "ICES_PERCENTILE", percentile)
        ours = advise(albacore, years=1)
        near = ours.ices == pytest.approx(11.7, rel=0.15)
        return near and ours.ices / ours.fmsy == pytest.approx(11.7 / 12.98, abs=0.04)

    assert agrees(ices_advice.ICES_PERCENTILE)
    assert not agrees(20)
    assert not agrees(50)

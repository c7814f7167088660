"""Against today's fishing, and the levers that a small fishery has."""

import math
import re

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from harvest_core import InputError, compare, load_scenario, scenario_from_dict, with_changes
from harvest_core.evaluation import Evaluation
from harvest_core.presentation.compare import finding_of, today
from harvest_core.scenario import scenario_from_toml, scenario_to_toml
from harvest_core.studies.sensitivity.stress import StressCase, stress_test

from .helpers import harvest, harvest_json, scenario
from .test_plans import PLAN
from .test_uncertain import FIVE

REFORMS = [
    {"effort": "120 boats", "baseline": True},
    {"effort": "90 boats"},
    {"efforts": ["110 boats", "100 boats", "90 boats"]},
    {"effort": "120 boats", "closed_months": 3},
]
BOATS = scenario_from_dict(
    {
        "stock": {"r": 0.4, "K": 10_000, "sigma": 0, "initial": 0.2},
        "fleet": {"q": 0.32 / 120},
        "economics": {"p1": 3000, "c1": 14_400, "delta": 0.05, "idle_cost": 0.2},
        "simulation": {"horizon": 30, "paths": 4},
        "units": {"biomass": "t", "effort": "boats"},
        "policies": [{"kind": "constant"} | policy for policy in REFORMS],
    }
)


def test_the_reforms_give_their_check_values():
    found = compare(BOATS).to_dict()["policies"]
    millions = [policy["expected_profit"] / 1e6 for policy in found]
    assert millions == pytest.approx([2.983, 15.595, 14.705, 14.615], abs=1.5e-3)
    catches = [policy["against_today"]["catch"] for policy in found]
    assert [one["deepest_loss"] for one in catches] == pytest.approx(
        [0, 337.9, 324.7, 264.1], abs=0.1
    )
    assert [one["repaid_in"] for one in catches] == [1, 10, 10, 8]
    assert found[3]["time_closed"] == pytest.approx(0.25)
    for policy in found:
        gain = policy["discounted_profit"]["mean"] - found[0]["discounted_profit"]["mean"]
        assert sum(policy["against_today"]["profit"]["by_year"]) == pytest.approx(gain, abs=20)


def years_of(boats, months, horizon, capacity=10_000):
    """Each year's catch, and its profit with and without discounting, by an ODE solver."""

    def rates(time, state, fishing):
        catch = fishing * boats * 0.32 / 120 * state[0]
        profit = 3000 * catch - 14_400 * boats * (1 if fishing else 0.2)
        growth = 0.4 * state[0] * (1 - state[0] / capacity)
        return [growth - catch, catch, profit * math.exp(-0.05 * time), profit]

    stock = 2000
    rows = []
    for year in range(math.ceil(horizon)):
        state = [stock, 0, 0, 0]
        opens = min(year + months / 12, horizon)
        for span, fishing in (((year, opens), 0), ((opens, min(year + 1, horizon)), 1)):
            if span[1] > span[0]:
                state = solve_ivp(rates, span, state, args=(fishing,), rtol=1e-10).y[:, -1]
        stock = state[0]
        rows.append(state[1:])
    return np.transpose(rows)


@pytest.mark.parametrize("horizon", [12, 5.2, 5.5])
def test_a_season_year_by_year_agrees_with_an_ode_solver(horizon):
    result = compare(with_changes(BOATS, {"simulation.horizon": horizon})).policies[3]
    own = years_of(120, 3, horizon)
    catch, discounted, _ = own - years_of(120, 0, horizon)
    against = result.against_today
    assert against.catch.by_year == pytest.approx(catch, abs=0.05)
    assert against.profit.by_year == pytest.approx(discounted, abs=150)
    assert result.measures["total_profit"].mean == pytest.approx(own[2].sum(), abs=600)
    lines = result.series.lines["profit"].mean[:-1] * np.diff(result.series.times)
    assert lines.sum() == pytest.approx(own[2].sum(), abs=600)
    assert against.profit_per_boat == pytest.approx(own[2].sum() / horizon / 120, rel=1e-3)


def test_idle_boats_cost_as_much_in_a_sea_that_was_not_planned_for():
    run = stress_test(with_changes(BOATS, {"simulation.horizon": 8}), StressCase(capacity=0.6))
    wanted = years_of(120, 3, 8, capacity=6000)[1].sum()
    assert run["policies"][3]["expected_profit"] == pytest.approx(wanted, rel=1e-3)


def test_the_headline_tells_the_loss_and_its_repayment_and_keeps_the_ceiling():
    comparison = compare(with_changes(BOATS, {"simulation.first_year": 2027}))
    found = finding_of(comparison, 1).in_words()
    rows = {name: today.grid(comparison, name).rows[1] for name in ("profit", "catch")}
    assert found.headline.startswith(
        "Against today's fishing, Constant 90 boats is never behind on average, and earns "
        "12.61 M more in all"
    )
    assert "In catch, Constant 90 boats gives up 338 t at first" in found.detail
    assert "has repaid the loss in 2036" in found.detail
    assert f"Each boat makes {rows['profit'][-1]} in an average year" in found.detail
    assert re.search(r"earns [\d.]+% less than the optimum", found.detail)
    assert finding_of(comparison).headline.startswith(
        "Against today's fishing, 120 boats, closed 3"
    )
    assert comparison.policies[3].workable


def test_a_loss_that_is_never_repaid_is_said_to_be_one():
    comparison = compare(with_changes(BOATS, {"policies.2.effort": "145 boats"}))
    catch = comparison.policies[1].against_today.catch
    assert (catch.ahead_from, catch.repaid_in, catch.never_repaid) == (None, None, 1)
    assert re.search(r"lands [\d,]+ t less in all, after a lead", finding_of(comparison, 1).detail)
    assert today.grid(comparison, "catch").rows[1][3:] == ["never", "never", ">99%"]


def test_the_band_and_the_share_never_repaid_are_those_of_the_same_futures():
    changes = {"stock.sigma": 0.25, "simulation.paths": 400, "simulation.horizon": 11}
    case = with_changes(BOATS, changes)
    evaluation = Evaluation(case)
    first, second = (evaluation.record(policy).catch * 10_000 for policy in case.policies[:2])
    running = (second - first).cumsum(axis=0)
    catch = compare(case, threads=2).policies[1].against_today.catch
    assert 0.1 < catch.never_repaid < 0.9
    assert catch.never_repaid == (running[-1] < 0).mean()
    assert catch.band() == pytest.approx(np.quantile(running, [0.05, 0.95], axis=1), abs=0.01)


def test_without_a_marked_policy_today_is_the_effort_that_lands_last_years_catch():
    calm = with_changes(PLAN, {"stock.sigma": 0, "simulation.paths": 4})
    comparison = compare(calm)
    assert comparison.today.measures["first_catch"].mean == pytest.approx(40_000, rel=1e-4)
    assert "which lands last year's 40,000 t" in today.baseline_words(comparison)
    small = compare(with_changes(calm, {"fleet.max_effort": 0.1}))
    assert "the nearest that the fleet can come" in today.baseline_words(small)
    assert compare(FIVE, series=False).policies[0].against_today.catch.by_year.size == 20


def test_a_note_says_when_todays_fishing_would_not_land_last_years_catch():
    def notes(last):
        return str(compare(with_changes(BOATS, {"management.last_catch": last})).notes)

    assert "lands 640 t in the first year, but last year's catch was 900 t" in notes("900 t")
    assert "last year's catch" not in notes("650 t")


def test_the_papers_presets_keep_their_headline():
    found = harvest_json("compare", "halibut")
    assert "less than the optimum" in found["finding"]["headline"]
    assert {policy["against_today"] for policy in found["policies"]} == {None}


def test_the_coastal_preset_is_overfished_and_each_reform_pays_after_a_loss():
    case = load_scenario("coastal")
    assert scenario_from_toml(scenario_to_toml(case).encode()) == case
    usual, *reforms = (comparison := compare(case)).policies
    total, loss, ahead, repaid = today.grid(comparison, "profit").rows[3][1:5]
    course = f"{loss} M EUR at first, is ahead from {ahead}, has repaid the loss in {repaid} and"
    assert f"{course} earns {total[1:]} M EUR more in all" in comparison.finding.headline
    assert usual.measures["healthy_years"].mean < 0.01
    for result in reforms:
        assert result.against_today.catch.deepest_loss > 0
        assert result.against_today.catch.repaid_in > 2
        assert result.against_today.profit.total > 0
    assert "Deepest loss" in harvest("compare", "coastal").stdout
    assert (
        "against_today_catch_repaid_in" in harvest("compare", "coastal", "--format", "csv").stdout
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"policies.2.baseline": True}, r"policies\.2\.baseline: Policy 1 is today's fishing"),
        ({"policies.3.effort": 0.3}, r"policies\.3\.effort: .* Leave one empty"),
        ({"policies.4.closed_months": 12}, r"policies\.4\.closed_months"),
        (
            {"policies.3.efforts": "110 boats; 3 t"},
            r"policies\.3\.efforts: .*not a unit of an effort",
        ),
        ({"simulation.method": "published", "simulation.time_steps": 150}, "step of 0.25"),
    ],
)
def test_what_cannot_be_run_is_refused_by_name(changes, words):
    with pytest.raises(InputError, match=words):
        with_changes(BOATS, changes)


def test_a_season_may_close_the_sustainable_effort():
    case = scenario(policies=["constant", {"kind": "constant", "closed_months": 1}], horizon=5)
    whole, closed = compare(case, series=False).policies
    assert closed.label == "Sustainable effort, closed 1 month"
    assert 0.92 < closed.measures["first_catch"].mean / whole.measures["first_catch"].mean < 0.96

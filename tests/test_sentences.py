"""A sentence is true of what it quotes, and one name is one number."""

import re

import numpy as np
import pytest

from harvest_core import advise, compare, fit, frontier, tune, with_changes
from harvest_core.evaluation.estimates import difference
from harvest_core.presentation.compare.table import table_of
from harvest_core.presentation.fit import update as update_words
from harvest_core.scenario.numbers import chance

from .helpers import harvest_json, scenario
from .made_up_tables import FOLDER
from .test_plans import PLAN
from .test_uncertain import FIVE
from .test_year_to_year import last_years, last_years_fit, table

MASS = r"\d[\d,.]* t\b"
SHARE = r"[<>]?[\d,.]+%"


def random_advice(seed):
    random = np.random.default_rng(seed)
    years = int(random.integers(1, 5))
    catches = (random.uniform(0, 90, random.integers(1, 7)).round() * 1e3).tolist()
    changes = {
        "stock.initial": random.uniform(0.05, 1),
        "stock.sigma": random.choice([0, 0.15, 1]),
        "simulation.horizon": 5,
        "advice.max_risk": random.choice([0.01, 0.05, 0.2]),
    }
    case = with_changes(FIVE if seed % 3 else PLAN, changes)
    asked = {"schedule": catches} if seed % 2 else {"catch": catches[0]}
    option = random.choice(["", "", "ices", "none", "fmsy", "last", "policy:The plan"])
    return advise(case, years=years, option=str(option), **asked), catches


@pytest.mark.parametrize("seed", range(24))
def test_every_quantity_in_the_advice_was_simulated_or_given(seed):
    advice, given = random_advice(seed)
    case = advice.scenario
    chosen = advice.chosen
    found = advice.finding
    text = f"{found.headline} {found.detail}"

    def mass(value):
        return case.conversions.words(value / case.stock.K, "catch")

    # A catch counts only if it falls within the years whose risks are quoted.
    simulated = chosen.catches[: chosen.outlook.under_limit.size]
    known = [advice.ices, advice.safe_catch, advice.msy, advice.last_catch, chosen.outlook.quota]
    masses = {*map(mass, [*simulated, *filter(None, known), case.stock.limit * case.stock.K])}
    assert set(re.findall(MASS, text)) <= masses, text

    unfished = next(row for row in advice.table if row.key == "none")
    risks = [chosen.outlook.under_limit[0], chosen.outlook.worst_risk, unfished.outlook.worst_risk]
    change = (chosen.outlook.quota or chosen.catch) / advice.last_catch - 1
    levels = [f"{100 * share:g}%" for share in (advice.settings.max_risk, case.stock.limit)]
    shares = {*map(chance, risks), *levels, f"{abs(100 * change):,.0f}%"}
    assert set(re.findall(SHARE, text)) <= shares, text

    last_year = case.simulation.first_year + chosen.outlook.under_limit.size - 1
    assert max(map(int, re.findall(r"\b20\d\d\b", text))) <= last_year, text
    if chosen.later:
        whole = advise(case, years=max(len(given), advice.settings.years), schedule=given)
        assert chance(whole.schedule.outlook.worst_risk) in found.headline
    if not advice.ices:
        assert re.search("closes the fishery|outweighs its growth", text), text


def test_a_schedule_is_run_to_its_end():
    flags = ("--years", 2, "--schedule", "5000 t; 5000 t; 60000 t")
    found = harvest_json("advise", "halibut", *flags)
    assert "73%" in found["finding"]["headline"]
    assert len(found["schedule"]["under_limit"]) == len(found["years"]) == 3


def test_a_quotas_name_quotes_no_catch_beyond_the_horizon():
    case = scenario(policies=[{"kind": "quota", "catches": "5 kt; 6 kt; 60 kt"}], horizon=2)
    assert case.labels() == ["Quota from 5 kt to 6 kt"]


def test_no_catch_has_its_reason_in_sight():
    found = advise(scenario(r=0.1, sigma=0.5), years=1).finding
    assert "advises no catch" in found.headline
    assert "1.00 Bmsy, but its noise (σ = 0.5) outweighs its growth" in found.detail


def test_a_ratio_follows_from_the_figures_beside_it_or_says_why_not():
    advice = advise(PLAN, years=1)
    for row in advice.table:
        assert row.outlook.b_over_bmsy == pytest.approx(row.outlook.stock[0, 1] / 250e3, rel=1e-4)
        assert row.outlook.f_over_fmsy == pytest.approx(row.outlook.mortality / 0.25, rel=1e-4)
    assert "to the Fmsy of 0.25 and Bmsy of 250,000 t" in advice.grid().caption
    assert "each have their own Fmsy and Bmsy" in advise(FIVE, years=1).grid().caption


def test_a_loss_does_not_tie_with_a_yardstick_that_earns_next_to_nothing():
    random = np.random.default_rng(0)
    nothing = random.normal(0, 1, 400)
    assert difference(random.normal(-500, 30, 400), nothing) is None
    assert difference(nothing[::-1].copy(), nothing).tie
    case = last_years_fit().scenario(price=2500, cost_share=3)
    comparison = compare(with_changes(case, {"simulation.horizon": 8}), series=False)
    losing = [row for row in table_of(comparison, "overview").rows if row.cells[0].value < -1]
    assert losing
    assert all(cell.text != "tie" for row in losing for cell in row.cells)
    assert re.search("never pays|hardly ever pays", f"{comparison.finding}")
    steps = frontier(comparison.scenario, levels="5%")
    assert not re.search(r"×1e|[\d,]{14}", f"{steps.finding}")


def test_a_fishery_that_stays_closed_has_a_value_where_its_stock_is_worth_next_to_nothing():
    case = fit(FOLDER / "clean.csv").scenario(price=2500, cost_share=3)
    found = compare(case, series=False)
    assert found.constant.measures["time_closed"].mean == 1
    assert 0 <= found.constant.expected_profit < -1e-3 * found.today.expected_profit


def test_tune_blames_the_costs_where_no_fishing_pays():
    found = tune(scenario(cost_share=3, horizon=8), max_risk=0.05).finding
    assert found.headline == "More effort than the least allowed does not pay here, at any risk."


def test_the_best_workable_policy_is_named_with_the_closures_that_rule_others_out():
    closing = {
        "kind": "control-rule",
        "label": "On and off",
        "target": 2,
        "limit": 0.5,
        "trigger": 0.5,
    }
    timid = {"kind": "constant", "label": "Timid", "effort": 0.05}
    found = compare(scenario(policies=[timid, closing], horizon=10), series=False).finding
    assert re.search(
        r"workable policy here; one does better, but On and off is closed", found.detail
    )


@pytest.mark.slow
def test_a_recovery_is_not_taken_for_good_years():
    result = fit(FOLDER / "began_after_a_collapse.csv")
    posterior = f"{result.fit.posterior.estimates['b_over_bmsy'].median:.2f}"
    best = f"{result.fit.value('b_over_bmsy'):.2f}"
    found = result.finding
    assert result.to_dict()["unsafe"]
    assert all(words in found.detail for words in (posterior, best, "stock stand in 1980?"))
    assert "Recent years were good" not in found.detail
    assert result.both_ways().rows[1][2] == best
    advice = advise(result.scenario(), years=1).finding
    assert advice.headline.startswith("The data are too weak")
    assert (
        f"about {posterior} Bmsy. But without its priors the fit puts it at {best}" in advice.detail
    )
    # Its true MSY is 5,000, and it ends at 1.41 Bmsy.
    assert "--initial 0.1 --initial-cv 0.5" in found.in_words().detail
    told = fit(FOLDER / "began_after_a_collapse.csv", initial=0.1, initial_cv=0.5).fit
    assert not told.unsafe
    assert told.posterior.estimates["b_over_bmsy"].median == pytest.approx(1.41, rel=0.25)


def revised():
    data = table()
    data["catch (t)"] = data["catch (t)"] * np.where(data["year"] < 2025, 1.12, 1)
    return data


def restandardised():
    data = table()
    data["index"] = data["index"] * np.where(data["year"] >= 2018, 2.2, 1)
    return data


@pytest.mark.slow
@pytest.mark.parametrize(
    ("data", "options", "edits", "causes"),
    [
        (table, {}, {}, set()),
        (revised, {}, {}, {"revised_data"}),
        (restandardised, {}, {}, {"revised_data"}),
        (table, {"r": 0.2, "r_cv": 0.1}, {}, {"settings"}),
        (table, {}, {"stock.initial": 0.25}, {"settings"}),
        (revised, {"growth": "gompertz"}, {}, {"revised_data", "settings"}),
    ],
)
def test_an_updates_causes_add_up_and_each_is_its_own(data, options, edits, causes):
    update = fit(data(), update=with_changes(last_years(), edits), **options).update
    found = update.to_dict()["causes"]
    assert sum(found.values()) == pytest.approx(update.advice_now - update.advice_expected)
    assert {name for name, size in found.items() if size} == {*causes, "new_index"}
    assert all(abs(found[name]) > 0.02 * update.advice_now for name in causes)
    assert not update.exceptional
    headline = update_words.finding(update).headline
    assert ("revised past data" in headline) == ("revised_data" in causes)
    assert ("changed settings" in headline) == ("settings" in causes)


def test_an_assumed_catch_is_not_one_that_was_taken():
    update = fit(table(), update=last_years(), interim_catch=4000).update
    words = "after the catch taken in 2025 and that assumed for 2026"
    assert words in update_words.finding(update).headline
    assert words in update_words.chart(update).caption

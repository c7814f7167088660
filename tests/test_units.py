"""Stocks, catches and efforts in a manager's units, and calendar years."""

import csv
import io
import pickle

import numpy as np
import pytest

from components.server.exchange import answer
from harvest_core import InputError, compare, load_scenario, with_changes
from harvest_core.compute.service import Service
from harvest_core.presentation.common.spreadsheets import csv_text
from harvest_core.presentation.compare import effort_rules, through_time
from harvest_core.presentation.compare.records import series_records
from harvest_core.scenario import scenario_from_link, scenario_to_link
from harvest_core.scenario.ready_made import READY_MADE, ready_made

from .helpers import ROOT, compare_request, harvest, harvest_json, scenario

PLAN_FILE = ROOT / "tests/fixtures/plan.toml"
PLAN = load_scenario(PLAN_FILE)  # logistic, r = 0.5, K = 500,000 t, q = 2e-5


def value_at(case, key):
    table, *_, name = key.split(".")
    return getattr(case.policies[0] if table == "policies" else getattr(case, table), name)


@pytest.mark.parametrize(
    ("key", "text", "bare"),
    [
        *(("stock.initial", text, 0.3) for text in ("150,000 t", "150 kt", "150 000 tonnes")),
        *(("stock.initial", text, 0.3) for text in ("1.5e8kg", "0,15 Mt", "150000 mt", "30% K")),
        ("stock.initial", "0.5 Bmsy", 0.25),
        ("stock.initial", "1,250 Bmsy", 0.625),
        ("stock.initial", "Bmsy", 0.5),
        ("stock.K", "600 kt", 600_000),
        ("stock.K", "600,000 t", 600_000),
        ("stock.allee_threshold", "50 kt", 0.1),
        ("management.last_catch", "0.9 MSY", 0.1125),
        ("management.last_catch", "40 kt a year", 0.08),
        *(("policies.1.target", text, 0.62) for text in ("F 0.31", "F=0,31", "0.31 F", "f0.31")),
        ("policies.1.target", "0.8 Fmsy", 0.4),
        ("policies.1.target", "10,000 units", 0.4),
        ("fleet.max_effort", "1.2 r/q", 1.2),
    ],
)
def test_a_unit_is_converted_and_kept_as_written(key, text, bare):
    case = with_changes(PLAN, {key: text})
    assert value_at(case, key) == pytest.approx(bare, rel=1e-9)
    for copy in (scenario_from_link(scenario_to_link(case)), pickle.loads(pickle.dumps(case))):
        assert (copy, str(value_at(copy, key))) == (case, text)


def test_reference_points_follow_the_law_and_the_effort_unit_is_the_scenarios():
    shrimp = scenario("shrimp", initial="1 Bmsy", max_effort="0.9 Fmsy")
    assert (shrimp.stock.initial, shrimp.fleet.max_effort) == pytest.approx((1 / np.e, 0.9))
    assert scenario(max_effort="100000 SFU").fleet.max_effort == pytest.approx(0.33 / 0.71)


def test_tonnes_stay_put_when_k_moves_and_bmsy_moves_with_it():
    moved = with_changes(PLAN, {"stock.K": 1e6, "stock.r": 0.25})
    rule = moved.policies[0]
    assert (rule.trigger, rule.target, moved.stock.limit) == (0.15, 1.24, 0.2)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"stock.initial": "3 boats"},
            '"boats" is not a unit of a stock here. Use t, kt, kg, Bmsy',
        ),
        ({"policies.1.target": "40 kt"}, "not a unit of an effort here. Use F, Fmsy, units or r/q"),
        ({"policies.1.trigger": "0.5 MSY"}, 'policies.1.trigger: In "0.5 MSY"'),
        ({"units.biomass": "fish"}, '"fish" is not a mass. Use fish, Bmsy or K'),
        ({"stock.initial": "900,000 t"}, "Enter from 5,000 t to 750,000 t"),
        ({"stock.initial": "150.000 t"}, "could mean 150 t or 150000 t"),
        ({"stock.K": "1,250 kt"}, "could mean 1.25 kt or 1250 kt"),
        ({"stock.allee_threshold": "0.1 Bmsy"}, "Use t, kt, kg or K"),
        ({"policies.1.limit": "0.7 Bmsy"}, "0.7 Bmsy is above the trigger (trigger = 150,000 t)"),
        ({"policies.1.control": "effort", "policies.1.max_catch": "9 kt"}, "sets an effort"),
    ],
)
def test_a_unit_that_cannot_be_used_is_refused_with_those_that_can(changes, message):
    with pytest.raises(InputError) as refusal:
        with_changes(PLAN, changes)
    assert message in str(refusal.value)


def test_the_commands_take_units():
    found = harvest_json("compare", PLAN_FILE, "--set", "policies.1.target=0.8 Fmsy")
    same = harvest_json("compare", PLAN_FILE, "--set", "policies.1.target=0.4")
    assert found["policies"] == same["policies"]
    runs = harvest_json("sweep", PLAN_FILE, "--vary", "policies.1.target=F 0.2:F 0.3:2")["runs"]
    assert [run["changes"]["policies.1.target"] for run in runs] == ["F 0.2", "F 0.3"]
    assert runs[0]["policies"][0]["expected_profit"] == same["policies"][0]["expected_profit"]
    assert "semicolons" in harvest("sweep", PLAN_FILE, "--vary", "stock.initial=90,000 t").stderr
    pulse = ["pulse", PLAN_FILE, "--closures", "100", "--quota", "0.2"]
    assert harvest_json(*pulse, "--threshold", "300 kt")["threshold"] == 0.6


def test_a_bare_number_in_a_box_means_the_unit_beside_it():
    request = compare_request(PLAN)
    assert request["fields"]["policies.1.target:unit"] == "F"
    request["fields"] |= {"policies.1.target": "0.25", "policies.1.trigger": "0.6 Bmsy"}
    reply = answer(request, Service())
    assert str(scenario_from_link(reply.query["s"]).policies[0].target) == "F 0.25"
    assert reply.hints["policies.1.target"].startswith("F 0.25 = 1 Fmsy")
    assert reply.hints["policies.1.trigger"] == "150,000 t = 0.6 Bmsy = 0.3 K"
    assert reply.texts == {"policies.1.trigger:unit": "Bmsy"}


@pytest.mark.parametrize(
    "name", [*list(READY_MADE)[1:], "control-rule", "trend-rule", "quota", "pulse"]
)
def test_a_new_rule_starts_in_f_and_biomass(name):
    case = scenario(last_catch=0.1)
    written = ready_made(name, case).model_dump(exclude_none=True)
    amounts = {"target", "trigger", "limit", "effort", "catch", "threshold", "quota", "cap_from"}
    amounts &= set(written)
    assert amounts
    assert all(written[key].startswith("F ") or written[key].endswith(" t") for key in amounts)


def test_default_labels_are_in_f_and_biomass():
    policies = [{"kind": "control-rule"}, {"kind": "quota", "catch": "0.9 MSY"}, "constant"]
    assert scenario(policies=policies).labels() == [
        "Effort rule, F 0.355 above 32,200 t",
        "Quota of 0.9 MSY",
        "Sustainable effort",
    ]
    assert scenario(policies=["constant"], a=2).labels() == ["Best constant effort"]


def test_calendar_years_reach_charts_tables_and_spreadsheets():
    comparison = compare(with_changes(PLAN, {"simulation.paths": 20}))
    for chart in (through_time.chart(comparison), effort_rules.heat_map(comparison)):
        assert chart.figure["layout"]["xaxis"]["range"] == [2027, 2047]
    years = [
        row["year"] for row in csv.DictReader(io.StringIO(csv_text(series_records(comparison))))
    ]
    assert (float(years[0]), float(years[-1])) == (2027, 2047)
    assert "Catch in 2027" in harvest("compare", PLAN_FILE).stdout
    for command in (["compare"], ["sweep", "--vary", "stock.r=0.5"]):
        text = harvest(*command, PLAN_FILE, "--format", "csv").stdout
        row = next(csv.DictReader(io.StringIO(text)))
        assert (row["first_year"], row["last_year"]) == ("2027", "2046")


def test_a_slider_that_cannot_matter_says_so():
    def hints(case):
        return answer(compare_request(case), Service()).hints

    idle = hints(scenario(policies=["constant"], horizon=2))
    assert "Too small to move profit" in idle["economics.c1"]
    assert {"economics.c2", "fleet.q", "step", "management.lag"} <= idle.keys()
    telling = hints(scenario(c1=50))
    assert not {"economics.p2", "fleet.q", "step"} & telling.keys()
    assert telling["economics.c1"] == "That is 24% of revenue at today's stock."


@pytest.mark.parametrize("share", [0.000385346, 0.0003, 0.3, 0.002, 1.2])
@pytest.mark.parametrize("unit", ["t", "kt"])
def test_what_is_written_for_a_user_reads_back(share, unit):
    written = PLAN.conversions.quantity(share, "stock", unit, digits=6).text
    case = with_changes(PLAN, {"policies.1.cap_from": written})
    assert case.policies[0].cap_from == pytest.approx(share)

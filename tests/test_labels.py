"""A label is only a label."""

import re

import numpy as np
import pytest

from harvest_core import advise, compare, load_scenario, scenario_from_dict, with_changes
from harvest_core.presentation.brief.report import report_html
from harvest_core.presentation.compare.finding import lead_of
from harvest_core.scenario import PRESETS, scenario_from_toml, scenario_to_toml
from harvest_core.scenario.ready_made import READY_MADE, ready_made

from .helpers import harvest_json
from .random_scenarios import random_policy
from .test_agencies import with_ready_made
from .test_plans import FIXTURES, PLAN

NAMES = [
    *(name for name, _ in READY_MADE.values()),
    *("Status quo", "Optimal", "Sustainable effort", "own", "Tuned rule", "Tuned rule", ""),
]
FISHERIES = [load_scenario(name).name for name in (*PRESETS, "pulse-example")]
FITTED = load_scenario(FIXTURES / "released/8f958c1-fitted.toml")
SMALL = {"simulation.paths": 40, "simulation.horizon": 4}


def numbers_in(data):
    if isinstance(data, dict):
        return [number for value in data.values() for number in numbers_in(value)]
    if isinstance(data, list | tuple):
        return [number for value in data for number in numbers_in(value)]
    return [] if isinstance(data, str) else [data]


def all_numbers(case):
    advice = advise(case, years=2, interim_catch="0.5 MSY")
    comparison = compare(advice.scenario, series=False)
    chosen = [row is advice.chosen for row in advice.table]
    return numbers_in([advice.to_dict(), comparison.to_dict(), chosen, lead_of(comparison)])


@pytest.mark.parametrize("seed", range(8))
def test_renaming_any_policy_or_the_scenario_changes_no_number(seed):
    random = np.random.default_rng(seed)
    case = with_changes(FITTED if seed % 2 else PLAN, SMALL)
    made = [ready_made(name, case) for name in random.choice(list(READY_MADE), 3)]
    data = case.model_copy(update={"policies": (*case.policies, *made)}).to_dict()
    data["policies"] += [{"kind": "stepwise"}, random_policy("control-rule", random)]
    case = scenario_from_dict(data)
    case = with_changes(case, {"advice.option": f"policy:{random.choice(case.labels())}"})
    names = {
        f"policies.{number}.label": str(random.choice(NAMES))
        for number in range(1, len(case.policies) + 1)
    }
    renamed = with_changes(case, names | {"name": str(random.choice(FISHERIES))})
    assert all_numbers(scenario_from_toml(scenario_to_toml(renamed).encode())) == all_numbers(case)


@pytest.mark.parametrize("label", ["Last year's catch", "Status quo"])
def test_a_quota_follows_last_years_catch_by_what_it_is(label):
    def after_a_year(case):
        case = advise(case, years=1, interim_catch="3000 t").scenario
        return case.policies[-1].catch * case.stock.K

    data = FITTED.to_dict()
    data["policies"] = [data["policies"][2] | {"label": label}]
    assert after_a_year(scenario_from_dict(data)) == pytest.approx(3000)
    made = with_changes(with_ready_made(PLAN, "last-catch"), {"policies.1.label": label})
    assert after_a_year(made) == pytest.approx(3000)
    assert after_a_year(with_changes(made, {"policies.1.catch": "900 t"})) == pytest.approx(900)


def test_the_pulse_example_brings_its_rule_under_any_name():
    closures = [
        harvest_json("pulse", "pulse-example", "--closures", 100, *flags)["mean_closure"]
        for flags in ((), ("--set", "name=Mine"))
    ]
    assert closures == pytest.approx([45.6, 45.6], abs=0.05)
    usual, named = (
        harvest_json("pulse", "halibut", "--closures", 100, *flags)["mean_closure"]
        for flags in ((), ("--set", f"name={FISHERIES[-1]}"))
    )
    assert usual == named


def twins(option):
    quotas = [{"kind": "quota", "label": "Tuned rule", "catch": f"{n} kt"} for n in (5, 14, 9)]
    advice = {"option": option, "reason": "Agreed with the fleet."}
    return scenario_from_dict(
        with_changes(PLAN, SMALL).to_dict() | {"policies": quotas, "advice": advice}
    )


def without_the_first(case):
    data = case.to_dict()
    del data["policies"][0]
    return scenario_from_dict(data)


def test_the_recommendation_stays_with_its_policy():
    case = without_the_first(twins("policy:Tuned rule (2)"))
    assert case.advice.option == "policy:Tuned rule"
    assert advise(case, years=1).chosen.catch == pytest.approx(14e3)
    edited = with_changes(case, {"policies.1.label": "", "policies.1.catch": "13 kt"})
    assert advise(edited, years=1).chosen.label == "Quota of 13 kt"
    other = with_changes(case, {"advice.option": "policy:Tuned rule (2)"})
    assert advise(other, years=1).chosen.catch == pytest.approx(9e3)


def test_a_recommendation_that_was_removed_does_not_pass_to_its_namesake():
    case = without_the_first(twins("policy:Tuned rule"))
    advice = advise(case, years=1)
    assert (advice.recommended, advice.to_dict()["reason"]) == (None, "")
    assert 'recommended, "Tuned rule", is no longer there' in advice.notes[-1]
    assert case.advice.reason == "Agreed with the fleet."
    assert advise(case, years=1, option="policy:Tuned rule").chosen.catch == pytest.approx(14e3)


@pytest.mark.parametrize(("option", "catch"), [("own", "30 kt; 20 kt"), ("schedule", "30 kt")])
def test_your_catch_stays_recommended_as_a_schedule(option, catch):
    case = with_changes(twins(option), {"advice.catch": catch})
    brief = report_html(compare(case))
    assert "no longer there" not in brief
    assert re.search("Reason given:.*Agreed with the fleet", brief)


@pytest.mark.parametrize(
    ("name", "changes", "label"),
    [
        ("fmsy", {"policies.1.effort": "F 0.4"}, "Constant F 0.4"),
        ("fmsy", {"stock.r": 0.28}, "Constant F 0.25"),
        ("capped", {"policies.1.max_rise": 0.05}, "Capped rule (+5%, −30%)"),
        ("capped", {"policies.1.max_rise": "", "policies.1.max_cut": ""}, "ICES advice rule"),
        ("ices", {"policies.1.max_change": 0.1}, "Capped rule (+10%, −10%)"),
        ("last-catch", {"policies.1.catch": "30 kt"}, "Quota of 30 kt"),
        ("rb", {"policies.1.multiplier": 0.9}, "Trend rule × 0.9 (2-yearly)"),
        ("40-10", {"policies.1.slope_of": "f"}, "Catch rule, F 0.25 above 200,000 t"),
        ("40-10", {"policies.1.trigger": 0.5}, "Catch rule, F 0.25 above 250,000 t"),
        ("closure", {"policies.1.trigger": 0.5}, "Effort rule, F 0.25 above 250,000 t"),
    ],
)
def test_a_ready_made_label_follows_its_settings(name, changes, label):
    case = with_ready_made(PLAN, name)
    assert case.labels() == [READY_MADE[name][0]]
    assert with_changes(case, changes).labels() == [label]

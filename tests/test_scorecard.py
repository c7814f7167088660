"""Objectives over a set of models: the figures, against a simulation of their own."""

import csv
import html
import io
import re
from functools import cache

import numpy as np
import pytest

from harvest_core import (
    InputError,
    compare,
    load_scenario,
    scenario_from_dict,
    strategy,
    with_changes,
)
from harvest_core.evaluation import criteria_of, score
from harvest_core.presentation.brief import paper_html
from harvest_core.presentation.common import UNSAFE, sentence_of
from harvest_core.presentation.compare import today
from harvest_core.presentation.scorecard import scorecard_finding, scorecard_grid
from harvest_core.scenario import (
    MAX_MODELS,
    MAX_OBJECTIVES,
    scenario_from_link,
    scenario_from_toml,
    scenario_to_link,
    scenario_to_toml,
)
from harvest_core.studies.sensitivity import StressCase, stress_test

from .helpers import harvest, harvest_json

YEARS = 12
RULE = {"kind": "control-rule", "target": "F 0.22", "trigger": "5000 t", "limit": "1000 t"}
WORLDS = [
    {"name": "As planned", "weight": 1},
    {"name": "Slow", "weight": 0.5, "set": {"stock.r": 0.28}},
    {"name": "Large", "weight": 2, "set": {"stock.K": 16_000, "stock.initial": 0.25}},
    {
        "name": "Blind",
        "weight": 0.7,
        "set": {"management.survey_power": 0.4, "management.implementation_bias": 1.3},
    },
    {"name": "Wild", "weight": 9, "role": "robustness", "set": {"stock.sigma": 0.35}},
]
OBJECTIVES = [
    {"measure": "healthy_years", "at_least": 0.2, "years": [2031, 2038]},
    {"measure": "above_bmsy", "at_least": 0.3},
    {"measure": "risk_worst_year", "at_most": 0.2, "years": [4, 12]},
    {"measure": "risk_ever", "at_most": 0.5, "years": [3, 9]},
    {"measure": "risk_average", "at_most": 0.2},
    {"measure": "catch_variability", "at_most": 0.3, "years": [2, 10]},
    {"measure": "change_per_decision", "at_most": 0.6},
    {"measure": "mean_catch", "at_least": "0.5 kt", "years": [7, 12]},
    {"measure": "mean_profit", "at_least": 1e5, "years": [1, 3]},
]
DATA = {
    "name": "Bay",
    "stock": {"r": 0.5, "K": 10_000, "sigma": 0.2, "initial": 0.4, "limit": 0.2},
    "fleet": {"q": 0.001, "max_effort": 2},
    "economics": {"p1": 2000, "c1": 3000, "stock_left": "worthless"},
    "simulation": {"horizon": YEARS, "first_year": 2027, "paths": 400},
    "units": {"biomass": "t", "money": "EUR"},
    "policies": [
        RULE | {"label": "Rule", "step": 3},
        {"kind": "constant", "label": "Light", "effort": "F 0.12"},
        {"kind": "constant", "label": "Heavy", "effort": "F 0.45"},
    ],
    "objectives": OBJECTIVES,
    "models": WORLDS[1:],
}
BAY = scenario_from_dict(DATA)


@cache
def bay_card():
    return strategy(BAY)


def simulated(world, paths=20_000, steps=24):
    """The rule in tonnes and F, in one world. Each array is by year and path."""
    own = {key.partition(".")[2]: value for key, value in world.get("set", {}).items()}
    r, capacity, sigma = own.get("r", 0.5), own.get("K", 10_000), own.get("sigma", 0.2)
    first = own.get("initial", 0.4) * capacity
    rng = np.random.default_rng(5)
    stock = np.full(paths, first)
    rows = []
    for year in range(YEARS):
        if year % 3 == 0:
            seen = first * (stock / first) ** own.get("survey_power", 1)
            f = 0.22 * np.clip((seen - 1000) / 4000, 0, 1) * own.get("implementation_bias", 1)
        catch = np.zeros(paths)
        for _ in range(steps):
            noise = sigma * np.outer([1, -1], rng.standard_normal(paths // 2)).ravel() / steps**0.5
            later = stock * np.exp((r * (1 - stock / capacity) - f - sigma**2 / 2) / steps + noise)
            catch += f * (stock + later) / 2 / steps
            stock = later
        above = stock >= capacity / 2
        profit = 2000 * catch - 3000 * f / 0.001
        rows.append((stock < 0.2 * capacity, above, above & (f <= r / 2), catch, profit))
    names = ("under", "above", "green", "catch", "profit")
    return dict(zip(names, np.transpose(rows, (1, 0, 2)), strict=True))


def values_over(runs, weights):
    """Of `OBJECTIVES`, with all the runs as one weighted set of futures."""
    under, above, green, catch, profit = (np.hstack([run[k] for run in runs]) for k in runs[0])
    weight = np.repeat(weights, runs[0]["catch"].shape[1])

    def mean(values):
        return np.average(values, axis=-1, weights=weight)

    def change(flow):
        return mean(np.abs(np.diff(flow, axis=0)).sum(axis=0)) / mean(flow[1:].sum(axis=0))

    return [
        mean(green[4:12]).mean(),
        mean(above).mean(),
        mean(under[3:12]).max(),
        mean(under[2:9].max(axis=0)),
        mean(under).mean(),
        change(catch[1:10]),
        change(catch.reshape(4, 3, -1).mean(axis=1)),
        mean(catch[6:12]).mean(),
        mean(profit[:3]).mean(),
    ]


def check_marks(marks, wanted):
    for mark, value in zip(marks, wanted, strict=True):
        slack = 0.003 * value + 4 * mark.se if mark.criterion.measure.startswith("mean_") else 0.01
        assert mark.value == pytest.approx(value, abs=slack), mark.criterion


def test_each_model_and_their_pool_agree_with_a_simulation_in_tonnes():
    runs = [simulated(world) for world in WORLDS]
    rule = bay_card().policies[0]
    for model, run in zip(rule.models, runs, strict=True):
        check_marks(model.marks, values_over([run], [1]))
    check_marks(rule.marks, values_over(runs[:4], [world["weight"] for world in WORLDS[:4]]))
    # The models differ enough for a wrong pool to show.
    assert np.ptp([model.marks[0].value for model in rule.models[:4]]) > 0.2


def test_the_worst_year_is_that_of_the_pooled_chances():
    """One model is at risk early and the other late, so their worst years do not add up."""
    late = {"name": "Late", "set": {"stock.initial": 0.9, "stock.r": 0.05}}
    data = DATA | {
        "stock": DATA["stock"] | {"initial": 0.1, "sigma": 0},
        "policies": [{"kind": "constant", "effort": "F 0.17"}],
        "objectives": [{"measure": "risk_worst_year", "at_most": 0.6}],
        "models": [late],
    }
    (policy,) = strategy(scenario_from_dict(data)).policies
    assert [model.marks[0].value for model in policy.models] == [1, 1]
    assert (policy.marks[0].value, policy.meets) == (0.5, True)


def test_a_limit_in_tonnes_stays_put_and_a_share_follows_each_model():
    def risks(limit):
        data = DATA | {"stock": DATA["stock"] | {"limit": limit, "sigma": 0}}
        data["objectives"] = [{"measure": "risk_ever", "at_most": 0.5}]
        data["models"] = [{"set": {"stock.K": 40_000, "stock.initial": 0.1}}]
        return [m.marks[0].value for m in strategy(scenario_from_dict(data)).policies[1].models]

    assert (risks(0.2), risks("2000 t")) == ([0, 1], [0, 0])


def test_a_robustness_model_decides_nothing_and_threads_change_nothing():
    without = strategy(scenario_from_dict(DATA | {"models": WORLDS[1:4]}), threads=1)
    assert [one.marks for one in without.policies] == [one.marks for one in bay_card().policies]


def test_a_three_year_quota_changes_three_times_as_much_at_a_decision():
    changes = [{"measure": m, "at_most": 1} for m in ("catch_variability", "change_per_decision")]
    rules = [RULE | {"control": "catch", "step": step, "target": "F 0.1"} for step in (3, 1)]
    data = DATA | {"policies": rules, "objectives": changes, "models": []}
    case = with_changes(scenario_from_dict(data), {"simulation.horizon": 30, "stock.sigma": 0.1})
    rare, yearly = ([mark.value for mark in one.marks] for one in strategy(case).policies)
    assert rare[1] / rare[0] == pytest.approx(3, abs=0.25)
    assert yearly[1] == yearly[0]


def test_alone_the_quick_figures_are_those_of_the_comparison():
    measures = ("healthy_years", "risk_ever", "time_closed", "mean_catch")
    objectives = [{"measure": measure, "at_most": 1} for measure in measures]
    case = scenario_from_dict(DATA | {"objectives": objectives, "models": []})
    for quick, result in zip(score(case, quick=True).policies, compare(case).policies, strict=True):
        shown = [result.measures[measure].mean for measure in measures]
        assert [mark.value for mark in quick.marks] == pytest.approx(shown, rel=1e-5, abs=1e-7)


def test_a_quick_table_calls_a_near_value_about_at_the_limit():
    alone = DATA | {"objectives": [{"measure": "above_bmsy", "at_most": 1}], "models": []}
    mark = score(scenario_from_dict(alone), quick=True).policies[0].marks[0]
    near = with_changes(scenario_from_dict(alone), {"objectives.1.at_most": mark.value - mark.se})
    quick = score(near, quick=True)
    assert "about at the limit" in scorecard_grid(quick).rows[0][2]
    assert "Rule is about at the limit" in scorecard_finding(quick).headline
    assert "about at" not in str(scorecard_grid(score(near)).rows)


def test_a_stress_case_is_a_model():
    stress = {"growth": 0.7, "capacity": 0.8, "creep": 0.02}
    data = DATA | {"objectives": [{"measure": "risk_ever", "at_most": 1}]}
    case = scenario_from_dict(data | {"models": [{"role": "robustness", "stress": stress}]})
    run = stress_test(case, StressCase(**stress))
    for standing, row in zip(score(case, quick=True).policies, run["policies"], strict=True):
        assert standing.models[1].marks[0].value == pytest.approx(row["risk"]["ever"])


def test_the_sentence_names_those_that_pass_the_best_and_the_model_that_pooling_hides():
    card = bay_card()
    assert [one.meets for one in card.policies] == [True, True, False]
    best = max(card.policies[:2], key=lambda one: one.profit)
    found = card.finding
    assert found.headline.startswith(
        "Rule and Light meet all your objectives over the 4 reference models together; of those, "
        f"{best.label} earns most"
    )
    failed = [m.name for m in best.models[:4] if not m.meets]
    assert re.search(f"fails in {len(failed)} of the 4 reference models: in “(\\w+)”", found.detail)
    worst = max(card.policies[0].models[:4], key=lambda model: model.marks[3].value)
    assert card.grid().rows[0][5].endswith(f": {worst.name}")


def test_an_objective_reads_as_a_sentence():
    sentences = [sentence_of(one, BAY) for one in criteria_of(BAY)]
    assert sentences[0] == "In the Kobe green at least 20% of the time, 2031 to 2038"
    assert sentences[7] == "A mean catch of at least 500 t a year, 2033 to 2038"


def test_without_objectives_the_risk_is_called_a_default():
    assert "the default objective" in strategy(BAY.alone()).finding.headline


def test_the_command_gives_everything_in_the_files_order(tmp_path):
    (path := tmp_path / "bay.toml").write_text(scenario_to_toml(BAY))
    found = harvest_json("strategy", path)["policies"]
    assert [one["label"] for one in found] == ["Rule", "Light", "Heavy"]
    for policy, standing in zip(found, bay_card().policies, strict=True):
        assert [one["value"] for one in policy["objectives"]] == [m.value for m in standing.marks]
        assert policy["meets"] == all(one["met"] for one in policy["objectives"])
        assert [(m["name"], m["role"]) for m in policy["models"]] == [
            (world["name"], world.get("role", "reference")) for world in WORLDS
        ]
        assert all({"value", "se", "met"} <= m["objectives"][0].keys() for m in policy["models"])
    rows = list(csv.DictReader(io.StringIO(harvest("strategy", path, "--format", "csv").stdout)))
    assert len(rows) == 3 * 9 * (1 + 5)
    assert (rows[0]["first_year"], rows[0]["last_year"]) == ("2031", "2038")
    assert harvest("strategy", path, "--paper", tmp_path / "paper.html").exit_code == 0
    assert (
        f"Adopt {bay_card().proposed.label}, which meets" in (tmp_path / "paper.html").read_text()
    )


def test_the_paper_flags_an_unsafe_fit_and_keeps_names_as_text():
    changes = {"history.unsafe": True, "models.1.name": "<b>Slow</b>", "simulation.horizon": 12}
    card = strategy(with_changes(BAY, changes))
    paper = paper_html(card, 2)
    assert UNSAFE.split(".")[0] in paper
    assert "Adopt Heavy, which does not meet" in paper
    assert "<b>Slow" not in paper
    assert all(row["unsafe"] for row in card.to_records())


def test_the_paper_tells_what_the_proposed_reform_costs_and_where_it_fails():
    question = {
        "objectives": [{"measure": "risk_worst_year", "at_most": 0.05, "years": [10, 30]}],
        "models": [{"name": "Slow", "role": "robustness", "stress": {"growth": 0.6}}],
    }
    case = scenario_from_dict(load_scenario("coastal").to_dict() | question)
    steps = next(n for n, label in enumerate(case.labels()) if label.startswith("Steps"))
    paper = html.unescape(paper_html(strategy(case), steps))
    result = (comparison := compare(case)).policies[steps]
    assert today.details(result, comparison) in paper
    assert f"{result.label} fails in the robustness model" in paper
    assert re.search(r"The effort is .* in the first \d years, and \d+ boats from then on", paper)
    assert "cost while closed 20%" in paper


def test_objectives_and_models_survive_a_file_and_a_link():
    assert scenario_from_toml(scenario_to_toml(BAY).encode()) == BAY
    assert scenario_from_link(scenario_to_link(BAY)) == BAY
    most = DATA | {"models": [WORLDS[2]] * MAX_MODELS, "objectives": OBJECTIVES[:1] * 12}
    case = scenario_from_dict(most)
    assert scenario_from_toml(scenario_to_toml(case).encode()) == case
    assert len(set(case.model_names())) == MAX_MODELS + 1


def risk(**keys):
    return {"objectives": [{"measure": "risk_ever", "at_most": 0.1} | keys]}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (risk(years=[5, 13]), r"objectives\.1\.years: 5 to 13 goes past the horizon.*1 to 12"),
        (risk(years=[2030, 2040]), r"objectives\.1\.years: .*from 2027 to 2038"),
        (risk(years=[9, 3]), r"objectives\.1\.years: .*not a span"),
        (risk(at_most=5), r"objectives\.1\.at_most: .*5%"),
        (risk(at_least=0.1), r"objectives\.1\.at_most: at_least is given too"),
        (risk(measure="risk"), r"objectives\.1\.measure: .*risk_ever"),
        (risk(measure="catch_variability", years=[3, 3]), "a change takes two"),
        ({"objectives": [{"measure": "mean_catch"}]}, r"objectives\.1\.at_least: This is empty"),
        ({"objectives": OBJECTIVES[:1] * 21}, f"from 0 to {MAX_OBJECTIVES}"),
        ({"economics": {}}, r"objectives\.9\.at_least: Profit needs a price"),
        ({"simulation": {"horizon": 12}}, r"objectives\.1\.years: .*has no first year"),
        ({"models": [{"set": {"stock.r": -1}}]}, r"models\.1\.set\.stock\.r: -1"),
        ({"models": [{"set": {"simulation.horizon": 5}}]}, "A model cannot set this"),
        ({"models": [{"weight": 0}]}, r"models\.1\.weight: 0"),
        ({"models": [{"role": "spare"}]}, r"models\.1\.role: .*robustness"),
        ({"models": [{}] * 301}, f"from 0 to {MAX_MODELS}"),
    ],
)
def test_what_cannot_be_judged_is_refused_by_name(changes, words):
    with pytest.raises(InputError, match=words):
        scenario_from_dict(DATA | changes)

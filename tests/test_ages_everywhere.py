"""Every study and page, on a stock with ages: it works, or says what does."""

import base64
import re
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest

import harvest_core
from components.pages import PAGES
from components.server.exchange import answer
from components.server.shell import page_at
from harvest_core import (
    InputError,
    Policy,
    compare,
    load_scenario,
    register_procedure,
    scenario_from_dict,
    with_changes,
)
from harvest_core.compute.cache import ResultCache
from harvest_core.compute.service import Service
from harvest_core.fitting import with_another_fit
from harvest_core.presentation.compare import finding_of
from harvest_core.scenario import scenario_from_link, scenario_to_link, scenario_to_toml
from harvest_core.scenario.ages import at_rest, by_age_of

from . import plain_ages
from .helpers import compare_request, harvest, harvest_json
from .plain_ages import RULE, TODAY, aged
from .test_age_tables import TABLE
from .test_ages import BURSTS, DEADLY, LIMIT, listed
from .test_pages import check, finished
from .test_scorecard_pages import request_at

COD = with_changes(load_scenario("cod"), {"simulation.paths": 100, "simulation.horizon": 12})
LINK = {"s": scenario_to_link(COD)}
TABS = ("time", "today", "gear", "per-recruit", "ages", "trade-off", "spread", "kobe", "rules")


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    return Service(ResultCache(tmp_path_factory.mktemp("ages")))


def profits(scenario):
    return [one.expected_profit for one in compare(scenario, series=False).policies]


def test_a_closed_season_is_a_smaller_effort():
    season, less = profits(aged(TODAY | {"closed_months": 3}, TODAY | {"effort": "F 0.16905"}))
    assert season == pytest.approx(less, rel=1e-6)


def test_a_late_biased_survey_and_an_overrun_are_those_of_plain_numpy():
    errors = {"lag": 1, "survey_cv": 0, "survey_bias": 1.2, "implementation_bias": 1.1}
    scenario = aged(RULE | {"limit": 0.05}, paths=2, recruitment_sd=0)
    scenario = with_changes(scenario, {f"management.{key}": x for key, x in errors.items()})
    seen = []

    def rule(fish, numbers, _stock, year):
        seen.append(1.2 * numbers)
        survey = seen[max(year - 1, 0)]
        aimed = 0.13 * np.clip((fish.spawning @ survey - 25_000) / 100_000, 0, 1)
        quota = plain_ages.catch_at(fish, survey, aimed)
        return plain_ages.mortality_for(fish, numbers, 1.1 * quota)

    plain = plain_ages.run(scenario, np.ones((30, 2)), rule)
    assert profits(scenario) == pytest.approx([plain.discounted_profit[:, 0].sum()], rel=1e-5)


def test_a_trend_rule_and_one_s_own_procedure_follow_the_spawning_stock(forget_what_was_registered):
    class Mine(Policy):
        kind: str = "mine"

    register_procedure(Mine)(lambda _policy, history: 0.2 * history.surveys[-1])
    data = aged(paths=2, recruitment_sd=0).to_dict()
    data["management"] |= {"survey_cv": 0, "last_catch": "10000 biomass"}
    data["policies"] = [{"kind": "mine", "caught_at": 50}, {"kind": "trend-rule"}]
    mine, trend = (one.series.lines for one in compare(scenario_from_dict(data)).policies)
    assert mine["catch"].mean[:30] == pytest.approx(0.2 * mine["stock"].mean[:30], rel=1e-5)
    assert trend["catch"].mean[8] > trend["catch"].mean[0]
    assert trend["stock"].mean[8] > trend["stock"].mean[0]


@pytest.mark.parametrize(("gear", "harms"), [(LIMIT, False), (DEADLY, True)])
def test_the_finding_says_when_a_size_limit_does_harm(gear, harms):
    found = finding_of(compare(aged(TODAY | gear, paths=200)), 0)
    assert ("does harm" in f"{found.headline} {found.detail}") == harms


def test_advice_gives_the_catch_that_its_f_takes_from_today_s_ages():
    scenario = with_changes(aged(RULE | {"trigger": 0.1, "limit": 0}), {"management.survey_cv": 0})
    numbers = 500_000 * scenario.todays_numbers()[:, None]
    expected = plain_ages.catch_at(by_age_of(scenario.ages), numbers, 0.13)[0]
    assert harvest_core.advise(scenario).table[-1].outlook.quota == pytest.approx(expected, 1e-5)


def test_a_tuned_rule_meets_the_objectives():
    objectives = [{"measure": "risk_worst_year", "at_most": 0.05}]
    data = aged(TODAY, paths=400, horizon=15).to_dict() | {"objectives": objectives}
    tuned = harvest_core.tune(scenario_from_dict(data), control="catch")
    data["policies"].append(tuned.rule.model_dump())
    today, rule = harvest_core.strategy(scenario_from_dict(data)).policies
    assert (today.meets, rule.meets) == (False, True)


def test_a_sweep_moves_the_stock_s_values_and_a_policy_s_gear():
    values = {"ages.steepness": [0.6, 0.9], "policies.1.min_size": [0, 60]}
    rows = harvest_core.sweep(aged(TODAY, paths=50), values).to_records()
    last = profits(aged(TODAY | {"min_size": 60}, paths=50, steepness=0.9))
    assert [rows[-1]["expected_profit"]] == pytest.approx(last)
    assert len({row["expected_profit"] for row in rows}) == 4


def test_a_quota_planned_on_a_production_model_is_tried_on_a_stock_with_ages():
    quota = {"kind": "quota", "catch": "16000 biomass"}
    truth = aged(quota, paths=4000)
    data = {key: table for key, table in truth.to_dict().items() if key != "ages"}
    data["stock"] = {"r": 0.5, "K": 500_000, "sigma": 0.1, "initial": 0.15, "limit": 0.12}
    data["policies"] = [quota, RULE | {"limit": 0.05}, {"kind": "optimal"}]
    data["objectives"] = [{"measure": "risk_worst_year", "at_most": 0.05}]
    both = with_another_fit(scenario_from_dict(data), truth)
    card = harvest_core.strategy(both).to_dict()
    risks = [one["models"][1]["objectives"][0]["value"] for one in card["policies"]]
    assert risks[0] == pytest.approx(0.09, abs=0.015)
    assert risks[1] < 0.01


@pytest.mark.parametrize(
    "command", ["compare", "advise", "strategy", "tune", "frontier", "survey --cv 0.2 --every 1"]
)
def test_the_commands_take_it(command, tmp_path):
    (path := tmp_path / "cod.toml").write_text(scenario_to_toml(COD))
    name, *flags = command.split()
    assert harvest_json(name, path, *flags)
    assert not re.search(r"\b(nan|inf|None|σ)\b", harvest(name, path, *flags).stdout)


def test_the_brief_speaks_of_its_spawning_stock_and_gear(tmp_path):
    assert harvest("report", "cod", "--output", tmp_path / "brief.html").exit_code == 0
    brief = (tmp_path / "brief.html").read_text()
    assert "spawning stock" in brief
    assert "mesh 60" in brief


def test_what_needs_a_growth_law_says_so_and_offers_what_works():
    run = harvest("pulse", "cod")
    assert (run.exit_code, "growth law" in run.stderr) == (2, True)
    with pytest.raises(InputError, match="needs a growth law"):
        harvest_core.solve_optimal(COD)


@pytest.mark.parametrize("tab", TABS)
@pytest.mark.parametrize("case", [COD, listed(), aged(BURSTS, {"kind": "optimal"}, paths=20)])
def test_compare_draws_every_tab(case, tab, service):
    request = compare_request(case, query={"tab": tab, "policy": "0"})
    for refining in (False, True):
        reply = answer(request | {"refining": refining}, service)
        check(reply, schema=True)
        assert reply.figures
        assert scenario_from_link(reply.query["s"]) == case


def test_the_table_does_not_wait_for_the_optimum(service):
    request = compare_request(with_changes(COD, {"simulation.seed": 77}))
    first, later = (answer(request | {"refining": now}, service) for now in (False, True))
    assert (first.rough, later.rough) == (True, False)
    assert "Constant F 0.25, mesh 60" in first.html["table"]
    assert "less than the optimum" not in first.html["finding"]
    assert not answer(request, service).rough


def test_the_best_point_of_the_chart_becomes_a_policy_that_yields_its_msy(service):
    request = compare_request(COD, query=LINK)
    fields = answer(request | {"action": "add-gear", "value": "catch"}, service).fields
    made = scenario_from_link(answer(request | {"fields": fields}, service).query["s"])
    policy = made.policies[-1]
    rest = at_rest(made.ages.with_gear(policy.gear))
    assert (
        rest(np.array(policy.effort * made.effort_unit)).catch > 1.25 * at_rest(made.ages).peak.msy
    )


@pytest.mark.parametrize("path", PAGES)
def test_every_page_opens_with_it(path, service):
    assert page_at(path, f"?s={LINK['s']}")[1]["notice"] == ""
    if path not in ("/validation", "/class"):
        reply = finished(request_at(path, LINK), service)
        assert "went wrong" not in reply.notice
        assert scenario_from_link(reply.query.get("s") or LINK["s"]) == COD


@pytest.mark.parametrize("study", ["one", "tornado", "two", "survey"])
def test_sensitivity_s_studies_run(study, service):
    few = {"vary.points": "3", "vary.side": "2", "survey.cv": "0.2", "survey.every": "1"}
    reply = finished(request_at("/sensitivity", LINK | {"study": study}, **few), service)
    check(reply, schema=True)
    assert reply.figures


def test_a_table_by_age_opens_as_a_fishery(service):
    file = {"name": "ages.csv", "base64": base64.b64encode(TABLE.encode()).decode()}
    request = request_at("/new", {"from": "ages"}, **{"aged.recruits": "60000"})
    request["memory"] = answer(request | {"action": "draws", "files": [file]}, service).memory
    reply = answer(request, service)
    check(reply)
    assert "F at 40% SPR" in reply.html["numbers"]
    opened = urlsplit(answer(request | {"action": "open"}, service).go_to)
    assert scenario_from_link(dict(parse_qsl(opened.query))["s"]).ages.numbers[0] == 50_000


def test_the_paper_says_what_each_policy_s_gear_is(tmp_path):
    (path := tmp_path / "mine.toml").write_text(scenario_to_toml(aged(TODAY | LIMIT, BURSTS)))
    assert harvest("strategy", path, "--paper", tmp_path / "paper.html").exit_code == 0
    paper = (tmp_path / "paper.html").read_text()
    assert "Fish under a length of 60 are thrown back. Of those thrown back, 20% die." in paper
    assert "steepness 0.75" in paper


def test_a_natural_mortality_with_its_point_slipped_gets_a_note():
    def notes(mortality):
        case = with_changes(COD, {"ages.natural_mortality": mortality, "stock.initial": 0.5})
        return [note for note in compare(case, series=False).notes if "natural mortality" in note]

    assert notes(0.2) == []
    assert "86% of the fish die each year" in notes(2)[0]

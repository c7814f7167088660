"""Trade-offs through the exchange: what it computes and when, and what it makes of its address."""

import json
import threading
import time

import pytest

from components.pages.compare.form import read_scenario
from components.server.exchange import answer
from harvest_core import compare, scenario_from_dict, strategy, with_changes
from harvest_core.compute.cache import ResultCache
from harvest_core.compute.service import Service
from harvest_core.errors import CancelledError
from harvest_core.presentation.brief.report import report_html
from harvest_core.scenario import scenario_to_link
from harvest_core.studies.strategy import frontier
from harvest_core.support.budget import expect_to_take

from .helpers import compare_request, harvest_json, scenario
from .test_pages import check

RULE = {"kind": "control-rule", "label": "<b>Ours</b>", "max_change": 0.2}
CASE = scenario(policies=[RULE, "constant"], horizon=4, limit=0.35, paths=200)


@pytest.fixture
def service(tmp_path):
    return Service(ResultCache(tmp_path))


def request(**query):
    return compare_request(CASE, query={"s": scenario_to_link(CASE), "tab": "trade-off"} | query)


def followed(asked, reply, service, until=lambda reply: not reply.background):
    while not until(reply):
        time.sleep(0.01)
        reply = answer(asked | {"action": "follow", "background": reply.background}, service)
    return reply


def levels(reply):
    traces = [trace for figure in reply.figures.values() for trace in figure["data"]]
    return [float(level) for trace in traces for level in trace.get("customdata", ())]


def test_the_page_gives_the_commands_points_and_then_remembers_them(service):
    asked = request(against="change", control="catch")
    first = answer(asked, service)
    assert first.background
    assert levels(first) == []
    last = followed(asked, first, service)
    check(last, schema=True)
    changes = ("--set", "simulation.horizon=4", "--against", "change", "--control", "catch")
    points = harvest_json("frontier", "halibut", *changes)["points"]
    assert levels(last) == [point["level"] for point in points]
    for point in points:
        assert f"{point['value'] / 1e6:.2f}" in last.html["points"]
    again = answer(asked, service)
    assert (again.background, again.figures) == ("", last.figures)


@pytest.mark.parametrize("leave", [{"action": "stop"}, {"query": {"tab": "kobe"}}])
def test_points_come_as_found_and_a_solve_stops_when_cancelled_or_left(leave, service, monkeypatch):
    solve, begun, stopped = frontier._point, threading.Event(), threading.Event()

    def endless_third(scenario, policy_class, level, memo):
        try:
            while level == 0.3:
                begun.set()
                expect_to_take(0)
                time.sleep(0.005)
        except Exception:
            stopped.set()
            raise
        return solve(scenario, policy_class, level, memo)

    monkeypatch.setattr(frontier, "_point", endless_third)
    asked = request(against="change")
    reply = followed(asked, answer(asked, service), service, lambda reply: len(levels(reply)) == 2)
    assert levels(reply) == [0.5, 1]
    assert begun.wait(10)
    assert answer(asked | {"background": reply.background} | leave, service).background == ""
    assert stopped.wait(10)


def test_other_tabs_ask_for_nothing(service):
    for query in ({"tab": "time"}, {"against": "measures"}, {"x": "risk_ever"}):
        assert answer(request(**query), service).background == ""


def test_the_policies_that_meet_the_objectives_are_ringed(service):
    objectives = [{"measure": "mean_catch", "at_least": "9,000 t"}]
    case = scenario_from_dict(CASE.to_dict() | {"objectives": objectives})
    asked = compare_request(case, query={"s": scenario_to_link(case), "tab": "trade-off"})
    last = followed(asked, answer(asked, service), service)
    rings = [t for t in last.figures["frontier-risk"]["data"] if "objectives" in t.get("name", "")]
    assert len(rings[0]["x"]) == len(strategy(case).passing) > 0
    assert answer(asked, service).figures == last.figures


def test_a_point_adds_its_policy_with_the_constraint_that_is_held(service):
    asked = request(against="change", control="catch", max_risk="0.05")
    fields = answer(asked | {"action": "add-best", "value": "0.15"}, service).fields
    added = [fields[f"policies.3.{key}"] for key in ("kind", "control", "max_change", "max_risk")]
    assert added == ["best-stepwise", "catch", "0.15", "0.05"]
    assert "out of range" in answer(asked | {"action": "add-best", "value": "-1"}, service).notice


def test_the_report_has_both_frontiers_when_a_policy_has_a_cap():
    text = report_html(compare(CASE), appendix=True).split("<script>")[0]
    assert text.count("The frontier bounds every policy that sets a yearly effort") == 2
    assert "Capping changes in effort at 15%" in text


def test_under_doubt_a_point_adds_its_rule_and_the_steps_follow_the_selected_policy(service):
    case = with_changes(CASE, {"management.survey_cv": 0.3, "simulation.horizon": 3})
    query = {"s": scenario_to_link(case), "tab": "trade-off", "aim": "catch", "policy": "1"}
    asked = compare_request(case, query=query)
    last = followed(asked, answer(asked, service), service)
    check(last, schema=True)
    assert "<strong>Sustainable effort" in last.html["verdict"]
    assert "Where the catch goes" in last.html["steps"]
    assert answer(asked, service).figures == last.figures
    value = next(t for t in last.figures["frontier-risk"]["data"] if "customdata" in t)[
        "customdata"
    ][0]
    level, rule = json.loads(value)
    fields = answer(asked | {"action": "add-best", "value": value}, service).fields
    added = read_scenario(fields).policies[-1]
    assert added.label == f"Best rule found (risk {100 * level:g}%)"
    for key in ("target", "trigger", "limit", "survey_weight"):
        assert getattr(added, key) == pytest.approx(rule[key], rel=1e-6)
    for bad in ('[0.05, {"kind": "optimal"}]', '[0.05, {"target": 99}]', "[1, 2]"):
        reply = answer(asked | {"action": "add-best", "value": bad}, service)
        assert reply.fields is None
        assert "went wrong" not in reply.notice


def test_a_survey_study_shows_its_cases_as_they_come_and_can_be_cancelled(service):
    fields = {"survey.cv": "0.1, 0.2, 0.3, 0.4", "survey.every": "1, 2, 3"}
    query = {"s": scenario_to_link(CASE), "study": "survey"}
    asked = {"page": "/sensitivity", "query": query, "fields": fields}
    reply = answer(asked, service)
    while "survey" not in reply.figures:
        time.sleep(0.01)
        reply = answer(asked | {"action": "poll", "job": reply.job}, service)
    check(reply, schema=True)
    assert " of 12 surveys" in reply.html["finding"]
    job = service.jobs.find(reply.job)
    answer(asked | {"action": "cancel", "job": reply.job}, service)
    assert isinstance(job.future.exception(10), CancelledError)
    too_many = answer(asked | {"fields": fields | {"survey.every": "1, 2, 3, 4"}}, service)
    assert "16 cases" in too_many.errors["survey.cv"]

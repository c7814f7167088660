"""Objectives and models on the pages, through the exchange."""

import re
import time

import pytest

from components.server.exchange import answer
from components.server.shell import page_at
from components.widgets import objectives
from harvest_core import scenario_from_dict
from harvest_core.compute.cache import ResultCache
from harvest_core.compute.service import Service
from harvest_core.evaluation import criteria_of
from harvest_core.presentation.scorecard import scorecard_grid
from harvest_core.scenario import scenario_from_link, scenario_to_link

from .helpers import compare_request
from .test_pages import check, finished
from .test_scorecard import BAY, DATA, bay_card

LINK = {"s": scenario_to_link(BAY)}


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    return Service(ResultCache(tmp_path_factory.mktemp("scorecard")))


def fields_at(path, query):
    """The text of the controls, as a browser finds it in the page's layout."""

    def walk(node):
        if isinstance(node, list):
            return [pair for child in node for pair in walk(child)]
        if not hasattr(node, "to_plotly_json"):
            return []
        props = node.to_plotly_json()["props"]
        if key := props.get("data-box") or props.get("data-held"):
            return [(key, props["data-text"])]
        if key := props.get("data-field"):
            chosen = [one.value for one in node.children if one.selected]
            return [(key, (chosen or [node.children[0].value])[0])]
        return walk(props.get("children"))

    return dict(walk(page_at(path, "&".join(f"{k}={text}" for k, text in query.items()))[0]))


def request_at(path, query=LINK, **typed):
    return {"page": path, "query": query, "fields": fields_at(path, query) | typed}


def judged(request, service):
    reply = answer(request, service)
    while reply.verdict:
        time.sleep(0.02)
        reply = answer(request | {"action": "judge", "verdict": reply.verdict}, service)
    return reply.html["scorecard"]


def marks_in(markup):
    return re.findall(r">([✓✗≈] [^<]+)", markup)


def test_every_page_gives_the_scorecards_verdict(service):
    cells = [
        cell.partition("\n")[0] for row in scorecard_grid(bay_card()).rows for cell in row[1:-1]
    ]
    first = answer(request_at("/"), service)
    assert "In 200 futures" in first.html["scorecard"]
    assert scenario_from_link(first.query["s"]) == BAY
    reply = finished(request_at("/scorecard"), service)
    check(reply, schema=True)
    assert len(reply.figures) == len(BAY.objectives)
    shown = [reply.html["numbers"], *(judged(request_at(p), service) for p in ("/", "/advice"))]
    assert [marks_in(markup) for markup in shown] == [cells] * 3


@pytest.mark.parametrize("path", ["/", "/advice", "/scorecard", "/sensitivity"])
def test_one_editor_serves_every_page_and_refuses_beside_the_box(path, service):
    small = scenario_from_dict(DATA | {"objectives": DATA["objectives"][:1], "models": []})
    query = {"s": scenario_to_link(small), "study": "stress"}
    request = request_at(path, query)
    request["fields"] = answer(
        request | {"action": "add-objective", "value": "mean_catch"}, service
    ).fields
    request["fields"] |= {"objectives.2.at_least": "700", "objectives.2.years": "2030 to 2045"}
    reply = answer(request, service)
    assert "goes past the horizon" in reply.errors["objectives.2.years"]
    assert scenario_from_link(reply.query.get("s") or query["s"]).objectives == small.objectives
    request["fields"]["objectives.2.years"] = "2030-2035"
    reply = answer(request, service)
    assert reply.html["objective-2"] == "A mean catch of at least 700 t a year, 2030 to 2035"
    assert criteria_of(scenario_from_link(reply.query["s"]))[1].years == (4, 9)
    removed = answer(request | {"action": "remove-objective", "value": "objectives.1."}, service)
    assert (removed.undoable, removed.fields["objectives.1.at_least"]) == (True, "700")
    service.jobs.forget(reply.job or "")


@pytest.mark.parametrize(
    ("path", "older", "wanted"),
    [
        (
            "/",
            {"risk_limit": "5", "closed_limit": "abc", "least_catch": "800"},
            [("risk_worst_year", 0.05), ("mean_catch", 800)],
        ),
        (
            "/",
            {"goal.max_risk": "0.1", "goal.max_time_closed": "-"},
            [("risk_ever", 0.1), ("catch_variability", 0.25)],
        ),
        ("/sensitivity", {"survey.max_risk": "0.2"}, [("risk_worst_year", 0.2)]),
        ("/sensitivity", {"survey.max_risk": "0.05", "survey.max_time_closed": "-"}, []),
    ],
)
def test_an_older_links_limits_become_objectives(path, older, wanted, service):
    query = {"s": scenario_to_link(BAY.alone()), "study": "laws"} | older
    reply = answer(request_at(path, query), service)
    service.jobs.forget(reply.job or "")
    case = scenario_from_link(reply.query.get("s") or query["s"])
    assert [(one.measure, one.level) for one in criteria_of(case)] == wanted
    assert [reply.query[key] for key in older] == [""] * len(older)


def test_a_model_is_added_edited_and_removed(service):
    request = request_at("/scorecard", {"s": scenario_to_link(BAY.alone())})

    def press(action, value=""):
        reply = answer(request | {"action": action, "value": value}, service)
        service.jobs.forget(reply.job or "")
        request["fields"] = reply.fields if reply.fields is not None else request["fields"]
        request["query"] = request["query"] | reply.query
        return reply

    press("add-model")
    press("model-value", "set.stock.K")
    assert request["fields"]["models.1.set.stock.K"] == "10000"
    request["fields"] |= {"models.1.set.stock.K": "-3", "models.1.name": "Small"}
    assert "models.1.set.stock.K" in press("").errors
    assert "models.1.set.stock.K" in press("add-model", "0").errors
    request["fields"]["models.1.set.stock.K"] = "7 kt"
    press("add-model", "0")
    small, slow = scenario_from_link(request["query"]["s"]).models
    assert (small.name, dict(small.set)["stock.K"].text) == ("Small", "7 kt")
    assert (slow.role, slow.stress.growth) == ("robustness", 0.75)
    assert press("remove-model", "models.1.").undoable
    assert scenario_from_link(request["query"]["s"]).models == (slow,)


def test_a_stress_case_becomes_a_model_with_one_press_and_only_once(service):
    request = request_at("/sensitivity", LINK | {"study": "stress"}, **{"sea.capacity": "0.6"})
    pressed = {"action": "keep-case", "value": "3"}
    request["query"] = answer(request | pressed, service).query
    added = scenario_from_link(request["query"]["s"]).models[-1]
    assert (added.name, added.stress.capacity) == ("Capacity × 0.6", 0.6)
    assert "already" in answer(request | pressed, service).notice


def test_compare_saves_the_models_and_names_one_that_a_change_would_break(service):
    case = scenario_from_dict(DATA | {"objectives": [], "models": [{"set": {"economics.p1": 9}}]})
    request = compare_request(case, query={"s": scenario_to_link(case)})
    saved = answer(request | {"action": "download", "value": "scenario"}, service)
    assert "[[models]]" in saved.download["content"]
    request["fields"] |= {"economics.p1": "", "economics.c1": "0"}
    assert "model 1, on the Scorecard page" in str(answer(request, service).errors)


def test_the_cards_read_back_as_the_objectives_that_they_show():
    data = DATA | {"objectives": objectives.listed_in(objectives.texts(BAY))}
    assert scenario_from_dict(data).objectives == BAY.objectives

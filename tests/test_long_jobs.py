"""Every kind of long job, beside every other, on a server that runs one at a time."""

import base64
import itertools
import threading
import time

import pytest

from components.jobs import LANES
from components.pages import validation
from components.server.exchange import answer
from harvest_core.compute import scheduler as scheduling
from harvest_core.compute.cache import ResultCache
from harvest_core.compute.service import Service
from harvest_core.fitting.example import example_csv
from harvest_core.presentation.learn import survey_lesson
from harvest_core.scenario import scenario_to_link, with_changes

from .helpers import compare_request, scenario


def case(seed):
    rule = [{"kind": "control-rule"}]
    return scenario(policies=rule, horizon=2, paths=20, survey_cv=0.2, seed=seed)


def on_compare(seed, action="", **query):
    return compare_request(case(seed), action=action, query={"s": link(seed), **query})


def link(seed):
    return scenario_to_link(case(seed))


def a_fit(seed, service):
    table = "\n".join(example_csv().splitlines()[: 11 + seed])
    file = {"name": "a.csv", "base64": base64.b64encode(table.encode()).decode()}
    loaded = answer({"page": "/data", "action": "load", "files": [file]}, service)
    return {"page": "/data", "memory": loaded.memory}


def a_study(kind, **fields):
    def request(seed, _service):
        query = {"s": link(seed), "study": kind}
        return {"page": "/sensitivity", "query": query, "fields": fields}

    return request


# Each gives the request that starts it. The seed keeps two of one kind from sharing their work.
JOBS = {
    "tune": lambda seed, _: on_compare(seed, "tune"),
    "frontier": lambda seed, _: on_compare(seed, tab="trade-off"),
    "survey": a_study("survey", **{"survey.cv": "0.2", "survey.every": "1"}),
    "sweep": a_study("one", **{"vary.x": "stock.sigma", "vary.points": "3"}),
    "fit": a_fit,
    "lesson": lambda *_: {"page": "/learn", "query": {"reveal": "yes"}},
    "cycle": lambda seed, _: {
        "page": "/age",
        "action": "search",
        "query": {"age.max_age": f"{21 + seed}"},
    },
    "validation": lambda *_: {"page": "/validation"},
}


@pytest.fixture
def service(tmp_path, monkeypatch):
    """Its jobs give up their turn at every chance, as they do now and then on a real server."""
    monkeypatch.setattr(scheduling, "_TURN_SECONDS", 0)
    monkeypatch.setattr(scheduling, "_lower_priority", lambda: None)
    # The longest are cut short. What is left passes through the same code.
    monkeypatch.setattr("components.pages.learn.LESSONS", [])
    short = with_changes(survey_lesson.SCENARIO, {"simulation.horizon": 2})
    monkeypatch.setattr(survey_lesson, "SCENARIO", short)
    few = validation.printed_profits()[::20]
    monkeypatch.setattr(validation, "printed_profits", lambda: few)
    service = Service(ResultCache(tmp_path))
    service.scheduler.jobs = scheduling.Queue(running=1, sharing=4, places=4)
    return service


def following(request, service):
    """Yields while the request's job runs, and checks how it ends."""
    reply = answer(request, service)
    while lane := next((lane for lane in LANES if getattr(reply, lane.key)), None):
        yield
        asking = {"page": request["page"], "action": lane.poll, lane.key: getattr(reply, lane.key)}
        reply = answer(asking, service)
    assert (reply.notice, reply.errors or {}) == ("", {})
    assert not any(reply.html.get(lane.slot) for lane in LANES)


@pytest.mark.slow
@pytest.mark.parametrize(
    "pair", list(itertools.combinations_with_replacement(JOBS, 2)), ids="+".join
)
def test_two_long_jobs_share_one_turn_and_both_end(pair, service, monkeypatch):
    monkeypatch.setattr("components.jobs._AT_ONCE_SECONDS", 0)
    both = [following(JOBS[name](seed, service), service) for seed, name in enumerate(pair)]
    # Neither may run until both have begun.
    service.scheduler.jobs.enter(turn := threading.Event())
    for _, job in itertools.product(range(2), both):
        next(job)
    service.scheduler.jobs.leave(turn)
    used, checked_at = time.process_time(), time.monotonic()
    for _ in itertools.zip_longest(*both):
        time.sleep(0.1)
        if time.monotonic() > checked_at + 10:
            assert time.process_time() > used + 1, "the jobs wait while nothing runs"
            used, checked_at = time.process_time(), time.monotonic()


def test_a_job_whose_token_was_lost_is_stopped_by_the_tab_s_next_one(service, monkeypatch):
    monkeypatch.setattr("components.jobs._AT_ONCE_SECONDS", 0)
    request = compare_request(scenario(), action="tune")
    tokens = [answer(request | {"tab": tab}, service).job for tab in ("one", "other", "one")]
    assert [service.jobs.find(token) is not None for token in tokens] == [False, True, True]
    for token in tokens:
        service.jobs.forget(token)


@pytest.mark.parametrize("lane", LANES, ids=lambda lane: lane.key)
@pytest.mark.parametrize("action", ["poll", "cancel"])
def test_work_that_is_lost_or_cancelled_can_be_run_again(lane, action, service):
    reply = answer({"page": "/", "action": getattr(lane, action), lane.key: "gone"}, service)
    assert getattr(reply, lane.key) == ""
    assert f'data-action="resume" data-value="{lane.key}"' in reply.html[lane.slot]

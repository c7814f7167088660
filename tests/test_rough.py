"""Rough results: from few futures while a slider moves or the server is crowded."""

import math
import threading
import time

import pytest

from components.page import Request
from components.pages.compare import results
from components.server.exchange import answer
from harvest_core import compare, load_scenario, with_changes
from harvest_core.compute.cache import ResultCache
from harvest_core.compute.service import Service
from harvest_core.evaluation.rough import ROUGH_STOCKS, roughly
from harvest_core.model.plausible import PlausibleStocks
from harvest_core.scenario import scenario_from_link

from .helpers import ROOT, compare_request, scenario

FITTED = load_scenario(ROOT / "tests/fixtures/released/8f958c1-fitted.toml")
DOUBTFUL = with_changes(
    scenario(horizon=10), {"uncertainty.r_cv": 0.3, "uncertainty.initial_cv": 0.3}
)


@pytest.fixture
def service(tmp_path):
    return Service(ResultCache(tmp_path))


@pytest.mark.parametrize("case", [scenario(horizon=10), DOUBTFUL, FITTED])
def test_a_rough_result_has_wider_errors_which_hold_the_full_one(case):
    rough, full = (compare(one, series=False).policies for one in (roughly(case), case))
    for few, many in zip(rough, full, strict=True):
        for key in ("discounted_profit", "mean_catch", "final_stock"):
            a, b = few.measures[key], many.measures[key]
            assert a.se >= b.se
            assert abs(a.mean - b.mean) <= 3 * math.hypot(a.se, b.se) + 1e-9 * abs(b.mean)


def test_the_sampled_stocks_are_among_the_plausible_ones_and_hold_still():
    every, few = (PlausibleStocks.of(one) for one in (FITTED, roughly(FITTED)))
    assert len(few) == ROUGH_STOCKS
    assert set(map(tuple, few.factors.T)) < set(map(tuple, every.factors.T))
    assert PlausibleStocks.of(roughly(with_changes(FITTED, {"stock.r": 0.9}))) == few
    small = scenario(paths=100)
    assert roughly(small) is small


def test_a_rough_result_is_named_and_is_neither_linked_nor_exported(service):
    request = compare_request(DOUBTFUL)
    rough, full = answer(request | {"moving": True}, service), answer(request, service)
    assert (rough.rough, full.rough) == (True, False)
    assert "Rough, from 48 futures" in rough.html["groups"]
    assert "Rough" not in full.html["groups"]
    assert rough.html["table"] != full.html["table"]
    assert rough.html["notes"] == full.html["notes"]
    assert scenario_from_link(rough.query["s"]) == DOUBTFUL
    table = request | {"action": "download", "value": "table"}
    assert answer(table | {"moving": True}, service).download == answer(table, service).download


def test_a_crowded_server_gives_a_rough_result_and_the_full_one_later(service, monkeypatch):
    request = compare_request(DOUBTFUL)
    with monkeypatch.context() as crowd:
        crowd.setattr(type(service.scheduler.quick), "load", 1)
        first, second = answer(request, service), answer(request | {"refining": True}, service)
        assert not answer(compare_request(scenario(horizon=10)), service).rough
    assert (first.rough, first.crowded, "table" in first.html) == (True, True, True)
    assert (second.rough, second.crowded, "table" in second.html) == (True, True, False)
    assert not answer(request | {"refining": True}, service).rough


def test_a_queue_s_load_lasts_a_while_after_requests_pile_up(service, monkeypatch):
    queue, turns = service.scheduler.quick, [threading.Event() for _ in range(3)]
    for count, turn in enumerate(turns):
        assert queue.load == count / queue.running
        queue.enter(turn)
    for turn in turns:
        queue.leave(turn)
    assert queue.load == 3 / queue.running
    later = time.monotonic() + 2.1
    monkeypatch.setattr(time, "monotonic", lambda: later)
    assert queue.load == 0


def test_a_known_stock_gets_a_rough_result_once_more_wait_than_run(service):
    queue, request = service.scheduler.quick, Request(**compare_request(scenario(horizon=10)))
    for _ in range(2 * queue.running):
        queue.enter(threading.Event())
    assert not results.update(request, service).rough
    queue.enter(threading.Event())
    assert results.update(request, service).rough


def test_work_that_goes_one_at_a_time_does_not_wait_for_ever(service, monkeypatch):
    monkeypatch.setattr(type(service.scheduler.quick), "load", 1)
    with service.scheduler.one_at_a_time(), service.scheduler.one_at_a_time():
        reply = answer(compare_request(DOUBTFUL, moving=True), service)
    assert reply.rough

"""The time budget, its queues, and jobs."""

import gc
import os
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from types import SimpleNamespace

import numba
import numpy as np
import psutil
import pytest

from components import jobs
from components.page import Request, comparison_of
from components.server.exchange import answer
from harvest_core import solve_optimal, with_changes
from harvest_core.compute import deferring
from harvest_core.compute import scheduler as scheduling
from harvest_core.compute.cache import ResultCache
from harvest_core.compute.scheduler import Queue
from harvest_core.compute.service import Service
from harvest_core.compute.sweeping import cached_point
from harvest_core.errors import BusyError, CancelledError, TimeLimitError
from harvest_core.model.fishery import Fishery
from harvest_core.scenario import scenario_to_link
from harvest_core.solvers import period
from harvest_core.solvers.chain import Grids
from harvest_core.solvers.held import solve_held_at
from harvest_core.studies.sensitivity.sweeps import run_point
from harvest_core.support.arrays import no_memo
from harvest_core.support.budget import expect_to_take, idle, time_used, within
from harvest_core.support.progress import tracked

from .helpers import compare_request, scenario

SMALL = scenario(horizon=2, paths=4)


@pytest.fixture
def service():
    """With one turn in each queue, so that whatever could block, does."""
    service = Service()
    service.scheduler.quick = Queue(running=1, sharing=0, places=50)
    service.scheduler.slow = Queue(running=1, sharing=2, places=2)
    service.scheduler.jobs = Queue(running=1, sharing=2, places=2)
    return service


@pytest.fixture
def users():
    with ThreadPoolExecutor(8) as pool:
        yield pool


class Slow:
    """Work that says it is slow, and goes on until it is released."""

    def __init__(self):
        self.started, self.release = threading.Event(), threading.Event()

    def __call__(self, *_):
        expect_to_take(30)
        self.started.set()
        deadline = time.monotonic() + 30
        while not self.release.wait(0.005):
            assert time.monotonic() < deadline, "it was neither released nor cancelled"
            expect_to_take(0)
        return {"a": np.ones(1)}


def test_a_step_of_minutes_is_refused_with_a_remedy_but_only_under_a_budget(service):
    assert service.scheduler.run(lambda: expect_to_take(30)) is None
    with pytest.raises(TimeLimitError, match=r"longer than the page allows.*harvest command"):
        service.scheduler.run(lambda: expect_to_take(120))
    assert expect_to_take(120) is None


def test_each_point_of_a_job_has_its_own_budget_and_fails_alone(monkeypatch, service):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(scheduling, "time_used", lambda: clock.now)

    def runner(point):
        clock.now += 100 * point.stock.sigma
        return run_point(point)

    def study(progress):
        points = [{"stock.sigma": s} for s in (0.4, 0.7, 0.5)]
        return [cached_point(SMALL, p, no_memo, runner) for p in tracked(points, progress)]

    runs = service.jobs.find(service.jobs.start(study)).future.result()
    assert ["policies" in run for run in runs] == [True, False, True]
    assert "longer than the page allows" in runs[1]["error"]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such limit")
def test_requests_leave_no_files_open(service):
    def open_files(key):
        service.scheduler.run(lambda: service.cache(key, dict))
        return psutil.Process().num_fds()

    gc.disable()  # which would hide them now and then
    try:
        counts = [open_files(key) for key in range(20)]
    finally:
        gc.enable()
    assert counts[-1] <= counts[0] + 4


def test_compiling_is_not_counted():
    counted, spent = time_used(), time.thread_time()
    assert numba.njit(lambda x: x + 1)(1) == 2
    assert 0 <= time_used() - counted < (time.thread_time() - spent) / 2


def test_slow_work_frees_the_quick_queue_takes_turns_and_is_bounded(service, users):
    run, both = service.scheduler.run, [Slow(), Slow()]
    answers = [users.submit(run, slow) for slow in both]
    assert all(slow.started.wait(30) for slow in both)
    assert run(int) == 0
    with pytest.raises(BusyError, match="busy"):
        run(Slow())
    for slow, result in zip(both, answers, strict=True):
        slow.release.set()
        assert result.result()
    assert run(lambda: expect_to_take(30)) is None


def test_quick_work_is_done_in_the_order_it_came(service):
    scheduler, order = service.scheduler, []
    queued = [scheduling.Computation(scheduler, scheduler.quick, lambda: True) for _ in range(50)]
    with pytest.raises(BusyError):
        scheduler.run(int)
    for number, computation in reversed(list(enumerate(queued))):
        computation.start(lambda number=number: order.append(number))
    queued[-1].future.result(30)
    assert order == list(range(50))


def test_waiting_for_anothers_solve_holds_no_turn_and_outlives_its_cancelling(service, users):
    run, slow, gone, asked = service.scheduler.run, Slow(), threading.Event(), threading.Event()
    first = users.submit(run, lambda: service.cache("key", slow), lambda: not gone.is_set())
    assert slow.started.wait(30)
    second = users.submit(run, lambda: asked.set() or service.cache("key", dict))
    assert asked.wait(30)
    assert run(int) == 0
    assert not second.done()
    gone.set()
    assert isinstance(first.exception(30), CancelledError)
    assert second.result(30) == {}


def test_two_jobs_that_need_one_result_do_not_wait_for_each_other(service):
    slow, asked = Slow(), threading.Event()
    first = service.jobs.start(lambda _: service.cache("key", slow))
    assert slow.started.wait(30)
    second = service.jobs.start(lambda _: asked.set() or service.cache("key", dict))
    assert asked.wait(30)
    slow.release.set()
    assert all("a" in service.jobs.find(token).future.result(30) for token in (first, second))


def test_a_solve_stops_between_two_grids_when_nobody_waits(service):
    wanted = iter([True, True, True, False])
    with pytest.raises(CancelledError):
        service.scheduler.run(lambda: solve_optimal(scenario()), lambda: next(wanted))


def test_a_fine_grid_is_solved_in_parts_that_change_no_number(monkeypatch):
    fishery, checks = Fishery.of(scenario()), []
    whole = solve_held_at(Grids(fishery), fishery, 1.0, 16, 1, 3)
    monkeypatch.setattr(period, "_CELLS_AT_ONCE", 1)
    watch = SimpleNamespace(expect_to_take=checks.append)
    parts = within(watch, lambda: solve_held_at(Grids(fishery), fishery, 1.0, 16, 1, 3))
    assert (parts.value, len(checks)) == (whole.value, whole.times.size)
    assert np.array_equal(parts.effort, whole.effort)


def test_a_job_stops_if_its_browser_hangs_up_before_it_has_the_token(service):
    slow, request = Slow(), Request(page="/")
    with pytest.raises(CancelledError):
        service.scheduler.run(
            lambda: jobs.start(slow, request, service), lambda: not service.jobs._jobs
        )
    assert service.jobs._jobs == {}


@pytest.mark.parametrize("why", ["forgotten", "abandoned"])
def test_a_job_stops_between_two_reports_when_nobody_waits(service, why):
    slow = Slow()
    job = service.jobs.find(token := service.jobs.start(lambda progress: slow(progress(0.5))))
    assert slow.started.wait(30)
    assert (job.share_done, service.jobs.find("a guess")) == (0.5, None)
    if why == "forgotten":
        service.jobs.forget(token)
    else:
        job.asked_at -= 151
    assert isinstance(job.future.exception(30), CancelledError)


UNCERTAIN = with_changes(scenario(), {"uncertainty.r_cv": 0.2})
LONG_ADVICE = {"query": {"s": scenario_to_link(UNCERTAIN)}, "fields": {"advice.years": "30"}}
PULSE = {"stock.r": "0.71", "stock.sigma": "0.2"}


@pytest.mark.parametrize(
    "slow",
    [
        compare_request(scenario(paths=10_000, horizon=150)),
        compare_request(UNCERTAIN),
        {"page": "/advice", **LONG_ADVICE},
        {"page": "/pulse", "fields": PULSE | {"pulse.closures": "1000000"}},
    ],
    ids=["many paths", "an uncertain stock", "advice", "closures"],
)
def test_every_page_s_slow_work_is_found_by_the_budget(service, slow):
    service.scheduler.quick = Queue(running=3, sharing=0, places=3)  # so that it is not crowded
    service.scheduler.slow = Queue(running=1, sharing=0, places=0)
    assert answer(slow, service).busy


def test_a_large_comparison_is_quick_once_it_is_known(service, monkeypatch):
    monkeypatch.setattr("harvest_core.compute.service.simulation_steps", lambda _: 1e9)
    service.scheduler.slow = Queue(running=1, sharing=0, places=0)
    assert answer(compare_request(SMALL), service).busy
    comparison_of(SMALL, service)
    assert answer(compare_request(SMALL), service).figures


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux gives each thread a priority")
def test_slow_work_and_jobs_give_way_and_nothing_else_does(service):
    run, usual = service.scheduler.run, os.nice(0)
    job = service.jobs.find(service.jobs.start(lambda _: os.nice(0)))
    assert run(lambda: expect_to_take(30) or os.nice(0)) == min(usual + 10, 19)
    assert job.future.result() == min(usual + 10, 19)
    assert run(lambda: os.nice(0)) == os.nice(0) == usual


def test_cheap_results_are_served_from_memory_and_written_in_a_lull(monkeypatch):
    monkeypatch.setattr(deferring, "_MOST_BYTES", 20_000)
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now, sleep=lambda _: time.sleep(0.01))
    monkeypatch.setattr(deferring, "time", clock)
    cache, on_disk = deferring.DeferringCache(), ResultCache()
    for key in range(3):
        cache(key, lambda key=key: {"a": np.full(1000, float(key))})
    monkeypatch.setattr(deferring, "_CHEAP_SECONDS", -1)
    cache("dear", dict)
    assert [key in cache for key in range(3)] == [False, True, True]
    assert cache(1, dict)["a"][0] == 1
    assert [key in on_disk for key in (1, 2, "dear")] == [False, False, True]
    clock.now, deadline = 1.0, time.monotonic() + 30
    while 1 not in on_disk and time.monotonic() < deadline:
        time.sleep(0.01)
    assert [on_disk(key, dict)["a"][0] for key in (1, 2)] == [1, 2]


@pytest.mark.parametrize("crowded", [False, True])
def test_a_job_pauses_only_while_quick_requests_crowd_in_and_still_ends(
    service, crowded, monkeypatch
):
    quick, pauses = service.scheduler.quick, []
    wait = quick.empty.wait
    monkeypatch.setattr(quick.empty, "wait", lambda seconds: pauses.append(wait(seconds)))
    for _ in range(quick.running if crowded else quick.running - 1):
        quick.enter(threading.Event())

    def work(_):
        sum(range(100_000))
        expect_to_take(0)
        return len(pauses)

    job = service.jobs.find(service.jobs.start(work))
    assert (job.future.result(timeout=30) > 0) == crowded


def test_work_that_goes_one_at_a_time_lets_others_in_before_it_waits(service):
    scheduler = service.scheduler

    def work(wait):
        with scheduler.one_at_a_time():
            held = scheduler._alone.locked()
            wait()
            return held, scheduler._alone.locked()

    def for_another():
        with idle():
            pass

    for wait in (lambda: expect_to_take(30), for_another):
        assert scheduler.run(partial(work, wait)) == (True, False)

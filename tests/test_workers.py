"""Pools, lanes and jobs."""

import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from harvest_core import patience, solve_optimal
from harvest_core.analysis.sweeps import run_point
from harvest_core.arrays import no_memo
from harvest_core.compute.jobs import Jobs
from harvest_core.compute.pool import Pool
from harvest_core.compute.service import Service
from harvest_core.compute.sweeping import cached_point
from harvest_core.errors import BusyError, CancelledError, ConvergenceError, OverdueError
from harvest_core.patience import expect_to_take, within
from harvest_core.progress import tracked

from .helpers import scenario


def test_a_solve_gives_up_only_when_it_is_overdue():
    with pytest.raises(OverdueError):
        within(-1, lambda: solve_optimal(scenario()))
    assert solve_optimal(scenario()).value > 0


def test_the_heavy_lane_refuses_a_solve_of_minutes_and_says_what_to_do():
    service = Service()
    for heavy in (False, True):
        assert service.run(lambda: expect_to_take(30), heavy=heavy) is None
        with pytest.raises(ConvergenceError, match=r"longer than the page allows.*harvest command"):
            service.run(lambda: expect_to_take(120), heavy=heavy)


def test_each_point_of_a_job_has_its_own_limit_and_fails_alone(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(patience, "time", SimpleNamespace(thread_time=lambda: clock.now))

    def runner(point):
        clock.now += 100 * point.stock.sigma
        return run_point(point)

    def study(progress):
        small, points = scenario(horizon=2, paths=4), [{"stock.sigma": s} for s in (0.4, 0.7, 0.5)]
        return [cached_point(small, p, no_memo, runner) for p in tracked(points, progress)]

    jobs = Service().jobs
    runs = jobs.find(jobs.start(study)).future.result()
    assert ["policies" in run for run in runs] == [True, False, True]
    assert "longer than the page allows" in runs[1]["error"]


def test_work_that_proves_slow_frees_the_quick_lane():
    service, started, release = Service(), threading.Event(), threading.Event()
    service.quick, service.heavy = Pool(workers=1, waiting=1), Pool(workers=1, waiting=0)

    def slow():
        expect_to_take(30)
        started.set()
        return release.wait(60)

    with ThreadPoolExecutor(1) as user:
        answer = user.submit(service.run, slow, subject="hard")
        assert started.wait(60)
        assert service.run(int, subject="easy") == 0
        with pytest.raises(BusyError):
            service.run(int, subject="hard")
        assert not answer.done()
        release.set()
    assert answer.result()
    assert service.run(int, subject="hard") == 0


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux gives each thread a priority")
def test_heavy_work_gives_way_and_nothing_else_does():
    service, usual = Service(), os.nice(0)
    assert service.run(lambda: os.nice(0), heavy=True) == min(usual + 10, 19)
    assert service.run(lambda: os.nice(0)) == os.nice(0) == usual


def test_a_full_pool_refuses_at_once_and_recovers():
    pool, release = Pool(workers=1, waiting=1), threading.Event()
    taken = [pool.submit(release.wait) for _ in range(2)]
    with pytest.raises(BusyError, match="busy"):
        pool.run(int)
    release.set()
    assert all(future.result() for future in taken)
    assert pool.run(int) == 0


def test_a_job_stops_when_it_is_forgotten():
    jobs, started = Jobs(Pool(1, 0)), threading.Event()

    def work(progress):
        for _ in range(5000):
            progress(0.5)
            started.set()
            threading.Event().wait(0.002)

    job = jobs.find(token := jobs.start(work))
    started.wait()
    assert (job.share_done, jobs.find("a guess")) == (0.5, None)
    jobs.forget(token)
    assert isinstance(job.future.exception(), CancelledError)

import contextlib
import csv
import io
import json
import os
import signal
import subprocess
import sys
import time

import pytest

from harvest_core import compare
from harvest_core.compute.cache import ResultCache
from harvest_core.compute.sweeping import cached_point
from harvest_core.presentation.sensitivity.common import loss
from harvest_core.studies.sensitivity.stress import StressCase, stress_test
from harvest_core.studies.sensitivity.sweeps import run_point

from . import independent
from .helpers import ROOT, harvest, harvest_json, scenario

SMALL = ("halibut", "--set", "simulation.horizon=8", "--set", "simulation.paths=200")
GRID = ("--vary", "stock.sigma=0.1,0.2", "--vary", "policies.step=1:2:3")


def test_each_run_is_the_comparison_at_its_point():
    runs = harvest_json("sweep", *SMALL, *GRID)["runs"]
    points = [tuple(run["changes"].values()) for run in runs]
    assert points == [(sigma, step) for sigma in (0.1, 0.2) for step in (1, 1.5, 2)]
    alone = compare(scenario(horizon=8, paths=200)).to_dict()["policies"]
    assert [policy.pop("against_today") for policy in alone] == [None] * len(alone)
    assert [{key: p[key] for key in alone[0]} for p in runs[3]["policies"]] == alone


def test_a_failed_point_is_named_and_the_rest_are_kept():
    run = harvest("sweep", *SMALL, "--vary", "fleet.min_effort=0,9;0,1", "--format", "csv")
    rows = list(csv.DictReader(io.StringIO(run.stdout)))
    assert [row["fleet.min_effort"] for row in rows] == ["0.9", *["0.1"] * 4]
    assert ["above the greatest" in row["error"] for row in rows] == [True, *[False] * 4]
    assert float(rows[1]["discounted_profit_mean"]) > 0
    assert "Failed at fleet.min_effort=0.9" in run.stderr


@pytest.mark.parametrize(
    ("varied", "message"),
    [
        (["stock.r=0.1:1:1001", "stock.sigma=0:1:1000"], "1,001,000 points, and the limit is"),
        (["stock.r=0.1:1:99999999999"], "from 2 to 1,000,000 points"),
        (["stock.sigam=0.1"], 'Did you mean "sigma"?'),
        (["stock.sigma=0.1,5"], "stock.sigma: 5 is out of range"),
        (["stock.sigma=0,1,0,2"], "semicolons"),
        (["stock.allee_threshold=0.1,0.5"], "The logistic law does not use this"),
        (["stock.r=1", "stock.r=2"], "varied twice"),
    ],
)
def test_a_bad_sweep_is_refused_before_it_starts(varied, message):
    run = harvest("sweep", "halibut", *(f"--vary={text}" for text in varied))
    assert (run.exit_code, run.stdout) == (2, "")
    assert message in run.stderr


@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
def test_an_interrupted_sweep_streams_and_then_resumes_from_the_cache():
    command = [sys.executable, "-m", "harvest_core", "sweep", *SMALL, "--format", "csv"]
    with subprocess.Popen(
        [*command, "--vary", "simulation.seed=1:1000000:1000000"],
        cwd=ROOT,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # A shell's background jobs start with the signal ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        lines = [process.stdout.readline() for _ in range(1 + 4 * 3)]
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate(timeout=60)[1]
    base, computed = scenario(horizon=8, paths=200), []
    for seed in (1, 2, 3, 900_000):
        runner = lambda point: computed.append(point.simulation.seed) or run_point(point)  # noqa: E731
        cached_point(base, {"simulation.seed": seed}, ResultCache(), runner)
    assert (lines[-1].split(",")[:2], computed) == (["3", "constant"], [900_000])


def test_dask_workers_give_the_local_numbers(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    local = harvest_json("sweep", *SMALL, *GRID)
    monkeypatch.setenv("HARVEST_CACHE_DIR", str(tmp_path / "another"))
    file = tmp_path / "scheduler.json"
    common = ["--host", "127.0.0.1", "--scheduler-file", str(file), "--no-dashboard"]
    worker = ["dask_worker", "--no-nanny", "--nthreads", "1", "--dashboard-address", "127.0.0.1:0"]
    scheduler = ["dask_scheduler", "--port", "0", "--dashboard-address", "127.0.0.1:0"]
    with contextlib.ExitStack() as stack:
        for module, *options in (scheduler, worker, worker):
            call = [sys.executable, "-m", f"distributed.cli.{module}", *common, *options]
            process = stack.enter_context(
                subprocess.Popen(call, cwd=ROOT, stderr=subprocess.DEVNULL)
            )
            stack.callback(process.kill)
        deadline = time.monotonic() + 60
        while not (file.exists() and file.stat().st_size) and time.monotonic() < deadline:
            time.sleep(0.1)
        address = json.loads(file.read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
            assert harvest_json("sweep", *SMALL, *GRID, "--scheduler", address) == local
            done = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert sum(done.values()) == 6
    assert min(done.values()) > 0


def test_an_unchanged_sea_gives_the_comparison():
    stressed = stress_test(scenario(), StressCase())["policies"]
    for plain, result in zip(stressed, compare(scenario()).policies, strict=True):
        assert plain["discounted_profit"]["mean"] == result.discounted_profit.mean


@pytest.mark.parametrize(
    ("stress", "truth"),
    [
        (StressCase(growth=0.6), {"r": 0.426, "max_effort": 0.7 / 0.6}),
        (StressCase(capacity=0.5), {"K": 40.25e6, "initial": 1, "limit": 0.4}),
        (
            StressCase(allee=0.1, noise=0.1),
            {"growth": "allee", "allee_threshold": 0.1, "sigma": 0.3},
        ),
    ],
)
def test_a_plan_keeps_its_absolute_values_on_another_stock(stress, truth):
    rule = {"kind": "control-rule", "target": 0.5, "limit": 0.1, "trigger": 0.4}
    planned = [rule, {"kind": "quota", "catch": 0.1, "limit": 0.2}, "optimal"]
    effort, stock = 1 / stress.growth, 1 / stress.capacity
    rewritten = [
        rule | {"target": 0.5 * effort, "limit": 0.1 * stock, "trigger": 0.4 * stock},
        {"kind": "quota", "catch": 0.1 * stock, "limit": 0.2 * stock},
    ]
    *found, optimal = stress_test(scenario(policies=planned, horizon=20), stress)["policies"]
    expected = compare(scenario(policies=rewritten, horizon=20, **truth)).policies
    for plain, result in zip(found, expected, strict=True):
        assert plain["expected_profit"] == pytest.approx(result.expected_profit, rel=1e-5)
        assert plain["risk"]["ever"] == pytest.approx(result.risk.ever, abs=2e-3)
        assert plain["gives_up_percent"] == pytest.approx(
            -result.difference_from_optimal.percent, 1e-3
        )
    assert optimal["gives_up_percent"] > 0


def test_planned_constant_effort_in_a_slower_sea_matches_the_closed_form():
    found = stress_test(scenario("shrimp", ["constant"]), StressCase(growth=0.5))["policies"][0]
    assert found["effort"] == pytest.approx(9601.2, rel=1e-5)
    expected = independent.gompertz_value(scenario("shrimp", r=1.331 / 2), found["effort"])
    assert found["expected_profit"] == pytest.approx(expected, rel=2e-3)


def test_a_policy_that_beats_the_optimum_is_not_said_to_give_anything_up():
    assert [loss(value) for value in (0.3, -0.3, -0.01)] == ["0.3%", "−0.3%", "0%"]

"""A Dask cluster on loopback whose workers change during a sweep."""

import runpy
import shutil
import subprocess
import sys

import pytest

from harvest_core import Policy, register_policy, strategy, sweep
from harvest_core.compute import cluster
from harvest_core.compute.cache import ResultCache
from harvest_core.compute.sweeping import cached_point, dask_runner
from harvest_core.errors import HarvestError
from harvest_core.studies.sensitivity.sweeps import run_point
from harvest_core.support.installation import PACKAGE, source_digest

from .helpers import scenario
from .test_scorecard import BAY, bay_card

SMALL = scenario(horizon=2, paths=4)


@pytest.fixture
def copy(tmp_path):
    ignored = shutil.ignore_patterns("__pycache__")
    return shutil.copytree(PACKAGE, tmp_path / "copy/harvest_core", ignore=ignored)


@pytest.fixture
def local():
    distributed = pytest.importorskip("distributed")
    on_loopback = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    on_loopback["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, processes=False, **on_loopback) as started:
        yield started


def test_the_digest_sees_a_changed_line_but_not_line_endings(copy):
    def digest():
        return runpy.run_path(str(copy / "support/installation.py"))["source_digest"]()

    for path in copy.rglob("*.py"):
        path.write_text(path.read_text(encoding="utf-8"), encoding="utf-8", newline="\r\n")
    assert b"\r\n" in (copy / "errors.py").read_bytes()
    assert digest() == source_digest()
    (copy / "errors.py").write_bytes((copy / "errors.py").read_bytes() + b"# changed\r\n")
    assert digest() != source_digest()


def test_a_late_worker_with_other_source_is_refused_and_nothing_is_kept(local, copy, monkeypatch):
    with (copy / "studies/sensitivity/sweeps.py").open("a") as file:
        file.write("run_point = lambda scenario: {'policies': 'wrong'}\n")
    cache, changes = ResultCache(), {"stock.sigma": 0.1}
    with dask_runner(local.scheduler_address) as (runner, _):
        monkeypatch.setattr(cluster, "_WAIT_SECONDS", 120)
        assert runner(SMALL) == run_point(SMALL)
        local.sync(local.workers[0].close)
        worker = [sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address]
        options = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-nanny"]
        with subprocess.Popen(worker + options, cwd=copy.parent, stderr=subprocess.DEVNULL) as late:
            try:
                with pytest.raises(HarvestError, match=r"Worker tcp://127.* has another version"):
                    cached_point(SMALL, changes, cache, runner)
            finally:
                late.kill()
    assert cached_point(SMALL, changes, cache)["policies"][0]["kind"] == "optimal"


def test_a_sweep_says_when_no_worker_is_left(local, monkeypatch):
    with dask_runner(local.scheduler_address) as (runner, _):
        monkeypatch.setattr(cluster, "_WAIT_SECONDS", 0.2)
        local.sync(local.workers[0].close)
        with pytest.raises(HarvestError, match=r"no worker left.*resume"):
            cached_point(SMALL, {"stock.sigma": 0.1}, ResultCache(), runner)


@pytest.mark.usefixtures("forget_what_was_registered")
def test_a_users_own_policy_is_not_sent_to_workers_that_cannot_know_it(local):
    class Mine(Policy):
        kind: str = "mine"

    register_policy(Mine)(print)
    with pytest.raises(HarvestError, match=r"not Mine\. Leave the scheduler out"):
        sweep(scenario(policies=["mine"]), [{}], scheduler=local.scheduler_address)


def test_a_scorecard_has_the_same_numbers_on_a_cluster(local):
    assert strategy(BAY, scheduler=local.scheduler_address).to_dict() == bay_card().to_dict()

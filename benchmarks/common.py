"""Timing, and the rows that a benchmark reports."""

import contextlib
import io
import itertools
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import psutil

from harvest_core import Scenario, load_scenario, with_changes
from tests.helpers import ROOT

BASELINE = "422a8e4"
# The machine is too noisy to tell a smaller slowing from none.
NOISE = 1.05
# A fit of 200 draws, saved by an earlier release, so that both sides can open it.
FITTED = ROOT / "tests/fixtures/released/8f958c1-fitted.toml"
_serial = itertools.count(1)


@dataclass(frozen=True)
class Row:
    work: str
    measured: str
    target: str = ""
    met: bool | None = None


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def side_by_side(*works: Callable[[], object], rounds: int = 15) -> list[float]:
    """The median seconds of each, run in turn so that a drift in the machine's speed hits all."""
    return _medians([[seconds(work) for work in works] for _ in range(rounds + 1)])


@contextlib.contextmanager
def in_turn(*starts: dict) -> Iterator[Callable[..., list[float]]]:
    """Processes that answer each line with the seconds that it took. Yields a function of the
    rounds and the line, which gives each one's median."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}

    def timed(worker: subprocess.Popen, line: str) -> float:
        worker.stdin.write(f"{line}\n".encode())
        return float(worker.stdout.readline())

    def medians(rounds: int, line: str = "") -> list[float]:
        return _medians([[timed(worker, line) for worker in workers] for _ in range(rounds + 1)])

    with contextlib.ExitStack() as stack:
        workers = [stack.enter_context(subprocess.Popen(**start, **pipes)) for start in starts]
        yield medians


def _medians(rounds: list[list[float]]) -> list[float]:
    """Without the first round, which warms up."""
    return [statistics.median(column) for column in zip(*rounds[1:], strict=True)]


def unseen(preset: str = "halibut", **changes: object) -> Scenario:
    """The preset with r moved by a hair and a new seed, so that no cache has seen it."""
    scenario, serial = load_scenario(preset), next(_serial)
    nudge = {"stock.r": scenario.stock.r * (1 + 1e-9 * serial), "simulation.seed": serial}
    return with_changes(scenario, nudge | {k.replace("__", "."): v for k, v in changes.items()})


def peak_megabytes() -> float:
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )


def ms(time: float) -> str:
    return f"{1000 * time:.{1 if time < 0.1 else 0}f} ms"


@contextlib.contextmanager
def baseline(commit: str = BASELINE) -> Iterator[Path]:
    """That release's source, from this clone's history."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        yield Path(folder)

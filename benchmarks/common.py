"""Timing, and the rows that a benchmark reports."""

import contextlib
import io
import itertools
import statistics
import subprocess
import tarfile
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from harvest_core import Scenario, load_scenario, with_changes
from tests.helpers import ROOT

BASELINE = "9a00bf6"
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
    times = [[seconds(work) for work in works] for _ in range(rounds + 1)]
    return [statistics.median(column) for column in zip(*times[1:], strict=True)]


def unseen(preset: str = "halibut", **changes: object) -> Scenario:
    """The preset with r moved by a hair and a new seed, so that no cache has seen it."""
    scenario, serial = load_scenario(preset), next(_serial)
    nudge = {"stock.r": scenario.stock.r * (1 + 1e-9 * serial), "simulation.seed": serial}
    return with_changes(scenario, nudge | {k.replace("__", "."): v for k, v in changes.items()})


def ms(time: float) -> str:
    return f"{1000 * time:.{1 if time < 0.1 else 0}f} ms"


@contextlib.contextmanager
def baseline() -> Iterator[Path]:
    """That release's source, from this clone's history."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", BASELINE], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        yield Path(folder)

"""Searches on a fitted stock of 200 draws, uncached, in a process of their own."""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import harvest_core
from components.server.exchange import answer
from harvest_core import Scenario, with_changes
from harvest_core.compute.cache import ResultCache
from harvest_core.compute.service import Service
from harvest_core.fitting.example import example_csv
from harvest_core.presentation.strategy.steps import steps_summary
from harvest_core.studies.strategy import LIVEABLE, Goal
from harvest_core.support.arrays import remembering
from tests.helpers import compare_request

from .common import Row, ms, peak_megabytes, seconds, unseen

_LEVELS = (0.005, 0.01, 0.02, 0.03, 0.05, 0.1)


def _fitted() -> Scenario:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "example.csv").write_text(example_csv())
        scenario = harvest_core.fit(path).scenario()
    assert scenario.uncertainty.listed == 200
    return scenario


def _processor_time(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def _searches(case: Scenario) -> dict[str, float]:
    memo = remembering()
    comparison = harvest_core.compare(case, series=False, memo=memo)
    works = {
        "Tune": lambda: harvest_core.tune(case, Goal().describing(LIVEABLE), control="catch"),
        "A frontier of six points, with its steps": lambda: harvest_core.frontier(
            case, levels=_LEVELS
        ),
        "A survey study of six cases": lambda: harvest_core.survey(case),
        "The steps alone": lambda: steps_summary(comparison, 0, memo),
        "The steps again": lambda: steps_summary(comparison, 0, memo),
    }
    return {name: _processor_time(work) for name, work in works.items()}


def _slider(case: Scenario) -> list[float]:
    """The median reply to another user's slider: alone, and beside a survey study."""
    with tempfile.TemporaryDirectory() as folder:
        service = Service(ResultCache(Path(folder)))

        def median() -> float:
            moves = (compare_request(unseen()) for _ in range(20))
            return statistics.median(seconds(lambda m=move: answer(m, service)) for move in moves)

        alone = median()
        token = service.jobs.start(lambda progress: harvest_core.survey(case, progress=progress))
        beside = median()
        assert not service.jobs.find(token).future.done()
        service.jobs.forget(token)
        service.cache.close()
    return [alone, beside]


def run() -> Iterator[Row]:
    call = [sys.executable, "-m", "benchmarks.best_rules"]
    fitted, strict, megabytes, (alone, beside) = json.loads(
        subprocess.run(call, check=True, capture_output=True).stdout
    )
    for times, which in ((fitted, "as fitted"), (strict, "with Blim at 0.75 Bmsy")):
        for (name, time_taken), target in zip(times.items(), (5, 20, 20, 0, 0), strict=True):
            verdict = (f"about {target} s", time_taken <= 1.25 * target) if target else ()
            yield Row(f"{name}, {which}", f"{time_taken:.1f} s", *verdict)
    yield Row("The most memory in all that", f"{megabytes:.0f} MB", "500 MB", megabytes <= 500)
    yield Row("A slider's reply, alone and beside a search", f"{ms(alone)}; {ms(beside)}")


if __name__ == "__main__":
    fitted = _fitted()
    # With a higher limit the risk levels bind, and each needs a search of its own.
    cases = (fitted, with_changes(fitted, {"stock.limit": "0.75 Bmsy"}))
    harvest_core.frontier(with_changes(fitted, {"simulation.horizon": 2}), levels=0.5)
    print(json.dumps([*map(_searches, cases), peak_megabytes(), _slider(fitted)]))

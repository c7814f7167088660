"""The longer computations, and the other pages' sliders. Nothing here is cached."""

import itertools
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from components.server.exchange import answer
from harvest_core import api
from harvest_core.age import AgeModel, best_cycle
from harvest_core.compute.cache import ResultCache
from harvest_core.compute.service import Service

from .common import Row, ms, seconds, side_by_side, unseen

_AXES = {"stock.sigma": "0.1:0.4:15", "stock.r": "0.35:1.4:15"}
_MAP = ("sweep", "halibut", *(f"--vary={key}={values}" for key, values in _AXES.items()))


def command(*arguments: str) -> None:
    """The whole command, Python's start included, with an empty cache."""
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"HARVEST_CACHE_DIR": folder}
        call = [sys.executable, "-m", "harvest_core", *arguments]
        subprocess.run(call, env=environment, check=True, capture_output=True)


def sweep(threads: int) -> None:
    """The same points in this process, where the kernels are loaded, with an empty cache."""
    with tempfile.TemporaryDirectory() as folder:
        cache = ResultCache(Path(folder))
        runs = api.sweep(unseen(), _AXES, threads=threads, memo=cache).runs
        cache.close()
    assert all("policies" in run for run in runs)


def run() -> Iterator[Row]:
    time, one, two = side_by_side(
        partial(command, "reproduce"),
        *(partial(command, *_MAP, "--threads", n) for n in "12"),
        rounds=3,
    )
    yield Row("harvest reproduce", f"{time:.1f} s", "about 5 s", time <= 6)
    yield Row("A 15 × 15 sweep, two threads", f"{two:.1f} s", "about 10 s", two <= 11)
    yield Row("Two threads beside one, the whole command", f"{one / two:.2f} times as fast")
    one, two = side_by_side(partial(sweep, 1), partial(sweep, 2), rounds=11)
    gain = one / two
    yield Row("The same, the points alone", f"{gain:.2f} times as fast", "1.6 times", gain >= 1.6)

    yield Row(
        "The search for an open/closed cycle", f"{seconds(lambda: best_cycle(AgeModel())):.1f} s"
    )

    with tempfile.TemporaryDirectory() as folder:
        service, nudges = Service(ResultCache(Path(folder))), itertools.count(1)

        def move(page: str, key: str, value: float, **more: dict[str, str]) -> None:
            fields = {
                "stock.r": "0.71",
                "stock.sigma": "0.2",
                key: str(value + 1e-6 * next(nudges)),
            }
            assert answer({"page": page, "fields": fields, **more}, service).figures

        pulse, age = side_by_side(
            partial(move, "/pulse", "pulse.quota", 0.4),
            partial(move, "/age", "age.min_age", 10, query={"age-tab": "time"}),
        )
        service.cache.close()
    yield Row("A slider on Pulse quota, in the server", ms(pulse), "200 ms", pulse <= 0.2)
    yield Row("A slider on Age structure, in the server", ms(age), "200 ms", age <= 0.2)

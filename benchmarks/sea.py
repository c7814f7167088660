"""A hundred students in one sea, on the real server on loopback, beside somebody's slider."""

import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import psutil

from tests.helpers import ask, compare_request, scenario, serving
from tests.test_sea import Tab, open_sea

from .common import Row, ms

STUDENTS, ROUNDS = 100, 6
WATCH_SECONDS = 1.0  # as in assets/board.js
ROUND_SECONDS = 6.0


def run() -> Iterator[Row]:
    rng = np.random.default_rng(1)
    done = threading.Event()
    closed_at: dict[int, float] = {}

    def student(tab: Tab, boats: int, phase: float) -> list[float]:
        """Like a page. It gives the seconds from each close until it showed the next round."""
        waits: list[float] = []
        chosen = 0
        time.sleep(phase)
        while len(waits) < ROUNDS and not done.is_set():
            began = time.monotonic()
            tab.do("watch", boats=str(boats))
            if f"Round {len(waits) + 1} of" not in tab.html["finding"]:
                waits.append(time.monotonic() - closed_at[len(waits) + 1])
            elif chosen == len(waits):
                chosen += 1
                tab.choose(chosen, boats)
                tab.do(boats=str(boats))
            time.sleep(max(began + WATCH_SECONDS - time.monotonic(), 0))
        return waits

    def slider(url: str) -> list[float]:
        waits = []
        while not done.wait(0.2):
            request = compare_request(scenario(r=0.5 + len(waits) / 1000))
            began = time.monotonic()
            assert ask(url, request)["figures"]
            waits.append(time.monotonic() - began)
        return waits

    with tempfile.TemporaryDirectory() as cache, serving(cache) as server:
        teacher = open_sea(partial(ask, server.url), years=ROUNDS)
        tabs = [teacher.join(f"Student {n}") for n in range(STUDENTS)]
        boats, phases = rng.integers(5, 30, STUDENTS), rng.uniform(0, WATCH_SECONDS, STUDENTS)
        megabytes = 0.0
        with ThreadPoolExecutor(STUDENTS + 1) as pool:
            seen = pool.map(student, tabs, boats, phases)
            dragged = pool.submit(slider, server.url)
            try:
                for number in range(1, ROUNDS + 2):
                    for _ in range(round(ROUND_SECONDS / WATCH_SECONDS)):
                        time.sleep(WATCH_SECONDS)
                        teacher.do("watch")
                        megabytes = max(
                            megabytes, psutil.Process(server.pid).memory_info().rss / 1e6
                        )
                    if number == ROUNDS // 2:
                        teacher.rule(quota=1200)
                    closed_at[number] = time.monotonic()
                    teacher.do("close", str(number))
            finally:
                done.set()
            waits = np.concatenate(list(seen))
    met = waits.size == STUDENTS * ROUNDS and waits.max() <= 2
    measured = f"median {ms(np.median(waits))}, all {waits.size} within {ms(waits.max())}"
    yield Row(f"{STUDENTS} students see a closed round", measured, "2 s", bool(met))
    yield Row("The server's memory", f"{megabytes:.0f} MB", "500 MB", megabytes <= 500)
    median, slowest = np.percentile(dragged.result(), [50, 100])
    yield Row("A slider meanwhile", f"median {ms(median)}, all within {ms(slowest)}")

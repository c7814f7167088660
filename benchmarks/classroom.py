"""Thirty users on the real server, on loopback; and its memory over many scenarios."""

import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil

from tests.helpers import ask, compare_request, scenario, serving

from .common import Row, ms

CLIENTS, PAUSE, MOVES = 30, 3.0, 20
SCENARIOS = 2000


def _class_of_thirty(url: str, seed: int, moves: int) -> tuple[np.ndarray, int]:
    """Seconds to each answer, and how many were not results."""

    def client(number: int) -> list[tuple[float, bool]]:
        rng, answers = np.random.default_rng([seed, number]), []
        start = time.monotonic() + rng.uniform(0, PAUSE)
        for move in range(moves):
            request = compare_request(scenario(r=rng.uniform(0.4, 1), sigma=rng.uniform(0.1, 0.35)))
            time.sleep(max(start + move * PAUSE - time.monotonic(), 0))
            began = time.perf_counter()
            good = bool(ask(url, request)["figures"])
            answers.append((time.perf_counter() - began, good))
        return answers

    with ThreadPoolExecutor(CLIENTS) as pool:
        times, good = np.concatenate(list(pool.map(client, range(CLIENTS)))).T
    return times, int((good == 0).sum())


def _row(work: str, times: np.ndarray, errors: int) -> Row:
    median, slow = np.percentile(times, [50, 95])
    measured = f"{errors} errors in {times.size}; median {ms(median)}, 95% within {ms(slow)}"
    return Row(work, measured, "no errors; 1 s", not errors and slow <= 1)


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as cache, serving(cache) as server:
        yield _row("30 clients, a new scenario every 3 s", *_class_of_thirty(server.url, 1, MOVES))

        done = threading.Event()

        def greedy() -> None:
            for seed in range(20):
                heaviest = scenario(paths=10_000, horizon=200, r=3, max_effort=2, seed=seed)
                if not done.is_set():
                    ask(server.url, compare_request(heaviest))

        (neighbour := threading.Thread(target=greedy)).start()
        result = _class_of_thirty(server.url, 2, MOVES // 2)
        done.set()
        neighbour.join()
        yield _row("The same beside the heaviest request", *result)

    with tempfile.TemporaryDirectory() as cache, serving(cache) as server:
        sizes = []
        with ThreadPoolExecutor(2) as pool:
            for batch in np.array_split(np.linspace(0.4, 1, SCENARIOS), 10):
                list(pool.map(lambda r: ask(server.url, compare_request(scenario(r=r))), batch))
                sizes.append(psutil.Process(server.pid).memory_info().rss / 1e6)
    measured = f"{sizes[0]:.0f} MB after {SCENARIOS // 10}, {sizes[-1]:.0f} MB after {SCENARIOS:,}"
    yield Row(
        "Server memory over different scenarios", measured, "flat", sizes[-1] <= 1.1 * sizes[0]
    )

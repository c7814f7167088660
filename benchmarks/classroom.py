"""A class on the real server, on loopback; and its memory over many scenarios."""

import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import psutil

from harvest_core.scenario import scenario_to_link
from tests.helpers import ask, compare_request, scenario, serving

from .common import Row, ms

PAUSE, MOVES = 3.0, 20
SCENARIOS = 2000


@dataclass(frozen=True)
class Lesson:
    """By client and move: the seconds to each answer, and whether it was a result."""

    seconds: np.ndarray
    results: np.ndarray
    processor_seconds: float  # the server's

    def row(self, work: str) -> Row:
        median, slow = np.percentile(self.seconds, [50, 95])
        errors = int((~self.results).sum())
        measured = (
            f"{errors} errors in {self.results.size}; median {ms(median)}, 95% within {ms(slow)}"
        )
        return Row(work, measured, "no errors; 1 s", bool(not errors and slow <= 1))

    def fairness_row(self, work: str) -> Row:
        """Somebody starves who gets fewer results than the rest, or waits much longer for them."""
        waits, slow = self.seconds.mean(axis=1), np.percentile(self.seconds, 95)
        measured = (
            f"{(~self.results).mean():.0%} of {self.results.size} get no result; "
            f"95% within {ms(slow)}, all within {ms(self.seconds.max())}; "
            f"the unluckiest client's mean {ms(waits.max())}, the usual {ms(np.median(waits))}"
        )
        fair = self.results.all() and waits.max() <= max(2 * np.median(waits), 1)
        return Row(work, measured, "all get results; within 1 s or twice the usual", bool(fair))


def lesson(server, clients: int, moves: int, seed: int) -> Lesson:
    """Like a page, a client has one request out at a time, and its address holds the last one."""
    rng = np.random.default_rng(seed)

    def requests() -> Iterator[dict]:
        shown = scenario()
        for _ in range(moves):
            moved = scenario(r=rng.uniform(0.4, 1), sigma=rng.uniform(0.1, 0.35))
            yield compare_request(moved, query={"s": scenario_to_link(shown)})
            shown = moved

    def client(start: float, asked: list[dict]) -> list[tuple[float, bool]]:
        answers = []
        for move, request in enumerate(asked):
            time.sleep(max(start + move * PAUSE - time.monotonic(), 0))
            began = time.perf_counter()
            try:
                good = bool(ask(server.url, request)["figures"])
            except OSError:
                good = False
            answers.append((time.perf_counter() - began, good))
        return answers

    # Made beforehand, since the clients share the server's cores.
    prepared, process = [list(requests()) for _ in range(clients)], psutil.Process(server.pid)
    used, starts = sum(process.cpu_times()[:2]), time.monotonic() + rng.uniform(0, PAUSE, clients)
    with ThreadPoolExecutor(clients) as pool:
        answers = np.array(list(pool.map(client, starts, prepared)))
    return Lesson(answers[..., 0], answers[..., 1] == 1, sum(process.cpu_times()[:2]) - used)


def _beside_the_heaviest(server) -> Lesson:
    done = threading.Event()

    def neighbour() -> None:
        for seed in range(20):
            heaviest = scenario(paths=10_000, horizon=200, r=3, max_effort=2, seed=seed)
            if not done.is_set():
                ask(server.url, compare_request(heaviest))

    with ThreadPoolExecutor(1) as pool:
        pool.submit(neighbour)
        try:
            return lesson(server, 60, MOVES // 2, seed=2)
        finally:
            done.set()


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as cache, serving(cache) as server:
        sixty = lesson(server, 60, MOVES, seed=1)
        yield sixty.row("60 clients, a new scenario every 3 s")
        each = sixty.processor_seconds / sixty.results.size
        yield Row("The server's processor time for each", ms(each))
        yield _beside_the_heaviest(server).row("The same beside the heaviest request")
        yield lesson(server, 100, MOVES, seed=3).fairness_row("100 clients")

    with tempfile.TemporaryDirectory() as cache, serving(cache) as server:
        sizes = []
        with ThreadPoolExecutor(2) as pool:
            for batch in np.random.default_rng(4).uniform(0.4, 1, (10, SCENARIOS // 10)):
                list(pool.map(lambda r: ask(server.url, compare_request(scenario(r=r))), batch))
                sizes.append(psutil.Process(server.pid).memory_info().rss / 1e6)
    measured = f"{sizes[0]:.0f} MB after {SCENARIOS // 10}, {sizes[-1]:.0f} MB after {SCENARIOS:,}"
    yield Row(
        "Server memory over different scenarios", measured, "flat", sizes[-1] <= 1.1 * sizes[0]
    )

"""A class on the real server, on loopback; and its memory over many scenarios."""

import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import psutil

from harvest_core.scenario import Scenario, load_scenario, scenario_to_link, with_changes
from tests.helpers import ask, compare_request, scenario, serving

from .common import FITTED, Row, ms

PAUSE, MOVES = 3.0, 20
REST = 2.0  # as long as a page waits before it asks a crowded server again
SCENARIOS = 2000


@dataclass(frozen=True)
class Lesson:
    """By client and move: the seconds to each answer, and whether it was a result."""

    seconds: np.ndarray
    results: np.ndarray
    full: np.ndarray  # whether the full result came before the next move
    processor_seconds: float  # the server's

    def row(self, work: str) -> Row:
        median, slow = np.percentile(self.seconds, [50, 95])
        errors = int((~self.results).sum())
        measured = (
            f"{errors} errors in {self.results.size}; median {ms(median)}, 95% within {ms(slow)}; "
            f"{self.full.mean():.0%} get the full result"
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


def lesson(server, clients: int, moves: int, seed: int, start: Scenario | None = None) -> Lesson:
    """Like a page, a client has one request out at a time, its address holds the last one, and
    after a rough result it asks for the full one until its next move."""
    rng = np.random.default_rng(seed)

    def requests() -> Iterator[dict]:
        first = shown = start or scenario()
        for _ in range(moves):
            r, sigma = (
                first.stock.r * rng.uniform(0.55, 1.4),
                first.stock.sigma * rng.uniform(0.5, 1.75),
            )
            moved = with_changes(first, {"stock.r": r, "stock.sigma": sigma})
            yield compare_request(moved, query={"s": scenario_to_link(shown)})
            shown = moved

    def client(start: float, asked: list[dict]) -> list[tuple[float, bool, bool]]:
        answers = []
        for move, request in enumerate(asked):
            time.sleep(max(start + move * PAUSE - time.monotonic(), 0))
            began = time.perf_counter()
            try:
                reply = ask(server.url, request)
                waited, good = time.perf_counter() - began, bool(reply["figures"])
                while reply["rough"] and time.monotonic() + REST < start + (move + 1) * PAUSE:
                    time.sleep(REST)
                    reply = ask(server.url, request | {"refining": True})
            except OSError:
                waited, good, reply = time.perf_counter() - began, False, {"rough": True}
            answers.append((waited, good, not reply["rough"]))
        return answers

    # Made beforehand, since the clients share the server's cores.
    prepared, process = [list(requests()) for _ in range(clients)], psutil.Process(server.pid)
    used, starts = sum(process.cpu_times()[:2]), time.monotonic() + rng.uniform(0, PAUSE, clients)
    with ThreadPoolExecutor(clients) as pool:
        answers = np.array(list(pool.map(client, starts, prepared)))
    return Lesson(
        answers[..., 0],
        answers[..., 1] == 1,
        answers[..., 2] == 1,
        sum(process.cpu_times()[:2]) - used,
    )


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
        fitted = lesson(server, 30, MOVES, seed=5, start=load_scenario(FITTED))
        yield fitted.row("30 clients on a fit of 200 draws")
        yield _beside_the_heaviest(server).row("60 clients beside the heaviest request")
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

"""How long a fit and its checklist take, and how long its link is."""

import time
from collections.abc import Callable, Iterator
from functools import partial

import psutil

from harvest_core.fitting import Market, check_fit, fit_stock, scenario_from_fit
from harvest_core.fitting.example import simulated_series
from harvest_core.scenario import scenario_to_link

from .common import Row


def run() -> Iterator[Row]:
    fitting, checking, links, memory = [], [], [], []

    def watch(_share: float) -> None:
        memory.append(psutil.Process().memory_info().rss / 1e6)

    def timed(work: Callable[..., object], times: list[float]) -> object:
        start = time.process_time()
        result = work(progress=watch)
        times.append(time.process_time() - start)
        return result

    for seed in range(5):
        series, _ = simulated_series(seed, years=50)
        fit = timed(partial(fit_stock, series), fitting)
        checklist = timed(partial(check_fit, fit, series), checking)
        links.append(len(scenario_to_link(scenario_from_fit(fit, series, Market(), checklist))))
    for work, times, most in (("A fit with its draws", fitting, 2), ("Its checklist", checking, 8)):
        measured = f"{max(times):.1f} s of processor time"
        yield Row(f"{work}, 50 years, slowest of five", measured, f"{most} s", max(times) <= most)
    yield Row("Memory meanwhile", f"{max(memory):.0f} MB", "500 MB", max(memory) < 500)
    yield Row("The longest link", f"{max(links) / 1000:.1f} kB", "7.5 kB", max(links) < 7500)

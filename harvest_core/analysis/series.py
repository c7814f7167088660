"""What the charts draw of a record of paths: means, bands, single paths and Kobe points."""

import numpy as np

from ..arrays import Arrays, Floats, Integers
from ..jit import kernel, kernel_brief, kernel_part
from ..simulation.clock import Clock
from ..simulation.lanes import EFFORT, STOCK
from ..vectors import LANES, load, repeated, store
from .percentiles import percentiles

SERIES = ("stock", "effort", "catch", "profit")
SAMPLE_PATHS = 20
_BAND = np.array([0.05, 0.95])
_KOBE_POINTS = 300


def series_of(record: Floats, clock: Clock, years: Integers) -> Arrays:
    times = clock.times[clock.marks]
    return {"times": times, "lines": _lines(record, times), "kobe": _kobe(record, years)}


@kernel
def _lines(record: Floats, times: Floats) -> Floats:
    """[quantity, line, time]: the stock at each time, and each rate as its mean until the next.

    The lines are the mean, the band's two edges, and the first path of each of some pairs.
    """
    samples, sums = min(SAMPLE_PATHS, record.shape[2] // 2), np.empty(LANES)
    lines = np.empty((len(SERIES), 3 + samples, times.size), np.float32)
    for quantity in range(len(SERIES)):
        band, drawn = percentiles(record[quantity], _BAND), lines[quantity]
        for time in range(times.size):
            j = time if quantity == STOCK else min(time, times.size - 2)
            row, rate = (
                record[quantity, j],
                1.0 if quantity == STOCK else 1 / (times[j + 1] - times[j]),
            )
            drawn[0, time] = _mean(row, sums) * rate
            drawn[1, time], drawn[2, time] = band[j, 0] * rate, band[j, 1] * rate
            for k in range(samples):
                drawn[3 + k, time] = row[2 * k] * rate
    return lines


@kernel_part
def _mean(row: Floats, sums: Floats) -> float:
    whole, vector, total = row.size - row.size % LANES, repeated(0.0), 0.0
    for p in range(0, whole, LANES):
        vector = vector + load(row, p)
    store(sums, 0, vector)
    for value in sums:
        total += value
    for p in range(whole, row.size):
        total += row[p]
    return total / row.size


@kernel_brief
def _kobe(record: Floats, years: Integers) -> Floats:
    """One year of each of many paths, which makes the points independent."""
    kobe = np.zeros((2, _KOBE_POINTS), np.float32)
    for point in range(_KOBE_POINTS):
        path, year = point * 2 % record.shape[2], point * (years.size - 1) // _KOBE_POINTS
        kobe[0, point] = record[STOCK, years[year + 1], path]
        for j in range(years[year], years[year + 1]):
            kobe[1, point] += record[EFFORT, j, path]
    return kobe

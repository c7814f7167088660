"""What the charts draw of a record of paths: means, bands, single paths and Kobe points."""

import itertools
import math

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
    lines = _lines(record[: len(SERIES)], times, 1)
    return {"times": times, "lines": lines, "kobe": _kobe(record, years, 1)}


def uncertain_series_of(record: Floats, clock: Clock, years: Integers, sizes: Floats) -> Arrays:
    """`sizes` has each path's K, q, Bmsy and Fmsy, as multiples of the planned ones.

    "own" has the lines of the stock as a share of its own K, and of the true mortality.
    """
    times, (capacity, q, bmsy, fmsy) = clock.times[clock.marks], sizes.astype(np.float32)
    record = np.array(record[: len(SERIES), :, : q.size], order="C")
    # Neighbouring pairs share a stock, so samples are taken far apart.
    pairs = q.size // 2
    stride = next(n for n in itertools.count(round(0.618 * pairs)) if math.gcd(n, pairs) == 1)
    record[STOCK] /= q
    own = record[: EFFORT + 1] * np.array([1 / capacity, q])[:, None]
    relative = own / np.array([bmsy / capacity, fmsy])[:, None]
    return {
        "times": times,
        "lines": _lines(record, times, stride),
        "own": _lines(own, times, stride),
        "kobe": _kobe(relative, years, stride),
    }


@kernel
def _lines(record: Floats, times: Floats, stride: int) -> Floats:
    """[quantity, line, time]: the stock at each time, and each rate as its mean until the next.

    The lines are the mean, the band's two edges, and the first path of every `stride`th pair.
    """
    samples, sums = min(SAMPLE_PATHS, record.shape[2] // 2), np.empty(LANES)
    lines = np.empty((len(record), 3 + samples, times.size), np.float32)
    sampled = 2 * stride * np.arange(samples) % record.shape[2]
    for quantity in range(len(record)):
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
                drawn[3 + k, time] = row[sampled[k]] * rate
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
def _kobe(record: Floats, years: Integers, stride: int) -> Floats:
    """One year of each of many paths, which makes the points independent."""
    kobe = np.zeros((2, _KOBE_POINTS), np.float32)
    for point in range(_KOBE_POINTS):
        path = 2 * stride * point % record.shape[2]
        year = point * (years.size - 1) // _KOBE_POINTS
        kobe[0, point] = record[STOCK, years[year + 1], path]
        for j in range(years[year], years[year + 1]):
            kobe[1, point] += record[EFFORT, j, path]
    return kobe

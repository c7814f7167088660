"""What the charts draw of a record of paths: means, bands, single paths and Kobe points."""

import itertools
import math
from typing import Literal

import numpy as np

from ..operating.state import EFFORT, STOCK
from ..support.arrays import Arrays, Floats, Integers
from ..support.jit import kernel_brief
from .bands import quantiles

SERIES = ("stock", "effort", "catch", "profit")
# Whether the charts' data are wanted: every few months, or only year by year.
Detail = bool | Literal["yearly"]
SAMPLE_PATHS = 20
_BAND = np.array([0.05, 0.95])
_KOBE_POINTS = 300


def series_of(record: Floats, times: Floats, years: Integers, creep: Floats) -> Arrays:
    """The charts' lines and Kobe points for a known stock.

    Parameters
    ----------
    record
        Quantity × time × path, as `operating.state` lays it out.
    times
        At which its rows begin, in years.
    years
        The rows at which years end.
    creep
        The F that a unit of effort gives in each year.
    """
    kobe = _kobe(record, years, 1, creep)
    lines = _lines(record[: len(SERIES)], times, 1)
    own = _with_creep(lines[: EFFORT + 1].copy(), years, creep)
    return {"times": times, "lines": lines, "own": own, "kobe": kobe}


def _with_creep(lines: Floats, years: Integers, creep: Floats) -> Floats:
    # The last time repeats the one before it.
    rows = np.minimum(np.arange(lines.shape[2]), lines.shape[2] - 2)
    lines[EFFORT] *= creep[np.searchsorted(years, rows, side="right") - 1]
    return lines


def uncertain_series_of(
    record: Floats, times: Floats, years: Integers, creep: Floats, sizes: Floats
) -> Arrays:
    """`sizes` has each path's K, q, Bmsy and Fmsy, as multiples of the planned ones.

    "own" has the lines of the stock as a share of its own K, and of the true mortality.
    """
    capacity, q, bmsy, fmsy = sizes.astype(np.float32)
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
        "own": _with_creep(_lines(own, times, stride), years, creep),
        "kobe": _kobe(relative, years, stride, creep),
    }


def _lines(record: Floats, times: Floats, stride: int) -> Floats:
    """[quantity, line, time]: the stock at each time, and each rate as its mean until the next.

    The lines are the mean, the band's two edges, and the first path of every `stride`th pair.
    """
    paths = record.shape[2]
    samples = record[:, :, 2 * stride * np.arange(min(SAMPLE_PATHS, paths // 2)) % paths]
    mean = np.einsum("qtp->qt", record)[:, :, None] / paths
    lines = np.concatenate([mean, quantiles(record, _BAND), samples], axis=2)
    lines[STOCK + 1 :, :-1] /= np.diff(times)[:, None]
    lines[STOCK + 1 :, -1] = lines[STOCK + 1 :, -2]
    return np.ascontiguousarray(lines.transpose(0, 2, 1), np.float32)


@kernel_brief
def _kobe(record: Floats, years: Integers, stride: int, creep: Floats) -> Floats:
    """One year of each of many paths, which makes the points independent."""
    kobe = np.zeros((2, _KOBE_POINTS), np.float32)
    for point in range(_KOBE_POINTS):
        path = 2 * stride * point % record.shape[2]
        year = point * (years.size - 1) // _KOBE_POINTS
        kobe[0, point] = record[STOCK, years[year + 1], path]
        for j in range(years[year], years[year + 1]):
            kobe[1, point] += record[EFFORT, j, path] * creep[year]
    return kobe

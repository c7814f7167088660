"""What the charts draw of a record of paths: means, bands, single paths and Kobe points."""

import itertools
import math
from typing import Literal

import numpy as np

from ..operating import Record
from ..support.arrays import Arrays, Floats, Integers
from .bands import quantiles

# Whether the charts' data are wanted: every few months, or only year by year.
Detail = bool | Literal["yearly"]
SAMPLE_PATHS = 20
_BAND = np.array([0.05, 0.95])
_KOBE_POINTS = 300


def series_of(record: Record) -> Arrays:
    """The lines of each quantity of `Series`, with "times" and "kobe". All are unit-free."""
    trace = record.trace
    sizes = record.sizes
    # Neighbouring pairs share a plausible stock, so its samples are taken far apart.
    stride = _far_apart(record.paths // 2) if sizes else 1
    samples = 2 * stride * np.arange(min(SAMPLE_PATHS, record.paths // 2)) % record.paths
    years = np.diff(trace.times)

    def rate(flow: Floats) -> Floats:
        """Its mean until the next time. The last time repeats the one before it."""
        lines = _lines(flow, samples) / years
        return np.concatenate([lines, lines[:, -1:]], axis=1, dtype=np.float32)

    stock = record.true_stock(trace.stock)
    found = {
        "times": trace.times,
        "stock": _lines(stock, samples).astype(np.float32),
        "effort": rate(trace.effort),
        "catch": rate(trace.catch),
        "profit": rate(trace.profit),
        "kobe": _kobe(record, stride),
    }
    # What is left out of these is the same as the stock, or as the effort.
    if sizes:
        share = stock * (1 / sizes.capacity).astype(np.float32)
        found["share"] = _lines(share, samples).astype(np.float32)
        found["mortality"] = rate(trace.mortality * sizes.catchability.astype(np.float32))
    elif not np.may_share_memory(trace.mortality, trace.effort):
        found["mortality"] = rate(trace.mortality)
    return found


def _far_apart(pairs: int) -> int:
    return next(n for n in itertools.count(round(0.618 * pairs)) if math.gcd(n, pairs) == 1)


def _lines(values: Floats, samples: Integers) -> Floats:
    """By time: the mean, the band's two edges, and the sampled paths."""
    values = np.ascontiguousarray(values, np.float32)
    lines = np.empty((3 + samples.size, len(values)))
    lines[0] = np.einsum("tp->t", values) / values.shape[1]
    lines[1:3] = quantiles(values, _BAND).T
    lines[3:] = values.take(samples, axis=1).T
    return lines


def _kobe(record: Record, stride: int) -> Floats:
    """One year of each of many paths, which makes the points independent.

    A plausible stock's point is moved to where its own Bmsy and Fmsy are the central stock's.
    """
    points = np.arange(_KOBE_POINTS)
    path = 2 * stride * points % record.paths
    year = points * record.whole_years // _KOBE_POINTS
    stock = record.year_end_stock[year, path]
    mortality = record.mortality[year, path]
    if sizes := record.sizes:
        stock = stock / (sizes.catchability * sizes.bmsy)[path]
        mortality = mortality * (sizes.catchability / sizes.fmsy)[path]
    return np.array([stock, mortality], np.float32)

"""The state of one block of paths, laid out for SIMD, and what every path kernel does with it.

It is one aligned record, so the compiler knows where each row lies and that no two overlap.
Loops run over `width` lanes, a few more than there are paths, and leave no remainder.

A path may live in a stock other than the planned one. Its x is then the stock as the policy sees
it, the true one times the factor `q`, and its effort u kills at q u. Thresholds, bounds, catches
and money so keep the planned units.
"""

from typing import Any

import numpy as np

from ..support.arrays import Floats
from ..support.jit import kernel_part

BLOCK = 500
# What is recorded in each row: the stock at its start, and integrals over it.
STOCK, EFFORT, CATCH, PROFIT, SHORTFALL = range(5)
# What is returned for each path.
DISCOUNTED, UNDISCOUNTED, TIME_CLOSED, FINAL_STOCK = range(4)

_STRIDE, _CACHE_LINE = 32, 64
# Rows exactly 4 kB apart would compete for the same places in the processor's cache.
_ROW = 512 + 16
_DOUBLES = (
    *("x", "u", "bunching"),  # the stock; the effort's mean and variance within a half step
    *("held", "previous", "shut"),  # a decision, the one before it, and the share of time closed
    *("landed", "price_drop", "cost"),  # the terms of a held effort
    *("effort", "catch", "profit", "shortfall"),  # since the last record
    *("discounted", "undiscounted", "time_closed"),
)
_RECORD = np.dtype(
    [
        *((name, np.float64, _ROW) for name in _DOUBLES),
        *((name, np.float32, _ROW) for name in ("shock", "q")),
        ("table", np.uint32, _ROW),  # where its stock's growth table begins
        ("cell", np.uint32, _ROW),  # these three are a place in a table: see `lookup`
        ("weight", np.float32, _ROW),
        ("pieces", np.float32, 2 * _ROW),
        ("paths", np.int64),
        ("first", np.int64),  # the column of the record that the first path writes to
    ],
    align=True,
)
Lanes = Any  # a record of that type


def new_lanes(paths: int, first: int, stock: float, previous: float) -> Lanes:
    raw = np.zeros(_RECORD.itemsize + _CACHE_LINE, np.uint8)
    # As an np.record, it has its fields as attributes outside a kernel too.
    lanes = np.ndarray(1, (np.record, _RECORD), raw, -raw.ctypes.data % _CACHE_LINE)[0]
    lanes["paths"], lanes["first"], lanes["x"], lanes["shock"] = paths, first, stock, 1.0
    lanes["q"], lanes["previous"] = 1.0, previous
    return lanes


@kernel_part
def width(lanes: Lanes) -> int:
    return min((lanes.paths + _STRIDE - 1) // _STRIDE, 512 // _STRIDE) * _STRIDE


@kernel_part
def copy(source: Floats, target: Floats) -> None:
    """Slice assignment does the same, and takes seconds to compile."""
    for p in range(min(source.size, target.size)):
        target[p] = source[p]


@kernel_part
def add(source: Floats, target: Floats) -> None:
    for p in range(min(source.size, target.size)):
        target[p] += source[p]


@kernel_part
def record_stock(lanes: Lanes, record: Floats, j: int) -> None:
    copy(lanes.x[: lanes.paths], record[STOCK, j, lanes.first :])


@kernel_part
def record_flows(lanes: Lanes, record: Floats, j: int, begun: bool) -> None:
    """End an interval. It adds to the row j, if an earlier interval has `begun` that.

    The record has no shortfall unless a catch is set.
    """
    add(lanes.profit[: width(lanes)], lanes.undiscounted)
    _move(lanes.effort[: lanes.paths], record[EFFORT, j, lanes.first :], begun)
    _move(lanes.catch[: lanes.paths], record[CATCH, j, lanes.first :], begun)
    _move(lanes.profit[: lanes.paths], record[PROFIT, j, lanes.first :], begun)
    if record.shape[0] > SHORTFALL:
        _move(lanes.shortfall[: lanes.paths], record[SHORTFALL, j, lanes.first :], begun)


@kernel_part
def _move(sums: Floats, target: Floats, adding: bool) -> None:
    for p in range(sums.size):
        target[p], sums[p] = np.float32(sums[p]) + (target[p] if adding else np.float32(0)), 0.0


@kernel_part
def finish(lanes: Lanes, record: Floats, totals: Floats) -> None:
    """The last record holds the final stock, and nothing flows after it."""
    record_stock(lanes, record, record.shape[1] - 1)
    record_flows(lanes, record, record.shape[1] - 1, False)
    copy(lanes.discounted[:], totals[DISCOUNTED])
    copy(lanes.undiscounted[:], totals[UNDISCOUNTED])
    copy(lanes.time_closed[:], totals[TIME_CLOSED])
    copy(lanes.x[:], totals[FINAL_STOCK])

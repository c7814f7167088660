"""The state of one block of paths, laid out for SIMD, and what every path kernel does with it.

It is one aligned record, so the compiler knows where each row lies and that no two overlap.
Loops run over `width` places, a few more than there are paths, and leave no remainder.

A path may live in a stock other than the planned one. Its x is then the stock as the policy sees
it, the true one times the factor `q`, and its effort u kills at q u. Thresholds, bounds, catches
and money so keep the planned units.
"""

from typing import Any

import numpy as np

from ...support.arrays import Floats, Integers
from ...support.jit import kernel_brief, kernel_part
from ..weather import BLOCK

# What is recorded in each row: the stock at its start, and integrals over it.
STOCK, EFFORT, CATCH, PROFIT, SHORTFALL = range(5)
# What is summed over each year. The cost is left out unless a procedure reads it.
DISCOUNTED, TIME_CLOSED, COST = range(3)

_STRIDE = 32
_CACHE_LINE = 64
# Rows exactly 4 kB apart would compete for the same places in the processor's cache.
_ROW = 512 + 16
_DOUBLES = (
    "x",  # the stock
    "u",  # the effort's mean within a half step
    "bunching",  # and its variance
    "held",  # the effort or catch that is held
    "shut",  # the share of time closed
    # The terms of a held effort.
    "landed",
    "left",
    "cost",
    # The bounds on landing a held catch.
    "most",
    "least_landed",
    "most_landed",
    # Since the last record.
    "effort",
    "catch",
    "profit",
    "shortfall",
    # Since the year began.
    "discounted",
    "time_closed",
    "spent",
)
_RECORD = np.dtype(
    [
        *((name, np.float64, _ROW) for name in _DOUBLES),
        *((name, np.float64, (2, _ROW)) for name in ("decay", "crowding")),  # see `growth_step`
        *((name, np.float32, _ROW) for name in ("shock", "q")),
        ("stock", np.uint32, _ROW),  # which plausible one it lives in
        ("table", np.uint32, _ROW),  # where that stock's growth table begins
        ("rule", np.uint32, _ROW),  # and its rule's, if each stock has its own
        ("cell", np.uint32, _ROW),  # these three are a place in a table: see `lookup`
        ("weight", np.float32, _ROW),
        ("pieces", np.float32, 2 * _ROW),
        ("paths", np.int64),
        ("first", np.int64),  # the column of the weather and the record for the first path
        ("logistic_row", np.int64, 2),  # that `decay` and `crowding` were fetched from
        ("padding", np.int64, _CACHE_LINE // 8 - 4),
    ],
    align=True,
)
StockState = Any  # a record of that type
StockStates = Any  # an array of them, a block each


def new_states(first: int, stock: Floats, q: Floats, tables: Integers) -> StockStates:
    """For paths from the column `first` on, each with its stock and its factor on q.

    The rows of `tables` are each path's plausible stock, and where its growth and its rule begin.
    """
    blocks = -(-stock.size // BLOCK)
    raw = np.zeros(blocks * _RECORD.itemsize + _CACHE_LINE, np.uint8)
    # As an np.record, it has its fields as attributes outside a kernel too.
    states = np.ndarray(blocks, _AS_RECORD, raw, -raw.ctypes.data % _CACHE_LINE)
    _start(states, first, stock, q, tables)
    return states


_AS_RECORD = np.dtype((np.record, _RECORD))


@kernel_brief
def _start(states: StockStates, first: int, stock: Floats, q: Floats, tables: Integers) -> None:
    for block in range(states.size):
        state = states[block]
        start = block * BLOCK
        state.paths = min(stock.size - start, BLOCK)
        state.first = first + start
        state.logistic_row[0] = state.logistic_row[1] = -1
        for p in range(width(state)):
            path = start + min(p, state.paths - 1)
            state.x[p], state.q[p], state.shock[p] = stock[path], q[path], 1.0
            state.stock[p], state.table[p] = tables[0, path], tables[1, path]
            state.rule[p] = tables[2, path]


@kernel_part
def width(state: StockState) -> int:
    return min((state.paths + _STRIDE - 1) // _STRIDE, 512 // _STRIDE) * _STRIDE


@kernel_part
def copy(source: Floats, target: Floats) -> None:
    """Slice assignment does the same, and takes seconds to compile."""
    for p in range(min(source.size, target.size)):
        target[p] = source[p]


@kernel_part
def take_decision(held: Floats, shut: Floats, state: StockState) -> None:
    for p in range(state.paths):
        state.u[p], state.held[p], state.shut[p] = held[p], held[p], shut[p]


@kernel_part
def record_stock(state: StockState, record: Floats, j: int) -> None:
    copy(state.x[: state.paths], record[STOCK, j, state.first :])


@kernel_part
def record_flows(state: StockState, record: Floats, j: int, begun: bool) -> None:
    """End an interval. It adds to the row j, if an earlier interval has `begun` that.

    The record has no shortfall unless a catch is set.
    """
    _move(state.effort[: state.paths], record[EFFORT, j, state.first :], begun)
    _move(state.catch[: state.paths], record[CATCH, j, state.first :], begun)
    _move(state.profit[: state.paths], record[PROFIT, j, state.first :], begun)
    if record.shape[0] > SHORTFALL:
        _move(state.shortfall[: state.paths], record[SHORTFALL, j, state.first :], begun)


@kernel_part
def _move(sums: Floats, target: Floats, adding: bool) -> None:
    for p in range(sums.size):
        target[p] = np.float32(sums[p]) + (target[p] if adding else np.float32(0))
        sums[p] = 0.0


@kernel_part
def record_year(state: StockState, yearly: Floats, year: int) -> None:
    """End a year."""
    _move_whole(state.discounted[: state.paths], yearly[DISCOUNTED, year, state.first :])
    _move_whole(state.time_closed[: state.paths], yearly[TIME_CLOSED, year, state.first :])
    if yearly.shape[0] > COST:
        _move_whole(state.spent[: state.paths], yearly[COST, year, state.first :])


@kernel_part
def _move_whole(sums: Floats, target: Floats) -> None:
    for p in range(sums.size):
        target[p] = sums[p]
        sums[p] = 0.0


@kernel_part
def add_time_closed_to(state: StockState, yearly: Floats, year: int) -> None:
    """Give a year that has ended what has been counted since."""
    closed = yearly[TIME_CLOSED, year, state.first :]
    for p in range(state.paths):
        closed[p] += state.time_closed[p]
        state.time_closed[p] = 0.0


@kernel_part
def record_final_stock(state: StockState, record: Floats) -> None:
    """The last row holds nothing else."""
    record_stock(state, record, record.shape[1] - 1)

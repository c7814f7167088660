"""Reading the tables of `support.interpolation` for a block of paths at once.

Fetching from a table is the one thing that paths cannot do in SIMD. So each cell is kept as a
piece: its value and its rise in single precision, which one 64-bit load fetches together.
"""

import math

import numpy as np

from ...support.arrays import Floats
from ...support.interpolation import Span, look_up
from ...support.jit import kernel, kernel_brief, kernel_part
from .state import StockState, copy, width

_SINGLE_BITS = 23


@kernel_brief
def pieces_of(table: Floats) -> Floats:
    pieces = np.empty(2 * table.size - 2, np.float32)
    for i in range(table.size - 1):
        pieces[2 * i], pieces[2 * i + 1] = table[i], table[i + 1] - table[i]
    return pieces


@kernel_part
def locate(span: Span, x: Floats, state: StockState) -> None:
    """Set each path's cell and weight. The casts keep to 32 bits, for twice the speed."""
    low, high = span.low, np.float32(span.high)
    origin = np.float32(low).view(np.uint32)
    shift = np.uint32((_SINGLE_BITS - span.bits) & 31)
    mask = np.uint32((1 << shift) - 1)
    per_cell = np.float32(1 / (1 << shift))
    for p in range(x.size):
        bits = np.uint32(np.float32(min(np.float32(max(x[p], low)), high)).view(np.uint32) - origin)
        state.cell[p] = bits >> shift
        state.weight[p] = np.float32(np.int32(bits & mask)) * per_cell


@kernel_part
def fetch(pieces: Floats, state: StockState) -> None:
    """Fetch the piece at each path's cell, for `interpolated`."""
    words = pieces.view(np.uint64)
    fetched = state.pieces[:].view(np.uint64)
    for p in range(width(state)):
        fetched[p] = words[state.cell[p]]


@kernel_part
def fetch_own(pieces: Floats, state: StockState) -> None:
    """The same, where each path's stock has its own stretch of the table."""
    words = pieces.view(np.uint64)
    fetched = state.pieces[:].view(np.uint64)
    for p in range(width(state)):
        fetched[p] = words[state.cell[p] + state.table[p]]


@kernel_part
def interpolated(state: StockState, p: int) -> np.float32:
    return state.pieces[2 * p] + state.weight[p] * state.pieces[2 * p + 1]


@kernel
def growth_pieces(g: Floats, span: Span, nodes: Floats, durations: Floats) -> Floats:
    """The share that unfished growth adds to each node, for each of the rising durations.

    Runge–Kutta steps shorten where the law is fast or steep, so stiff laws stay stable.
    """
    gains = np.empty((durations.size, nodes.size))
    for i in range(nodes.size):
        x = nodes[i]
        now = 0.0
        for row in range(durations.size):
            while now < durations[row]:
                rate = look_up(g, span, x)
                steepness = 50 * abs(look_up(g, span, 1.02 * x) - rate)
                dt = min(durations[row] - now, 0.2 / (abs(rate) + steepness + 1e-9))
                k1 = x * rate
                k2 = (x + dt / 2 * k1) * look_up(g, span, x + dt / 2 * k1)
                k3 = (x + dt / 2 * k2) * look_up(g, span, x + dt / 2 * k2)
                k4 = (x + dt * k3) * look_up(g, span, x + dt * k3)
                x += dt / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
                now = now + dt if dt < durations[row] - now else durations[row]
            # Single precision must not round a crash to an empty sea.
            gains[row, i] = max(x / nodes[i], 1e-6) - 1
    pieces = np.empty((durations.size, 2 * nodes.size - 2), np.float32)
    for row in range(durations.size):
        copy(pieces_of(gains[row]), pieces[row])
    return pieces


@kernel
def mean_efforts(x: Floats, g: Floats, effort: Floats, duration: float) -> Floats:
    """The mean effort over `duration` of following each row of a feedback table from each node.

    Holding the effort read at the start would be of first order, and would chatter around a
    bang-bang switch. The stock's speed is taken as linear in each cell, and followed exactly.
    """
    means = np.empty_like(effort)
    for row in range(effort.shape[0]):
        u = effort[row]
        for start in range(x.size):
            i = start
            left = duration
            total = 0.0
            speed = x[i] * (g[i] - u[i])
            while speed != 0 and left > 0:
                j = i + 1 if speed > 0 else i - 1
                if not 0 <= j < x.size:
                    break
                width = x[j] - x[i]
                next_speed = x[j] * (g[j] - u[j])
                k = (next_speed - speed) / width
                time = left
                ratio = next_speed / speed
                if abs(ratio - 1) < 0.2:
                    time = min(left, 2 * width / (speed + next_speed))
                elif ratio > 0:
                    time = min(left, math.log(ratio) / k)
                total += u[i] * time
                if u[j] != u[i]:
                    z = k * time
                    shape = 0.5 + z / 6 if abs(z) < 0.03 else (math.expm1(z) - z) / z**2
                    total += (u[j] - u[i]) / width * speed * time**2 * shape
                i = j
                speed = next_speed
                left = left - time
            means[row, start] = (total + u[i] * left) / duration
    return means

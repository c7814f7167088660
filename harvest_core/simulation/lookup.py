"""Tables that spare the path kernel every exp and log.

A float's leading bits are a piecewise-linear logarithm, so they index a table with 256 nodes
to the octave, and the remaining bits give the weight for linear interpolation.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..jit import kernel, kernel_part
from ..model.fishery import Fishery
from ..model.reach import log_stock_span

_SHIFT = 52 - 8


class Span(NamedTuple):
    """The stocks that a table covers. Beyond them its end values hold."""

    low: float
    high: float
    first: int


def nodes_for(fishery: Fishery) -> tuple[Span, Floats]:
    low, high = log_stock_span(fishery)
    ends = np.exp([low, min(high + 0.7, 25.0)]).view(np.int64) >> _SHIFT
    nodes = (np.arange(ends[0], ends[1] + 2) << _SHIFT).view(np.float64)
    return Span(float(nodes[0]), float(nodes[-2]), int(ends[0])), nodes


class Places(NamedTuple):
    """Where each path falls in a table. Finding this apart from reading the table can use SIMD."""

    cell: Integers
    weight: Floats


@kernel_part
def look_up(table: Floats, span: Span, x: float) -> float:
    cell, weight = _place(span, x)
    return _between(table, cell, weight)


@kernel_part
def locate(span: Span, x: Floats, places: Places) -> None:
    for p in range(x.size):
        places.cell[p], places.weight[p] = _place(span, x[p])


@kernel_part
def read(table: Floats, places: Places, found: Floats) -> None:
    for p in range(found.size):
        found[p] = _between(table, places.cell[p], places.weight[p])


@kernel_part
def _place(span: Span, x: float) -> tuple[int, float]:
    bits = int(np.float64(min(max(x, span.low), span.high)).view(np.int64))
    return (bits >> _SHIFT) - span.first, (bits & ((1 << _SHIFT) - 1)) * (1.0 / (1 << _SHIFT))


@kernel_part
def _between(table: Floats, cell: int, weight: float) -> float:
    # Unsigned, the index needs no test for wrapping around.
    i = np.uint64(cell)
    return table[i] + weight * (table[i + np.uint64(1)] - table[i])


@kernel
def growth_factors(g: Floats, span: Span, nodes: Floats, durations: Floats) -> Floats:
    """What unfished growth multiplies each node by, for each of the rising durations.

    Runge–Kutta steps shorten where the law is fast or steep, so stiff laws stay stable.
    """
    factors = np.empty((durations.size, nodes.size))
    for i in range(nodes.size):
        x, now = nodes[i], 0.0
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
            factors[row, i] = x / nodes[i]
    return factors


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
            i, left, total = start, duration, 0.0
            speed = x[i] * (g[i] - u[i])
            while speed != 0 and left > 0:
                j = i + 1 if speed > 0 else i - 1
                if not 0 <= j < x.size:
                    break
                width, next_speed = x[j] - x[i], x[j] * (g[j] - u[j])
                k = (next_speed - speed) / width
                time, ratio = left, next_speed / speed
                if abs(ratio - 1) < 0.2:
                    time = min(left, 2 * width / (speed + next_speed))
                elif ratio > 0:
                    time = min(left, math.log(ratio) / k)
                total += u[i] * time
                if u[j] != u[i]:
                    z = k * time
                    shape = 0.5 + z / 6 if abs(z) < 0.03 else (math.expm1(z) - z) / z**2
                    total += (u[j] - u[i]) / width * speed * time**2 * shape
                i, speed, left = j, next_speed, left - time
            means[row, start] = (total + u[i] * left) / duration
    return means

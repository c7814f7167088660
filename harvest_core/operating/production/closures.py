"""The time that a feedback rule keeps the fishery closed.

Near its switch a rule opens and closes many times within a step, so looking once a step
miscounts. A path adds up C instead: the chance of being closed after a wait with the mean τ.
C is smooth, and C − τ (C_t + L C) = 1{closed} for the stock's generator L, so in the mean

    time closed = ∫ C dt + τ (C at the start − C at the end).

Good and bad years, and creep, add a drift d to ln x that L lacks. That adds τ ∫ d ∂C/∂ln x dt.
"""

import math

import numpy as np

from ...support.arrays import Floats
from ...support.jit import kernel, kernel_brief
from ...support.tridiagonal import solve_chain

WAIT = 1.0  # τ, in years
# Each cell of the rule's table is split, since the stock bends within less than one.
_PARTS = 4


@kernel_brief
def _split(values: Floats) -> Floats:
    parts = np.full((values.size - 1) * _PARTS + 1, values[-1])
    for i in range(values.size - 1):
        for part in range(_PARTS):
            parts[i * _PARTS + part] = values[i] + (values[i + 1] - values[i]) * part / _PARTS
    return parts


@kernel_brief
def closure_slopes(stock: Floats, chances: Floats) -> Floats:
    """∂C/∂ln x at the same nodes."""
    slopes = np.empty(chances.shape, np.float32)
    for i in range(stock.size):
        below, above = max(i - 1, 0), min(i + 1, stock.size - 1)
        width = math.log(max(stock[above], 1e-300) / max(stock[below], 1e-300)) + 1e-12
        for row in range(len(chances)):
            slopes[row, i] = (chances[row, above] - chances[row, below]) / width
    return slopes


@kernel
def closure_chances(
    stock: Floats,
    growth: Floats,
    wish: Floats,
    times: Floats,
    bounds: tuple[float, float],
    sigma: float,
) -> Floats:
    """C for each row and node of a table of unclipped efforts, by implicit steps back through the
    rows. The last is at rest."""
    x = _split(stock)
    g = _split(growth)
    (least, most) = bounds
    variance = sigma**2
    n = x.size
    chances = np.empty_like(wish)
    h_up = np.ones(n)
    h_down = np.ones(n)
    w_up = np.zeros(n)
    w_down = np.zeros(n)
    for i in range(1, n - 1):
        h_up[i], h_down[i] = x[i + 1] / x[i] - 1 + 1e-12, 1 - x[i - 1] / x[i] + 1e-12
        w_up[i], w_down[i] = WAIT / (h_up[i] + h_down[i]) / h_up[i], WAIT / (h_up[i] + h_down[i])
        w_down[i] /= h_down[i]
    C = np.zeros(n)
    edges = np.zeros(n + 1)
    up = np.zeros(n)
    down = np.zeros(n)
    closed = np.zeros(n)
    for row in range(len(wish) - 1, -1, -1):
        # The wish at the edges of each node's cell, over the least effort.
        edges[0], edges[n] = wish[row, 0] - least, wish[row, -1] - least
        for j in range(wish.shape[1] - 1):
            first = wish[row, j] - least
            rise = wish[row, j + 1] - wish[row, j]
            for part in range(_PARTS):
                edges[j * _PARTS + part + 1] = first + rise * (part + 0.5) / _PARTS
        # A wish that single precision leaves a trace above the least effort is a closure too.
        trace, span = 1e-7 * most, most - least
        for i in range(n):
            low, high = min(edges[i], edges[i + 1]), max(edges[i], edges[i + 1])
            per_wish = 1 / (high - low + 1e-9 * most + 1e-300)
            closed[i] = 1.0 if high <= trace or span <= trace else max(trace - low, 0.0) * per_wish
            full = min(max(high - span, 0.0) * per_wish, 1.0) if low < span else 1.0
            between = (min(max(low, 0.0), span) + min(max(high, 0.0), span)) / 2
            drift = g[i] - least - full * span - max(1 - full - closed[i], 0.0) * between
            spread = max(variance, drift * h_up[i], -drift * h_down[i])
            up[i] = (spread + drift * h_down[i]) * w_up[i]
            down[i] = (spread - drift * h_up[i]) * w_down[i]
        last = row + 1 == len(wish)
        memory = 0.0 if last else WAIT / max(times[row + 1] - times[row], 1e-9)
        for i in range(n):
            # The trifle keeps C from the subnormal numbers, which are slow.
            C[i] = closed[i] + memory * C[i] + 1e-30
        solve_chain(1 + memory, up, down, C)
        for j in range(wish.shape[1]):
            chances[row, j] = C[j * _PARTS]
    return chances

"""Tables by stock that need no exp or log to be read.

A float's leading bits are a piecewise-linear logarithm, so they index a table with 256 nodes
to the octave (or fewer), and the remaining bits give the weight for linear interpolation.
"""

from typing import NamedTuple

import numpy as np

from .arrays import Floats
from .jit import kernel_brief, kernel_part

_DOUBLE_BITS = 52


class Span(NamedTuple):
    """The stocks that a table covers. Beyond them its end values hold."""

    low: float
    high: float
    bits: int  # an octave has 2 ** bits nodes


def nodes_between(log_low: float, log_high: float, bits: int) -> tuple[Span, Floats]:
    """A span and its nodes, for the stocks whose logarithms lie from `log_low` to `log_high`.

    There are two to the power of `bits` nodes to the octave.
    """
    shift = _DOUBLE_BITS - bits
    ends = np.exp([log_low, min(log_high + 0.7, 25.0)]).view(np.int64) >> shift
    nodes = (np.arange(ends[0], ends[1] + 2) << shift).view(np.float64)
    return Span(float(nodes[0]), float(nodes[-2]), bits), nodes


@kernel_brief
def places_among(knots: Floats, rising: Floats) -> Floats:
    """Where each of the rising values lies, counted in knots from the first to the last."""
    places = np.zeros(rising.size)
    i = 0
    for p, value in enumerate(rising):
        while i < knots.size and knots[i] <= value:
            i += 1
        if i == knots.size:
            places[p] = i - 1
        elif i:
            places[p] = i - 1 + (value - knots[i - 1]) / (knots[i] - knots[i - 1])
    return places


@kernel_part
def look_up(table: Floats, span: Span, x: float) -> float:
    """The value at one stock `x`, in double precision, from a plain `table` on the span's nodes."""
    bits = int(np.float64(min(max(x, span.low), span.high)).view(np.int64))
    shift = _DOUBLE_BITS - span.bits
    i = np.uint64((bits - np.float64(span.low).view(np.int64)) >> shift)
    weight = ((bits & ((1 << shift) - 1)) << span.bits) * (1.0 / (1 << _DOUBLE_BITS))
    # Unsigned, the index needs no test for wrapping around.
    return table[i] + weight * (table[i + np.uint64(1)] - table[i])


@kernel_part
def read_table(stock: Floats, values: Floats, guess: int, x: float) -> float:
    """The `values` at `x`: linear between those of the rising `stock`, and level beyond.

    The search starts at the place `guess`.
    """
    one = np.uint64(1)
    top = np.uint64(stock.size - 2)
    i = min(np.uint64(guess), top)
    while stock[i] >= x and i:
        i -= one
    while stock[i + one] < x and i < top:
        i += one
    # A control rule's ramp may have no width.
    share = min(max(x - stock[i], 0.0) / (stock[i + one] - stock[i] + 1e-300), 1.0)
    return (1 - share) * values[i] + share * values[i + one]

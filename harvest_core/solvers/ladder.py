"""The decisions that a constrained policy tries, and how it chooses between and among them.

A position is a place on the ladder, counted in rungs. Between rungs a value is read from the
Catmull–Rom cubic, whose slope is continuous, so a choice moves smoothly with what it is worth.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..support.arrays import Floats
from ..support.jit import kernel_part


@dataclass(frozen=True)
class Ladder:
    """`rungs` decisions from `low` to `high`, closest together in ratio near `centre`.

    They are evenly spaced in asinh(ln((decision + offset) / (centre + offset))).
    """

    low: float
    high: float
    centre: float
    offset: float
    rungs: int

    def decision(self, position: ArrayLike) -> Floats:
        first, last = self._stretched([self.low, self.high])
        place = first + (last - first) / (self.rungs - 1) * np.asarray(position, float)
        found = (self.centre + self.offset) * np.exp(np.sinh(place)) - self.offset
        return np.where(np.equal(position, 0), self.low, np.clip(found, self.low, self.high))

    def position(self, decision: ArrayLike) -> Floats:
        """A decision beyond the ladder is at its nearest end."""
        first, last = self._stretched([self.low, self.high])
        place = self._stretched(np.clip(decision, self.low, self.high))
        return np.clip((place - first) / (last - first + 1e-300), 0, 1) * (self.rungs - 1)

    def _stretched(self, decision: ArrayLike) -> Floats:
        return np.arcsinh(np.log(np.add(decision, self.offset) / (self.centre + self.offset)))


@kernel_part
def extend(row: Floats) -> None:
    """A row holds rung j at j + 1. This fills both ends, by continuing the last parabola."""
    row[0] = 3 * (row[1] - row[2]) + row[3]
    row[-1] = 3 * (row[-2] - row[-3]) + row[-4]


@kernel_part
def blend_at(
    position: float, rungs: int, linear: bool
) -> tuple[np.uint64, float, float, float, float]:
    """Where in a row the four values around a position begin, and the weight of each."""
    j = min(int(position), rungs - 2)
    t = position - j
    s = 1 - t
    if linear:
        return np.uint64(j), 0.0, s, t, 0.0
    bend = 0.5 * s * t
    return np.uint64(j), -bend * s, s + bend * (2 - 3 * t), t + bend * (2 - 3 * s), -bend * t


@kernel_part
def value_at(row: Floats, position: float, linear: bool) -> float:
    j, a, b, c, d = blend_at(position, row.size - 2, linear)
    one = np.uint64(1)
    return a * row[j] + b * row[j + one] + c * row[j + one + one] + d * row[j + np.uint64(3)]


@kernel_part
def find_peaks(row: Floats, linear: bool, peaks: Floats) -> int:
    """List the positions of the row's local maxima, its ends included, and count them."""
    rungs = row.size - 2
    count = 0
    for j in range(rungs):
        here = row[j + 1]
        if (j > 0 and here <= row[j]) or (j < rungs - 1 and here < row[j + 2]):
            continue
        left = j if row[j + 2] > row[j] else j - 1
        peaks[count] = j if linear or not 0 <= left < rungs - 1 else left + _summit(row, left)
        count += 1
    return count


@kernel_part
def _summit(row: Floats, j: int) -> float:
    """Where the cubic from rung j to the next is highest."""
    rise = row[j + 2] - row[j + 1]
    first = row[j + 2] - row[j]
    last = row[j + 3] - row[j + 1]
    # Its slope is a t² + b t + c, which falls through zero at this root.
    a = 1.5 * (first + last) - 6 * rise
    b = 6 * rise - 2 * first - last
    c = first / 2
    root = math.sqrt(max(b * b - 4 * a * c, 0.0))
    t = 2 * c / (root - b) if b < 0 else -(b + root) / (2 * a)
    return min(t, 1.0) if t > 0 else 0.0


@kernel_part
def best_within(
    row: Floats, peaks: Floats, count: int, low: float, high: float, linear: bool
) -> tuple[float, float, float]:
    """The best value from `low` to `high`, its position, and the peak that it is nearest to.

    That peak is the aim: brought within the window, it gives the position.
    """
    first = 0
    while first < count and peaks[first] < low:
        first += 1
    best = -np.inf
    position = low
    aim = low
    if first:
        best = value_at(row, low, linear)
        aim = peaks[first - 1]
    for number in range(first, count):
        peak = peaks[number]
        tried = min(peak, high)
        value = value_at(row, tried, linear)
        if value > best:
            best = value
            position = tried
            aim = peak
        if peak >= high:
            break
    return best, position, aim

"""Percentiles of many rows, several times as quickly as by sorting or partitioning.

Counting the values under a guess is one SIMD pass, so the guess is simply bisected. It works on
the floats' bits, put in order, because integer minima and maxima vectorise and those of floats
do not.
"""

import numpy as np

from ..arrays import Floats, Integers
from ..jit import kernel, kernel_part


@kernel
def percentiles(rows: Floats, shares: Floats) -> Floats:
    """As np.quantile(rows, shares, axis=1).T, for single precision and shares under 1."""
    found, keys = np.empty((rows.shape[0], shares.size)), np.empty(rows.shape[1], np.int32)
    for i in range(rows.shape[0]):
        bits = rows[i].view(np.int32)
        for p in range(keys.size):
            keys[p] = _ordered(bits[p])
        least, greatest = _around(keys, -(2**31))[1], _around(keys, 2**31 - 1)[0]
        for j, share in enumerate(shares):
            rank = share * (keys.size - 1)
            below, above = _neighbours(keys, int(rank) + 1, least, greatest)
            found[i, j] = _value(below) + rank % 1 * (_value(above) - _value(below))
    return found


@kernel_part
def _ordered(bits: int) -> int:
    """Negative floats count down from zero. This turns them round, and is its own inverse."""
    return bits ^ ((bits >> 31) & 0x7FFFFFFF)


@kernel_part
def _value(key: int) -> float:
    return np.float64(np.int32(_ordered(key)).view(np.float32))


@kernel_part
def _count(keys: Integers, guess: int) -> int:
    count, limit = np.int32(0), np.int32(guess)
    for p in range(keys.size):
        count = np.int32(count + (keys[p] <= limit))
    return int(count)


@kernel_part
def _around(keys: Integers, guess: int) -> tuple[int, int]:
    """The greatest key up to `guess`, and the least above it."""
    lowest, highest, limit = np.int32(-(2**31)), np.int32(2**31 - 1), np.int32(guess)
    below, above = lowest, highest
    for p in range(keys.size):
        below = max(below, keys[p] if keys[p] <= limit else lowest)
        above = min(above, highest if keys[p] <= limit else keys[p])
    return int(below), int(above)


@kernel_part
def _neighbours(keys: Integers, wanted: int, low: int, high: int) -> tuple[int, int]:
    """The keys of rank `wanted` and the next, counting from 1."""
    # Effort often rests on a bound, where bisection would be at its slowest.
    if _count(keys, low) > wanted:
        return low, low
    if _count(keys, high - 1) < wanted:
        return high, high
    while low < high:
        guess = (low + high) >> 1
        count = _count(keys, guess)
        if count == wanted:
            return _around(keys, guess)
        low, high = (guess + 1, high) if count < wanted else (low, guess)
    return low, low

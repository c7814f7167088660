"""Exact percentiles of many rows, several times as quickly as by sorting or partitioning.

Counting the values under a guess is one SIMD pass. The row before gives the first guess, and
the number of ranks by which a guess misses gives the next. It works on the floats' bits, put in
order, because integer minima and maxima vectorise and those of floats do not.
"""

import numpy as np

from ..arrays import Floats, Integers
from ..jit import kernel, kernel_part

_LOWEST, _HIGHEST = -(2**31), 2**31 - 1
# After so many guesses the values must be bunched or tied, and bisection is surer.
_AIMED_GUESSES = 8


@kernel
def percentiles(rows: Floats, shares: Floats) -> Floats:
    """As np.quantile(rows, shares, axis=1).T, for single precision and shares under 1."""
    size = rows.shape[1]
    # Padding that ranks last, and a start on a cache line, keep every pass in whole vectors.
    raw = np.full(size + 80, _HIGHEST, np.int32)
    keys = raw[-np.int64(raw.ctypes.data) % 64 // 4 :][: (size + 63) // 64 * 64]
    found = np.empty((rows.shape[0], shares.size))
    guesses, spacings = np.zeros(shares.size, np.int64), np.full(shares.size, 2e7 / size)
    for i in range(rows.shape[0]):
        least, greatest = _fill(keys, rows[i].view(np.int32))
        for j, share in enumerate(shares):
            rank = share * (size - 1)
            below, above = _neighbours(
                keys, int(rank) + 1, least, greatest, guesses[j], spacings[j]
            )
            found[i, j] = _value(below) + rank % 1 * (_value(above) - _value(below))
            guesses[j] = (below + above) >> 1
            if above > below:
                # This drifts to the usual gap between neighbours, and ignores freak ones.
                spacings[j] *= 1.15 if above - below > spacings[j] else 0.92
    return found


@kernel_part
def _ordered(bits: int) -> int:
    """Negative floats count down from zero. This turns them round, and is its own inverse."""
    return bits ^ ((bits >> 31) & 0x7FFFFFFF)


@kernel_part
def _value(key: int) -> float:
    return np.float64(np.int32(_ordered(key)).view(np.float32))


@kernel_part
def _fill(keys: Integers, bits: Integers) -> tuple[int, int]:
    """Returns the least and the greatest key."""
    least, greatest = np.int32(_HIGHEST), np.int32(_LOWEST)
    for p in range(bits.size):
        keys[p] = key = np.int32(_ordered(bits[p]))
        least, greatest = min(least, key), max(greatest, key)
    return int(least), int(greatest)


@kernel_part
def _count(keys: Integers, guess: int) -> int:
    count, limit = np.int32(0), np.int32(guess)
    for p in range(keys.size):
        count = np.int32(count + (keys[p] <= limit))
    return int(count)


@kernel_part
def _around(keys: Integers, guess: int) -> tuple[int, int]:
    """The greatest key up to `guess`, and the least above it."""
    # Distances wrap around, so the nearest key above has the least and that below the greatest.
    start, least, greatest = np.int32(guess + 1), np.uint32(2**32 - 1), np.uint32(0)
    for p in range(keys.size):
        distance = np.uint32(keys[p] - start)
        least, greatest = min(least, distance), max(greatest, distance)
    return guess + 1 + int(greatest) - 2**32, guess + 1 + int(least)


@kernel_part
def _neighbours(
    keys: Integers, wanted: int, least: int, greatest: int, guess: int, spacing: float
) -> tuple[int, int]:
    """The keys of rank `wanted` and the next, counting from 1."""
    low, high, tries = least, greatest, 0
    while low < high:
        # Effort often rests on a bound, so a guess beyond the ends tries the end itself.
        guess = min(max(guess, least), greatest - 1)
        if tries >= _AIMED_GUESSES or not low <= guess < high:
            guess = (low + high) >> 1
        count = _count(keys, guess)
        if count == wanted:
            return _around(keys, guess)
        low, high = (guess + 1, high) if count < wanted else (low, guess)
        guess, tries = guess + int((wanted - count) * spacing), tries + 1
    return low, low

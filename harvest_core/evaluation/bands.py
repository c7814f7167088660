"""Quantiles over the paths at each time, exactly as `np.quantile` gives them.

Nothing is sorted. A pass counts the values under a cut, which SIMD does quickly, and a quantile
moves so little from one time to the next that a few cuts find it.
"""

import numpy as np

from ..support.arrays import Floats, Integers
from ..support.jit import kernel, kernel_part

_LEAST = -(2**31)
_MOST = 2**31 - 1
# After so many cuts, every other one halves the range, so that no shape of the data is slow.
_GUESSES = 6


@kernel
def quantiles(values: Floats, shares: Floats) -> Floats:
    """Time × share, of single-precision `values` that are time × path.

    `shares` lie between 0 and 1, with 1 left out, and there must be two paths or more.
    """
    found = np.empty((values.shape[0], shares.size))
    keys = np.empty(values.shape[1], np.int32)
    cuts = np.zeros(shares.size, np.int32)
    gaps = np.zeros(shares.size)  # between neighbours at each quantile, as they have lately been
    for time in range(values.shape[0]):
        least, most = _fill(values[time].view(np.int32), keys)
        for k, share in enumerate(shares):
            rank, weight = divmod(share * (keys.size - 1), 1)
            cuts[k], above = _neighbours(keys, int(rank), least, most, cuts[k], gaps[k])
            below = _value(cuts[k])
            gap = _value(above) - below
            found[time, k] = below + weight * gap
            gaps[k] += (gap - gaps[k]) / min(time + 1, 16)
    return found


@kernel_part
def _ordered(bits: int | np.int32) -> np.int32:
    """A float's bits as a whole number of the same order, and back. SIMD can find their least."""
    return np.int32(bits ^ (np.int32(bits >> 31) & _MOST))


@kernel_part
def _value(key: int) -> float:
    return np.float64(np.int32(_ordered(key)).view(np.float32))


@kernel_part
def _fill(bits: Integers, keys: Integers) -> tuple[int, int]:
    least, most = np.int32(_MOST), np.int32(_LEAST)
    for p in range(keys.size):
        keys[p] = key = _ordered(bits[p])
        least, most = min(least, key), max(most, key)
    return int(least), int(most)


@kernel_part
def _neighbours(
    keys: Integers, rank: int, low: int, high: int, cut: int, gap: float
) -> tuple[int, int]:
    """The keys at `rank`, counted from 0, and at the next. They lie from `low` to `high`, probably
    near `cut`, and their values about `gap` apart."""
    under = 0
    up_to = keys.size
    tries = 0
    while low < high:
        count, below, above = _split(keys, min(max(cut, low), high - 1))
        if count == rank + 1:
            return below, above
        if count <= rank:
            low = above
            under = count
        else:
            high = below
            up_to = count
        share = (rank + 0.5 - under) / (up_to - under - 1)
        tries = tries + 1
        between = _value(low) + share * (_value(high) - _value(low))
        beyond = (_value(below) + _value(above)) / 2 + (rank + 1 - count) * gap
        # Until there is a cut on each side, an extreme would spoil the interpolation.
        one_sided = gap > 0 and tries < 3 and (under == 0 or up_to == keys.size)
        guess = np.float32(beyond if one_sided else between)
        halving = tries >= _GUESSES and tries % 2
        cut = (low + high) // 2 if halving else int(_ordered(guess.view(np.int32)))
        cut = low if under == rank else high - 1 if up_to == rank + 2 else cut
    return low, low


@kernel_part
def _split(keys: Integers, cut: int) -> tuple[int, int, int]:
    """How many keys are at most `cut`, the greatest of those, and the least of the others.

    There must be some on each side. Counted upward from the cut, those under it wrap around.
    """
    count = np.int32(0)
    first = np.int32(cut + 1)
    nearest = np.uint32(2**32 - 1)
    farthest = np.uint32(0)
    for p in range(keys.size):
        count = np.int32(count + (keys[p] < first))
        distance = np.uint32(np.int64(keys[p]) - first)
        nearest = min(nearest, distance)
        farthest = max(farthest, distance)
    return int(count), int(first + np.int64(farthest)) - 2**32, int(first + np.int64(nearest))

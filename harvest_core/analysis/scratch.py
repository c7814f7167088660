"""Working memory that is used again. Fresh pages would cost a tenth of a comparison's time."""

import contextlib
import math
from collections import deque
from collections.abc import Iterator

import numpy as np

from ..support.arrays import Floats

_SIZE = 2_500_000
_spare: deque[Floats] = deque(maxlen=4)


@contextlib.contextmanager
def borrowed(shape: tuple[int, ...]) -> Iterator[Floats]:
    """Single-precision numbers of any value. Nothing may keep a view of them."""
    size = math.prod(shape)
    if not 0 < size <= _SIZE:
        yield np.empty(shape, np.float32)
        return
    try:
        memory = _spare.pop()
    except IndexError:
        memory = np.empty(_SIZE, np.float32)
    yield memory[:size].reshape(shape)
    # After an error a thread may still be writing to it, so then it is not handed on.
    _spare.append(memory)

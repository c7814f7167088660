"""Array types, and the hook through which the cache reaches the layers beneath it."""

import zlib
from collections.abc import Callable, Hashable
from typing import Any, Protocol

import numpy as np
import orjson
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]
Arrays = dict[str, NDArray[Any]]


class Memo(Protocol):
    """Returns `compute()`, or what it returned before for a key with the same `repr`."""

    def __call__(self, key: Hashable, compute: Callable[[], Arrays], /) -> Arrays: ...


def no_memo(_key: Hashable, compute: Callable[[], Arrays], /) -> Arrays:
    """The `Memo` that keeps nothing, and so always calls `compute`."""
    return compute()


def plain_data(memo: Memo, key: Hashable, compute: Callable[[], Any]) -> Any:
    """What `compute` returns, kept under `key` in a memo of arrays.

    It must be what JSON can hold. NaN and infinity come back as None.
    """

    def packed() -> Arrays:
        text = orjson.dumps(compute(), option=orjson.OPT_SERIALIZE_NUMPY)
        return {"json": np.frombuffer(zlib.compress(text, 1), np.uint8)}

    return orjson.loads(zlib.decompress(memo(key, packed)["json"].tobytes()))


def remembering(behind: Memo = no_memo) -> Memo:
    """A memo for the life of one computation, so that its parts share their solves."""
    kept: dict[Hashable, Arrays] = {}

    def memo(key: Hashable, compute: Callable[[], Arrays], /) -> Arrays:
        if key not in kept:
            kept[key] = behind(key, compute)
        return kept[key]

    return memo

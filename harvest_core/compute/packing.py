"""Named arrays as bytes: a checksum, a JSON list of what follows, and the raw numbers.

It does what npz does without pickle, several times as quickly for small arrays.
"""

import math
import zlib

import numpy as np
import orjson

from ..support.arrays import Arrays

_TYPES = {np.dtype(name).str: np.dtype(name) for name in ("u1", "i8", "f4", "f8")}
_ALIGNMENT = 8


def pack(name: str, arrays: Arrays) -> bytes:
    contents = [(key, array.dtype.str, array.shape) for key, array in arrays.items()]
    parts = [orjson.dumps(contents) + b"\n", *(array.tobytes() for array in arrays.values())]
    body = b"".join(part + bytes(-len(part) % _ALIGNMENT) for part in parts)
    return body + _checksum(name, body)


def unpack(name: str, content: bytes) -> Arrays:
    """Raises ValueError for damaged bytes, or those packed under another name."""
    body = bytearray(content[:-4])
    if content[-4:] != _checksum(name, body):
        raise ValueError("an entry is damaged")
    offset = body.index(b"\n") + 1
    arrays = {}
    for key, kind, shape in orjson.loads(body[:offset]):
        offset += -offset % _ALIGNMENT
        arrays[key] = np.frombuffer(body, _TYPES[kind], math.prod(shape), offset).reshape(shape)
        offset += arrays[key].nbytes
    return arrays


def _checksum(name: str, body: bytes | bytearray) -> bytes:
    return zlib.crc32(body, zlib.crc32(name.encode())).to_bytes(4)

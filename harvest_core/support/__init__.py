"""What every layer may use: array types, compiling, the time budget and progress."""

from .arrays import Floats, Memo
from .budget import idle
from .installation import source_digest
from .progress import Progress, part_of, tracked

__all__ = [
    "Floats",
    "Memo",
    "Progress",
    "arrays",
    "budget",
    "idle",
    "installation",
    "interpolation",
    "jit",
    "lazy",
    "part_of",
    "progress",
    "source_digest",
    "tracked",
    "tridiagonal",
]

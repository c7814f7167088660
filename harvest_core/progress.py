"""How a long computation reports on itself, and how it is stopped."""

from collections.abc import Callable

# Called with the share done, from 0 to 1. It stops the computation by raising CancelledError.
Progress = Callable[[float], None]


def unwatched(_share: float) -> None:
    """Progress that nobody is following."""

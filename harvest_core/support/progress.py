"""How a long computation reports on itself, and how it is stopped."""

from collections.abc import Callable, Iterable, Iterator
from operator import length_hint
from typing import TypeVar

Item = TypeVar("Item")

# Called with the share done, from 0 to 1. It stops the computation by raising CancelledError.
Progress = Callable[[float], None]


def unwatched(_share: float) -> None:
    """Progress that nobody is following."""


def tracked(items: Iterable[Item], progress: Progress, count: int = 0) -> Iterator[Item]:
    """The `items`, with progress reported before each. Give `count` if they have no length."""
    count = count or length_hint(items)
    for done, item in enumerate(items):
        progress(done / count)
        yield item


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """Progress for a stage that takes the whole from `start` to `end`.

    Both are shares from 0 to 1.
    """
    return lambda share: progress(start + share * (end - start))

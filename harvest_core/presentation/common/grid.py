"""A table of words, for HTML and for the terminal."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Grid:
    """A plain table of text. A cell's second line, if it has one, is small print."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    shades: Sequence[Sequence[float | None]] = ()  # for each cell: a chance of harm, or None
    marked: int | None = None  # the row that the finding is about

"""What became of every sheet, row and column of numbers: its use, or why it was left out."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from .questions import Guess, listed

_MOST_SPANS = 500
_SPANS_SAID = 8
_NAMES_SAID = 40


@dataclass(frozen=True)
class Use:
    source: str
    column: str
    number: int  # by which a flag can name the column
    role: str


@dataclass(frozen=True)
class Omission:
    """A column, a sheet or some rows that the fit does not see."""

    source: str
    reason: str  # as it reads in brackets, after one name or several
    column: str = ""
    sheet: str = ""
    rows: tuple[tuple[int, int], ...] = ()  # the first and last of each run
    count: int = 0  # of the rows
    guess: bool = False  # neither the user nor the values showed that it does not belong


def rows_omitted(
    source: str, reason: str, numbers: Iterable[int], guess: bool = False
) -> list[Omission]:
    """One omission for all these rows, or none if there are none."""
    rows = sorted(set(numbers))
    firsts = [n for n, before in zip(rows, [-1, *rows], strict=False) if n != before + 1]
    lasts = [n for n, after in zip(rows, [*rows[1:], -1], strict=False) if n != after - 1]
    spans = tuple(zip(firsts[:_MOST_SPANS], lasts, strict=False))
    return [Omission(source, reason, rows=spans, count=len(rows), guess=guess)] if rows else []


@dataclass(frozen=True)
class Account:
    """What was used, and what was left out and why."""

    used: list[Use] = field(default_factory=list)
    left_out: list[Omission] = field(default_factory=list)

    @property
    def sentences(self) -> list[str]:
        """One for each source and reason, of what was left out."""
        groups: dict[tuple[str, str, bool, bool, bool], list[Omission]] = {}
        for one in self.left_out:
            key = one.source, one.reason, bool(one.rows), bool(one.sheet), one.guess
            groups.setdefault(key, []).append(one)
        return [
            f"Left out of {source}: {_named(group)} ({reason})."
            for (source, reason, *_), group in groups.items()
        ]

    @property
    def guesses(self) -> list[Guess]:
        """Those of the sentences that are guesses."""
        guessed = Account(left_out=[one for one in self.left_out if one.guess])
        return [Guess(words) for words in guessed.sentences]

    def to_dict(self) -> dict[str, Any]:
        left_out = [
            {key: value for key, value in vars(one).items() if value}
            | ({"rows": list(map(list, one.rows))} if one.rows else {})
            for one in self.left_out
        ]
        return {"used": [dict(vars(use)) for use in self.used], "left_out": left_out}


def _named(group: Sequence[Omission]) -> str:
    if not group[0].rows:
        what = ("sheet" if group[0].sheet else "column") + "s" * (len(group) > 1)
        names = [one.sheet or one.column for one in group]
        if all(re.fullmatch(r"column \d+", name) for name in names):
            return f"{what} {', '.join(name.split()[1] for name in names)}"
        return f"the {what} {listed(names, _NAMES_SAID)}"
    spans = sorted(s for one in group for s in one.rows)
    count = sum(one.count for one in group)
    said = ", ".join(f"{a}" if a == b else f"{a} to {b}" for a, b in spans[:_SPANS_SAID])
    more = f" and others, {count:,} in all" if spans[_SPANS_SAID:] else ""
    return f"row {said}" if count == 1 else f"rows {said}{more}"

"""The columns of the chosen tables, and which of them belong together."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from ...support.lazy import cached_property
from .. import vocabulary as v
from ..account import Account, Omission, Use
from ..cells import is_blank, is_number
from ..choices import DATA_ROLES
from ..headings import is_money, kind_in, says, without, words_of
from ..layout.extracts import Extract
from ..questions import Guess, Question
from ..units import hints_at_unit, is_amount, unit_in

_MOST_UNITS = 12


@dataclass(frozen=True)
class Column:
    """One column of a chosen table: its heading, its cells and its role."""

    number: int  # from 1, running on through all the tables
    table: int
    source: str
    heading: str
    cells: list[tuple[int, str]]  # with the numbers of their rows
    separator: str
    role: str = "ignore"
    file: str = ""
    stem: str = ""  # the heading without the labels of the rows that it was made from
    rearranged: bool = False
    questions: tuple[Question, ...] = ()  # see `assign_roles`
    kind: str | None = None  # what its heading says it is, as far as its values agree
    caption: str = ""  # the line over its table
    disputed: bool = False  # its heading also says something that its values deny
    omissions: tuple[Omission, ...] = ()  # its own; and with a table's first, that table's
    guesses: tuple[Guess, ...] = ()  # see `assign_roles`
    guess: bool = False  # whether its role is one
    stated: bool = False  # whether the user gave it its role
    reason: str = ""  # why it is left out
    logarithms: bool = False  # whether its numbers are those of an index
    is_money: bool = False
    summed: bool = False  # the user said to add it to the others of its stem
    unit: str = ""  # as a row of its table's settings gives it

    @property
    def name(self) -> str:
        return self.heading or f"column {self.number}"

    @property
    def base(self) -> float:
        """Of its logarithms: e, unless the heading has another."""
        return next((base for base in (10, 2) if self.says(rf"\blog {base}\b")), math.e)

    def says(self, pattern: str) -> bool:
        return says(self.heading, pattern)

    def typed(self, shared: bool) -> str:
        """How a flag names it: by its heading, unless that is shared or could be mistaken."""
        name = self.heading
        fit = name and name[0] != "-" and not name.isdecimal() and name.isprintable()
        return name if fit and not shared else str(self.number)

    @cached_property
    def texts(self) -> list[str]:
        return [cell for _, cell in self.cells]

    @cached_property
    def filled(self) -> list[str]:
        return [cell for cell in self.texts if not is_blank(cell)]

    @cached_property
    def has_numbers(self) -> bool:
        sample = self.filled[:: len(self.filled) // 100 + 1]
        return 2 * sum(map(is_number, sample)) > len(sample)

    @cached_property
    def gives_units(self) -> bool:
        """Whether its cells are the units of another column's."""
        if self.has_numbers or len(cells := set(self.filled)) > _MOST_UNITS:
            return False
        if self.says(v.UNIT_LABEL):
            return any(map(hints_at_unit, cells))
        return bool(cells) and all(hints_at_unit(cell) and unit_in(cell) for cell in cells)


def columns_of(extracts: Sequence[Extract]) -> list[Column]:
    columns: list[Column] = []
    for table, extract in enumerate(extracts):
        # A bare "value" is money only beside a weight.
        amounts = any(map(is_amount, extract.headings[:200]))
        for i, heading in enumerate(extract.headings):
            rows = extract.origins[i] if extract.origins else [n for n, _ in extract.rows]
            cells = [(n, row[i]) for n, (_, row) in zip(rows, extract.rows, strict=True)]
            stem = extract.stems[i] if extract.stems else ""
            bare = re.fullmatch(v.VALUE, words_of(stem or heading))
            columns.append(
                Column(
                    number=len(columns) + 1,
                    table=table,
                    source=extract.source,
                    heading=heading,
                    cells=cells,
                    separator=extract.separator,
                    file=extract.file,
                    stem=stem,
                    caption=extract.caption,
                    kind=kind_in(stem) or kind_in(heading),
                    omissions=() if i else tuple(extract.omissions),
                    rearranged=bool(extract.origins),
                    is_money=is_money(stem or heading) and (amounts or not bare),
                    summed=extract.summed,
                    unit=extract.unit,
                )
            )
    return columns


def account_of(columns: Sequence[Column], more: Sequence[Omission] = ()) -> Account:
    """`more` is what was left out after the roles were given."""
    lost = {(one.source, one.column) for one in more}
    used = [c for c in columns if c.role != "ignore" and (c.source, c.name) not in lost]
    return Account(
        [Use(c.source, c.name, c.number, c.role) for c in used],
        [*(one for column in columns for one in column.omissions), *more],
    )


def subject_of(column: Column) -> set[str]:
    """What a column of times or errors is about: {"index", "1"} for "year.index1"."""
    heading = column.heading
    if words_of(heading) in ("timec", "timei", "timee"):
        heading = f"time {heading[-1]}"
    about = (v.CV, v.STANDARD_ERROR, v.PERIOD, rf"(?!time ?[cie]\b){v.YEAR}")
    return without(heading, *about, r"\b(time|log|ln|of|de|del|du|da|start|mid|decimal|fishing)\b")


def named_by(companion: Column, columns: Sequence[Column]) -> list[Column]:
    """The columns that a column of times or errors names in its heading."""
    subject = subject_of(companion)
    if not subject:
        return []
    words = [(c, set(words_of(c.heading.lower().replace("obs", "obs ")).split())) for c in columns]
    words = [(c, found | set(words_of(c.heading).split())) for c, found in words]
    exact = [c for c in columns if set(words_of(c.heading).split()) - {"obs"} == subject]
    if found := exact or [c for c, theirs in words if subject <= theirs]:
        return found
    text = " ".join(sorted(subject))
    if says(text, r"^(c|catch|landings?)$"):
        return [c for c in columns if c.role == "catch"]
    if says(text, rf"^(i|{v.INDEX})$"):
        return [c for c in columns if c.role == "index"]
    return []


def dating(column: Column, table: Sequence[Column], role: str = "year") -> Column | None:
    """The column of this role that dates it: one that names it, or else the nearest before it."""
    times = [c for c in table if c.role == role]
    if role == "year" and len(times) < 2:
        return times[0] if times else None
    data = [c for c in table if c.role in DATA_ROLES]
    named = {time.number: [c.number for c in named_by(time, data)] for time in times}
    # Where each series is followed by its times, the nearest after it.
    side = -1 if times and data and data[0].number < times[0].number and role == "year" else 1

    def distance(time: Column) -> tuple[bool, int]:
        gap = side * (column.number - time.number)
        return gap < 0, abs(gap)

    own = [time for time in times if column.number in named[time.number]]
    general = [time for time in times if not named[time.number]]
    return min(own or general or (times if role == "year" else []), key=distance, default=None)

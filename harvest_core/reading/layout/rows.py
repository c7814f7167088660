"""The rows that count, and the user's --only and --stock, which act before anything is guessed."""

import itertools
import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from ...errors import InputError
from ...scenario.parameters import quoted
from .. import vocabulary as v
from ..account import Omission, rows_omitted
from ..cells import is_blank, is_number, year_in
from ..choices import Choices, Flag
from ..files.sheets import Row
from ..headings import says
from ..questions import Answer, Question, listed
from .extracts import Extract

ROWS_JUDGED = 1000
_CODE = re.compile(r"-?\d{1,9}([.,]0| ?[A-Za-z]{1,3})?")
_MOST_COLUMNS_JUDGED = 200
_MOST_VALUES_OFFERED = 5000


@dataclass(frozen=True)
class Label:
    """A column by whose values rows can be chosen, added up or split."""

    name: str
    values: list[str]
    kept: list[str]  # none, if all are
    treatment: str  # "sum", "split" or nothing
    flags: list[Flag]  # those of the user's that are about it
    names_stock: bool

    def flag_for(self, value: str) -> Flag:
        """The one that keeps the rows with this value."""
        return _flag_for(self.name, value, self.names_stock)


def _flag_for(name: str, value: str, names_stock: bool) -> Flag:
    return ("stock", value) if names_stock and value else ("only", f"{name}={value}")


def sample_of(rows: Sequence[Row], place: int) -> list[str]:
    cells = (cells[place] for _, cells in rows[:: len(rows) // ROWS_JUDGED + 1])
    return [cell for cell in cells if not is_blank(cell)]


def holds_text(rows: Sequence[Row], place: int) -> bool:
    cells = sample_of(rows, place)[::3]
    return 2 * sum(is_number(cell) or bool(year_in(cell)) for cell in cells) < len(cells)


class Rows:
    """A table, and which of its rows still count."""

    def __init__(self, table: Extract) -> None:
        self.table = table
        self.kept: Sequence[int] = range(len(table.rows))
        self.omissions: list[Omission] = []
        self.stated: dict[int, dict[Flag, set[str]]] = {}  # by place: what each flag keeps
        self._cells: dict[int, list[str]] = {}

    @property
    def places(self) -> range:
        """Of the columns that may label the rows."""
        return range(min(len(self.table.headings), *self.table.years_across, _MOST_COLUMNS_JUDGED))

    def names_stock(self, place: int) -> bool:
        heading = self.table.headings[place]
        return says(heading, v.STOCK_LABEL) and not says(heading, r"\b(size|units?|note|group)\b")

    def place_of(self, name: str) -> int | None:
        """Of the column with this heading, or this number in its own table."""
        wanted = " ".join(name.split()).casefold()
        every = range(min([len(self.table.headings), *self.table.years_across]))
        by_heading = (p for p in every if self.table.name_of(p).casefold() == wanted)
        return next(by_heading, next((p for p in every if str(p + 1) == wanted), None))

    def cells(self, place: int) -> list[str]:
        """Of every row. A label may stand in its group's first row only, as merged cells do."""
        if place not in self._cells:
            cells = [cells[place] for _, cells in self.table.rows]
            sparse = cells and cells[0] and 2 * cells.count("") >= len(cells)
            if sparse and not any(a and a == b for a, b in itertools.pairwise(cells)):
                for n in range(1, len(cells)):
                    cells[n] = cells[n] or cells[n - 1]
            self._cells[place] = cells
        return self._cells[place]

    def labels(self, place: int) -> list[str]:
        """Of the rows that count."""
        return list(map(self.cells(place).__getitem__, self.kept))

    def answer_for(self, place: int, value: str) -> Answer:
        name = self.table.name_of(place)
        words = value or f"The rows with nothing in {quoted(name)}"
        return Answer(words, [_flag_for(name, value, self.names_stock(place))])

    def keep(self, place: int, values: Collection[str], reason: str, guess: bool = False) -> None:
        cells = self.cells(place)
        others = (self.table.rows[n][0] for n in self.kept if cells[n] not in values)
        self.omissions += rows_omitted(self.table.source, reason, others, guess=guess)
        self.kept = [n for n in self.kept if cells[n] in values]

    def finished(self, labels: Iterable[int] = ()) -> list[Row]:
        """The rows that count, with these columns filled down."""
        rows = [self.table.rows[n] for n in self.kept]
        for place in {*labels, *self.stated}:
            rows = [
                (number, cells if cells[place] else [*cells[:place], label, *cells[place + 1 :]])
                for (number, cells), label in zip(rows, self.labels(place), strict=True)
            ]
        return rows

    def label(self, place: int, treatment: str = "", flags: Sequence[Flag] = ()) -> Label:
        """With the values that the user's choices in the other columns leave."""
        others = [(self.cells(p), self.stated_values(p)) for p in self.stated if p != place]
        cells: Iterable[str] = self.cells(place)
        if others and not self.names_stock(place):
            every = zip(*(map(kept.__contains__, own) for own, kept in others), strict=True)
            cells = itertools.compress(cells, map(all, every))
        return Label(
            name=self.table.name_of(place),
            values=list(dict.fromkeys(cells))[:_MOST_VALUES_OFFERED],
            kept=sorted(self.stated_values(place)),
            treatment=treatment,
            flags=[*self.stated.get(place, {}), *flags],
            names_stock=self.names_stock(place),
        )

    def stated_values(self, place: int) -> set[str]:
        return set().union(*self.stated.get(place, {}).values())

    def find(self, flag: Flag) -> tuple[int | None, str]:
        """Note the rows that a flag keeps. Returns the column that it is about, and its value."""
        name, text = flag
        if name == "stock":
            places = sorted(self.places, key=lambda place: not self.names_stock(place))
            places = [p for p in places if self.names_stock(p) or holds_text(self.table.rows, p)]
            places += [p for p in self.places if p not in places and _is_coded(self.table, p)]
        else:
            splits = ((text[:n], text[n + 1 :]) for n, sign in enumerate(text) if sign == "=")
            found = [
                (p, rest) for column, rest in splits if (p := self.place_of(column)) is not None
            ]
            places, text = ([found[-1][0]], found[-1][1]) if found else ([], text)
        text = " ".join(text.split())
        for place in places:
            if not text:
                self._cells[place] = [cells[place] for _, cells in self.table.rows]
            if values := _matching(set(self.cells(place)), text):
                self.stated.setdefault(place, {})[flag] = values
                return place, text
        return next((p for p in places if name == "only" or self.names_stock(p)), None), text


def _is_coded(table: Extract, place: int) -> bool:
    """A few whole numbers, or codes such as 4a, each in many rows."""
    column = [cells[place] for _, cells in table.rows[:ROWS_JUDGED]]
    whole = all(_CODE.fullmatch(cell) for cell in sample_of(table.rows, place))
    return whole and (bool(table.years_across) or 3 * len(set(column)) <= len(column))


def may_label(table: Extract, place: int) -> bool:
    """Whether the column holds names or codes, and not measurements."""
    if not sample_of(table.rows, place):
        return False
    return bool(table.years_across) or holds_text(table.rows, place) or _is_coded(table, place)


def _matching(values: set[str], text: str) -> set[str]:
    """The value itself; or else those that differ from it in case, or in how a number is saved."""

    def plain(cell: str) -> str:
        return "" if is_blank(cell) else re.sub(r"(?<=\d)([.,]0+|e0)$", "", cell.casefold())

    wanted = plain(text)
    return {text} if text and text in values else {one for one in values if plain(one) == wanted}


def keep_stated_rows(tables: Sequence[Rows], choices: Choices) -> list[Question]:
    """Values of one column add to each other, and several columns narrow the rows down.

    A name that is not there is asked about, with the names that hold it.
    """
    flags = [flag for flag in choices.flags if flag[0] in ("stock", "only")]
    sought = [(rows, flag, *rows.find(flag)) for flag in flags for rows in tables]
    found = {flag for rows in tables for own in rows.stated.values() for flag in own}
    for flag in flags:
        if all(place is None for _, own, place, _ in sought if own == flag):
            raise _no_such_column(flag, tables)
    questions = []
    for rows, flag, place, text in sought:
        if place is None or flag in rows.stated.get(place, {}):
            continue
        # Tables may code their fleets differently, but one stock is never joined with another.
        has_stock = any(own[0] == flag[0] for kept in rows.stated.values() for own in kept)
        elsewhere = flag in found and (has_stock or not rows.names_stock(place))
        answered = any(text.casefold() in one.casefold() for one in rows.stated_values(place))
        if not (elsewhere or (text and answered)):
            questions.append(_which_instead(rows, place, text))
    for rows in tables:
        for place in rows.stated:
            values = rows.stated_values(place)
            name = quoted(rows.table.name_of(place))
            rows.keep(place, values, f"only {listed(sorted(values))} in {name} is used")
        if rows.stated and not rows.kept:
            both = " and ".join(quoted(text) for own in rows.stated.values() for _, text in own)
            raise InputError(f"{rows.table.source} has no row with {both}. Leave one of them out.")
    return questions[:1]


def _no_such_column(flag: Flag, tables: Sequence[Rows]) -> InputError:
    names = [rows.table.name_of(place) for rows in tables for place in rows.places]
    remedy = f"Write it as COLUMN=VALUE, with one of {listed(names, 30)}."
    if flag[0] == "stock":
        remedy = "Leave it out, to see the choices."
    return InputError(f"--{flag[0]} {quoted(flag[1])} matches no column. {remedy}")


def _which_instead(rows: Rows, place: int, text: str) -> Question:
    values = list(Counter(rows.cells(place)))
    like = [value for value in values if text and text.casefold() in value.casefold()]
    words = f"{rows.table.source} has no {quoted(text)} in {quoted(rows.table.name_of(place))}."
    if not like:
        raise InputError(f"{words} Choose from {listed(values, 12)}.")
    return Question.of(
        "stock" if rows.names_stock(place) else f"rows {rows.table.name_of(place)}",
        f"{words} Which is meant?",
        (rows.answer_for(place, value) for value in like),
    )

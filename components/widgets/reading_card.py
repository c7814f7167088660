"""How a table was read, for the user to check and change: its questions, rows and columns."""

import itertools
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from harvest_core.presentation.common import Finding
from harvest_core.reading import Column, Label, Question, Reading, listed
from harvest_core.scenario.numbers import grouped
from harvest_core.scenario.parameters import quoted
from harvest_core.support import Floats

from ..page import Reply
from .held_table import Change, HeldTable

_COLUMNS_IN_SIGHT = 12
_MOST_COLUMNS = 120
_MOST_CELLS = 3000
_WIDTH, _HEIGHT = 120, 30  # of a small chart's own coordinates
_BINS = 24
_TREATMENTS = {"sum": "with the catches added up", "split": "with a series for each"}
# For the flags that no list of the card shows.
_ANSWERED = {
    "keep": "Used as it stands: {}",
    "drop": "Left out: {}",
    "zeros": "An index of 0 is {}",
    "last-zeros": "A last catch of 0 is {}",
    "repeats": "A repeated catch: {}",
    "units": "Units that differ: {}",
    "decimal": "The decimal mark is a {}",
    "catch-unit": "The catch is in {}",
}


@dataclass(frozen=True)
class Kind:
    """What differs between the card of a table of catches and that of draws."""

    roles: Mapping[str, str]
    button: str  # that accepts the reading
    command: str  # that takes its flags
    by_year: bool


@dataclass(frozen=True)
class Option:
    words: str
    change: Change
    chosen: bool = False


@dataclass(frozen=True)
class Control:
    """A question's buttons, or a list."""

    key: str
    words: str
    options: list[Option]

    @property
    def action(self) -> str:
        """The browser sends a large file again with "pick"."""
        return "pick" if any(option.change.moves_rows for option in self.options) else "state"


@dataclass(frozen=True)
class _Tile:
    column: Column
    roles: Control
    path: str  # of its small chart
    values: str


def show_reading(
    reply: Reply, held: HeldTable, reading: Reading[Any], kind: Kind, more: Sequence[Control] = ()
) -> None:
    """Open, with a sentence on what is wanted, while it waits; and folded once it is settled."""
    waits = held.waits(reading)
    doubts = [guess.question for guess in reading.guesses if guess.question]
    questions = reading.questions or doubts
    tables = [list(own) for _, own in itertools.groupby(reading.columns, lambda c: c.table)]
    guesses = [guess.words for guess in reading.guesses if not guess.question]
    asking = bool(held.selection.questions)
    controls = [_label_control(label, kind, asking=asking) for label in held.selection.labels]
    reply.show(
        "columns",
        "reading.card",
        waits=waits,
        summary=_summary(reading.columns, kind),
        questions=[_question_control(question) for question in questions],
        guesses=[] if reading.questions or reading.problems else guesses,
        button=kind.button if waits and reading.result is not None and not doubts else "",
        sheets=_sheet_control(held.selection.sheets),
        controls=[*controls, *more],
        answered=_answered(held),
        tables=[(table[0].source, *_tiles(table, reading, kind)) for table in tables],
        cells=[_cells(table) for table in tables],
        left_out=[] if reading.questions else reading.account.sentences,
        flags=f"{kind.command} {reading.proposal}" if reading.result is not None else "",
        resend=json.dumps(list(held.large_files)) if held.large_files else "",
    )
    if waits:
        reply.tell(_what_is_wanted(reading, questions, len(guesses), kind))
        reply.show("notes", "reading.problems", items=reading.problems)


def _what_is_wanted(
    reading: Reading[Any], questions: list[Question], guesses: int, kind: Kind
) -> Finding:
    if questions and all(question.key.startswith("value ") for question in questions):
        advice = "Answer below, or mend the file and load it again."
        return Finding("A number in this table looks like a slip.", advice)
    if questions:
        asked = f"the {len(questions)} questions" if questions[1:] else "the question"
        headline = "This table can be read in more than one way."
        return Finding(headline, f"Answer {asked} below, or say yourself what each column is.")
    if reading.problems:
        advice = "Say what each column is below, or mend the file and load it again."
        return Finding("This table cannot be used yet.", advice)
    advice = f"Change what is wrong, and then press {kind.button}."
    if not guesses:
        return Finding("You have changed how the table is read.", advice)
    parts = "one part of it is a guess" if guesses == 1 else f"{guesses} parts of it are guesses"
    return Finding(f"Check how the table was read: {parts}.", advice)


def _summary(columns: list[Column], kind: Kind) -> str:
    names = {role: [c.name for c in columns if c.role == role] for role in kind.roles}
    shown = (role for role in names if names[role] and role not in ("ignore", "year", "period"))
    return "; ".join(f"{kind.roles[role]}: {listed(names[role], 3)}" for role in shown)


def _question_control(question: Question) -> Control:
    options = [Option(a.words, Change(add=a.flags, answers=True)) for a in question.answers]
    return Control(question.key, question.words, options)


def _sheet_control(sheets: Mapping[str, bool]) -> Control | None:
    def toggled(pressed: str) -> Change:
        titles = [title for title, used in sheets.items() if used != (title == pressed)]
        return Change(add=[("sheet", title) for title in titles or [pressed]])

    options = [Option(title, toggled(title), used) for title, used in sheets.items()]
    words = "Sheets and tables in use. Press one to add it or leave it out."
    return Control("sheets", words, options) if options else None


def _label_control(label: Label, kind: Kind, *, asking: bool) -> Control:
    """`asking` says that a question about the rows is open."""
    kept = [label.flag_for(value) for value in label.kept]
    treated = [flag for flag in label.flags if flag[0] in _TREATMENTS]
    rows = f"Only {listed([value or 'empty' for value in label.kept], 3)}" if kept else "Every row"
    now = ", ".join(filter(None, [rows, _TREATMENTS.get(label.treatment)]))
    if asking and not label.flags:
        now = "Not settled yet"
    options = [Option(now, Change(remove=label.flags, add=label.flags), chosen=True)]
    if label.flags:
        options.append(Option("Every row", Change(remove=label.flags)))
    for treatment, words in _TREATMENTS.items() if kind.by_year and len(kept) != 1 else ():
        options.append(Option(f"{rows}, {words}", Change(add=[(treatment, label.name)])))
    for value in label.values:
        only = Change(add=[label.flag_for(value)], remove=label.flags)
        options.append(Option(f"Only {quoted(value or 'empty')}", only))
    for value in (value for value in label.values[:200] if kept and value not in label.kept):
        also = Change(add=[*kept, label.flag_for(value), *treated], remove=label.flags)
        options.append(Option(f"Also {quoted(value or 'empty')}", also))
    distinct = [one for one in options if one.chosen or one.words != now]
    return Control(f"rows {label.name}", f"Rows, by {quoted(label.name)}", distinct)


def _answered(held: HeldTable) -> Control | None:
    """What the user has said, to be taken back."""
    listed_flags = {flag for label in held.selection.labels for flag in label.flags}
    rows = [f for f in held.stated if f[0] in ("only", "sum", "split") and f not in listed_flags]
    words = [
        (_ANSWERED[n].format(v.replace("=", " in ")), (n, v))
        for n, v in held.stated
        if n in _ANSWERED
    ]
    words += [(f"{name.capitalize()} {value}", (name, value)) for name, value in rows]
    options = [Option(f"{text} ✕", Change(remove=[flag])) for text, flag in words]
    if held.stated or held.earlier:
        options.append(Option("Start the reading again", Change(restarts=True)))
    return Control("answered", "", options) if options else None


def _remoteness(column: Column) -> tuple[bool, bool, bool]:
    """In a wide table, what may be data comes first. It stays there when its role is changed."""
    named = column.kind in ("catch", "other removals", "index", "stock size", "effort")
    varies = column.has_numbers and len(set(column.filled)) > 1
    return column.role != "year", not (named and varies), not (varies and column.kind is None)


def _tiles(table: list[Column], reading: Reading[Any], kind: Kind) -> tuple[list[_Tile], ...]:
    """Those in sight, and those that fold away."""
    columns = [c for c in table if c.filled or c.role != "ignore"]
    if len(columns) > _COLUMNS_IN_SIGHT:
        columns.sort(key=_remoteness)
    first = {c.number for c in columns[:_COLUMNS_IN_SIGHT]}
    in_sight = [c for c in columns if c.number in first or c.role != "ignore"]
    rest = [c for c in columns if c.number not in first and c.role == "ignore"]
    return tuple([_tile(c, reading, kind) for c in own[:_MOST_COLUMNS]] for own in (in_sight, rest))


def _tile(column: Column, reading: Reading[Any], kind: Kind) -> _Tile:
    now = "log" if column.logarithms else column.role
    options = [
        Option(words, Change(column=column.number, role=role), role == now)
        for role, words in kind.roles.items()
    ]
    roles = Control(f"role-{column.number}", column.name, options)
    numbers = reading.numbers(column) if column.has_numbers else np.empty(0)
    seen = numbers[np.isfinite(numbers)]
    texts = [text.removesuffix("e0") for text in dict.fromkeys(column.filled)]
    if column.role in ("year", "yr") or seen.size < 2 or not texts[1:]:
        dated = column.role in ("year", "yr") and texts[1:]
        return _Tile(column, roles, "", f"{texts[0]} to {texts[-1]}" if dated else listed(texts, 3))
    span = f"{grouped(float(seen.min()), 3)} to {grouped(float(seen.max()), 3)}"
    return _Tile(column, roles, _line(numbers) if kind.by_year else _histogram(seen), span)


def _line(values: Floats) -> str:
    """By year, from zero. A value with no neighbour is a dot."""
    low = min(0.0, float(np.nanmin(values)))
    heights = (values - low) / (np.nanmax(values) - low or 1)
    steps = []
    for place in np.flatnonzero(np.isfinite(values)).tolist():
        point = f"{_WIDTH * place / (values.size - 1):.1f} {_HEIGHT * (1 - heights[place]):.1f}"
        joined = place > 0 and np.isfinite(values[place - 1])
        steps.append(f"L{point}" if joined else f"M{point}h0")
    return "".join(steps)


def _histogram(values: Floats) -> str:
    counts = np.histogram(values / np.abs(values).max(), np.linspace(0, 1, _BINS + 1))[0]
    tops = _HEIGHT * (1 - counts / (counts.max() or 1))
    places = (np.arange(_BINS) + 0.5) * _WIDTH / _BINS
    return "".join(f"M{x:.1f} {_HEIGHT}V{top:.1f}" for x, top in zip(places, tops, strict=True))


def _cells(table: list[Column]) -> dict[str, Any]:
    """The first rows of the table, as it was read."""
    columns = [c for c in table if c.filled][:40] or table[:1]
    rows = _MOST_CELLS // len(columns)
    remarks = ["It was rearranged, to a column for each series."] if table[0].rearranged else []
    if len(table[0].cells) > rows or len(columns) < sum(bool(c.filled) for c in table):
        remarks.append(
            f"It has {len(table[0].cells):,} rows and {len(table):,} columns; not all are shown."
        )
    return {
        "source": table[0].source,
        "columns": columns,
        "rows": rows,
        "remark": " ".join(remarks),
    }

"""The user's table on the page: where it is loaded, and what was understood of it."""

import contextlib
import hashlib
import itertools
import json
from dataclasses import dataclass, replace

from dash import html
from dash.development.base_component import Component

from harvest_core.errors import InputError
from harvest_core.presentation.common import Finding
from harvest_core.presentation.fit import data_chart
from harvest_core.reading import (
    MAX_UPLOAD_BYTES,
    ROLES,
    UNCOUNTED,
    UNRECOGNISED,
    Account,
    CatchSeries,
    Column,
    Question,
    Reading,
    first_reading,
    interpret,
)

from ...page import Reply, Request
from ...widgets.controls import button, buttons, fold, only_with, slot, under
from .memory import Memory

# How the keys of the address start that say how the table is to be read.
READING_KEYS = ("role-", "answer-")
_COLUMNS_IN_SIGHT = 6
_MOST_COLUMNS_SHOWN = 100
_MOST_CELLS_SHOWN = 5000
_LIMIT = {"data_limit": str(MAX_UPLOAD_BYTES)}
_FILES = {"data_upload": ".csv,.tsv,.txt,.dat,.inp,.a7inp,.xlsx,.xls,.ods", **_LIMIT}
_FIRST_READING = "One way to read the table. It changes with your answers."
_WELCOME = Finding(
    "Bring your own fishery: from a table of catches to a policy comparison.",
    "Give each year's catch and an abundance index (such as CPUE) or the effort, as CSV, text or "
    "a workbook. They may be in separate files. The server reads them and keeps nothing.",
)


def upload_card() -> Component:
    paste = [
        html.Label("Rows copied from a spreadsheet, with their headings", htmlFor="pasted"),
        html.Textarea(id="pasted", rows=7, spellCheck="false"),
        buttons(button("Use the pasted text", "load", data_paste="pasted", **_LIMIT)),
    ]
    choosing = buttons(
        button("Choose a file", "load", class_name="primary", data_multiple="", **_FILES),
        only_with("columns", button("Add a file", "add", **_FILES)),
        button("Try a simulated example", "example"),
        button("Download a template", "template"),
        only_with("columns", button("Clear", "clear")),
    )
    # The chart of the series comes before the fit's numbers, so that a wrong column is seen first.
    return html.Div([choosing, fold("Or paste a table", paste), slot("data")], className="card")


def preview_card() -> Component:
    return html.Div(slot("columns"), className="card")


@dataclass(frozen=True)
class _Preview:
    source: str
    columns: list[Column]
    rows: int
    numbered: bool
    remark: str


def _remoteness(column: Column) -> tuple[bool, bool, bool]:
    """In a wide table, what may be data comes first. It stays there when its role is changed."""
    named = column.kind in ("catch", "other removals", "index", "stock size", "effort")
    varies = column.has_numbers and len(set(column.filled)) > 1
    return column.role != "year", not (named and varies), not (varies and column.kind is None)


def _preview(table: list[Column]) -> _Preview:
    filled = [c for c in table if c.filled or c.role != "ignore"] or table
    columns = filled if len(filled) <= _COLUMNS_IN_SIGHT else sorted(filled, key=_remoteness)
    columns = columns[:_MOST_COLUMNS_SHOWN]
    rows = _MOST_CELLS_SHOWN // len(columns)
    rearranged = table[0].rearranged
    remarks = ["The table was rearranged, to a column for each series."] if rearranged else []
    if len(table[0].cells) > rows or len(filled) > len(columns):
        remarks.append(
            f"It has {len(table[0].cells):,} rows and {len(filled):,} columns; not all are shown."
        )
    return _Preview(
        source=table[0].source,
        columns=columns,
        rows=rows,
        numbered=not rearranged,
        remark=" ".join(remarks),
    )


def _codes(question: Question) -> list[str]:
    """What stands for each answer in the address. It names no column, and fits no other table."""
    return [hashlib.sha256(answer.typed.encode()).hexdigest()[:8] for answer in question.answers]


def _read(request: Request, memory: Memory, decimal: str) -> tuple[Reading, list[Question]]:
    """With the roles and answers that are in the address. Also the questions that those settle."""
    corrections = {
        int(number): role
        for number, role in under("role-", request.query).items()
        if number.isdecimal() and role in ROLES
    }
    choices = replace(memory.choices, decimal=decimal, corrections=corrections, catches_alone=True)
    given = under("answer-", request.query)
    answered = list[Question]()
    while True:
        reading = interpret(memory.selection, choices)
        # One at a time, since an answer may change what the next question offers.
        question = next((q for q in reading.questions if given.get(q.key) in _codes(q)), None)
        if question is None:
            return reading, answered
        chosen = _codes(question).index(given.pop(question.key))
        with contextlib.suppress(InputError):
            choices = choices.with_flags(question.answers[chosen].flags)
            answered.append(replace(question, chosen=chosen))


def show_table(
    request: Request, reply: Reply, memory: Memory, decimal: str, catch_unit: str
) -> CatchSeries | None:
    """Show the preview and return the series; or say what is wanted first, and return None."""
    reply.html |= dict.fromkeys(("columns", "data"), "")
    if not memory.selection.extracts:
        reply.tell(_WELCOME)
        return None
    reading, answered = _read(request, memory, decimal)
    picks = memory.selection.questions
    asked = [*answered, *(q for q in reading.questions if q not in picks)]
    # While a question is open, the chart stands under it.
    first = first_reading(reading) if reading.questions else None
    charts = [replace(data_chart(first), caption=_FIRST_READING)] if first else []
    reply.figures |= {chart.name: chart.figure for chart in charts}
    reply.show(
        "columns",
        "data.preview",
        picks=[(q, [f"{n}-{a}" for a in range(len(q.answers))]) for n, q in enumerate(picks)],
        questions=[(q, f"answer-{q.key}", _codes(q)) for q in asked],
        sheets={} if any(q.key == "sheet" for q in picks) else memory.selection.sheets,
        resend=json.dumps(list(memory.large_files)) if memory.large_files else "",
        tables=[
            _preview(list(t)) for _, t in itertools.groupby(reading.columns, lambda c: c.table)
        ],
        charts=charts,
        roles=ROLES,
        left_out=reading.account.sentences,
        settled=not reading.questions,
    )
    if reading.series is None:
        _say_what_is_wanted(reply, reading)
        return None
    read = reading.series
    series = reading.series.in_unit(catch_unit)
    said = f"The table says {read.catch_unit}." if read.catch_unit else read.unit_doubt
    price = "Of one fish, not a tonne: the catch is in numbers." * series.catch_unit.endswith(
        "fish"
    )
    reply.hints = (reply.hints or {}) | {"market.catch_unit": said, "market.price": price}
    # All that was left out stands over the preview. What may be a loss is said with the fit too.
    doubts = [one for one in read.account.left_out if one.reason in (UNCOUNTED, UNRECOGNISED)]
    routine = set(read.account.sentences) - set(Account(left_out=doubts).sentences)
    return replace(series, notes=[note for note in series.notes if note not in routine])


def _say_what_is_wanted(reply: Reply, reading: Reading) -> None:
    if count := len(reading.questions):
        questions = "the question" if count == 1 else f"the {count} questions"
        advice = f"Answer {questions} below, and the fit will start."
        reply.tell(Finding("This table can be read in more than one way.", advice))
    else:
        advice = "Choose what each column is below, or mend the file and load it again."
        reply.tell(Finding("This table cannot be fitted yet.", advice))
    notes = [] if reading.questions else reading.notes
    return reply.show("notes", "data.problems", items=reading.problems, notes=notes)


def held_series(
    request: Request, memory: Memory, decimal: str, catch_unit: str
) -> CatchSeries | None:
    """What `show_table` returns, with nothing shown."""
    series = _read(request, memory, decimal)[0].series if memory.selection.extracts else None
    return series.in_unit(catch_unit) if series else None

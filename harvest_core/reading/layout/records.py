"""Tables with a row for each draw, model or age, and so with no column of years."""

from collections import Counter
from collections.abc import Sequence

from ...errors import InputError
from ..account import rows_omitted
from ..cells import is_number
from ..choices import Choices
from ..files.sheets import Sheet
from .extracts import ABOVE, Extract, unit_among
from .heading_rows import headings_of, is_comment
from .reshaping import chosen_rows
from .rows import Rows, keep_stated_rows, may_label
from .selection import Selection, chosen_sheets, tables_of
from .tables import fill

_ROWS_JUDGED = 500
_MOST_VALUES = 300


def select_records(sheets: Sequence[Sheet], choices: Choices) -> Selection:
    """Find a table in each sheet, and keep the sheets and rows that `choices` mean."""
    tables, omissions = tables_of(sheets, choices, _records_in, "rows of numbers")
    used = chosen_sheets(tables, choices) if choices.sheet else tables
    every = [Rows(table) for table in used]
    questions = keep_stated_rows(every, choices)
    for flag in ("sum", "split"):
        if getattr(choices, flag):
            raise InputError(f"--{flag} is for tables of catches. Leave it out.")
    labels = [
        rows.label(place)
        for rows in every
        for place in rows.places
        if place in rows.stated or may_label(rows.table, place)
    ]
    extracts = [chosen_rows(rows.table, rows.finished(), rows.omissions) for rows in every]
    return Selection.of(
        extracts=extracts,
        among=tables,
        used=used,
        omissions=omissions,
        questions=questions,
        labels=[one for one in labels if one.flags or 1 < len(one.values) <= _MOST_VALUES],
        flags=[],
    )


def _records_in(sheet: Sheet) -> list[Extract]:
    top = sheet.rows[:_ROWS_JUDGED]
    numeric = [
        place
        for place, (_, cells) in enumerate(top)
        if not is_comment(cells) and any(map(is_number, cells[:40]))
    ]
    if not numeric:
        return []
    width = Counter(len(top[place][1]) for place in numeric).most_common(1)[0][0]
    first = next(place for place in numeric if len(top[place][1]) >= width)
    # A row with empty last cells is shorter than the rest.
    while first - 1 in numeric and first > 1 and sum(map(is_number, top[first - 1][1])) > 1:
        first -= 1
    full = [n for n in range(first) if n not in numeric and len(top[n][1]) >= width - 1]
    start = next((n for n in full if not is_comment(top[n][1]) and len(top[n][1]) >= width), 0)
    headings, caption, heading_rows = headings_of(top[start:first], width, -1)
    caption = caption or next((cells[0] for _, cells in top[:start][::-1] if not cells[1:]), "")
    if width == 1 and full:
        headings, heading_rows = top[full[-1]][1], {top[full[-1]][0]}
    if len(headings) == width - 1 > 0:
        headings = ["", *headings]  # R writes row names without a heading
    table = Extract(
        source=sheet.name,
        headings=[*headings, *[""] * (width - len(headings))],
        rows=[],
        separator=sheet.separator,
        notes=list(sheet.notes),
        file=sheet.file,
        title=sheet.title,
        caption=caption,
        unit=unit_among(sheet, [row for row in top[:first] if row[0] not in heading_rows]),
    )
    above = (number for number, _ in top[:first] if number not in heading_rows)
    table.omissions.extend(rows_omitted(sheet.name, ABOVE, above))
    body = sheet.rows[first:]
    fill(table, sheet, body, [any(map(is_number, reversed(cells))) for _, cells in body])
    return [table]

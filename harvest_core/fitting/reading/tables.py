"""Finding the table in a sheet: its headings, and the rows that hold data."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from ...errors import InputError
from ...scenario.parameters import quoted
from .cells import is_blank, is_number, year_in
from .headings import role_in
from .sheets import Row, Sheet

_COMMENT = re.compile(r"#(?!n/a)|//|%|!|```|:?-{3,}|={3,}", re.I)
_SUMMARY = re.compile(
    r"\W*((grand|sub) ?)?(totals?|sum|mean|average|avg|all|overall|gesamt|summe|moyenne|suma)\b",
    re.I,
)


@dataclass(frozen=True)
class Extract:
    """A sheet's table. Every row has one cell for each heading."""

    source: str
    headings: list[str]
    rows: list[Row]
    separator: str
    notes: list[str]


def extracts_of(sheets: Sequence[Sheet]) -> list[Extract]:
    """The table of each sheet. A workbook's other sheets are passed over, with a note."""
    found = [(sheet, _extract(sheet)) for sheet in sheets]
    extracts = [extract for _, extract in found if extract]
    barren = [sheet for sheet, extract in found if not extract]
    for sheet in barren:
        if not extracts or ", sheet " not in sheet.name:
            raise InputError(_why_barren(sheet))
        extracts[0].notes.append(f"{sheet.name} has no column of years, and was not used.")
    return extracts


def _runs_across(sheet: Sheet) -> bool:
    years = ([year for cell in cells if (year := year_in(cell))] for _, cells in sheet.rows[:20])
    return any(len(row) > 4 and row == list(range(row[0], row[0] + len(row))) for row in years)


def _why_barren(sheet: Sheet) -> str:
    if not sheet.rows:
        return f"{sheet.name} is empty. Give a table with year, catch and an index."
    if _runs_across(sheet):
        return f"{sheet.name} has its years across a row. Transpose it, to one row for each year."
    number, cells = sheet.rows[0]
    return (
        f"{sheet.name} has no column of years with numbers beside it; row {number} is "
        f"{quoted(' '.join(cells))}. Give one row for each year, with year, catch and an index."
    )


def _is_comment(cells: list[str]) -> bool:
    return bool(_COMMENT.match(cells[0])) and not is_number(cells[0])


def _extract(sheet: Sheet) -> Extract | None:
    first = _first_data_row(sheet.rows)
    if first is None or _runs_across(sheet):
        return None
    body = [row for row in sheet.rows[first:] if not _is_comment(row[1])]
    dated = [cells for _, cells in body if any(map(is_number, cells))]
    usual = Counter(map(len, dated)).most_common(1)[0][0]
    headings = _headings(sheet.rows[:first], usual if sheet.spaced else max(map(len, dated)))
    if len(headings) == min(map(len, dated)) - 1 and _is_numbered(dated):
        headings.insert(0, "")  # R writes row names without a heading
    headings = headings or [""] * max(map(len, dated))

    # A word that starts many rows, such as the area "All", is no total.
    labels = {word for word, count in Counter(cells[0] for cells in dated).items() if count > 3}
    # A stray comma pushes a row's last number under the heading of the remarks.
    remarks = sheet.separator == "," and re.match(
        "notes?|comments?|remarks?|source", headings[-1], re.I
    )
    width = len(headings) - bool(remarks)
    notes, rows = list(sheet.notes), []
    for number, cells in body:
        place = f"{sheet.name}, row {number}"
        filled = [cell for cell in cells if cell]
        if not any(is_number(cell) or year_in(cell) for cell in cells) and len(filled) < 2:
            continue
        summary = _SUMMARY.match(filled[0]) and not (
            filled[0] in labels and any(map(year_in, cells))
        )
        if summary or not any(is_number(c) or year_in(c) for c in cells):
            notes.append(f"{place}, {quoted(filled[0])}, is not a year and was left out.")
            continue
        extra = [cell for cell in cells[width:] if is_number(cell)]
        if year_in(filled[0]) is not None and (
            extra or (sheet.spaced and len(cells) < len(headings))
        ):
            remedy = "Write NA in empty cells." if sheet.spaced else "Give every column a heading."
            raise InputError(
                f"{place} has {len(cells)} cells under {width} headings. {remedy} "
                "Leave out thousands marks, and quote numbers that hold the separator."
            )
        rows.append((number, [*cells, *[""] * len(headings)][: len(headings)]))
    return Extract(sheet.name, headings, rows, sheet.separator, notes)


def _first_data_row(rows: list[Row]) -> int | None:
    """The first of the run of rows that have a year in one column and a number in another."""
    counted = {
        i for _, cells in rows[:30] for i, cell in enumerate(cells) if role_in(cell) == "year"
    }

    def year_columns(cells: list[str]) -> set[int]:
        if _is_comment(cells):
            return set()
        return {
            i for i, cell in enumerate(cells) if year_in(cell, counted=i in counted) is not None
        }

    years = [year_columns(cells) for _, cells in rows]
    tally = Counter(i for found in years for i in found)
    if not tally or not any(
        sum(is_number(c) or bool(year_in(c)) for c in cells) > 1 for _, cells in rows
    ):
        return None
    column = max(tally, key=lambda i: (tally[i], i in counted))
    dated = [n for n, found in enumerate(years) if column in found]
    # A title above the headings may hold a year too.
    headed = (
        n
        for n, (_, cells) in enumerate(rows[: dated[len(dated) // 2]])
        if _roles(cells) > 1 and not _is_comment(cells)
    )
    heading = next(headed, None)
    if heading is None:
        return dated[0]
    first = next(n for n in dated if n > heading)
    # A misspelt year must not pass for a heading, and so be dropped in silence.
    while first - 1 > heading and sum(map(is_number, rows[first - 1][1])) > 1:
        first -= 1
    return first


def _roles(cells: list[str]) -> int:
    return len({role_in(cell) for cell in cells} - {None, "ignore"})


def _headings(above: list[Row], width: int) -> list[str]:
    """The likeliest of the rows above the data, joined with a row of units beneath it."""
    rows = []
    for _, cells in above[-12:]:
        bare = cells[0].lstrip("#/%! ")
        comment = _is_comment(cells)
        rows.append((comment, ([bare] * bool(bare) + cells[1:]) if comment else cells))
    ranks = [
        (len(cells) >= width, _roles(cells), not comment, place)
        for place, (comment, cells) in enumerate(rows)
        if len(cells) > 1 and (_roles(cells) > 1 or not comment)
    ]
    if not ranks:
        return []
    *_, place = max(ranks, key=lambda rank: (min(rank[1], 2), *rank))
    headings = list(rows[place][1])
    for comment, units in rows[place + 1 :]:
        for i, unit in enumerate(units[: len(headings)] if not comment else []):
            headings[i] += f" ({unit.strip('()[]')})" * (not is_blank(unit))
    return headings


def _is_numbered(rows: list[list[str]]) -> bool:
    return [cells[0] for cells in rows] == [str(n) for n in range(1, len(rows) + 1)]

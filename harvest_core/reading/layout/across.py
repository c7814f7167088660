"""Tables whose years run across, with a row for each series."""

import itertools
import re

from .. import vocabulary as v
from ..account import rows_omitted
from ..cells import broken_cell_words, is_blank, is_broken, is_number, number_in, year_in
from ..dates import moments_of
from ..files.sheets import Row, Sheet
from ..headings import role_in, says
from .extracts import ABOVE, Extract, has_split_thousands, misfit, unit_among
from .heading_rows import count_roles, is_comment

_FEWEST_YEARS = 5
_MOST_ROWS_ABOVE = 300
_FEWEST_SETTINGS = 3


def years_along(cells: list[str]) -> dict[int, str]:
    """The years of a row of headings such as 1998, [1998] or X1998, by their places."""
    if len(cells) < _FEWEST_YEARS:
        return {}
    bare = (re.sub(r"^(\[|[XYxy]_?|(?i:y(ea)?r)[ _]?)(?=\d{4})|\]$", "", cell) for cell in cells)
    years = {place: cell for place, cell in enumerate(bare) if year_in(cell)}
    # FAOSTAT heads the flags of Y1998 with Y1998F.
    years = {p: cell for p, cell in years.items() if cell[:-1] != years.get(p - 1)}
    if not years and says(cells[0], f"^{v.YEAR}$") and all(len(cell) == 2 for cell in cells[1:]):
        moments = enumerate(moments_of(cells[1:]), 1)
        years = {place: str(m.year) for place, m in moments if m and m.year > 1000}
    numbers = [year_in(cell) or 0 for cell in years.values()]
    steps = [later - year for year, later in itertools.pairwise(numbers)]
    steady = any(all(0 < sign * step <= 10 for step in steps) for sign in (1, -1))
    numeric = sum(map(is_number, cells[min(years, default=0) :])) if steady else 0
    return years if steady and len(years) >= max(_FEWEST_YEARS, numeric - 1) else {}


def _years_run_down(rows: list[Row]) -> bool:
    columns = zip(*([year_in(c) or 0 for c in cells[:12]] for _, cells in rows), strict=False)
    return any(
        all(years) and (not place or max(years) - min(years) < len(rows))
        for place, years in enumerate(columns)
    )


def _without_settings(body: list[Row]) -> list[Row]:
    """DLMtool's files mix the series with rows of one value."""
    lone = {number for number, cells in body if all(map(is_blank, cells[2:]))}
    return body if len(lone) < _FEWEST_SETTINGS else [row for row in body if row[0] not in lone]


def _not_by_year(sheet: Sheet, body: list[Row], first: int, width: int) -> set[int]:
    """Rows that are too long for the years, and those that stand under a row of ages or lengths."""
    found = set()
    heads = 0  # the length of the last row that counts up evenly
    for number, cells in body:
        if not role_in(cells[0]) and len(cells) != width and _counts_up(cells[first:]):
            heads = len(cells)
        extra = sum(map(is_number, cells[width:]))
        cut = sheet.spaced or (sheet.separator == "," and has_split_thousands(cells))
        if len(cells) == heads or (extra > 1 and not (cut and role_in(cells[0]))):
            found.add(number)
    return found


def _counts_up(cells: list[str]) -> bool:
    numbers = [number_in(cell, "") for cell in cells]
    steps = {round(b - a, 6) for a, b in itertools.pairwise(filter(None, numbers))}
    return (
        len(cells) >= _FEWEST_YEARS and None not in numbers and len(steps) == 1 and min(steps) > 0
    )


def table_across(sheet: Sheet, rows: list[Row]) -> tuple[Extract, list[Row]] | None:
    for start, (_, cells) in enumerate(rows[:_MOST_ROWS_ABOVE]):
        if years := years_along(cells):
            break
        if start > _FEWEST_YEARS and _years_run_down(rows[start - 3 : start]):
            return None
    else:
        return None
    headings = cells
    first = min(years)
    end = len(rows)
    body: list[Row] = []
    for place, (number, cells) in enumerate(rows[start + 1 :], start + 1):
        again = year_in("".join(cells[first : first + 1]).strip("[]Xx")) and years_along(cells)
        if body and (again or (len(cells) < first + 4 and count_roles(cells) > 1)):
            end = place - (len(rows[place - 1][1]) == 1)
            break
        # FAO's last row adds up all its species.
        if len(cells) > first and not is_comment(cells) and not cells[0].startswith("Totals - "):
            body.append((number, cells))
    width = len(headings)
    others: set[int] = set()
    if first == 1:
        body = _without_settings(body)
        others = _not_by_year(sheet, body, first, width)
    passed = {number for number, _ in rows[start + 1 : end]} - {number for number, _ in body}
    body = [row for row in body if row[0] not in others]
    omissions = rows_omitted(sheet.name, ABOVE, (number for number, _ in rows[:start]))
    omissions += rows_omitted(sheet.name, "comments, settings or totals", passed)
    omissions += rows_omitted(sheet.name, "not a value for each year", others, guess=True)
    faults = {
        number: misfit(sheet, number, len(cells), width)
        for number, cells in body
        if any(map(is_number, cells[width:])) or (sheet.spaced and len(cells) < width)
    }
    if broken := next(filter(is_broken, headings[first - 1 :]), ""):
        faults |= {number: f"{sheet.name}: {broken_cell_words(broken)}" for number, _ in body}
    body = [(number, (cells + [""] * width)[:width]) for number, cells in body]
    # Labels that follow the years are moved before them.
    has_flags = len(years) <= max(years) - first
    later = range(max(years) + 1 + has_flags, width)
    after = [place for place in later if body and body[0][1][place][:1].isalpha()]
    if after:
        headings = [headings[place] for place in after] + headings
        body = [(number, [cells[place] for place in after] + cells) for number, cells in body]
        years = {place + len(after): year for place, year in years.items()}
    above = [cells[0] for _, cells in rows[:start] if len(cells) == 1]
    table = Extract(
        source=sheet.name,
        headings=headings,
        rows=body,
        separator=sheet.separator,
        notes=[],
        file=sheet.file,
        title=sheet.title,
        caption="".join(above[-1:]),
        years_across=years,
        faults=faults,
        omissions=omissions,
        unit=unit_among(sheet, rows[:end]),
    )
    return (table, rows[end:]) if body else None

"""Finding the tables in a sheet: their headings, and the rows that hold data."""

import functools
import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

from ...scenario.parameters import quoted
from .. import vocabulary as v
from ..account import Omission, rows_omitted
from ..cells import is_blank, is_broken, is_number, year_in
from ..dates import moments_of
from ..files.sheets import Row, Sheet
from ..headings import says
from .across import table_across, years_along
from .extracts import ABOVE, Extract, has_split_thousands, misfit, unit_among
from .heading_rows import count_roles, headings_of, is_comment

_SUMMARY = re.compile(
    r"\W*((grand|sub) ?)?(totals?|sum|mean|average|avg|all|overall|gesamt|summe|moyenne|suma"
    r"|promedio|m[eé]dia|soma|jumlah|rata)\b",
    re.I,
)
# The layout is judged from the start of a table, so that a large one costs little more.
_ROWS_JUDGED = 300
_CELLS_JUDGED = 100
_MOST_TABLES = 300
_MOST_ODD_ROWS = 2000
_FEWEST_ROWS = 3
_SHORTEST_RUN = 5


def tables_in(sheet: Sheet) -> list[Extract]:
    """From top to bottom. What lies under them and is no table is named."""
    tables: list[Extract] = []
    rows = sheet.rows
    while rows and len(tables) < _MOST_TABLES:
        found = table_across(sheet, rows) or _down(sheet, rows, tables[-1] if tables else None)
        if found is None:
            break
        table, rest = found
        if not tables or table.years_across or len(table.rows) >= _FEWEST_ROWS:
            tables.append(table)
        else:
            tables[-1].omissions.extend(_left_out(sheet, rows[: len(rows) - len(rest)]))
        rows = rest
        if len(tables[-1].omissions) > _MOST_TABLES:
            break
    if tables and rows:
        tables[-1].omissions.extend(_left_out(sheet, rows))
    if tables:
        tables[0].notes[:0] = sheet.notes
    if len(tables) < 2:
        return tables
    return [
        replace(t, source=f"{t.source}, table {n}", title=f"{t.title} table {n}".strip())
        for n, t in enumerate(tables, 1)
    ]


def _left_out(sheet: Sheet, rows: list[Row]) -> list[Omission]:
    reason = f"not part of a table, from {quoted(' '.join(rows[0][1]))} on"
    numeric = any(
        sum(map(is_number, cells[:_CELLS_JUDGED])) > 1 for _, cells in rows[:_ROWS_JUDGED]
    )
    return rows_omitted(sheet.name, reason, (number for number, _ in rows), guess=numeric)


def _down(sheet: Sheet, rows: list[Row], last: Extract | None) -> tuple[Extract, list[Row]] | None:
    top = rows[:_ROWS_JUDGED]
    start = _start_of_data(top[: _next_headings(top)], _FEWEST_ROWS) or _start_of_data(top, 1)
    if start is None:
        return None
    first, column, counted = start
    is_year = functools.cache(lambda cell: _is_year(cell, counted) or is_broken(cell))
    dated = [column < len(cells) and is_year(cells[column]) for _, cells in rows]
    sample: list[list[str]] = []
    for (_, cells), has_year in zip(
        rows[first : first + _ROWS_JUDGED], dated[first:], strict=False
    ):
        wordy = _heads_years(cells, column) or not any(map(is_number, cells))
        if sample and wordy and not has_year and not is_comment(cells):
            break
        if not is_comment(cells):
            sample.append(cells)
    widths = Counter(map(len, sample))
    width = widths.most_common(1)[0][0] if sheet.spaced else max(widths)
    headings, caption, heading_rows = headings_of(rows[:first], width, column)
    if len(headings) == min(widths) - 1 and column and _is_numbered(sample):
        headings.insert(0, "")  # R writes row names without a heading
    if not headings and last and len(last.headings) == width and not says(caption, v.FORECAST):
        headings = last.headings if not count_roles([caption]) else []
    headings = headings or [""] * width
    headings += [""] * (column + 1 - len(headings))
    if sheet.ruled:
        headings += [""] * (width - len(headings))

    end = _end_of_table(rows, dated, first, column, headings)
    end = _wider_rows_below(rows[:end], first, column, len(headings)) or end
    above = [row for row in rows[:first] if row[0] not in heading_rows]
    table = Extract(
        source=sheet.name,
        headings=headings,
        rows=[],
        separator=sheet.separator,
        notes=[],
        file=sheet.file,
        title=sheet.title,
        caption=caption,
        year_column=column,
        unit=unit_among(sheet, above),
    )
    table.omissions.extend(rows_omitted(sheet.name, ABOVE, (number for number, _ in above)))
    fill(table, sheet, rows[first:end], dated[first:end])
    return table, rows[end:]


def _is_year(cell: str, counted: bool) -> bool:
    packed = counted and re.fullmatch("[0-9]{5,8}", cell)
    return bool(packed) or year_in(cell, counted=counted) is not None


def _next_headings(rows: list[Row]) -> int | None:
    """Where another table may begin, with its years in another column."""
    numeric = [any(is_number(c) or year_in(c) for c in cells[:_CELLS_JUDGED]) for _, cells in rows]
    later = (n for n in range(_FEWEST_ROWS, len(rows)) if all(numeric[n - _FEWEST_ROWS : n]))
    return next((n for n in later if not numeric[n] and count_roles(rows[n][1]) > 1), None)


def _start_of_data(rows: list[Row], fewest: int) -> tuple[int, int, bool] | None:
    """The first row of data, the column of years, and whether those may lack four digits."""
    grid = [[] if is_comment(cells) else cells[:_CELLS_JUDGED] for _, cells in rows]
    if not any(sum(is_number(c) or bool(year_in(c)) for c in cells) > 1 for cells in grid):
        return None
    texts = [cells for cells in grid[:30] if sum(map(is_number, cells)) < 2]
    headed = {i for cells in texts for i, cell in enumerate(cells) if says(cell, v.YEAR)}

    def years_down(i: int) -> tuple[list[int], bool, int]:
        cells = [row[i] if i < len(row) else "" for row in grid]
        full = sum(bool(year_in(cell)) for cell in cells) > 1
        if not full and i not in headed and (i or headed):
            return [], False, 0
        cells = [cell if _is_year(cell, not full) else "" for cell in cells]
        found = {n: moment.year for n, moment in enumerate(moments_of(cells)) if moment}
        years = sorted(set(found.values()))
        run = sum(later - year == 1 for year, later in itertools.pairwise(years))
        if not full and i not in headed and run < max(0.8 * len(years), _SHORTEST_RUN):
            return [], False, 0
        return list(found), not full, run

    columns = {i: years_down(i) for i in range(max(map(len, grid)))}

    def merit(i: int) -> tuple[bool, bool, bool, int]:
        dated, counted, run = columns[i]
        runs = run > 1 and (i in headed or 2 * run > len({grid[n][i] for n in dated}))
        return runs, runs and not counted, bool(dated) and i in headed, len(dated)

    column = max(columns, key=merit)
    dated, counted, _ = columns[column]
    if len(dated) < fewest:
        return None
    # A title above the headings may hold a year too.
    above = grid[: dated[len(dated) // 2]]
    heading = next((n for n, cells in enumerate(above) if count_roles(cells) > 1), None)
    if heading is None or sum(n < heading for n in dated) >= _FEWEST_ROWS:
        return _past_settings(grid, dated, column), column, counted
    first = next(n for n in dated if n > heading)
    # A misspelt year must not pass for a heading, and so be dropped in silence.
    while first - 1 > heading and sum(map(is_number, grid[first - 1])) > 1:
        first -= 1
    return first, column, counted


def _past_settings(grid: list[list[str]], dated: list[int], column: int) -> int:
    """A count or a setting may look like a year, but no row of data follows on from it."""
    usual = Counter(len(grid[n]) for n in dated).most_common(1)[0][0]

    def year_at(row: int) -> int:
        return year_in(grid[row][column], counted=True) or 0

    def leads_on(row: int, following: int) -> bool:
        shaped = len(grid[row]) == usual or (following == row + 1 and len(grid[row]) > 1)
        return shaped and abs(year_at(row) - year_at(following)) <= 1

    first = next((n for n, later in itertools.pairwise(dated) if leads_on(n, later)), dated[0])
    # Years may also be in no order, or far apart.
    for row in [n for n in reversed(dated) if n < first]:
        full_year = len(grid[row]) > 1 and row + 1 == first and year_in(grid[row][column])
        # A year with no value yet, just before the next.
        empty = len(grid[row]) == column + 1 and year_at(row) + 1 == year_at(first) > 1000
        if any(grid[row + 1 : first]) or not (len(grid[row]) == usual or full_year or empty):
            break
        first = row
    return first


def _end_of_table(
    rows: list[Row], dated: list[bool], first: int, column: int, headings: list[str]
) -> int:
    """Words among the data end the table if new headings, or years that it has had, follow."""
    seen: set[str] = set()
    counted_to = first
    for start, stop in itertools.islice(_runs_of_words(rows, dated, first, column), _MOST_ODD_ROWS):
        seen.update(rows[n][1][column] for n in range(counted_to, start) if dated[n])
        counted_to = start
        words = [cells for _, cells in rows[start:stop]]
        if stop == len(rows):
            break
        repeated = headings in words
        titled = any(len(cells) == 1 for cells in words)
        headed = any(
            count_roles(cells) > 1 or _heads_years(cells, column) or years_along(cells)
            for cells in words
            if len(cells) > 1
        )
        following = rows[stop][1]
        if (
            (headed and (titled or not repeated))
            or (dated[stop] and following[column] in seen and _restarts(rows, start, stop, column))
            or (not dated[stop] and not any(dated[stop : stop + 2]))
            or any(says(cells[0], v.FORECAST) for cells in words)
        ):
            return start
    return len(rows)


def _wider_rows_below(rows: list[Row], first: int, column: int, width: int) -> int | None:
    """After an empty line, numbers that have no headings and do not carry the years on."""
    for place in range(first + _FEWEST_ROWS, min(len(rows), _ROWS_JUDGED)):
        (above, last), (number, cells) = rows[place - 1], rows[place]
        if number - above > 1 and len(cells) > width + 1 and len(last) > column:
            before = year_in(last[column])
            year = year_in(cells[column])
            if not (before and year and abs(year - before) == 1):
                return place
    return None


def _heads_years(cells: list[str], column: int) -> bool:
    """Stock Synthesis comments its headings out, as in "#_yr month fleet obs"."""
    word = cells[column].removeprefix("#_") if column < len(cells) else ""
    return word.isalpha() and says(word, f"^{v.YEAR}$")


def _restarts(rows: list[Row], start: int, stop: int, column: int) -> bool:
    """Not so where a page of quarters breaks within a year."""
    return rows[start - 1][1][column : column + 1] != rows[stop][1][column : column + 1]


def _runs_of_words(
    rows: list[Row], dated: list[bool], first: int, column: int
) -> Iterator[tuple[int, int]]:
    start = None
    for place in range(first + 1, len(rows)):
        cells = rows[place][1]
        if not dated[place] and is_comment(cells) and not _heads_years(cells, column):
            continue
        across = not dated[place] and bool(years_along(cells))
        if across:
            yield (place if start is None else start), place + 1
        wordy = not dated[place] and (
            _heads_years(cells, column) or not any(is_number(c) or year_in(c) for c in cells)
        )
        if wordy and start is None and not all(map(is_blank, cells)):
            start = place
        elif not wordy and start is not None:
            yield start, place
            start = None


def fill(table: Extract, sheet: Sheet, body: list[Row], dated: list[bool]) -> None:
    """Give the table those rows that hold data. `dated` says which rows surely do."""
    headings = table.headings
    size = len(table.headings)
    # A word that starts many rows, such as the area "All", is no total.
    starts = Counter(cells[0] for _, cells in body)
    totals = {word for word, count in starts.items() if count <= 3 and _SUMMARY.match(word)}
    # A stray comma pushes a row's last number under the heading of the remarks.
    remarks = sheet.separator == "," and re.match(
        "notes?|comments?|remarks?|source", headings[-1], re.I
    )
    width = size - bool(remarks)
    spaced = sheet.spaced
    comments = {word for word in starts if word[:1] in "#/%!`:-=" and is_comment([word])}
    odd = 0
    workings: dict[int, int] = {}  # by place past the headings: the first row with a number there
    passed: dict[str, list[int]] = defaultdict(list)
    for row, has_year in zip(body, dated, strict=True):
        number, cells = row
        if cells[0] in comments:
            passed["a comment"].append(number)
            continue
        if (not has_year or cells[0] in totals) and (odd := odd + 1) < _MOST_ODD_ROWS:
            numeric = any(is_number(cell) or year_in(cell) for cell in cells)
            if not numeric or _SUMMARY.match(next(filter(None, cells))):
                passed["a total or a mean" if numeric else "text, with no numbers"].append(number)
                continue
        if len(cells) != width:
            longer = any(map(is_number, cells[width:]))
            shorter = spaced and len(cells) < size
            if has_year and (shorter or (longer and _may_have_shifted(sheet, cells, width))):
                table.faults[number] = misfit(sheet, number, len(cells), width)
            elif has_year and longer:
                for place in (n for n in range(width, len(cells)) if is_number(cells[n])):
                    workings.setdefault(place, number)
            cells = (cells + [""] * (size - len(cells)))[:size]
        elif width < size:
            cells = [*cells, ""]
        table.rows.append(row if cells is row[1] else (number, cells))
    for reason, numbers in passed.items():
        table.omissions.extend(rows_omitted(sheet.name, reason, numbers))
    for place, number in list(workings.items())[:_CELLS_JUDGED]:
        reason = f"numbers past the last heading, as in row {number}"
        table.omissions.append(Omission(sheet.name, reason, f"column {place + 1}", guess=True))


def _may_have_shifted(sheet: Sheet, cells: list[str], width: int) -> bool:
    """Whether a stray separator could have pushed the row's last number past its heading."""
    if not cells[width] or sheet.spaced or "" in cells[:width]:
        return bool(cells[width])
    whole = not any("." in cell for cell in cells[: width + 1] if is_number(cell))
    return sheet.separator == "," and (whole or has_split_thousands(cells[: width + 1]))


def _is_numbered(rows: list[list[str]]) -> bool:
    firsts = [cells[0] for cells in rows]
    return all(map(str.isdecimal, firsts)) and len(set(firsts)) == len(firsts)

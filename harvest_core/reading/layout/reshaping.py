"""From long form, or years that run across, to a column for each series."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from ...errors import InputError
from .. import vocabulary as v
from ..account import Omission
from ..cells import is_blank, is_number
from ..files.sheets import MAX_COLUMNS, Row
from ..headings import kind_in, role_in, says, words_of
from ..units import is_amount
from .extracts import Extract
from .labels import Labelled
from .rows import holds_text

MOST_CELLS = 150_000
_MOST_LABELS = 30


def chosen_rows(table: Extract, rows: list[Row], omissions: list[Omission]) -> Extract:
    """With only these rows, which must fit their headings."""
    if faults := [table.faults[number] for number, _ in rows if number in table.faults]:
        raise InputError(faults[0])
    return replace(table, rows=rows, omissions=[*table.omissions, *omissions], faults={})


def reshaped(found: Labelled, *, provisional: bool) -> Extract:
    """The rows that count, with the years running down. A `provisional` choice has no faults."""
    table = found.rows.table
    rows = found.rows.finished([*found.labels, *found.time[: len(found.time) > 1]])
    table = chosen_rows(
        replace(table, faults={}) if provisional else table, rows, found.rows.omissions
    )
    _check_size(table, len(rows), len(table.headings))
    table = replace(table, summed=found.summed, guesses=[*table.guesses, *found.guesses])
    if table.years_across:
        return _transposed(table, found)
    return _widened(table, found) if found.labels else table


def _check_size(table: Extract, rows: int, columns: int) -> None:
    if rows * columns > MOST_CELLS or columns > MAX_COLUMNS:
        raise InputError(
            f"{table.source} has {rows:,} rows and {columns:,} columns for one stock, over the "
            f"limit of {MOST_CELLS:,} cells. Give one row for each year, or call the column that "
            'tells the stocks apart "stock".'
        )


def _label(table: Extract, cells: list[str], places: list[int]) -> str:
    """A code such as 2 means little without its column's heading."""
    return " ".join(
        f"{table.name_of(place)} {cells[place]}" if _is_code(cells[place]) else cells[place]
        for place in places
        if cells[place]
    )


def _is_code(cell: str) -> bool:
    return cell.removeprefix("-").isdigit()


def _omit(table: Extract, kept: Iterable[int], reason: str) -> None:
    """Name the other columns that hold numbers, which rearranging would lose."""
    table.omissions.extend(
        Omission(table.source, reason, table.name_of(place))
        for place in sorted(set(range(len(table.headings))) - set(kept))
        if any(is_number(cells[place]) for _, cells in table.rows)
    )


def _unit_places(table: Extract) -> list[int]:
    named = (p for p, h in enumerate(table.headings) if says(h, rf"^{v.UNIT_LABEL}( name)?$"))
    return [place for place in named if place not in table.years_across]


def _unit(table: Extract, rows: list[Row]) -> str:
    """In brackets, if a column gives these rows one."""
    for place in _unit_places(table):
        units = {cells[place] for _, cells in rows}
        if len(units) == 1 and not is_blank(unit := units.pop()):
            return f" ({unit})"
    return ""


def _transposed(table: Extract, found: Labelled) -> Extract:
    before = range(min(*table.years_across, _MOST_LABELS))
    named = [p for p in before if not says(table.headings[p], v.UNIT_LABEL)]
    telling = [p for p in named if any(role_in(cells[p]) for _, cells in table.rows[:50])]
    places = sorted({*found.labels, *telling}) or named
    # The corner cell, or the line over the table, may say what the numbers are.
    said = [text for text in (*table.headings[:1], table.caption) if not found.series]
    what = next((text for text in said if _names_one_role(text) and not telling), "")
    _omit(table, [*places, *table.years_across], "not headed by a year")
    headings = ["year"]
    stems = [""]
    for row in table.rows:
        unit = _unit(table, [row])
        series = _label(table, row[1], found.series or telling)
        headings.append(f"{what} {_label(table, row[1], places)}{unit}".strip())
        stem = f"{what or series}{unit}".strip() if what or series or unit else ""
        stems.append(stem or ("all rows" if found.summed else ""))
    rows = [
        (place + 1, [year, *(cells[place] for _, cells in table.rows)])
        for place, year in table.years_across.items()
    ]
    numbers = [max(table.rows[0][0] - 1, 1), *(number for number, _ in table.rows)]
    origins = [[number] * len(rows) for number in numbers]
    return replace(
        table, headings=headings, rows=rows, years_across={}, stems=stems, origins=origins
    )


def _names_one_role(text: str) -> bool:
    return sum(says(text, words) for words in (v.CATCH, v.INDEX, v.EFFORT)) == 1


def _is_fixed(groups: Iterable[list[Row]], place: int) -> bool:
    return all(len({cells[place] for _, cells in rows}) == 1 for rows in groups)


def _widened(table: Extract, found: Labelled) -> Extract:
    groups: dict[tuple[str, ...], list[Row]] = {}
    for row in table.rows:
        groups.setdefault(tuple(row[1][place] for place in found.labels), []).append(row)
    measured = [
        place
        for place in range(len(table.headings))
        if place not in (*found.time, *found.labels)
        and not holds_text(table.rows, place)
        and not (place in found.codes and _is_fixed(groups.values(), place))
    ]
    _omit(table, [*found.time, *found.labels, *measured], "a code or text, and no series")
    # A time that a group has twice keeps both rows, to be refused with their numbers.
    lines: dict[tuple[object, ...], Row] = {}
    placed: list[dict[tuple[object, ...], Row]] = []
    for rows in groups.values():
        seen: Counter[tuple[str, ...]] = Counter()
        placed.append({})
        for number, cells in rows:
            seen[time := tuple(cells[place] for place in found.time)] += 1
            lines.setdefault((*time, seen[time]), (number, list(time)))
            placed[-1][*time, seen[time]] = number, cells
    _check_size(table, len(lines), len(groups) * len(measured))

    headings = [table.headings[place] for place in found.time]
    stems = [""] * len(headings)
    # Beside a weight, a "value" is money and not the one column of a long table.
    amounts = any(is_amount(table.headings[place]) for place in measured)
    origins = [[n for n, _ in lines.values()] for _ in headings]
    for rows, at in zip(groups.values(), placed, strict=True):
        label, series = (_label(table, rows[0][1], p) for p in (found.labels, found.series))
        for place in measured:
            if all(is_blank(cells[place]) for _, cells in rows):
                continue
            heading = table.headings[place]
            plain = not amounts and re.fullmatch(v.VALUE, words_of(heading))
            weighed = plain or kind_in(heading) == "catch"
            unit = _unit(table, rows) if weighed else ""
            name = "" if plain else heading
            headings.append(f"{name} {label}{unit}".strip())
            stems.append(f"{name if series else heading} {series}".strip() + unit)
            # Units that change within a series go with it, in a column of their own.
            changing = _unit_places(table)[:1] if weighed and not unit else []
            headings += [f"{headings[-1]} unit" for _ in changing]
            stems += ["" for _ in changing]
            for taken in (place, *changing):
                origins.append([at.get(key, line)[0] for key, line in lines.items()])
                for key, (_, cells) in lines.items():
                    cells.append(at[key][1][taken] if key in at else "")
    return replace(
        table,
        headings=headings,
        rows=list(lines.values()),
        year_column=0,
        stems=stems,
        origins=origins,
    )

"""The numbers themselves, joined on year and checked row by row."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...arrays import Floats, Integers
from ...errors import InputError, Problem
from ...scenario.numbers import readings
from ...scenario.parameters import quoted
from .cells import is_blank, year_in
from .headings import catch_unit_in
from .marks import decimal_mark
from .roles import Column

FEWEST_YEARS, MOST_YEARS, MOST_INDICES = 7, 300, 12
_FEWEST_PER_INDEX, _MOST_PROBLEMS = 3, 8
_STANDS_OUT = 50
_SMALLEST, _LARGEST = 1e-12, 1e15


@dataclass(frozen=True)
class CatchSeries:
    """Successive years. An index or effort is NaN where it is missing."""

    years: Integers
    catch: Floats
    indices: dict[str, Floats]
    effort: Floats | None = None
    catch_unit: str = ""
    notes: list[str] = field(default_factory=list)
    # By index name, for the indices whose table gives them; NaN in the years that it does not.
    index_cvs: dict[str, Floats] = field(default_factory=dict)
    index_times: dict[str, Floats] = field(default_factory=dict)  # of the year, 0 to under 1
    source: str = ""  # the files' names

    def in_unit(self, unit: str) -> "CatchSeries":
        """With the unit that the user says the catch is in. "heading" leaves it as it was read."""
        return self if unit == "heading" else replace(self, catch_unit=unit)

    @property
    def main_index(self) -> str:
        """The one that runs latest, and of those the longest."""
        seen = {name: np.flatnonzero(np.isfinite(index)) for name, index in self.indices.items()}
        return max(seen, key=lambda name: (seen[name][-1], seen[name].size))


def read_series(
    columns: Sequence[Column], decimal: str = "auto", notes: Sequence[str] = ()
) -> CatchSeries:
    reader = _Reader(columns, decimal, list(notes))
    catch_column = _only(columns, "catch")
    index_columns = [c for c in columns if c.role == "index"]
    has_effort = any(c.role == "effort" for c in columns)
    if not index_columns and not has_effort:
        raise InputError(f"There is no abundance index or effort. {_choices(columns, 'index')}")
    effort_column = _only(columns, "effort") if has_effort else None

    catches = reader.values(catch_column)
    efforts = reader.values(effort_column) if effort_column else None
    indices = {_distinct(c, index_columns): reader.values(c) for c in index_columns}
    years = reader.span(catch_column, catches)
    reader.raise_problems()

    def along(values: dict[int, float]) -> Floats:
        return np.array([values.get(year, np.nan) for year in years])

    catch, effort = along(catches), None if efforts is None else along(efforts)
    series = {name: along(values) for name, values in indices.items()}
    if outside := sorted({year for values in indices.values() for year in values} - set(years)):
        reader.notes.append(
            f"Index values outside the years of catch were not used: {len(outside)} "
            f"between {outside[0]} and {outside[-1]}."
        )
    if effort is not None:
        effort[(effort == 0) | (catch == 0)] = np.nan
        if series:
            reader.notes.append("Effort only sets the unit of effort; the fit uses the index.")
        else:
            series = {"catch / effort": catch / effort}
            reader.notes.append("The index is catch over effort.")
    unit = catch_unit_in(catch_column.heading)
    return CatchSeries(
        np.array(years), catch, _usable(series, reader.notes), effort, unit, reader.notes
    )


def _distinct(column: Column, among: Sequence[Column]) -> str:
    shared = sum(other.name == column.name for other in among) > 1
    return f"{column.name} (column {column.number})" if shared else column.name


def _choices(columns: Sequence[Column], role: str) -> str:
    names = ", ".join(f"{c.number} {quoted(c.name)}" for c in columns)
    return f"Choose the column (on the command line, --{role}) from: {names}."


def _only(columns: Sequence[Column], role: str) -> Column:
    found = [c for c in columns if c.role == role]
    if len(found) > 1:
        raise InputError(f"Several columns could be the {role}. {_choices(found, role)}")
    if not found:
        raise InputError(
            f"{columns[0].source}: no column is called {role}. {_choices(columns, role)}"
        )
    return found[0]


def _usable(indices: dict[str, Floats], notes: list[str]) -> dict[str, Floats]:
    usable = {name: v for name, v in indices.items() if np.isfinite(v).sum() >= _FEWEST_PER_INDEX}
    notes += [
        f"{quoted(name)} has under {_FEWEST_PER_INDEX} values, and was not used."
        for name in indices
        if name not in usable
    ]
    seen = int(np.isfinite(list(usable.values())).any(axis=0).sum()) if usable else 0
    if seen < FEWEST_YEARS - 1:
        raise InputError(
            f"The series is too short: {seen} years have both a catch and a usable index. "
            f"Give at least {FEWEST_YEARS - 1}."
        )
    if len(usable) > MOST_INDICES:
        raise InputError(f"There are {len(usable)} indices. Choose at most {MOST_INDICES}.")
    return usable


class _Reader:
    """Collects every problem, so that a file can be mended in one go."""

    def __init__(self, columns: Sequence[Column], decimal: str, notes: list[str]) -> None:
        self.notes, self._decimal, self._columns = notes, decimal, columns
        self._problems: list[str] = []
        used = {c.table for c in columns if c.role not in ("year", "ignore")}
        self._years = {
            t: self._read_years([c for c in columns if c.table == t]) for t in sorted(used)
        }

    def _refuse(self, column: Column, row: int, words: str) -> None:
        self._problems.append(f"{column.source}, row {row}: {words}")

    def raise_problems(self) -> None:
        more = len(self._problems) - _MOST_PROBLEMS
        listed = self._problems[:_MOST_PROBLEMS] + [f"…and {more} more."] * (more > 0)
        if listed:
            raise InputError(Problem("", words) for words in listed)

    def _read_years(self, table: list[Column]) -> dict[int, int]:
        """The year of each row."""
        column = _only(table, "year")
        rows: dict[int, int] = {}
        dated = [row for row, cell in column.cells if year_in(cell)]
        last = max(
            (row for row, cell in column.cells if year_in(cell, counted=not dated) is not None),
            default=0,
        )
        for place, (row, cell) in enumerate(column.cells):
            year = year_in(cell, counted=not dated)
            holds_data = any(
                readings(c.cells[place][1]) for c in table if c.role not in ("year", "ignore")
            )
            if year is not None and year in rows:
                self._refuse(
                    column, row, f"{year} is repeated from row {rows[year]}. Give each year once."
                )
            elif year is not None:
                rows[year] = row
            elif (row > last and not any(map(str.isdigit, cell))) or not holds_data:
                self.notes.append(f"{column.source}, row {row} has no year, and was left out.")
            else:
                self._refuse(
                    column, row, f"{quoted(cell)} is not a year. Write it like 1998 or 1998/99."
                )
        if any(len(cell.rstrip("0.,*†")) > 4 and year_in(cell) for _, cell in column.cells):
            self.notes.append("Each season or date was taken as the year in which it starts.")
        return {row: year for year, row in rows.items()}

    def values(self, column: Column) -> dict[int, float]:
        years, found = self._years[column.table], {}
        table = [
            c for c in self._columns if c.table == column.table and c.role not in ("year", "ignore")
        ]
        mark = decimal_mark(column, table, self._decimal, self.notes)
        for row, cell in column.cells:
            if row not in years or is_blank(cell):
                continue
            number, what = _number(cell, mark), f"{quoted(cell)} in {quoted(column.name)}"
            blank = "" if column.role == "catch" else ", or leave the cell empty if it is missing"
            if number is None:
                self._refuse(column, row, f"{what} is not a number. Write digits only{blank}.")
            elif number < 0:
                self._refuse(column, row, f"{what} is negative. Correct it{blank}.")
            elif number == 0 and column.role == "index":
                self._refuse(
                    column, row, f"{what} is zero, which an index cannot be. Correct it{blank}."
                )
            elif number and not _SMALLEST <= number <= _LARGEST:
                self._refuse(column, row, f"{what} is too extreme. Use another unit.")
            found[years[row]] = math.nan if number is None else number
        for year, value in found.items():
            ratios = [value / other for near in (year - 1, year + 1) if (other := found.get(near))]
            if value and ratios and (min(ratios) > _STANDS_OUT or max(ratios) < 1 / _STANDS_OUT):
                self.notes.append(
                    f"In {quoted(column.name)}, {value:g} in {year} is far from the years beside "
                    "it. Check it."
                )
        return found

    def span(self, column: Column, catches: dict[int, float]) -> range:
        """The years of catch, which must have no gap."""
        rows = {year: row for row, year in self._years[column.table].items()}
        others = [
            c for c in self._columns if c.table == column.table and c.role in ("index", "effort")
        ]
        observed = {row for c in others for row, cell in c.cells if not is_blank(cell)}
        known = [year for year, row in rows.items() if year in catches or row in observed]
        if not any(catches.values()):
            self.raise_problems()
            raise InputError(f"{column.source}: {quoted(column.name)} holds no catch above zero.")
        years = range(min(known), max(known) + 1)
        remedy = "Give every year's catch, with 0 if there was none."
        for year in years:
            if year in rows and year not in catches:
                self._refuse(column, rows[year], f"the catch of {year} is missing. {remedy}")
            elif year not in rows and year - 1 in rows:
                self._refuse(
                    column, rows[year - 1], f"{year - 1} is not followed by {year}. {remedy}"
                )
        if not FEWEST_YEARS <= len(years) <= MOST_YEARS:
            fault = "short" if len(years) < FEWEST_YEARS else "long"
            ending = f"the series ends here after {len(years)} years, which is too {fault}."
            self._refuse(column, rows[years[-1]], f"{ending} Give {FEWEST_YEARS} to {MOST_YEARS}.")
        return years


def _number(cell: str, mark: str) -> float | None:
    """`mark` is the decimal mark, or empty where no cell is in doubt."""
    if "%" in cell or "/" in cell:
        return None
    grouping = ".,".replace(mark, "")
    if mark and grouping in cell and not cell.endswith("e0"):
        groups = rf"[+-]?[1-9]\d{{0,2}}(\{grouping}\d{{2,3}})*\{grouping}\d{{3}}(\{mark}\d*)?"
        if not re.fullmatch(groups, cell):
            return None
        cell = cell.replace(grouping, "")
    # Of two readings, the first takes the mark for a decimal one.
    return next(iter(readings(cell)), None)

"""A column's numbers, checked row by row and brought to one for each year."""

import math
import re
import statistics
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ...errors import InputError
from ...scenario.parameters import quoted
from .. import vocabulary as v
from ..cells import is_blank, is_broken, is_missing_mark, is_number, number_in, unflagged
from ..choices import DATA_ROLES, Choices
from ..dates import Moment, moments_of, shares_of_year
from ..headings import says
from ..questions import Answer, Remarks, listed
from ..roles.columns import Column, dating
from ..roles.draft import names_for
from ..roles.marks import decimal_mark, marks_around
from .unit_columns import RowUnits, row_units

_SMALLEST = 1e-12
_LARGEST = 1e15
_YEAR_END = 0.99


class Entry(NamedTuple):
    row: int
    moment: Moment
    value: float | None  # None for an empty cell, and NaN for one that was refused


class Reader:
    """Reads columns by year, and adds to `remarks` whatever it has to say of them."""

    def __init__(self, columns: Sequence[Column], choices: Choices, remarks: Remarks) -> None:
        self.choices = choices
        self.remarks = remarks
        self.notes = remarks.notes
        self.rows: dict[int, dict[int, int]] = {}  # by column and year
        self.units: dict[int, RowUnits] = {}  # by column
        # By column: the row, the year if it has one, and whether it holds a value.
        self.seen: dict[int, list[tuple[int, int | None, bool]]] = defaultdict(list)
        # By column and year, where that is its first or last: its values, and the usual count.
        self.short: dict[tuple[int, int], tuple[int, int]] = {}
        self._tables: dict[int, list[Column]] = defaultdict(list)
        for column in columns:
            self._tables[column.table].append(column)
        self._marks = {
            table: marks_around([c for c in own if c.role in DATA_ROLES])
            for table, own in self._tables.items()
        }
        self._moments: dict[tuple[int, int], list[Moment | None]] = {}
        self._zeros: list[Column] = []
        firsts = (moments_of(c.filled[:5]) for c in columns if c.role == "year")
        self._has_full_years = any(m and m.year > 1000 for some in firsts for m in some)

    def refuse(self, column: Column, row: int, words: str) -> None:
        self.remarks.refuse(f"{column.source}, row {row}: {words}")

    def _dates(self, column: Column) -> list[Moment | None]:
        table = self._tables[column.table]
        years = dating(column, table)
        periods = dating(column, table, "period")
        if years is None:
            raise InputError(f"{column.source} has no column of years. Choose one, with --year.")
        key = years.number, periods.number if periods else 0
        if key not in self._moments:
            self._moments[key] = self._read_dates(years, periods)
        return self._moments[key]

    def _read_dates(self, years: Column, periods: Column | None) -> list[Moment | None]:
        table = self._tables[years.table]
        data = [c for c in table if c.role in DATA_ROLES and dating(c, table) is years]
        moments = moments_of(years.texts, beside_full_years=self._has_full_years)
        # A survey that lacks its date still has the year of its row.
        for other in (c for c in table if c.role == "year" and c is not years):
            pairs = list(zip(moments, moments_of(other.texts), strict=True))
            if all(own.year == its.year for own, its in pairs if own and its):
                moments = [own or (its and Moment(its.year)) for own, its in pairs]
        last = max((place for place, moment in enumerate(moments) if moment), default=0)
        for place, (row, cell) in enumerate(years.cells):
            if moments[place]:
                continue
            holds_data = any(is_number(c.texts[place]) for c in data)
            # A model's file switches a row off, or ends a list, by a negative year.
            off = re.fullmatch(r"-\d{3,4}", cell)
            if holds_data and not off and (place < last or any(map(str.isdigit, cell))):
                self.refuse(
                    years, row, f"{quoted(cell)} is not a year. Write it like 1998 or 1998/99."
                )
        dated = [(cell, m) for cell, m in zip(years.texts, moments, strict=True) if m]
        if any(m.share is None and re.search(r"\d ?[/_–-] ?\d", cell) for cell, m in dated):
            self.notes.append("Each season was taken as the year in which it starts.")
        elif dated and len(unflagged(dated[0][0])) < 3 and dated[0][1].year > 1000:
            span = [m.year for _, m in dated]
            self.notes.append(f"Years of two digits were taken as {min(span)} to {max(span)}.")
        if periods is None:
            return moments
        shares = shares_of_year(periods.heading, periods.texts)
        totals = {cell for cell in set(periods.texts) if says(cell, rf"{v.TOTAL}|annual|year")}
        parted = {m.year for m, share in zip(moments, shares, strict=True) if m and share}
        return [
            None
            if not moment or (cell in totals and moment.year in parted)
            else moment._replace(share=moment.share or share)
            for moment, share, cell in zip(moments, shares, periods.texts, strict=True)
        ]

    def _entries(self, column: Column) -> dict[int, list[Entry]]:
        strict = column.role in DATA_ROLES
        remarks = self.remarks if strict else Remarks()
        mark = decimal_mark(column, self._marks[column.table], self.choices.decimal, remarks)
        numbers = [number_in(cell if strict else cell.rstrip("% "), mark) for cell in column.texts]
        missing = _missing_marks([number for number in numbers if number is not None])
        missing -= {-1} if column.logarithms else set()
        if missing and strict:
            marks = " and ".join(f"{number:g}" for number in sorted(missing))
            self.notes.append(f"In {quoted(column.name)}, {marks} was taken to mean missing.")
        gaps = [
            is_blank(cell) or is_broken(cell) or number in missing
            for cell, number in zip(column.texts, numbers, strict=True)
        ]
        if column.logarithms:
            numbers = [None if x is None else column.base ** min(max(x, -60), 60) for x in numbers]
            base = (
                "natural logarithms"
                if column.base == math.e
                else f"logarithms to base {column.base}"
            )
            self.notes.append(f"{quoted(column.name)} was read as {base}.")
        numbers = self._in_one_unit(column, numbers) if strict else numbers
        found: dict[int, list[Entry]] = defaultdict(list)
        flagged = []
        for (row, cell), moment, number, gap in zip(
            column.cells, self._dates(column), numbers, gaps, strict=True
        ):
            self.seen[column.number].append((row, moment.year if moment else None, not gap))
            if moment is None:
                continue
            if gap or (not strict and number is None):
                number = None
            elif strict:
                flagged += [cell] if number is not None and unflagged(cell) != cell else []
                number = self._checked(column, row, cell, number, moment.year)
            found[moment.year].append(Entry(row, moment, number))
        if flagged:
            self.notes.append(
                f"In {quoted(column.name)}, numbers were read without their flags: "
                f"{listed(flagged, 3)}."
            )
        self.rows[column.number] = {year: entries[0].row for year, entries in found.items()}
        return found

    def _in_one_unit(self, column: Column, numbers: list[float | None]) -> list[float | None]:
        found = row_units(column, numbers, self._tables[column.table], self.choices.units)
        self.units[column.number] = found
        self.notes += filter(None, [found.note])
        if found.question:
            self.remarks.ask("units", found.question.words, found.question.answers)
        if not found.factors:
            return numbers
        return [x and x * factor for x, factor in zip(numbers, found.factors, strict=True)]

    def _checked(
        self, column: Column, row: int, cell: str, number: float | None, year: int
    ) -> float | None:
        if number and _SMALLEST <= number <= _LARGEST:
            return number
        if number == 0:
            if column.role == "index" and column not in self._zeros:
                self._zeros.append(column)
            return None if column.role == "index" else 0.0
        what = f"{quoted(cell)} in {quoted(column.name)}" + (
            f" for {year}" if column.rearranged else ""
        )
        blank = "" if column.role == "catch" else ", or leave the cell empty if it is missing"
        if number is None:
            self.refuse(column, row, f"{what} is not a number. Write digits only{blank}.")
        elif number < 0:
            self.refuse(column, row, f"{what} is negative. Correct it{blank}.")
        else:
            self.refuse(column, row, f"{what} is too extreme. Use another unit.")
        return math.nan

    def _filled(self, column: Column, entries: dict[int, list[Entry]]) -> dict[int, list[Entry]]:
        """Without the empty cells. A year may come again only at another time of the year."""
        filled = {
            year: kept
            for year, own in entries.items()
            if (kept := [e for e in own if e.value is not None])
        }
        parted = 2 * sum(len(own) > 1 for own in filled.values()) > len(filled)
        for year, own in filled.items() if column.role in DATA_ROLES else ():
            seen: dict[float | None, int] = {}
            for entry in own:
                time = entry.moment.share if parted or column.role == "index" else None
                earlier = (
                    seen.get(time, seen.get(None))
                    if time is not None
                    else next(iter(seen.values()), None)
                )
                if earlier is not None:
                    self.refuse(
                        column,
                        entry.row,
                        f"{year} is repeated from row {earlier}. Give each year once, or add a "
                        "column that names the stock, fleet or quarter.",
                    )
                    break
                seen[time] = entry.row
        return filled

    def means(self, column: Column) -> tuple[dict[int, float], dict[int, float]]:
        """An index or its error by year, and the share of the year at which it was observed."""
        filled = self._filled(column, self._entries(column))
        values = {year: statistics.fmean(e.value or 0 for e in own) for year, own in filled.items()}
        if column.role != "index":
            return values, {}
        if any(len(own) > 1 for own in filled.values()):
            self.notes.append(f"{quoted(column.name)} was averaged within each year.")
            values = _seasonal_means(filled) or values
        moments = [e.moment for own in filled.values() for e in own]
        shares = {moment.share for moment in moments} - {None}
        # A date at the turn of the year only names the year.
        if not all(m.sure for m in moments) or all(not s or s > _YEAR_END for s in shares):
            return values, {}
        times = {
            year: statistics.fmean(e.moment.share or 0 for e in own)
            for year, own in filled.items()
            if all(e.moment.share is not None for e in own)
        }
        return values, times

    def sums(self, column: Column) -> dict[int, float]:
        """A catch or an effort by year. `short` notes a first or last year that is not whole."""
        entries = self._entries(column)
        filled = self._filled(column, entries)
        counts = Counter(len(own) for own in filled.values())
        usual, often = counts.most_common(1)[0] if counts else (1, 0)
        values = {year: math.fsum(e.value or 0 for e in own) for year, own in filled.items()}
        if usual > 1 and self._is_yearly_after_all(column, filled):
            return {year: own[0].value or 0 for year, own in filled.items()}
        if max(counts, default=1) > 1:
            self.notes.append(f"{quoted(column.name)} was added up within each year.")
        ends = (min(filled), max(filled)) if filled else ()
        for year, own in filled.items():
            whole = len(own) == 1 and own[0].moment.share is None
            if len(own) >= usual or whole or 2 * often < len(filled):
                continue
            part = f"{year} has {len(own)} of the usual {usual} values of {quoted(column.name)}"
            empty = [e.row for e in entries[year] if e.value is None]
            if year in ends:
                self.short[column.number, year] = len(own), usual
            elif empty and not column.rearranged:
                self.refuse(column, empty[0], f"{part}. Give the rest, with 0 if there was none.")
            else:
                self.notes.append(f"{part}. The rest were taken as 0.")
        return values

    def _is_yearly_after_all(self, column: Column, filled: dict[int, list[Entry]]) -> bool:
        """Whether each row of a year repeats the whole year's figure."""
        if any(len({e.value for e in own}) > 1 for own in filled.values()):
            return False
        if self.choices.repeats:
            return self.choices.repeats == "once"
        each = [
            (own[0].value or 0, len(own)) for own in filled.values() if own[0].value == own[0].value
        ]
        # 295.75 four times is 1183 shared out.
        if any(x % 1 for x, _ in each) and all(abs(x * n - round(x * n)) < 0.01 for x, n in each):
            return False
        words = f"{quoted(column.name)} is the same in every row of a year. What is it?"
        answers = [
            Answer("That part of the year's, to be added up", [("repeats", "add")]),
            Answer("The whole year's, repeated", [("repeats", "once")]),
        ]
        self.remarks.ask("repeats", words, answers)
        return False

    def ask_about_zeros(self) -> None:
        names = listed([column.name for column in self._zeros])
        if self._zeros and self.choices.zeros:
            self.notes.append(f"Zeros in {names} were taken to mean missing.")
        elif self._zeros:
            first = self._zeros[0]
            row, cell = next((n, c) for n, c in first.cells if number_in(c, "") == 0)
            words = (
                f"{first.source}, row {row}: {quoted(cell)} in {quoted(first.name)} is zero, which "
                f"an index cannot be. What do the zeros in {names} mean? If none were found, write "
                "a small number in their place."
            )
            answers = [Answer("There is no value for those years", [("zeros", "missing")])]
            columns = [column for own in self._tables.values() for column in own]
            stated = "index" in self.choices.roles.values()
            if len(self._zeros) < sum(c.role == "index" for c in columns) and not stated:
                flags = [("ignore", name) for name in names_for(self._zeros, columns)]
                answers.append(Answer(f"Leave out {names}", flags))
            self.remarks.ask("zeros", words, answers)


def _seasonal_means(filled: dict[int, list[Entry]]) -> dict[int, float]:
    """So that a year which lacks its best quarter does not look poor. Empty if none is whole."""
    times = {entry.moment.share for own in filled.values() for entry in own}
    whole = [own for own in filled.values() if len(own) == len(times)]
    factors: dict[float | None, float] = defaultdict(float)
    for own in whole:
        for entry in own:
            factors[entry.moment.share] += (entry.value or 0) / math.fsum(e.value or 0 for e in own)
    return {
        year: math.fsum(e.value or 0 for e in own)
        / (len(times) * sum(factors[e.moment.share] for e in own) / len(whole))
        for year, own in filled.items()
        if len(factors) == len(times)
    }


def _missing_marks(numbers: list[float]) -> set[float]:
    """-999 and the like; and 9999, where it towers over the rest."""
    nines = {n for n in numbers if n >= 999 and is_missing_mark(-n)}
    rest = [n for n in numbers if n > 0 and n not in nines]
    towering = {n for n in nines if rest and n > 10 * max(rest)}
    return {n for n in numbers if is_missing_mark(n)} | towering

"""The series that is fitted: catches and indices, joined on year."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..errors import InputError, Problem
from ..scenario.parameters import quoted
from ..support.arrays import Floats, Integers
from . import vocabulary as v
from .columns import Column
from .headings import catch_unit_in, qualifiers, without
from .index_errors import as_cvs, errors_by_index
from .questions import Choices, QuestionError, listed
from .values import Reader, outliers

FEWEST_YEARS, MOST_YEARS, MOST_INDICES = 7, 300, 12
_FEWEST_PER_INDEX, _MOST_PROBLEMS = 3, 8
_TONNES = {"t": 1.0, "kt": 1000.0, "kg": 0.001}
_REMEDY = "Give every year's catch, with 0 if there was none."
NO_INDEX = (
    "There are catches, but no abundance index or effort, and the fit needs one. Add a column or "
    "a file with CPUE, a survey or effort."
)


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
    # By index name, in the year after the last catch, for the indices that have a value then.
    next_indices: dict[str, float] = field(default_factory=dict)
    next_index_cvs: dict[str, float] = field(default_factory=dict)
    next_index_times: dict[str, float] = field(default_factory=dict)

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
    """Several columns of catch are added up. Raises QuestionError where a reading is in doubt."""
    return series_of(columns, Choices(decimal=decimal), notes)


def series_of(columns: Sequence[Column], choices: Choices, notes: Sequence[str]) -> CatchSeries:
    reader = Reader(columns, choices, list(notes))
    catch_columns, index_columns, effort_columns = (
        [c for c in columns if c.role == role] for role in ("catch", "index", "effort")
    )
    if not catch_columns:
        names = ", ".join(f"{c.number} {quoted(c.name)}" for c in columns[:40])
        raise InputError(
            f"{columns[0].source}: no column is called catch. Add a file with the catches, or "
            f"choose the column (on the command line, --catch) from: {names}."
        )
    if not index_columns and not effort_columns and not choices.catches_alone:
        raise InputError(NO_INDEX)

    catches, unit = _total(reader, catch_columns)
    reader.notes += outliers(catch_columns[0].name, catches)
    efforts = _total(reader, effort_columns)[0] if effort_columns else None
    read = {_distinct(c, index_columns): (c, *reader.means(c)) for c in index_columns}
    reader.ask_about_zeros()
    years = _span(reader, catch_columns, catches)
    _raise_what_is_open(reader)

    def along(values: dict[int, float]) -> Floats:
        return np.array([values.get(year, np.nan) for year in years])

    catch, effort = along(catches), None if efforts is None else along(efforts)
    indices = {name: along(values) for name, (_, values, _) in read.items()}
    dated = {year for _, values, _ in read.values() for year in values}
    if outside := sorted(dated - {*years, years.stop}):
        span = (
            f"{outside[0]}"
            if len(outside) == 1
            else f"{len(outside)} between {outside[0]} and {outside[-1]}"
        )
        reader.notes.append(f"Index values outside the years of catch were not used: {span}.")
    if effort is not None:
        effort[(effort == 0) | (catch == 0)] = np.nan
        if any(np.isfinite(index).any() for index in indices.values()):
            reader.notes.append("Effort only sets the unit of effort; the fit uses the index.")
        elif fleet := _fleet_of(effort_columns, columns):
            part, name = along(reader.sums(fleet)), f"{fleet.name} / {effort_columns[0].name}"
            indices, effort = {name: np.where(part > 0, part, np.nan) / effort}, None
            reader.notes.append(f"The index is one fleet's catch over its effort: {name}.")
        else:
            indices = {"catch / effort": catch / effort}
            reader.notes.append("The index is catch over effort.")
    if index_columns or effort_columns:
        indices = _usable(indices, reader.notes)

    def with_next(values: dict[int, float]) -> Floats:
        return np.append(along(values), values.get(years.stop, np.nan))

    cvs, times, errors = {}, {}, errors_by_index(columns)
    ahead, cvs_ahead, times_ahead = {}, {}, {}
    for name, (column, values, shares) in read.items():
        if name not in indices:
            continue
        if np.isfinite(when := along(shares)).any():
            times[name] = when
        if years.stop in values:
            ahead[name] = values[years.stop]
        if years.stop in shares:
            times_ahead[name] = shares[years.stop]
        if given := errors.get(column.number):
            found, meaning = as_cvs(given, with_next(reader.means(given)[0]), with_next(values))
            if np.isfinite(found[-1]):
                cvs_ahead[name] = float(found[-1])
            if np.isfinite(found[:-1]).any():
                cvs[name] = found[:-1]
                where = quoted(given.name) if given.table == column.table else given.source
                reader.notes.append(f"For {quoted(name)}, {where} was read as {meaning}.")
    files = dict.fromkeys(c.file for c in columns if c.role not in ("year", "ignore"))
    notes, source = list(dict.fromkeys(reader.notes)), ", ".join(filter(None, files))
    return CatchSeries(
        *(np.array(years), catch, indices, effort, unit, notes, cvs, times, source),
        next_indices=ahead,
        next_index_cvs=cvs_ahead,
        next_index_times=times_ahead,
    )


def _fleet_of(efforts: list[Column], columns: Sequence[Column]) -> Column | None:
    """The part of the catch that an effort such as "trawl days" took."""
    words = without(" ".join(qualifiers(efforts[0].heading)), v.EFFORT)
    parts = [c for c in columns if c.kind in ("catch", None) and c.role in ("catch", "ignore")]
    own = [c for c in parts if words and qualifiers(c.heading) == words and c.has_numbers]
    whole = [c for c in columns if c.role == "catch"]
    return replace(own[0], role="catch") if own and not efforts[1:] and own != whole else None


def _raise_what_is_open(reader: Reader) -> None:
    problems = list(dict.fromkeys(reader.problems))
    if (more := len(problems) - _MOST_PROBLEMS) > 0:
        problems[_MOST_PROBLEMS:] = [f"…and {more} more."]
    if reader.questions:
        # A fault in a column that may not be meant is no fault yet.
        sure = all(question.key in ("decimal", "zeros", "repeats") for question in reader.questions)
        raise QuestionError(reader.questions, problems if sure else [])
    if problems:
        raise InputError(Problem("", words) for words in problems)


def _total(reader: Reader, columns: list[Column]) -> tuple[dict[int, float], str]:
    """The sum of the columns in each year that any has, and its unit."""
    parts = [reader.sums(column) for column in columns]
    units = [catch_unit_in(c.stem) or catch_unit_in(c.heading) for c in columns]
    unit = next(filter(None, units), "")
    if len(columns) == 1:
        return parts[0], unit
    names = listed([_distinct(column, columns) for column in columns])
    reader.notes.append(f"The {columns[0].role} is the sum of {names}.")
    if len(set(units) - {""}) > 1:
        reader.notes.append(f"Their units differ, and were converted to {unit}.")
    total: dict[int, float] = {}
    for part, own in zip(parts, units, strict=True):
        for year, value in part.items():
            total[year] = total.get(year, 0) + value * (_TONNES[own] / _TONNES[unit] if own else 1)
    gappy = []
    for column, part in zip(columns, parts, strict=True):
        lacking = sorted(set(total) - set(part))
        gappy += [column.name] if lacking else []
        for year in lacking:
            near = [y for y in (year - 1, year + 1) if y in total]
            # Without its main part, a year's sum would pass for a collapse of the catch.
            if near and all(part.get(y, 0) > max(total[y] / 2, 2 * total[year]) for y in near):
                if len(near) == 1:
                    reader.notes.append(f"{year} lacks {quoted(column.name)}, and was left out.")
                    total[year] = -1
                elif not column.rearranged:
                    row = reader.rows[column.number].get(year, column.cells[0][0])
                    reader.refuse(column, row, f"{quoted(column.name)} lacks {year}. {_REMEDY}")
    if gappy:
        reader.notes.append(f"In the sum, years missing from {listed(gappy)} count as 0.")
    return {year: value for year, value in total.items() if value != -1}, unit


def _span(reader: Reader, columns: list[Column], catches: dict[int, float]) -> range:
    """The years of catch, which must have no gap."""
    column = columns[0]
    rows = {year: row for c in reversed(columns) for year, row in reader.rows[c.number].items()}
    if not any(catches.values()):
        reader.problems.append(f"{column.source}: {quoted(column.name)} holds no catch above zero.")
        return range(0)
    years = range(min(catches), max(catches) + 1)
    for year in years:
        if year in rows and year not in catches:
            reader.refuse(column, rows[year], f"the catch of {year} is missing. {_REMEDY}")
        elif year not in rows and year - 1 in rows:
            reader.refuse(
                column, rows[year - 1], f"{year - 1} is not followed by {year}. {_REMEDY}"
            )
    if not FEWEST_YEARS <= len(years) <= MOST_YEARS:
        fault = "short" if len(years) < FEWEST_YEARS else "long"
        ending = f"the series ends here after {len(years)} years, which is too {fault}."
        reader.refuse(column, rows[years[-1]], f"{ending} Give {FEWEST_YEARS} to {MOST_YEARS}.")
    return years


def _distinct(column: Column, among: Sequence[Column]) -> str:
    shared = sum(other.name == column.name for other in among) > 1
    return f"{column.name} (column {column.number})" if shared else column.name


def _usable(indices: dict[str, Floats], notes: list[str]) -> dict[str, Floats]:
    usable = {name: x for name, x in indices.items() if np.isfinite(x).sum() >= _FEWEST_PER_INDEX}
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

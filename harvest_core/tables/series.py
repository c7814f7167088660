"""The series that is fitted: catches and indices, joined on year."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..errors import InputError, Problem
from ..scenario.parameters import quoted
from ..support.arrays import Floats, Integers
from . import vocabulary as v
from .account import Account, Omission
from .columns import Column, account_of
from .headings import qualifiers, without
from .index_errors import as_cvs, errors_by_index
from .questions import Answer, Choices, Question, QuestionError, listed
from .units import CATCH_UNITS, Unit, hints_at_unit, unit_of_heading
from .values import Reader, outliers

FEWEST_YEARS, MOST_YEARS, MOST_INDICES = 7, 300, 12
_FEWEST_PER_INDEX, _MOST_PROBLEMS = 3, 8
ABOUT_VALUES = ("decimal", "zeros", "last-zeros", "repeats", "units")
_COUNTED = "The catch is in numbers of fish. So is the stock, and a price is that of one fish."
_METRIC = '"Tons" were taken for metric tonnes.'
_REMEDY = "Give every year's catch, with 0 if there was none."
_IDLE = "errors, but of no value that is used"
NO_INDEX = (
    "There are catches, but no abundance index or effort. Add a column or a file with CPUE, a "
    "survey or effort. To fit catches alone, say what you believe of today's stock, with --state "
    "(such as overfished or healthy) or --today (B/Bmsy)."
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
    unclear_unit: str = ""  # what the table has for the catch's unit, if it was not understood
    account: Account = field(default_factory=Account)  # its sentences end `notes`

    def in_unit(self, unit: str) -> "CatchSeries":
        """With the unit that the user says the catch is in. "heading" leaves it as it was read."""
        if unit == "heading":
            return self
        notes = [_COUNTED] * unit.endswith("fish")
        notes += [note for note in self.notes if note not in (_COUNTED, _METRIC)]
        return replace(self, catch_unit=unit, unclear_unit="", notes=notes)

    @property
    def unit_doubt(self) -> str:
        """Why the catch has no unit, as a sentence."""
        if not self.unclear_unit:
            return "The catch's heading names no unit."
        return f"{quoted(self.unclear_unit)} was not understood as the unit of the catch."

    def priced_unit(self) -> str:
        """The unit to which a price applies. Tonnes stand in only where the table is silent."""
        if self.unclear_unit:
            remedy = f"Give one of {', '.join(CATCH_UNITS)}."
            raise InputError([Problem("catch_unit", f"{self.unit_doubt} {remedy}")])
        return self.catch_unit or "t"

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

    catches = _total(reader, catch_columns)
    unit, unclear = _unit_of(reader, catch_columns)
    reader.notes += outliers(catch_columns[0].name, catches)
    efforts = _total(reader, effort_columns) if effort_columns else None
    read = {_distinct(c, index_columns): (c, *reader.means(c)) for c in index_columns}
    reader.ask_about_zeros()
    dated = {year for _, values, _ in read.values() for year in values}
    catches = _without_last_zeros(reader, catches, dated, choices.last_zeros)
    years = _span(reader, catch_columns, catches)
    _raise_what_is_open(reader)

    def along(values: dict[int, float]) -> Floats:
        return np.array([values.get(year, np.nan) for year in years])

    catch, effort = along(catches), None if efforts is None else along(efforts)
    indices = {name: along(values) for name, (_, values, _) in read.items()}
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
        indices = _usable(indices)
    omissions = [
        Omission(
            column.source, f"under {_FEWEST_PER_INDEX} values in the years of catch", column.name
        )
        for name, (column, _, _) in read.items()
        if name not in indices
    ]

    def with_next(values: dict[int, float]) -> Floats:
        return np.append(along(values), values.get(years.stop, np.nan))

    cvs, times, errors = {}, {}, errors_by_index(columns)
    ahead, cvs_ahead, times_ahead = {}, {}, {}
    for name, (column, values, shares) in read.items():
        given = errors.get(column.number)
        if name not in indices:
            omissions += [Omission(given.source, _IDLE, given.name)] if given else []
            continue
        if np.isfinite(when := along(shares)).any():
            times[name] = when
        if years.stop in values:
            ahead[name] = values[years.stop]
        if years.stop in shares:
            times_ahead[name] = shares[years.stop]
        if given:
            found, meaning = as_cvs(given, with_next(reader.means(given)[0]), with_next(values))
            if np.isfinite(found[-1]):
                cvs_ahead[name] = float(found[-1])
            if np.isfinite(found[:-1]).any():
                cvs[name] = found[:-1]
                where = quoted(given.name) if given.table == column.table else given.source
                reader.notes.append(f"For {quoted(name)}, {where} was read as {meaning}.")
            elif name not in cvs_ahead:
                omissions.append(Omission(given.source, _IDLE, given.name))
    files = dict.fromkeys(c.file for c in columns if c.role not in ("year", "ignore"))
    account = account_of(columns, [*omissions, *reader.unused_rows(years)])
    notes = [*dict.fromkeys(reader.notes), *account.sentences]
    label, source = unit.label if unit else "", ", ".join(filter(None, files))
    return CatchSeries(
        *(np.array(years), catch, indices, effort, label, notes, cvs, times, source),
        next_indices=ahead,
        next_index_cvs=cvs_ahead,
        next_index_times=times_ahead,
        unclear_unit=unclear,
        account=account,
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
        sure = all(question.key in ABOUT_VALUES for question in reader.questions)
        raise QuestionError(reader.questions, problems if sure else [])
    if problems:
        raise InputError(Problem("", words) for words in problems)


def _units(reader: Reader, columns: list[Column]) -> list[tuple[Unit | None, str]]:
    """Each column's unit, or the words for it that were not understood."""
    found = []
    for column in columns:
        rows = reader.units[column.number]
        said = [unit_of_heading(column.stem), unit_of_heading(column.heading)]
        said.insert(0 if rows.factors else 2, (rows.unit, rows.unclear))
        found.append(next((s for s in said if s[0]), max(said, key=lambda s: bool(s[1]))))
    return found


def _unit_of(reader: Reader, columns: list[Column]) -> tuple[Unit | None, str]:
    units = _units(reader, columns)
    unit, unclear = next((u for u in units if u[0]), max(units, key=lambda u: bool(u[1])))
    if unit and unit.counts_fish:
        reader.notes.append(_COUNTED)
    elif unit and unit.label[-1] == "t" and any(c.says(r"(?<!metric )\btons\b") for c in columns):
        reader.notes.append(_METRIC)
    return unit, unclear


def _without_last_zeros(
    reader: Reader, catches: dict[int, float], surveyed: set[int], told: str
) -> dict[int, float]:
    """A zero typed for a year that is not in yet would pass for a closure, and a recovery."""
    last = max(
        [*(y for y, catch in catches.items() if catch), *surveyed & catches.keys()], default=0
    )
    zeros = sorted(year for year in catches if year > last > 0)
    if not zeros:
        return catches
    span = f"{zeros[0]} to {zeros[-1]}" if zeros[1:] else f"{zeros[0]}"
    if not told:
        answers = [
            Answer(f"The catch is not known yet: end with {last}", [("last-zeros", "missing")]),
            Answer("Nothing was caught", [("last-zeros", "closed")]),
        ]
        words = f"The table ends with a catch of 0 and no index in {span}. What does that mean?"
        reader.questions.append(Question("last-zeros", words, answers))
    elif told == "missing":
        reader.notes.append(f"The catch of 0 in {span} was taken to mean not yet known.")
    return catches if told == "closed" else {y: c for y, c in catches.items() if y <= last}


def _total(reader: Reader, columns: list[Column]) -> dict[int, float]:
    """The sum of the columns in each year that any has, in the first unit that is named."""
    parts = [reader.sums(column) for column in columns]
    if len(columns) == 1:
        return parts[0]
    names = listed([_distinct(column, columns) for column in columns])
    reader.notes.append(f"The {columns[0].role} is the sum of {names}.")
    said = _units(reader, columns) if columns[0].role == "catch" else [(None, "")] * len(columns)
    units = [unit for unit, _ in said if unit]
    odd = {words.casefold() for _, words in said if hints_at_unit(words)}
    if len(odd) + len({unit.counts_fish for unit in units}) > 1:
        reader.problems.append(f"{names} have units that cannot be added up. Give them in one.")
    elif len(set(units)) > 1:
        reader.notes.append(f"Their units differ, and were converted to {units[0].label}.")
    total: dict[int, float] = {}
    for part, (own, _) in zip(parts, said, strict=True):
        for year, value in part.items():
            total[year] = total.get(year, 0) + value * (own.size / units[0].size if own else 1)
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
    return {year: value for year, value in total.items() if value != -1}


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


def _usable(indices: dict[str, Floats]) -> dict[str, Floats]:
    usable = {name: x for name, x in indices.items() if np.isfinite(x).sum() >= _FEWEST_PER_INDEX}
    seen = int(np.isfinite(list(usable.values())).any(axis=0).sum()) if usable else 0
    if seen < FEWEST_YEARS - 1:
        raise InputError(
            f"The series is too short: {seen} years have both a catch and a usable index. "
            f"Give at least {FEWEST_YEARS - 1}."
        )
    if len(usable) > MOST_INDICES:
        raise InputError(f"There are {len(usable)} indices. Choose at most {MOST_INDICES}.")
    return usable

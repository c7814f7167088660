"""The series that is fitted: catches and indices, joined on year."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...errors import InputError, Problem
from ...scenario.parameters import quoted
from ...support.arrays import Floats, Integers
from .. import vocabulary as v
from ..account import Account, Omission, rows_omitted
from ..choices import DATA_ROLES, Choices
from ..headings import qualifiers, without
from ..questions import Guess, Question, QuestionError, Remarks, listed
from ..roles.columns import Column, account_of
from ..roles.index_errors import as_cvs, errors_by_index
from ..units import CATCH_UNITS
from .outliers import CATCH, doubt_wild_values, years_in
from .totals import (
    COUNTED,
    FEWEST_YEARS,
    METRIC,
    distinct,
    span_of,
    total_of,
    unit_of,
    without_last_zeros,
)
from .values import Reader

MOST_INDICES = 12
_FEWEST_PER_INDEX = 3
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
    guesses: list[Guess] = field(default_factory=list)  # their words are among `notes`
    reading: Choices = field(default_factory=Choices)  # that gives this series with no guess

    @property
    def doubts(self) -> list[Question]:
        """About the guesses that could matter. A fit is unsafe until they are answered."""
        return [guess.question for guess in self.guesses if guess.question]

    def in_unit(self, unit: str) -> "CatchSeries":
        """With the unit that the user says the catch is in. "heading" leaves it as it was read."""
        if unit == "heading":
            return self
        notes = [COUNTED] * unit.endswith("fish")
        notes += [note for note in self.notes if note not in (COUNTED, METRIC)]
        overruled = self.unclear_unit or self.catch_unit not in ("", unit)
        reading = replace(self.reading, catch_unit=unit) if overruled else self.reading
        return replace(self, catch_unit=unit, unclear_unit="", notes=notes, reading=reading)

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
    """The series in the columns of `assign_roles`. Raises QuestionError if one is open.

    `decimal` is "auto", "point" or "comma". The series' notes begin with `notes`.
    """
    remarks = Remarks(
        notes=list(notes),
        guesses=[guess for column in columns for guess in column.guesses],
        questions=[question for column in columns for question in column.questions][:1],
    )
    series = None if remarks.questions else series_of(columns, Choices(decimal=decimal), remarks)
    if remarks.questions:
        raise QuestionError(remarks.questions, remarks.problems)
    if series is None:
        raise InputError(Problem("", words) for words in remarks.problems)
    return series


def series_of(columns: Sequence[Column], choices: Choices, remarks: Remarks) -> CatchSeries | None:
    """None if `remarks` gains a question or a problem. Several columns of catch are added up."""
    try:
        return _series(Reader(columns, choices, remarks), columns)
    except InputError as error:
        remarks.problems += map(str, error.problems)
        return None


def _series(reader: Reader, columns: Sequence[Column]) -> CatchSeries | None:
    catch_columns, index_columns, effort_columns = (
        [c for c in columns if c.role == role] for role in ("catch", "index", "effort")
    )
    if not catch_columns:
        names = ", ".join(f"{c.number} {quoted(c.name)}" for c in columns[:40])
        raise InputError(
            f"{columns[0].source}: no column is called catch. Add a file with the catches, or "
            f"choose the column (on the command line, --catch) from: {names}."
        )
    if not index_columns and not effort_columns and not reader.choices.catches_alone:
        raise InputError(NO_INDEX)

    catches = _without_dropped(reader, CATCH, total_of(reader, catch_columns))
    unit, unclear = unit_of(reader, catch_columns)
    efforts = total_of(reader, effort_columns) if effort_columns else None
    read = {distinct(c, index_columns): (c, *reader.means(c)) for c in index_columns}
    reader.ask_about_zeros()
    dated = {year for _, values, _ in read.values() for year in values}
    catches = without_last_zeros(reader, catches, dated)
    years = span_of(reader, catch_columns, catches)
    if reader.remarks.questions or reader.remarks.problems:
        return None

    # Every array has one more year, in which only an index can have a value.
    def along(values: dict[int, float]) -> Floats:
        return np.array([values.get(year, np.nan) for year in (*years, years.stop)])

    catch = along(catches)
    effort = None if efforts is None else along(efforts)
    by_year = {name: values for name, (_, values, _) in read.items()}
    if outside := sorted(dated - {*years, years.stop}):
        several = f"{len(outside)} between {outside[0]} and {outside[-1]}"
        span = several if outside[1:] else outside[0]
        reader.notes.append(f"Index values outside the years of catch were not used: {span}.")
    if effort is not None:
        effort[(effort == 0) | ~(catch > 0)] = np.nan
        if dated & {*years}:
            reader.notes.append("Effort only sets the unit of effort; the fit uses the index.")
        else:
            fleet = _fleet_of(effort_columns, columns)
            name = f"{fleet.name} / {effort_columns[0].name}" if fleet else "catch / effort"
            rates = (along(reader.sums(fleet)) if fleet else catch) / effort
            by_year = {name: {y: x for y, x in zip(years, rates, strict=False) if x > 0}}
            effort = None if fleet else effort
            whose = f"one fleet's catch over its effort: {name}" if fleet else "catch over effort"
            reader.notes.append(f"The index is {whose}.")
    _check_named_values(reader, [CATCH, "effort", *by_year, *(c.stem for c in index_columns)])
    indices = {name: along(_without_dropped(reader, name, x)) for name, x in by_year.items()}
    indices = _usable(indices) if indices else {}

    cvs, omissions = _cvs(reader, columns, {n: c for n, (c, *_) in read.items()}, indices, along)
    times = {name: along(read[name][2]) for name in indices if name in read}
    doubt_wild_values(
        years=np.arange(years.start, years.stop + 1),
        catch=catch,
        indices=indices,
        cvs=cvs,
        effort=effort,
        choices=reader.choices,
        remarks=reader.remarks,
    )
    files = dict.fromkeys(c.file for c in columns if c.role not in ("year", "ignore"))
    account = account_of(columns, [*omissions, *_unused_rows(reader, columns, years)])
    return CatchSeries(
        years=np.array(years),
        catch=catch[:-1],
        indices=_past(indices),
        effort=None if effort is None else effort[:-1],
        catch_unit=unit.label if unit else "",
        notes=[*dict.fromkeys(reader.notes), *account.sentences],
        index_cvs=_past(cvs),
        index_times=_past(times),
        source=", ".join(filter(None, files)),
        next_indices=_ahead(indices),
        next_index_cvs=_ahead(cvs),
        next_index_times=_ahead(times),
        unclear_unit=unclear,
        account=account,
        guesses=[*reader.remarks.guesses, *account.guesses],
    )


def _past(table: dict[str, Floats]) -> dict[str, Floats]:
    return {name: x[:-1] for name, x in table.items() if np.isfinite(x[:-1]).any()}


def _ahead(table: dict[str, Floats]) -> dict[str, float]:
    return {name: float(x[-1]) for name, x in table.items() if np.isfinite(x[-1])}


def _without_dropped(reader: Reader, name: str, values: dict[int, float]) -> dict[int, float]:
    dropped = years_in(reader.choices.drop, name, list(values))
    if dropped:
        years = ", ".join(map(str, sorted(dropped)))
        reader.notes.append(f"{quoted(name)} is left out in {years}, as you chose.")
    return {year: value for year, value in values.items() if year not in dropped}


def _check_named_values(reader: Reader, names: list[str]) -> None:
    """A --drop that names no series would leave the value in the fit."""
    known = {name.casefold() for name in names}
    for text in () if reader.choices.earlier else reader.choices.drop:
        name, _, year = text.rpartition("=")
        if name.casefold() not in known or not year.isdecimal():
            series = listed([name for name in dict.fromkeys(names) if name and name != "effort"])
            raise InputError(f"--drop {quoted(text)} is not SERIES=YEAR. The series are {series}.")


def _cvs(
    reader: Reader,
    columns: Sequence[Column],
    read: dict[str, Column],
    indices: dict[str, Floats],
    along: Callable[[dict[int, float]], Floats],
) -> tuple[dict[str, Floats], list[Omission]]:
    """Of those indices whose table gives errors. Also the columns that gave nothing after all."""
    errors = errors_by_index(columns)
    cvs = {}
    omissions = []
    for name, column in read.items():
        given = errors.get(column.number)
        if name not in indices:
            why = f"under {_FEWEST_PER_INDEX} values in the years of catch"
            omissions.append(Omission(column.source, why, column.name))
        elif given:
            cvs[name], meaning = as_cvs(given, along(reader.means(given)[0]), indices[name])
            where = quoted(given.name) if given.table == column.table else given.source
            if np.isfinite(cvs[name]).any():
                reader.notes.append(f"For {quoted(name)}, {where} was read as {meaning}.")
                continue
        omissions += [Omission(given.source, _IDLE, given.name)] if given else []
    return cvs, omissions


def _unused_rows(reader: Reader, columns: Sequence[Column], years: range) -> list[Omission]:
    """Those that give nothing to a fit of these years of catch."""
    reasons: dict[tuple[str, int], str] = {}
    for column in (c for c in columns if c.role in DATA_ROLES):
        last = years.stop if column.role == "index" else years.stop - 1
        for row, year, filled in reader.seen[column.number]:
            # An empty cell of a rearranged table may stand for no row at all.
            if reasons.get(key := (column.source, row)) == "" or (column.rearranged and not filled):
                continue
            if year is None:
                reasons[key] = "no year, or a year's total"
            elif filled and years.start <= year <= last:
                reasons[key] = ""
            else:
                reasons[key] = "no value" if year in years else "outside the years of catch"
    rows = defaultdict(list)
    for (source, row), reason in reasons.items():
        rows[source, reason].append(row)
    return [one for key, own in rows.items() if key[1] for one in rows_omitted(*key, own)]


def _fleet_of(efforts: list[Column], columns: Sequence[Column]) -> Column | None:
    """The part of the catch that an effort such as "trawl days" took."""
    words = without(" ".join(qualifiers(efforts[0].heading)), v.EFFORT)
    parts = [c for c in columns if c.kind in ("catch", None) and c.role in ("catch", "ignore")]
    own = [c for c in parts if words and qualifiers(c.heading) == words and c.has_numbers]
    whole = [c for c in columns if c.role == "catch"]
    return replace(own[0], role="catch") if own and not efforts[1:] and own != whole else None


def _usable(indices: dict[str, Floats]) -> dict[str, Floats]:
    past = {name: np.isfinite(index[:-1]) for name, index in indices.items()}
    usable = {name: x for name, x in indices.items() if past[name].sum() >= _FEWEST_PER_INDEX}
    seen = int(np.any([past[name] for name in usable], axis=0).sum())
    if seen < FEWEST_YEARS - 1:
        raise InputError(
            f"The series is too short: {seen} years have both a catch and a usable index. "
            f"Give at least {FEWEST_YEARS - 1}."
        )
    if len(usable) > MOST_INDICES:
        raise InputError(f"There are {len(usable)} indices. Choose at most {MOST_INDICES}.")
    return usable

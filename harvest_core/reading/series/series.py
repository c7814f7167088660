"""The series that is fitted: catches and indices, joined on year."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...errors import InputError, Problem
from ...scenario.parameters import quoted
from ...support.arrays import Floats, Integers
from .. import vocabulary as v
from ..account import Account, Omission, rows_omitted
from ..headings import qualifiers, without
from ..questions import DATA_ROLES, Choices, QuestionError
from ..roles.columns import Column, account_of
from ..roles.index_errors import as_cvs, errors_by_index
from ..units import CATCH_UNITS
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
from .values import Reader, outliers

MOST_INDICES = 12
_FEWEST_PER_INDEX = 3
_MOST_PROBLEMS = 8
ABOUT_VALUES = ("decimal", "zeros", "last-zeros", "repeats", "units")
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
        notes = [COUNTED] * unit.endswith("fish")
        notes += [note for note in self.notes if note not in (COUNTED, METRIC)]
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

    catches = total_of(reader, catch_columns)
    unit, unclear = unit_of(reader, catch_columns)
    reader.notes += outliers(catch_columns[0].name, catches)
    efforts = total_of(reader, effort_columns) if effort_columns else None
    read = {distinct(c, index_columns): (c, *reader.means(c)) for c in index_columns}
    reader.ask_about_zeros()
    dated = {year for _, values, _ in read.values() for year in values}
    catches = without_last_zeros(reader, catches, dated, choices.last_zeros)
    years = span_of(reader, catch_columns, catches)
    _raise_what_is_open(reader)

    def along(values: dict[int, float]) -> Floats:
        return np.array([values.get(year, np.nan) for year in years])

    catch = along(catches)
    effort = None if efforts is None else along(efforts)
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
            part = along(reader.sums(fleet))
            name = f"{fleet.name} / {effort_columns[0].name}"
            indices = {name: np.where(part > 0, part, np.nan) / effort}
            effort = None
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

    cvs = {}
    times = {}
    errors = errors_by_index(columns)
    ahead = {}
    cvs_ahead = {}
    times_ahead = {}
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
    account = account_of(columns, [*omissions, *_unused_rows(reader, columns, years)])
    notes = [*dict.fromkeys(reader.notes), *account.sentences]
    label = unit.label if unit else ""
    source = ", ".join(filter(None, files))
    return CatchSeries(
        years=np.array(years),
        catch=catch,
        indices=indices,
        effort=effort,
        catch_unit=label,
        notes=notes,
        index_cvs=cvs,
        index_times=times,
        source=source,
        next_indices=ahead,
        next_index_cvs=cvs_ahead,
        next_index_times=times_ahead,
        unclear_unit=unclear,
        account=account,
    )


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

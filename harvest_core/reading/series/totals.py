"""The catch of each year: the sum of its columns, its unit, and the years that it spans."""

from collections.abc import Sequence

from ...scenario.parameters import quoted
from .. import vocabulary as v
from ..headings import says, words_of
from ..questions import Answer, Question, listed
from ..roles.columns import Column
from ..units import Unit, ends_in_unit, hints_at_unit, unit_in, unit_of_heading
from .outliers import CATCH, years_in
from .values import Reader

FEWEST_YEARS = 7
MOST_YEARS = 300
COUNTED = "The catch is in numbers of fish. So is the stock, and a price is that of one fish."
METRIC = '"Tons" were taken for metric tonnes.'
_REMEDY = "Give every year's catch, with 0 if there was none."
_LARGEST_SHORTFALL = 1 / 3  # of a year's sum, beyond which missing periods are asked about

Said = tuple[Unit | None, str]  # a unit, or else the words for it that were not understood


def _units(reader: Reader, columns: list[Column]) -> list[Said]:
    """From each column's heading, a column of units, the table's settings or its title."""
    found = []
    for column in columns:
        rows = reader.units[column.number]
        said = [unit_of_heading(column.stem), unit_of_heading(column.heading)]
        said.insert(0 if rows.factors else 2, (rows.unit, rows.unclear))
        if column.unit and not any(unit for unit, _ in said):
            said.append((unit := unit_in(column.unit), "" if unit else column.unit))
        titled = says(column.caption, v.CATCH) and hints_at_unit(column.caption)
        if titled and not any(unit or words for unit, words in said):
            said.append(unit_of_heading(column.caption))
        found.append(next((s for s in said if s[0]), max(said, key=lambda s: bool(s[1]))))
    # A word that only one of several has is its name, and no multiplier: "Spain kg", "France kg".
    shared = set.intersection(*(set(words_of(words).split()) for _, words in found))
    if columns[1:] and (not shared or unit_in(" ".join(sorted(shared)))):
        return [
            (unit, words) if unit or not words else (ends_in_unit(column.heading), words)
            for column, (unit, words) in zip(columns, found, strict=True)
        ]
    return found


def unit_of(reader: Reader, columns: list[Column]) -> Said:
    units = _units(reader, columns)
    unit = next((unit for unit, _ in units if unit), None)
    if unit and unit.counts_fish:
        reader.notes.append(COUNTED)
    elif unit and unit.label[-1] == "t" and any(c.says(r"(?<!metric )\btons\b") for c in columns):
        reader.notes.append(METRIC)
    return unit, "" if unit else next(filter(None, (words for _, words in units)), "")


def without_last_zeros(
    reader: Reader, catches: dict[int, float], surveyed: set[int]
) -> dict[int, float]:
    """A zero typed for a year that is not in yet would pass for a closure, and a recovery."""
    told = reader.choices.last_zeros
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
        reader.remarks.ask("last-zeros", words, answers)
    elif told == "missing":
        reader.notes.append(f"The catch of 0 in {span} was taken to mean not yet known.")
    return catches if told == "closed" else {y: c for y, c in catches.items() if y <= last}


def total_of(reader: Reader, columns: list[Column]) -> dict[int, float]:
    """The sum of the columns in each whole year, in the first unit that is named."""
    parts = [reader.sums(column) for column in columns]
    if _is_one_series(columns, parts):
        total = {year: value for part in parts for year, value in part.items()}
    else:
        factors = _factors(reader, columns)
        parts = [{y: x * f for y, x in p.items()} for p, f in zip(parts, factors, strict=True)]
        years = dict.fromkeys(year for part in parts for year in part)
        total = {year: sum(part.get(year, 0) for part in parts) for year in years}
        names = listed([distinct(column, columns) for column in columns])
        reader.notes.append(f"The {columns[0].role} is the sum of {names}.")
        _check_absent_parts(reader, columns, parts, total)
    _check_missing_periods(reader, columns, parts, total)
    return total


def _is_one_series(columns: list[Column], parts: list[dict[int, float]]) -> bool:
    """Splitting an index splits the catch beside it, which a long table may repeat too."""
    values: dict[int, set[float]] = {}
    for year, value in (item for part in parts for item in part.items()):
        values.setdefault(year, set()).add(value)
    repeated = len(values) < sum(map(len, parts))
    split = all(c.stem and c.stem == columns[0].stem and not c.summed for c in columns)
    fleets = repeated and any(c.says(v.FLEET) for c in columns)
    return not columns[1:] or (split and not fleets and all(len(x) == 1 for x in values.values()))


def _factors(reader: Reader, columns: list[Column]) -> list[float]:
    """What brings each column to the first unit that is named."""
    said = _units(reader, columns) if columns[0].role == "catch" else []
    units = [unit for unit, _ in said if unit]
    odd = {words.casefold() for unit, words in said if not unit and hints_at_unit(words)}
    if len(odd) + len({unit.counts_fish for unit in units}) > 1:
        if not (reader.choices.units == "ignore" or reader.choices.catch_unit):
            names = listed([distinct(column, columns) for column in columns])
            words = f"{names} seem to have units that cannot be added up. Do they share one?"
            answers = [Answer("Yes: add them as they stand", [("units", "ignore")])]
            reader.remarks.ask("units", f"{words} If not, give them in one.", answers)
    elif len(set(units)) > 1:
        reader.notes.append(f"Their units differ, and were converted to {units[0].label}.")
        return [unit.size / units[0].size if unit else 1 for unit, _ in said]
    return [1] * len(columns)


def _is_kept(reader: Reader, column: Column, year: int) -> bool:
    return bool(years_in(reader.choices.keep, column.role, [year]))


def _check_absent_parts(
    reader: Reader, columns: list[Column], parts: list[dict[int, float]], total: dict[int, float]
) -> None:
    """Without its main part, a year's sum would pass for a collapse of the catch."""
    gappy = []
    incomplete = {}
    for column, part in zip(columns, parts, strict=True):
        lacking = sorted(set(total) - set(part))
        gappy += [column.name] if lacking else []
        for year in (year for year in lacking if not _is_kept(reader, column, year)):
            near = [y for y in (year - 1, year + 1) if y in total]
            if near and all(part.get(y, 0) > max(total[y] / 2, 2 * total[year]) for y in near):
                if len(near) == 1:
                    incomplete[year] = f"{year} lacks {quoted(column.name)}, and is left out."
                elif not column.rearranged:
                    row = reader.rows[column.number].get(year, column.cells[0][0])
                    reader.refuse(column, row, f"{quoted(column.name)} lacks {year}. {_REMEDY}")
    for year, words in incomplete.items():
        del total[year]
        reader.remarks.guess(words)
    if gappy:
        reader.notes.append(f"In the sum, years missing from {listed(gappy)} count as 0.")


def _check_missing_periods(
    reader: Reader, columns: list[Column], parts: list[dict[int, float]], total: dict[int, float]
) -> None:
    """A first or last year is incomplete if every part lacks periods. Else some fleet idled."""
    role = columns[0].role
    for year in sorted({min(total), max(total)}) if total else ():
        present = [(c, part[year]) for c, part in zip(columns, parts, strict=True) if year in part]
        short = [
            (c, x, *reader.short[c.number, year])
            for c, x in present
            if (c.number, year) in reader.short
        ]
        if not short or _is_kept(reader, columns[0], year):
            continue
        column, _, count, usual = short[0]
        words = f"{year} has {count} of the usual {usual} values of {quoted(column.name)}"
        if len(short) == len(present):
            del total[year]
            reader.remarks.guess(f"{words}, and is left out. Write 0 if there was no fishing.")
            continue
        shortfall = sum(x * (usual / count - 1) for _, x, count, usual in short)
        question = None
        if role == CATCH and shortfall > _LARGEST_SHORTFALL * total[year]:
            answers = [
                Answer(f"Nothing more was caught in {year}", [("keep", f"{role}={year}")]),
                Answer(f"Leave out the catch of {year}", [("drop", f"{role}={year}")]),
            ]
            question = Question.of(f"periods {year}", f"{words}. Is the year complete?", answers)
        if not years_in(reader.choices.drop, role, [year]):
            reader.remarks.guess(f"{words}. The rest are taken as 0.", question)


def span_of(reader: Reader, columns: list[Column], catches: dict[int, float]) -> range:
    """The years of catch, which must have no gap."""
    column = columns[0]
    rows = {year: row for c in reversed(columns) for year, row in reader.rows[c.number].items()}
    if not any(catches.values()):
        words = f"{column.source}: {quoted(column.name)} holds no catch above zero."
        reader.remarks.problems.append(words)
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


def distinct(column: Column, among: Sequence[Column]) -> str:
    shared = sum(other.name == column.name for other in among) > 1
    return f"{column.name} (column {column.number})" if shared else column.name

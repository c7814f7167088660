"""The catch of each year: the sum of its columns, its unit, and the years that it spans."""

from collections.abc import Sequence

from ...scenario.parameters import quoted
from .. import vocabulary as v
from ..headings import says
from ..questions import Answer, Question, listed
from ..roles.columns import Column
from ..units import Unit, hints_at_unit, unit_of_heading
from .values import Reader

FEWEST_YEARS = 7
MOST_YEARS = 300
COUNTED = "The catch is in numbers of fish. So is the stock, and a price is that of one fish."
METRIC = '"Tons" were taken for metric tonnes.'
_REMEDY = "Give every year's catch, with 0 if there was none."


def _units(reader: Reader, columns: list[Column]) -> list[tuple[Unit | None, str]]:
    """Each column's unit, or the words for it that were not understood."""
    found = []
    for column in columns:
        rows = reader.units[column.number]
        said = [unit_of_heading(column.stem), unit_of_heading(column.heading)]
        said.insert(0 if rows.factors else 2, (rows.unit, rows.unclear))
        titled = says(column.caption, v.CATCH) and hints_at_unit(column.caption)
        if titled and not any(unit or words for unit, words in said):
            said.append(unit_of_heading(column.caption))
        found.append(next((s for s in said if s[0]), max(said, key=lambda s: bool(s[1]))))
    return found


def unit_of(reader: Reader, columns: list[Column]) -> tuple[Unit | None, str]:
    units = _units(reader, columns)
    unit, unclear = next((u for u in units if u[0]), max(units, key=lambda u: bool(u[1])))
    if unit and unit.counts_fish:
        reader.notes.append(COUNTED)
    elif unit and unit.label[-1] == "t" and any(c.says(r"(?<!metric )\btons\b") for c in columns):
        reader.notes.append(METRIC)
    return unit, unclear


def without_last_zeros(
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


def total_of(reader: Reader, columns: list[Column]) -> dict[int, float]:
    """The sum of the columns in each year that any has, in the first unit that is named."""
    parts = [reader.sums(column) for column in columns]
    if len(columns) == 1:
        return parts[0]
    names = listed([distinct(column, columns) for column in columns])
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


def span_of(reader: Reader, columns: list[Column], catches: dict[int, float]) -> range:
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


def distinct(column: Column, among: Sequence[Column]) -> str:
    shared = sum(other.name == column.name for other in among) > 1
    return f"{column.name} (column {column.number})" if shared else column.name

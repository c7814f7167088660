"""What each column is: by the user's word, by its heading, or not at all."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ...errors import InputError
from ...scenario.parameters import quoted, suggest
from .cells import is_blank, is_number, year_in
from .headings import role_in
from .tables import Extract

ROLES = {
    "year": "Year",
    "catch": "Catch",
    "index": "Abundance index",
    "effort": "Effort",
    "ignore": "Not used",
}


@dataclass(frozen=True)
class Column:
    number: int  # from 1, running on through all the tables
    table: int
    source: str
    heading: str
    cells: list[tuple[int, str]]  # with the numbers of their rows
    separator: str
    role: str = "ignore"

    @property
    def name(self) -> str:
        return self.heading or f"column {self.number}"

    @property
    def has_numbers(self) -> bool:
        filled = [cell for _, cell in self.cells if not is_blank(cell)]
        return 2 * sum(map(is_number, filled)) > len(filled)


def assign_roles(
    extracts: Sequence[Extract], chosen: Mapping[str, str]
) -> tuple[list[Column], list[str]]:
    """The columns with their roles, and notes. `chosen` maps a heading or a number to a role.

    Choosing a role for any column takes that role from the columns that were not chosen.
    """
    columns: list[Column] = []
    for table, extract in enumerate(extracts):
        for i, heading in enumerate(extract.headings):
            cells = [(number, row[i]) for number, row in extract.rows]
            columns.append(
                Column(len(columns) + 1, table, extract.source, heading, cells, extract.separator)
            )
    told = {c.number: role for name, role in chosen.items() for c in _named(columns, name)}
    roles = {c.number: told.get(c.number) or role_in(c.heading) for c in columns}
    for column in columns:
        role = roles[column.number]
        rivals = [
            c
            for c in columns
            if role and told.get(c.number) == role and (role != "year" or c.table == column.table)
        ]
        if column.number not in told and (
            rivals or all(is_blank(cell) for _, cell in column.cells)
        ):
            roles[column.number] = "ignore"

    notes = [note for extract in extracts for note in extract.notes]
    for table in range(len(extracts)):
        notes += _find_years([c for c in columns if c.table == table], roles)
    unknown = [
        c for c in columns if roles[c.number] is None and c.has_numbers and not _counts_rows(c)
    ]
    if unknown:
        known = set(roles.values())
        # Beside a known catch, and for want of any other, they can only be meant as indices.
        adopted = "catch" in known and not known & {"index", "effort"}
        roles |= {c.number: "index" for c in unknown if adopted}
        names = ", ".join(quoted(c.name) for c in unknown)
        fate = "taken for abundance indices, as no column is called one" if adopted else "not used"
        notes.append(f"Not recognised, and {fate}: {names}. Reassign any that is wrong.")
    return [replace(c, role=roles[c.number] or "ignore") for c in columns], notes


def _named(columns: list[Column], name: str) -> list[Column]:
    wanted = name.strip().casefold()
    numbered = [c for c in columns if str(c.number) == wanted]
    if found := numbered or [c for c in columns if c.heading.casefold() == wanted]:
        return found
    raise InputError(
        f"There is no column {quoted(name)}. {suggest(name, [c.name for c in columns])}"
    )


def _counts_rows(column: Column) -> bool:
    cells = [cell for _, cell in column.cells]
    return any(cells == [str(n) for n in range(first, first + len(cells))] for first in (0, 1))


def _find_years(columns: list[Column], roles: dict[int, str | None]) -> list[str]:
    """Without a heading that says so, a lone column of successive years will do."""
    if any(roles[c.number] == "year" for c in columns):
        return []

    def successive(column: Column) -> bool:
        years = sorted(year for _, cell in column.cells if (year := year_in(cell)))
        return 2 * len(years) > len(column.cells) and years[-1] - years[0] < 3 * len(years)

    found = [c for c in columns if roles[c.number] is None and successive(c)]
    if len(found) != 1:
        return []
    roles[found[0].number] = "year"
    return [f"{found[0].source}: {quoted(found[0].name)} was taken for the year."]

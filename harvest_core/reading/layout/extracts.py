"""A table as it was found in a sheet."""

from dataclasses import dataclass, field

from ..account import Omission
from ..files.sheets import Row, Sheet

ABOVE = "titles, comments or settings above the table"


@dataclass(frozen=True)
class Extract:
    """A table. Every row has one cell for each heading."""

    source: str
    headings: list[str]
    rows: list[Row]
    separator: str
    notes: list[str]
    file: str = ""
    title: str = ""  # by which it is chosen: its sheet's, or its place in the sheet
    caption: str = ""  # the line over it
    year_column: int = 0
    years_across: dict[int, str] = field(default_factory=dict)  # by the place of the heading
    faults: dict[int, str] = field(default_factory=dict)  # by row; they matter if it is used
    # For each column of a table that was rearranged: its heading without the labels of the rows
    # that it came from, and the numbers of those rows.
    stems: list[str] = field(default_factory=list)
    origins: list[list[int]] = field(default_factory=list)
    summed: bool = False  # the user said to add up the columns of one stem
    omissions: list[Omission] = field(default_factory=list)


def misfit(sheet: Sheet, number: int, cells: int, width: int) -> str:
    remedy = "Write NA in empty cells." if sheet.spaced else "Give every column a heading."
    return (
        f"{sheet.name}, row {number} has {cells} cells under {width} headings. {remedy} "
        "Leave out thousands marks, and quote numbers that hold the separator."
    )

"""A table as it was found in a sheet."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from .. import vocabulary as v
from ..account import Omission
from ..cells import is_blank
from ..files.sheets import Row, Sheet
from ..headings import says, without
from ..questions import Guess

ABOVE = "titles, comments or settings above the table"
_MOST_SETTINGS = 300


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
    unit: str = ""  # as a row of settings gives it
    guesses: list[Guess] = field(default_factory=list)  # about its rows
    thinned_from: int = 0  # how many rows it had, if only some are held

    def name_of(self, place: int) -> str:
        return self.headings[place] or f"column {place + 1}"


def unit_among(sheet: Sheet, settings: Sequence[Row]) -> str:
    """What a row such as "Units, 1000 lbs" or "# Catch unit: kg" says."""
    for _, cells in settings[:_MOST_SETTINGS]:
        texts = [cell for cell in cells if cell][:6]
        name, *rest = re.split(r" *[:=\t] *", "\t".join(texts).lstrip("#/%! \t"))
        rest = [text for text in rest if not is_blank(text)]
        is_setting = says(name, v.UNIT_LABEL) and not without(name, v.UNIT_LABEL, v.CATCH, v.FILLER)
        if is_setting and (len(rest) == 1 or (rest and sheet.spaced)):
            return " ".join(rest)
    return ""


def has_split_thousands(cells: Sequence[str]) -> bool:
    """Whether two neighbours could be one number that a comma cut, as 1,234 is."""
    return bool(re.search(r"(^|\0)-?[1-9]\d{0,2}\0\d{3}(\.\d+)?(\0|$)", "\0".join(cells)))


def misfit(sheet: Sheet, number: int, cells: int, width: int) -> str:
    remedy = "Write NA in empty cells." if sheet.spaced else "Give every column a heading."
    return (
        f"{sheet.name}, row {number} has {cells} cells under {width} headings. {remedy} "
        "Leave out thousands marks, and quote numbers that hold the separator."
    )

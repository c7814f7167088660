"""What one cell can mean: a year, a number, or nothing."""

import re
import unicodedata

from ...scenario.numbers import readings

_BLANKS = {"", "na", "n/a", "n.a.", "n.a", "nan", "#n/a", "null", "none", "nil", "nd", "n.d."}
_BLANKS |= {"-", "--", "–", "—", ".", "..", "?", "missing", "<na>", "\\n"}
_YEAR = r"(1[5-9]\d\d|2[01]\d\d)"
_DATED = re.compile(
    rf"{_YEAR}(?:[.,]0+)?[*†]*"
    rf"|{_YEAR} ?[/_–-] ?(?:\d\d|\d{{4}})[*†]*"
    rf"|{_YEAR}[/.-]\d\d?[/.-]\d\d?(?:[ t].*)?"
    rf"|\d\d?[/.-]\d\d?[/.-]{_YEAR}",
    re.ASCII,
)


def cleaned(cell: str) -> str:
    """Without invisible characters, and with ordinary spaces and digits. Superscripts stay."""
    if not cell.isascii():
        visible = (c for c in cell if unicodedata.category(c) != "Cf")
        cell = "".join(
            c if c.isdigit() and not c.isdecimal() else unicodedata.normalize("NFKC", c)
            for c in visible
        )
    cell = " ".join(cell.split())
    # Spreadsheets protect text as ="1990" or '1990.
    protected = re.fullmatch(r"""="(.*)"|'(.*?)'?""", cell)
    return (protected[1] or protected[2] or "").strip() if protected else cell


def is_blank(cell: str) -> bool:
    return cell.lower() in _BLANKS


def is_number(cell: str) -> bool:
    return bool(readings(cell))


def year_in(cell: str, *, counted: bool = False) -> int | None:
    """A year, the first year of a season such as 1998/99, or a date's year.

    With `counted`, years may also be numbered 1, 2, 3.
    """
    if found := _DATED.fullmatch(cell.lower()):
        return int(next(filter(None, found.groups())))
    return int(cell) if counted and re.fullmatch(r"\d{1,3}", cell, re.ASCII) else None

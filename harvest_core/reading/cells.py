"""What one cell can mean: a year, a number, or nothing."""

import re
import unicodedata

from ..scenario.numbers import readings

_BLANKS = {"", "na", "n/a", "n.a.", "n.a", "nan", "#n/a", "null", "none", "nil", "nd", "n.d."}
_BLANKS |= {"-", "--", "---", "–", "—", ".", "..", "...", "?", ":", "*", "missing", "<na>", "\\n"}
_BLANKS |= {"n/d", "s/d", "s.d.", "s/i", "no data", "no survey", "sin datos", "sem dados"}
_BLANKS |= {"tidak ada", "#div/0!", "#value!", "#n/d", "#nv"}
_PLAIN = re.compile(r"-?\d{1,20}(\.\d{1,20})?(e0)?", re.ASCII)
# A letter or a footnote's mark. k and m could be multipliers, and 10³ is a power.
_FLAG = (
    r"(?: ?[*†‡§#]+| [a-jln-zA-JLN-Z]|[EFPabcp]| ?[(\[](?:[A-Za-z.]{1,12}|\d|\*+)[)\]]| [a-z\d]\)"
    r"|(?<!\b10) ?[¹²³⁴-⁹]+\)?| (?:est|prov|prel)[a-z]*\.?)"
)
_FLAGGED = re.compile(rf"(.*?\d){_FLAG}{{1,2}}")
# How `workbook_process` writes an error, or a formula that has no saved value.
_BROKEN = re.compile(r"(#\S+|formula) in ([A-Z]{1,3}\d+)")
YEAR = r"(1[5-9]\d\d|2[01]\d\d)"
_DATED = re.compile(
    rf"{YEAR}(?:[.,]\d+(?:e0)?)?"
    rf"|{YEAR} ?[/_–-] ?(?:\d\d?|(?P<until>\d{{4}}))"
    rf"|{YEAR}[/.-]\d\d?[/.-]\d\d?(?:[ t].*)?"
    rf"|\d\d?[/.-](?:\d\d?[/.-])?{YEAR}(?<!^\d\.\d{{4}})(?<!^\d\d\.\d{{4}})(?: \d\d?:.*)?"
    rf"|{YEAR}[ ._-]?[qtm]\d\d?|[qt][1-4][ ./_-]?{YEAR}"
    rf"|(?:\d\d?[ -])?(?:jan|ene|fe[bv]|fév|ma[ryi]|mei|a[pbv]r|ju[nli]|a[ug][gou]|aoû"
    rf"|se[pt]|o[cku]t|nov|d[eié][czs])[a-zû]*\.?[ -](?:\d\d?, )?{YEAR}",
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
    protected = re.fullmatch(r"""="(.*)"|'(.*?)'?""", cell) if cell[:1] in "='" else None
    return (protected[1] or protected[2] or "").strip() if protected else cell


def is_blank(cell: str) -> bool:
    return cell.lower() in _BLANKS


def is_broken(cell: str) -> bool:
    return " in " in cell and bool(_BROKEN.fullmatch(cell))


def broken_cell_words(cell: str) -> str:
    what, _, place = cell.split()
    if what == "formula":
        return (
            f"cell {place} holds a formula with no saved value. Open the workbook in a spreadsheet "
            "program, let it calculate, and save it again."
        )
    return f"cell {place} holds the error {what}. Mend it, or empty it if there is no value."


def is_missing_mark(number: float) -> bool:
    """-1, -9, -999, -99.9 and the like."""
    return number < 0 and bool(re.fullmatch(r"-(1\.0|9+\.(0|9+))", repr(number)))


def unflagged(cell: str) -> str:
    """1234 from "1234 F" or "1234*". FAO writes "0 0" for next to nothing."""
    if _PLAIN.fullmatch(cell):
        return cell
    flagged = _FLAGGED.fullmatch(cell)
    return flagged[1] if flagged else "0" if cell == "0 0" else cell


def is_number(cell: str) -> bool:
    """A broken cell stands for a number too, so that it keeps its place in the table."""
    if _PLAIN.fullmatch(cell) or is_broken(cell):
        return True
    return any(map(str.isdigit, cell)) and bool(readings(unflagged(cell)))


def number_in(cell: str, mark: str) -> float | None:
    """`mark` is the decimal mark, or empty where no cell is in doubt."""
    if mark != "," and _PLAIN.fullmatch(cell):
        return float(cell)
    cell = unflagged(cell)
    if not cell or "%" in cell or "/" in cell:
        return None
    grouping = ".,".replace(mark, "")
    if mark and grouping in cell and not cell.endswith("e0"):
        groups = rf"[+-]?[1-9]\d{{0,2}}(\{grouping}\d{{2,3}})*\{grouping}\d{{3}}(\{mark}\d*)?"
        if not re.fullmatch(groups, cell):
            return None
        cell = cell.replace(grouping, "")
    # Of two readings, the first takes the mark for a decimal one.
    return next(iter(readings(cell)), None)


def with_century(date: str) -> str:
    """15/06/1996 for 15/06/96, and jan-2005 for jan-05."""
    short = re.fullmatch(r"(\d\d?([/.])\d\d?\2|(?:\d\d?-)?[a-z]{3}-)(\d\d)", date, re.ASCII)
    return f"{short[1]}{19 if short[3] >= '50' else 20}{short[3]}" if short else date


def year_in(cell: str, *, counted: bool = False) -> int | None:
    """A year, the first year of a season such as 1998/99, or the year of a date or of 1998.25.

    With `counted`, years may also be numbered 1, 2, 3, or have two digits.
    """
    cell = unflagged(cell)
    if found := _DATED.fullmatch(with_century(cell.lower())):
        year = int(next(filter(None, found.groups())))
        return year if int(found["until"] or year) - year in (0, 1) else None
    short = re.fullmatch(r"(\d{1,3})(?:[.,]0)?|(\d\d)[/-]\d\d", cell, re.ASCII) if counted else None
    return int(short[1] or short[2]) if short else None

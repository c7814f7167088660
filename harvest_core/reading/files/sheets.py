"""From bytes to rows of text cells: delimited or spaced text, and workbooks."""

import contextlib
import csv
import functools
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from ...errors import InputError
from ...scenario.parameters import quoted
from ...scenario.text import decode_unicode, plain_lines
from ...support.budget import expect_to_take
from ..cells import cleaned, is_number, year_in
from .workbooks import OLD_EXCEL, ZIP, workbook_sheets

MAX_UPLOAD_BYTES = 5_000_000
MAX_ROWS = 400_000
MAX_COLUMNS = 2000
MAX_CELL = 80
_BYTES_A_SECOND = 2e6
_MOST_LINES_IN_A_CELL = 6
_MOST_LINES_IN_A_ROW = 60
_NOT_TABLES = {b"%PDF": "a PDF", b"\x1f\x8b": "compressed"}
# Cells joined by NUL, none of which needs cleaning. Most rows of a large file are so.
_CLEAN_ROW = re.compile(r"(?:(?:[!-&(-<>-~]++(?: [!-~]++)*+)?+\0)*+")
# Numbers, and then a comment.
_REMARKED = re.compile(r"(\s*+\d[\d\s.,;eE+-]*+)(?<=\s)#++ ++[^\W\d]")

Row = tuple[int, list[str]]  # its number in the file, and its cells


@dataclass(frozen=True)
class Sheet:
    """A text file, or one sheet of a workbook, as rows of text cells."""

    name: str  # for messages
    rows: list[Row]  # empty ones are left out
    separator: str = ""  # none for a workbook
    notes: list[str] = field(default_factory=list)
    file: str = ""
    title: str = ""  # in its workbook
    unread: str = ""  # why it has no rows, such as "is hidden"
    # Every row has as many cells, so none can have been split by a stray separator.
    ruled: bool = False

    @property
    def spaced(self) -> bool:
        """Cut at spaces, so that an empty cell leaves no trace."""
        return self.separator.startswith(" ")


def sheets_of(name: str, content: bytes) -> list[Sheet]:
    """The kind of file is told from its content, never from its name."""
    file = name[:200]
    name = quoted(name)
    if len(content) > MAX_UPLOAD_BYTES:
        raise InputError(f"{name} is over the limit of 5 MB. Save only the table of catches.")
    for mark, kind in _NOT_TABLES.items():
        if content.startswith(mark):
            raise InputError(f"{name} is {kind}. Save it as xlsx, ods or CSV.")
    if not content.startswith((ZIP, OLD_EXCEL)):
        expect_to_take(len(content) / _BYTES_A_SECOND)
        return [_text(name, file, content)]
    sheets = []
    for title, rows, unread in workbook_sheets(name, content):
        if _is_too_large(rows):
            rows = []
            unread = "is too large"
        if (kept := _cleaned(rows)) or unread:
            label = f"{name}, sheet {quoted(title)}"
            sheets.append(Sheet(label, kept, file=file, title=title, unread=unread, ruled=True))
    return sheets or [Sheet(name, [], file=file)]


def _is_too_large(rows: list[Row]) -> bool:
    return len(rows) > MAX_ROWS or any(
        len(cells) > MAX_COLUMNS and "".join(cells[MAX_COLUMNS:]).strip() for _, cells in rows
    )


def _cleaned(rows: list[Row]) -> list[Row]:
    """Cleans in place: making a large file's rows anew takes as long as all else."""
    clean = functools.cache(lambda cell: cleaned(cell[:MAX_CELL]))
    for _, cells in rows:
        joined = "\0".join(cells) + "\0"
        long = len(joined) > MAX_CELL and max(map(len, cells)) > MAX_CELL
        if long or not _CLEAN_ROW.fullmatch(joined):
            cells[:] = map(clean, cells)
        while cells and not cells[-1]:
            cells.pop()
    return [row for row in rows if row[1]]


def _text(name: str, file: str, content: bytes) -> Sheet:
    text, notes = _decoded(name, content)
    too_large = InputError(
        f"{name} is over the limit of {MAX_ROWS:,} rows or {MAX_COLUMNS:,} columns. Keep only "
        "the stocks and columns that are needed."
    )
    every = plain_lines(text).split("\n")
    if len(every) - every.count("") > MAX_ROWS:
        raise too_large
    numbers = [number for number, line in enumerate(every, 1) if line.strip()]
    lines = [every[number - 1] for number in numbers]
    if "#" in text:
        lines = [found[1] if (found := _REMARKED.match(line)) else line for line in lines]
    if '"' in text:
        spans = list(_whole_lines(lines))
        numbers = [numbers[span.start] for span in spans]
        lines = [" ".join(lines[span.start : span.stop]) for span in spans]
    comments = next((n for n, line in enumerate(lines) if not line.startswith("#")), 0)
    sample = [line[:1000] for line in lines[max(comments - 50, 0) :][:200]]
    separator = max(("\t", ";", "|", ",", "  ", " "), key=lambda s: _fitness(_cut_all(sample, s)))
    rows = list(zip(numbers, _cut_all(lines, separator), strict=True))
    if _is_too_large(rows):
        raise too_large
    ruled = not separator.startswith(" ") and _is_ruled(rows)
    return Sheet(
        name=name, rows=_cleaned(rows), separator=separator, notes=notes, file=file, ruled=ruled
    )


def _is_ruled(rows: list[Row]) -> bool:
    """Whether the headings and all rows of numbers have as many cells, as a spreadsheet saves."""
    width = len(rows[len(rows) // 2][1]) if rows else 0
    odd = (cells for _, cells in rows if len(cells) != width and cells[1:])
    first = next((cells for _, cells in rows if len(cells) == width), [])
    numeric = (
        cells for cells in odd if not cells[0].startswith("#") and any(map(is_number, cells))
    )
    return not any(map(is_number, first)) and next(numeric, None) is None


def _decoded(name: str, content: bytes) -> tuple[str, list[str]]:
    try:
        text = decode_unicode(content)
        notes = []
    except UnicodeDecodeError:
        # Digits are the same in every code page, so a wrong guess can only garble a heading.
        encoding = "cp1252"
        if re.search(rb"[\x80-\xff]{3}", content[:20_000]):
            from charset_normalizer import from_bytes

            best = from_bytes(content[:20_000]).best()
            encoding = best.encoding if best and not best.encoding.startswith("utf") else encoding
        text = content.decode(encoding, errors="replace")
        notes = [f"{name} is not Unicode, and was read as {encoding}. That affects only its words."]
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{name} is not text. Give a CSV, TSV, xlsx, xls or ods file.")
    return text.rstrip("\0"), notes


def _whole_lines(lines: list[str]) -> Iterator[range]:
    """The lines of each row: several where quoted cells hold line breaks, as headings may."""
    place = 0
    while place < len(lines):
        last = _closing_line(lines, place) if lines[place].count('"') % 2 else place
        yield range(place, last + 1)
        place = last + 1


def _closing_line(lines: list[str], first: int) -> int:
    """`first` itself, if its quote is a stray one."""
    unquoted = 0
    for place, line in enumerate(lines[first + 1 : first + _MOST_LINES_IN_A_ROW], first + 1):
        # A line that closes one cell and opens the next has an even count.
        if line.count('"') % 2:
            return place
        unquoted = 0 if '"' in line else unquoted + 1
        if unquoted == _MOST_LINES_IN_A_CELL or re.match(r"\d{4}[,;\t|]", line):
            break
    return first


def _cut_all(lines: list[str], separator: str) -> list[list[str]]:
    if separator in ("\t", ";", ","):
        with contextlib.suppress(csv.Error):
            rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
            # Otherwise a stray quote has swallowed lines.
            if len(rows) == len(lines):
                return rows
    return [_cut(line, separator) for line in lines]


def _cut(line: str, separator: str) -> list[str]:
    if separator == "  ":
        return re.split(r" *+\t[ \t]*+| {2,}+", line.strip())
    if separator == " ":
        # A unit in brackets belongs to the heading before it, and a flag to its number.
        words = re.findall(r'"[^"]{0,200}"|\S+(?: [(\[][^)\]]{0,40}[)\]]|(?<=\d) F(?= +\d))?', line)
        return [word.strip('"') for word in words] if '"' in line else words
    cells = line.split(separator)
    if '"' in line:
        with contextlib.suppress(csv.Error):
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    # A Markdown table has bars at both ends.
    return cells[1:] if separator == "|" and line.lstrip().startswith("|") else cells


def _fitness(rows: list[list[str]]) -> tuple[int, bool]:
    """How many rows look like data when cut this way, and whether a heading is cut to match."""
    rows = [[cleaned(cell[:MAX_CELL]) for cell in row[:40]] for row in rows]
    data = [
        place
        for place, row in enumerate(rows)
        if len(row) > 1
        and (is_number(row[0]) or any(map(year_in, row)) or sum(map(is_number, row)) > 1)
    ]
    if not data:
        return 0, False
    width = Counter(len(rows[place]) for place in data).most_common(1)[0][0]
    return len(data), any(
        len(row) == width for row in rows[: data[len(data) // 2]] if not any(map(is_number, row))
    )

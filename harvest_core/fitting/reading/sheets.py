"""From bytes to rows of text cells: delimited or spaced text, xlsx and ods."""

import csv
import io
import itertools
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from ...errors import InputError
from ...scenario.parameters import quoted
from ...scenario.text import decode_unicode, plain_lines
from .cells import cleaned, is_number, year_in

MAX_UPLOAD_BYTES = 5_000_000
MAX_ROWS, MAX_COLUMNS, MAX_SHEETS, MAX_CELL = 1000, 60, 12, 80
_MAX_UNPACKED_BYTES = 20_000_000
_NOT_TABLES = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or is protected by a password",
    b"%PDF": "a PDF",
    b"\x1f\x8b": "compressed",
}
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:%s:1.0}%s"

Row = tuple[int, list[str]]  # its number in the file, and its cells


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: list[Row]  # empty ones are left out
    separator: str = ""  # none for a workbook
    notes: list[str] = field(default_factory=list)

    @property
    def spaced(self) -> bool:
        """Cut at spaces, so that an empty cell leaves no trace."""
        return self.separator.startswith(" ")


def sheets_of(name: str, content: bytes) -> list[Sheet]:
    """The kind of file is told from its content, never from its name."""
    name = quoted(name)
    if len(content) > MAX_UPLOAD_BYTES:
        raise InputError(f"{name} is over the limit of 5 MB. Save only the table of catches.")
    for mark, kind in _NOT_TABLES.items():
        if content.startswith(mark):
            raise InputError(f"{name} is {kind}. Save it as xlsx, ods or CSV.")
    return _workbook(name, content) if content.startswith(b"PK\x03\x04") else [_text(name, content)]


def _bounded(name: str, rows: Iterable[Row]) -> list[Row]:
    kept: list[Row] = []
    for number, raw in rows:
        used = max((place for place, cell in enumerate(raw, 1) if cell.strip()), default=0)
        if used > MAX_COLUMNS or (used and len(kept) >= MAX_ROWS):
            raise InputError(
                f"{name}, row {number}: the table is over the limit of {MAX_ROWS:,} rows or "
                f"{MAX_COLUMNS} columns. Give one row for each year, and only the columns needed."
            )
        if used:
            kept.append((number, [cleaned(cell[:MAX_CELL]) for cell in raw[:used]]))
    return kept


def _text(name: str, content: bytes) -> Sheet:
    text, notes = _decoded(name, content)
    lines = list(enumerate(plain_lines(text).split("\n", 20 * MAX_ROWS), 1))
    if "\n" in lines[-1][1].strip():
        raise InputError(f"{name} is over the limit of {MAX_ROWS:,} rows. Give one for each year.")
    lines = [(number, line) for number, line in lines if line.strip()]
    sample = [line[:2000] for _, line in lines[:200]]
    separator = max(
        ("\t", ";", "|", ",", "  ", " "), key=lambda s: _fitness([_cut(line, s) for line in sample])
    )
    rows = _bounded(name, ((number, _cut(line, separator)) for number, line in _unwrapped(lines)))
    return Sheet(name, rows, separator, notes)


def _decoded(name: str, content: bytes) -> tuple[str, list[str]]:
    try:
        text, notes = decode_unicode(content), []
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
        raise InputError(f"{name} is not text. Give a CSV, TSV, xlsx or ods file.")
    return text.rstrip("\0"), notes


def _unwrapped(lines: list[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """Join the two lines of a quoted cell that holds a line break, as a heading may."""
    rest = iter(range(len(lines)))
    for i in rest:
        number, line = lines[i]
        if line.count('"') % 2 and i + 1 < len(lines) and lines[i + 1][1].count('"') % 2:
            line += " " + lines[next(rest)][1]
        yield number, line


def _cut(line: str, separator: str) -> list[str]:
    if separator == "  ":
        return re.split(r"[ \t]*\t[ \t]*| {2,}", line.strip())
    if separator == " ":
        # A unit in brackets belongs to the heading before it.
        words = re.findall(r'"[^"]{0,200}"|\S+(?: [(\[][^)\]]{0,40}[)\]])?', line)
        return [word.strip('"') for word in words]
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        cells = line.split(separator)
    # A Markdown table has bars at both ends.
    return cells[1:] if separator == "|" and line.lstrip().startswith("|") else cells


def _fitness(rows: list[list[str]]) -> tuple[int, bool]:
    """How many rows look like data when cut this way, and whether a heading is cut to match."""
    rows = [[cleaned(cell[:MAX_CELL]) for cell in row[: MAX_COLUMNS + 1]] for row in rows]
    data = [
        place
        for place, row in enumerate(rows)
        if len(row) > 1
        and any(year_in(cell) or (i == 0 and is_number(cell)) for i, cell in enumerate(row))
    ]
    if not data:
        return 0, False
    width = Counter(len(rows[place]) for place in data).most_common(1)[0][0]
    return len(data), any(
        len(row) == width for row in rows[: data[len(data) // 2]] if not any(map(is_number, row))
    )


def _workbook(name: str, content: bytes) -> list[Sheet]:
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        # Reading stops at the size that an entry declares, so a false one gains nothing.
        if sum(entry.file_size for entry in archive.infolist()) > _MAX_UNPACKED_BYTES:
            raise InputError(f"{name} unpacks to over 20 MB. Save only the table of catches.")
        found = (
            _ods_sheets(archive) if "content.xml" in archive.namelist() else _xlsx_sheets(content)
        )
        sheets = []
        for title, rows in itertools.islice(found, MAX_SHEETS):
            label = f"{name}, sheet {quoted(title)}"
            sheets.append(Sheet(label, _bounded(label, rows)))
    except InputError:
        raise
    except Exception:
        # A damaged archive can fail anywhere in zipfile, the XML parser or openpyxl.
        raise InputError(
            f"{name} is damaged, or is not a spreadsheet. Save it as xlsx, ods or CSV."
        ) from None
    return [sheet for sheet in sheets if sheet.rows] or [Sheet(name, [])]


def _typed(value: object) -> str:
    """A true number is written with an exponent, where no mark can be mistaken for thousands."""
    if isinstance(value, float) and not value.is_integer() and "e" not in repr(value):
        return f"{value!r}e0"
    return "" if value is None else str(value).removesuffix(".0")


def _xlsx_sheets(content: bytes) -> Iterator[tuple[str, Iterator[Row]]]:
    import openpyxl

    with warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    for sheet in book.worksheets:
        if sheet.sheet_state == "visible":
            # Some programs declare a size of one cell.
            sheet.reset_dimensions()
            rows = enumerate(sheet.iter_rows(values_only=True, max_row=1_048_576), 1)
            yield sheet.title, ((number, list(map(_typed, row))) for number, row in rows if row)


def _ods_sheets(archive: zipfile.ZipFile) -> Iterator[tuple[str, Iterator[Row]]]:
    from defusedxml.ElementTree import fromstring

    for table in fromstring(archive.read("content.xml")).iter(_ODS % ("table", "table")):
        yield table.get(_ODS % ("table", "name"), ""), _ods_rows(table)


def _ods_rows(table: Any) -> Iterator[Row]:
    """Repeated rows and cells are expanded only as far as the limits could need."""
    number = 1
    for row in table.iter(_ODS % ("table", "table-row")):
        cells: list[str] = []
        for cell in row:
            repeats = int(cell.get(_ODS % ("table", "number-columns-repeated"), 1))
            cells += [_ods_text(cell)] * max(min(repeats, MAX_COLUMNS + 1 - len(cells)), 1)
        repeats = int(row.get(_ODS % ("table", "number-rows-repeated"), 1))
        if any(cells):
            yield from ((number + again, cells) for again in range(repeats))
        number += repeats


def _ods_text(cell: Any) -> str:
    if (value := cell.get(_ODS % ("office", "value"))) is not None:
        return _typed(float(value))
    words = " ".join("".join(p.itertext()) for p in cell.findall(_ODS % ("text", "p")))
    return str(cell.get(_ODS % ("office", "date-value"), words))

"""Run as a program: a workbook on standard input, and a line of JSON for each sheet on output.

calamine lays a sheet out in full, so that one stray cell can cost gigabytes, and it aborts when
memory runs out. So it gets a process of its own. This file imports nothing from the package, to
start quickly.
"""

import contextlib
import functools
import io
import itertools
import re
import struct
import sys
import xml.etree.ElementTree as ET
import zipfile
from collections.abc import Iterator

import orjson

MOST_CELLS = 2_000_000
_MOST_BROKEN = 200_000
_MOST_SPANNED_CELLS = 20_000_000
_MOST_BYTES = 800_000_000
_LONGEST_CELL = 200
# An error, or a formula that is not followed by a value other than 0.
_SUSPECT = rb"""t=["']e["']|<(?:/(?:\w+:)?f>|(?:\w+:)?f\b[^<>]*/>)(?!\s*<(?:\w+:)?v>(?!0?<))"""
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_BEGIN, _END, _FORMULA, _ERROR = 0x0809, 0x000A, 0x0006, 0x0205  # kinds of record in an xls
_XLS_ERRORS = {7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}

Broken = tuple[int, int, str]  # the row and column from 0, and the error or "formula"
Rows = list[tuple[int, list[str]]]


def _typed(value: object) -> str:
    """A true number is written with an exponent, where no mark can be mistaken for thousands."""
    if not isinstance(value, float):
        return str(value)[:_LONGEST_CELL]
    text = repr(value)
    return text[:-2] if text.endswith(".0") else text if "e" in text else f"{text}e0"


def _with_typed_text(content: bytes) -> io.BytesIO:
    """calamine skips an ods cell that does not declare its type, as scripts write text."""
    if (
        not content.startswith(b"PK")
        or "content.xml" not in (archive := zipfile.ZipFile(io.BytesIO(content))).namelist()
    ):
        return io.BytesIO(content)
    untyped = rb'<table:table-cell(?=(?: table:[\w-]++="[^"]*+")*+>\s*+<text:p)'
    cells, count = re.subn(
        untyped, rb'\g<0> office:value-type="string"', archive.read("content.xml")
    )
    if not count:
        return io.BytesIO(content)
    with zipfile.ZipFile(mended := io.BytesIO(), "w") as copy:
        for name in archive.namelist():
            copy.writestr(name, cells if name == "content.xml" else archive.read(name))
    mended.seek(0)
    return mended


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def _broken_in_xlsx(archive: zipfile.ZipFile, title: str) -> Iterator[Broken]:
    book = archive.read("xl/workbook.xml")
    sheet = next(s for s in ET.fromstring(book).iterfind(".//{*}sheet") if s.get("name") == title)
    link = next(value for key, value in sheet.items() if key.endswith("}id"))
    links = ET.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    path = next(one.get("Target", "") for one in links if one.get("Id") == link)
    content = archive.read(path[1:] if path.startswith("/") else f"xl/{path}")
    signs = (b"<f", b":f", b'"e"', b"'e'")  # much quicker to seek than the pattern
    if not any(sign in content for sign in signs) or not re.search(_SUSPECT, content):
        return
    row = -1
    zeros = []
    computed = b"fullCalcOnLoad" not in book
    for _, line in ET.iterparse(io.BytesIO(content)):
        if not line.tag.endswith("}row"):
            continue
        row = int(line.get("r", row + 2)) - 1
        column = -1
        for cell in line:
            digits = [ord(letter) - 64 for letter in cell.get("r", "") if letter.isalpha()]
            column = (
                functools.reduce(lambda a, b: 26 * a + b, digits, 0) - 1 if digits else column + 1
            )
            value = cell.findtext("{*}v")
            kind = cell.get("t")
            if kind == "e":
                yield row, column, value or "#ERROR"
            elif cell.find("{*}f") is None or kind == "inlineStr":
                continue
            elif value is None or (not value and kind != "str"):
                yield row, column, "formula"
            elif value == "0":
                zeros.append((row, column, "formula"))
            else:
                computed = True
        line.clear()
    # XlsxWriter saves 0 for every formula, and asks the spreadsheet to compute them on opening.
    yield from [] if computed else zeros


def _broken_in_ods(archive: zipfile.ZipFile, title: str) -> Iterator[Broken]:
    content = archive.read("content.xml")
    if b":formula=" not in content:
        return
    row = 0
    within = False
    for event, line in ET.iterparse(io.BytesIO(content), ("start", "end")):
        if event == "start" and line.tag == f"{_TABLE}table":
            within = line.get(f"{_TABLE}name") == title
        if event == "start" or line.tag != f"{_TABLE}table-row":
            continue
        column = 0
        for cell in line if within else ():
            types = {value for key, value in cell.items() if key.endswith("}value-type")}
            saved = len(cell) or any(key.endswith("value") for key in cell.attrib)
            if "error" in types:
                yield row, column, "#" + "".join("".join(cell.itertext()).split()).lstrip("#")
            elif f"{_TABLE}formula" in cell.attrib and not saved:
                yield row, column, "formula"
            column += int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        row += int(line.get(f"{_TABLE}number-rows-repeated", 1)) if within else 0
        line.clear()


def _xls_stream(content: bytes) -> bytes:
    """The workbook within an xls file, which is a small file system of chained sectors."""
    size = 1 << content[30]

    def sector(number: int) -> bytes:
        return content[size * (number + 1) : size * (number + 2)]

    # The header lists the tables of 7 MB of sectors, which is more than a file may have.
    tables = b"".join(sector(n) for n in struct.unpack_from("<109i", content, 76) if n >= 0)
    following = [n for (n,) in struct.iter_unpack("<i", tables)]

    def chain(number: int) -> Iterator[bytes]:
        for _ in following:
            if not 0 <= number < len(following):
                return
            yield sector(number)
            number = following[number]

    entries = b"".join(chain(struct.unpack_from("<i", content, 48)[0]))
    for place in range(0, len(entries), 128):
        if (
            entries[place : place + 16]
            .decode("utf-16-le", "replace")
            .startswith(("Workbook", "Book"))
        ):
            first, length = struct.unpack_from("<iI", entries, place + 116)
            # A small one lies within the root's own stream.
            first = first if length >= 4096 else struct.unpack_from("<i", entries, 116)[0]
            stream = b"".join(chain(first))
            return stream[max(stream.find(b"\x09\x08"), 0) :]
    return b""


def _broken_in_xls(content: bytes, number: int) -> Iterator[Broken]:
    stream = _xls_stream(content)
    place = 0
    sheet = -2
    depth = 0
    blanks = []
    computed = False
    while place + 4 <= len(stream) and sheet <= number:
        kind, length = struct.unpack_from("<HH", stream, place)
        record = stream[place + 4 : place + 4 + length]
        place = place + 4 + length
        sheet += kind == _BEGIN and not depth
        depth += (kind == _BEGIN) - (kind == _END)
        if sheet != number or kind not in (_FORMULA, _ERROR) or len(record) < 8:
            continue
        row, column = struct.unpack_from("<HH", record)
        result = record[6] if kind == _FORMULA and record[12:14] == b"\xff\xff" else None
        if result == 2 or (kind == _ERROR and record[7]):
            yield row, column, _XLS_ERRORS.get(record[8 if result else 6], "#ERROR")
        elif result == 3:
            blanks.append((row, column, "formula"))
        elif kind == _FORMULA:
            computed = True
    # xlwt saves empty text for every formula.
    yield from [] if computed else blanks


def _broken_cells(content: bytes, title: str, number: int) -> Iterator[Broken]:
    """calamine gives an error, or a formula with no saved value, as an empty cell."""
    if not content.startswith(b"PK"):
        return _broken_in_xls(content, number)
    archive = zipfile.ZipFile(io.BytesIO(content))
    if "content.xml" in archive.namelist():
        return _broken_in_ods(archive, title)
    return _broken_in_xlsx(archive, title) if "xl/workbook.xml" in archive.namelist() else iter(())


def _marked(rows: dict[int, list[str]], left: int, broken: list[Broken]) -> Rows:
    """With each broken cell written as "#REF! in C5". The rows start in the column `left`."""
    edge = min([left, *(column for _, column, _ in broken)])
    rows = {number: [""] * (left - edge) + cells for number, cells in rows.items()}
    for row, column, what in broken:
        cells = rows.setdefault(row + 1, [])
        cells += [""] * (column - edge + 1 - len(cells))
        cells[column - edge] = f"{what[:20]} in {_letters(column)}{row + 1}"
    return sorted(rows.items())


def _sheets(content: bytes, first: int) -> Iterator[object]:
    """The titles of all and whether each is hidden; then the rows of each, or None if too many."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(_with_typed_text(content))
    listed = [
        (about.name, about.visible != SheetVisibleEnum.Visible)
        for about in book.sheets_metadata
        if about.typ == SheetTypeEnum.WorkSheet
    ]
    yield listed
    room = MOST_CELLS
    for title, hidden in listed[first:]:
        sheet = None if hidden else book.get_sheet_by_name(title)
        if sheet is None or sheet.start is None:
            yield []
            continue
        if sheet.height * sheet.width > _MOST_SPANNED_CELLS:
            yield None
            continue
        filled = (row for row in enumerate(sheet.iter_rows(), 1) if row[1].count("") < len(row[1]))
        rows = list(itertools.islice(filled, room // sheet.width + 1))
        if len(rows) * sheet.width > room:
            yield None
            continue
        room -= len(rows) * sheet.width
        typed = {number: list(map(_typed, row)) for number, row in rows}
        broken = _broken_cells(content, title, book.sheet_names.index(title))
        yield _marked(typed, sheet.start[1], list(itertools.islice(broken, _MOST_BROKEN)))


def _limit_memory() -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (_MOST_BYTES, _MOST_BYTES))


if __name__ == "__main__":
    _limit_memory()
    for line in _sheets(sys.stdin.buffer.read(), int(sys.argv[1])):
        sys.stdout.buffer.write(orjson.dumps(line) + b"\n")
        sys.stdout.buffer.flush()

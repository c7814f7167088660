"""Run as a program: a workbook on standard input, and a line of JSON for each sheet on output.

calamine lays a sheet out in full, so that one stray cell can cost gigabytes, and it aborts when
memory runs out. So it gets a process of its own. This file imports nothing from the package, to
start quickly.
"""

import contextlib
import io
import itertools
import re
import sys
import zipfile
from collections.abc import Iterator

import orjson

MOST_CELLS = 2_000_000
_MOST_SPANNED_CELLS, _MOST_BYTES, _LONGEST_CELL = 20_000_000, 800_000_000, 200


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
        yield [(number, list(map(_typed, row))) for number, row in rows]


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

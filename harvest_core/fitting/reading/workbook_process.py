"""Run as a program: a workbook on standard input, and a line of JSON for each sheet on output.

calamine lays a sheet out in full, so that one stray cell can cost gigabytes, and it aborts when
memory runs out. So it gets a process of its own. This file imports nothing from the package, to
start quickly.
"""

import contextlib
import io
import json
import re
import sys
import zipfile
from collections.abc import Iterator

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
        rows: list[tuple[int, list[str]]] = []
        fits = sheet.height * sheet.width <= _MOST_SPANNED_CELLS
        for number, row in enumerate(sheet.iter_rows() if fits else (), 1):
            if row.count("") < len(row):
                rows.append((number, list(map(_typed, row))))
                if not (fits := len(rows) * sheet.width <= room):
                    break
        room -= len(rows) * sheet.width if fits else 0
        yield rows if fits else None


def _limit_memory() -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (_MOST_BYTES, _MOST_BYTES))


if __name__ == "__main__":
    _limit_memory()
    for line in _sheets(sys.stdin.buffer.read(), int(sys.argv[1])):
        print(json.dumps(line), flush=True)

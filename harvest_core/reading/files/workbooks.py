"""The cells of xlsx, xls and ods workbooks, within limits on memory and time."""

import io
import subprocess
import sys
import time
import zipfile
from collections.abc import Iterator
from typing import Any

import orjson

from ...errors import InputError
from ...support.budget import expect_to_take
from . import workbook_process

ZIP = b"PK\x03\x04"
OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_MOST_SECONDS = 15
_MOST_FAILURES = 3
_MOST_PACKING = 400  # real sheets shrink up to about a hundredfold
_REMEDY = "Save the table of catches alone, as xlsx, ods or CSV."


def workbook_sheets(
    name: str, content: bytes
) -> Iterator[tuple[str, list[tuple[int, list[str]]], str]]:
    """Each sheet's title and numbered rows; or no rows, and the reason."""
    if content.startswith(ZIP):
        _check_unpacked_size(name, content)
    expect_to_take(_MOST_SECONDS)  # Its size says little, and its process may need much memory.
    deadline = time.monotonic() + _MOST_SECONDS
    done = 0
    for _ in range(_MOST_FAILURES + 1):
        lines = _run(name, content, done, deadline)
        if not lines:
            raise InputError(
                f"{name} is damaged, too large, protected by a password, or not a spreadsheet. "
                f"{_REMEDY}"
            )
        listed, *sheets = lines
        for (title, hidden), rows in zip(listed[done:], sheets, strict=False):
            reason = "is hidden" if hidden else "is too large" if rows is None else ""
            yield title, [(number, cells) for number, cells in rows or []], reason
        done += len(sheets)
        # The sheet that ended the process need not cost the others.
        if done < len(listed):
            yield listed[done][0], [], "is too large or damaged"
            done += 1
        if done == len(listed):
            return
    raise InputError(f"{name} has many sheets that are too large or damaged. {_REMEDY}")


def _check_unpacked_size(name: str, content: bytes) -> None:
    try:
        size = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(content)).infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise InputError(f"{name} is damaged, or is not a spreadsheet. {_REMEDY}") from None
    limit = min(max(_MOST_PACKING * len(content), 20e6), 200e6)
    if size > limit:
        raise InputError(f"{name} unpacks to over {limit / 1e6:.0f} MB. {_REMEDY}")


def _run(name: str, content: bytes, first: int, deadline: float) -> list[Any]:
    command = [sys.executable, "-P", workbook_process.__file__, str(first)]
    try:
        run = subprocess.run(
            command, input=content, capture_output=True, timeout=deadline - time.monotonic()
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"{name} takes over {_MOST_SECONDS} s to open. {_REMEDY}") from None
    if b"ModuleNotFoundError" in run.stderr:
        raise ModuleNotFoundError("Reading workbooks needs the package python-calamine.")
    return [orjson.loads(line) for line in run.stdout.split(b"\n")[:-1]]

"""CSV, in which a user's text can never become a formula."""

import csv
import io
from collections.abc import Iterable, Mapping
from typing import Any, TextIO

Record = Mapping[str, Any]


def write_csv(records: Iterable[Record], file: TextIO) -> None:
    """A row for each of the `records`, written as they come. The first one gives the columns."""
    writer = csv.writer(file, lineterminator="\n")
    columns = None
    for record in records:
        if columns is None:
            writer.writerow(map(inert, columns := list(record)))
        writer.writerow(inert(record.get(column)) for column in columns)


def csv_text(records: Iterable[Record]) -> str:
    """The records as the text of a CSV file."""
    write_csv(records, buffer := io.StringIO())
    return buffer.getvalue()


def inert(value: object) -> object:
    """Spreadsheets read a leading apostrophe as "this is text"."""
    risky = isinstance(value, str) and value.lstrip().startswith(tuple("=+-@＝＋－＠"))
    return f"'{value}" if risky else value


def flattened(data: Record, prefix: str = "") -> dict[str, Any]:
    """The `data` with nested keys joined by underscores, and `prefix` before each."""
    flat: dict[str, Any] = {}
    for key, value in data.items():
        nested = isinstance(value, Mapping)
        flat |= flattened(value, f"{prefix}{key}_") if nested else {f"{prefix}{key}": value}
    return flat

"""A series from what a program has at hand: files, a data frame, columns or records."""

import csv
import io
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError
from .choices import ROLES, ROW_FLAGS, Choices
from .files.sheets import MAX_UPLOAD_BYTES, Sheet, sheets_of
from .outcome import interpret
from .saved import recalled
from .series.series import CatchSeries

# The keywords that say how a table is read. They are the command's flags.
READING_OPTIONS = (
    *ROLES,
    *ROW_FLAGS,
    "keep",
    "drop",
    "zeros",
    "last_zeros",
    "repeats",
    "units",
    "catches_alone",
)


def series_from(
    source: Any, decimal: str, options: Mapping[str, Any], saved: Sequence[str] = ()
) -> CatchSeries:
    """The series in a `source`: files, a data frame or columns.

    `decimal` and `options` state any of the reading, as for `choices_from`, and `saved` is a
    scenario's `history.reading`.
    """
    if isinstance(source, CatchSeries):
        return source
    choices = choices_from(source, decimal, options)
    return interpret(*recalled(sheets_from(source), choices, saved)).settled()


def choices_from(source: Any, decimal: str, options: Mapping[str, Any]) -> Choices:
    """The reading that a program states. `options` has a value or a list for each flag.

    `decimal` is "auto", "point" or "comma". Unless the `source` is files, "auto" means a point.
    """
    flags = [
        (flag, str(value))
        for flag, given in options.items()
        for value in (given if isinstance(given, list | tuple) else [given])
        if value is not None and flag != "catches_alone"
    ]
    decimal = "point" if decimal == "auto" and not _paths_in(source) else decimal
    choices = Choices(decimal=decimal, catches_alone=bool(options.get("catches_alone")))
    return choices.with_flags(flags)


def sheets_from(source: Any) -> list[Sheet]:
    """The sheets of a `source`: files, a data frame or columns."""
    if paths := _paths_in(source):
        return [sheet for path in paths for sheet in _file(path)]
    return sheets_of("table", _as_csv(source).encode())


def _paths_in(source: Any) -> list[Path]:
    parts = source if isinstance(source, list | tuple) else [source]
    return list(map(Path, parts)) if all(isinstance(p, str | os.PathLike) for p in parts) else []


def _file(path: Path) -> list[Sheet]:
    try:
        with path.open("rb") as stream:
            return sheets_of(path.name, stream.read(MAX_UPLOAD_BYTES + 1))
    except OSError as error:
        raise InputError(f'"{path}" cannot be read ({error.strerror}). Check its name.') from None


def _as_csv(table: Any) -> str:
    if hasattr(table, "to_csv"):
        # pandas. Its index is data if it has a name, or holds years.
        if any(table.index.names):
            return table.to_csv()
        dated = all(re.match(r"(1[5-9]|2[01])\d\d\b", str(label)) for label in table.index)
        return table.to_csv(index=dated, index_label="year" if dated else None)
    if hasattr(table, "write_csv"):
        return table.write_csv()
    if isinstance(table, Sequence) and table and all(isinstance(row, Mapping) for row in table):
        keys = dict.fromkeys(key for row in table for key in row)
        table = {key: [row.get(key) for row in table] for key in keys}
    if not isinstance(table, Mapping) or not all(hasattr(v, "__len__") for v in table.values()):
        raise InputError(
            f"This {type(table).__name__} is not a table. Give a path, a data frame, a dict of "
            "columns, or a list of dicts."
        )
    lengths = {name: len(column) for name, column in table.items()}
    if len(set(lengths.values())) > 1:
        counts = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise InputError(f"The columns differ in length: {counts}. Put None where one has a gap.")
    text = io.StringIO()
    csv.writer(text).writerows([list(table), *zip(*table.values(), strict=True)])
    return text.getvalue()

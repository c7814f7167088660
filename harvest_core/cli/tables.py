"""From the files and flags of a command to a series of catches and indices."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import click

from ..errors import InputError
from ..fitting.reading import (
    MAX_UPLOAD_BYTES,
    ROLES,
    CatchSeries,
    Sheet,
    assign_roles,
    extracts_of,
    read_series,
    sheets_of,
)
from .common import Command


def table_options(command: Command) -> Command:
    """Adds the flags that `read_files` takes."""
    for role in reversed(ROLES):
        help = "Leave this column out." if role == "ignore" else f"Take this column for the {role}."
        option = click.option(f"--{role}", multiple=True, metavar="COLUMN", help=help)
        command = option(command)
    return command


def read_files(
    files: Sequence[str], options: Mapping[str, Any], decimal: str, catch_unit: str
) -> tuple[CatchSeries, list[str]]:
    """The series, and a line for each column that went into it."""
    chosen = {name: role for role in ROLES for name in options[role]}
    columns, notes = assign_roles(extracts_of([s for file in files for s in _sheets(file)]), chosen)
    series = read_series(columns, decimal, notes).in_unit(catch_unit)
    return series, [f'"{c.name}" as the {c.role}' for c in columns if c.role != "ignore"]


def _sheets(file: str) -> list[Sheet]:
    try:
        with click.open_file(file, "rb") as stream:
            return sheets_of(Path(file).name, stream.read(MAX_UPLOAD_BYTES + 1))
    except OSError as error:
        raise InputError(f'"{file}" cannot be read ({error.strerror}). Check its name.') from None

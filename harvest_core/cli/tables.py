"""From the files and flags of a command to a series of catches and indices."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import click

from ..errors import InputError
from ..scenario.parameters import quoted
from ..tables import (
    MAX_UPLOAD_BYTES,
    CatchSeries,
    Choices,
    QuestionError,
    Sheet,
    interpret,
    select,
    sheets_of,
)
from .common import Command

_READ_AS = {
    "year": "the year",
    "catch": "the catch",
    "index": "the index",
    "effort": "the effort",
    "period": "the month or quarter",
    "cv": "an index's CV",
    "se": "an index's standard error",
}
_REPEATABLE = {
    **{role: ("COLUMN", f"Take this column for {what}.") for role, what in _READ_AS.items()},
    "catch": ("COLUMN", "Take this column for the catch. Several are added up."),
    "ignore": ("COLUMN", "Leave this column out."),
    "sheet": ("NAME", "Read this sheet of a workbook, or this table of several."),
    "stock": ("NAME", "Read this stock of several."),
    "only": ("COLUMN=VALUE", "Read only the rows that have this value."),
    "sum": ("COLUMN", "Add up the catches of rows that differ in this column."),
}
_ANSWERS = {
    "zeros": (["missing"], "What an index of zero means."),
    "repeats": (["add", "once"], "What to do with a catch that is the same in each row of a year."),
}


def table_options(command: Command) -> Command:
    """Adds the flags that `read_files` takes."""
    for flag, (answers, help) in reversed(_ANSWERS.items()):
        command = click.option(f"--{flag}", type=click.Choice(answers), help=help)(command)
    for flag, (metavar, help) in reversed(_REPEATABLE.items()):
        command = click.option(f"--{flag}", multiple=True, metavar=metavar, help=help)(command)
    return command


def read_files(
    files: Sequence[str],
    options: Mapping[str, Any],
    decimal: str,
    catch_unit: str,
    *,
    catches_alone: bool = False,
) -> tuple[CatchSeries, list[str]]:
    """The series, and a line for each column that went into it. A question exits with 2."""
    flags = [(flag, value) for flag in _REPEATABLE for value in options[flag]]
    flags += [(flag, options[flag]) for flag in _ANSWERS if options[flag]]
    choices = Choices(decimal=decimal, catches_alone=catches_alone).with_flags(flags)
    sheets = [sheet for file in files for sheet in _sheets(file)]
    reading = interpret(select(sheets, choices), choices)
    try:
        series = reading.settled().in_unit(catch_unit)
    except QuestionError as error:
        # Without "Error:" before every line, so that the flags can be copied.
        click.echo(f"Error: Nothing was fitted yet.\n{error}", err=True)
        raise click.exceptions.Exit(2) from None
    used = [c for c in reading.columns if c.role != "ignore"]
    return series, [f"{quoted(c.name)} as {_READ_AS[c.role]}" for c in used]


def _sheets(file: str) -> list[Sheet]:
    try:
        with click.open_file(file, "rb") as stream:
            return sheets_of(Path(file).name, stream.read(MAX_UPLOAD_BYTES + 1))
    except OSError as error:
        raise InputError(f'"{file}" cannot be read ({error.strerror}). Check its name.') from None

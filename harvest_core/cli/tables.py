"""From the files and flags of a command to a series of catches and indices."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NoReturn

import click
import numpy as np

from ..errors import InputError
from ..reading import (
    CATCH_UNITS,
    MAX_UPLOAD_BYTES,
    Answer,
    CatchSeries,
    Choices,
    Question,
    QuestionError,
    Sheet,
    interpret,
    select,
    sheets_of,
)
from ..scenario.numbers import grouped
from ..scenario.parameters import quoted
from ..support.arrays import Floats
from .common import Command, tell

_BARS = "▁▂▃▄▅▆▇█"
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
    "last-zeros": (["missing", "closed"], "What last years with no catch and no index mean."),
    "units": (["convert", "ignore"], "What to do where a column of units changes."),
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
    flags += [(flag, given) for flag in _ANSWERS if (given := options[flag.replace("-", "_")])]
    choices = Choices(decimal=decimal, catches_alone=catches_alone).with_flags(flags)
    sheets = [sheet for file in files for sheet in _sheets(file)]
    reading = interpret(select(sheets, choices), choices)
    try:
        series = reading.settled().in_unit(catch_unit)
    except QuestionError as error:
        _ask(error)
    return series, [f"{quoted(use.column)} as {_READ_AS[use.role]}" for use in series.account.used]


def show_series(series: CatchSeries, *, priced: bool) -> None:
    """Before the fit, a line of bars for each series. If `priced`, an unclear unit is asked."""
    if series.unclear_unit and priced:
        answers = [Answer(words, [("catch-unit", unit)]) for unit, words in CATCH_UNITS.items()]
        _ask(QuestionError([Question("unit", f"{series.unit_doubt} What is it in?", answers)]))
    catch = f"catch ({series.catch_unit})" if series.catch_unit else "catch"
    lines = [(catch, series.catch), *((quoted(name), x) for name, x in series.indices.items())]
    first, last = series.years[0], series.years[-1]
    tell((f"{first} {_bars(x)} {last}  {name}, {_range(x)}" for name, x in lines), "Data")
    if series.unclear_unit:
        tell([f"{series.unit_doubt} Results are in that unit; --catch-unit names it."])


def _bars(values: Floats) -> str:
    """A bar for each year, from zero to the largest value, and a gap where there is none."""
    heights = values / np.nanmax(values) * (len(_BARS) - 1)
    return "".join(" " if np.isnan(height) else _BARS[round(height)] for height in heights)


def _range(values: Floats) -> str:
    return f"{grouped(float(np.nanmin(values)))} to {grouped(float(np.nanmax(values)))}"


def _ask(error: QuestionError) -> NoReturn:
    # Without "Error:" before every line, so that the flags can be copied.
    click.echo(f"Error: Nothing was fitted yet.\n{error}", err=True)
    raise click.exceptions.Exit(2) from None


def _sheets(file: str) -> list[Sheet]:
    try:
        with click.open_file(file, "rb") as stream:
            return sheets_of(Path(file).name, stream.read(MAX_UPLOAD_BYTES + 1))
    except OSError as error:
        raise InputError(f'"{file}" cannot be read ({error.strerror}). Check its name.') from None

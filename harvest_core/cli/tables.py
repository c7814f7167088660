"""From the files and flags of a command to a series of catches and indices, or to draws."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NoReturn, TypeVar

import click
import numpy as np

from ..errors import InputError
from ..reading import (
    CATCH_UNITS,
    DRAW_ROLES,
    MAX_UPLOAD_BYTES,
    AgeTable,
    Answer,
    CatchSeries,
    Choices,
    Draws,
    Question,
    QuestionError,
    Reading,
    Sheet,
    how_to_answer,
    interpret,
    interpret_ages,
    interpret_draws,
    recalled,
    select_ages,
    select_records,
    sheets_of,
)
from ..scenario.numbers import grouped
from ..scenario.parameters import quoted
from ..support.arrays import Floats
from .common import Command, tell

Result = TypeVar("Result")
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
    "log": ("COLUMN", "Take this column for an index on the log scale."),
    "column": ("ROLE=COLUMN", f"Give a column of draws a role: {', '.join([*DRAW_ROLES][:-1])}."),
    "ignore": ("COLUMN", "Leave this column out."),
    "sheet": ("NAME", "Read this sheet of a workbook, or this table of several."),
    "stock": ("NAME", "Read this stock of several."),
    "only": ("COLUMN=VALUE", "Read only the rows that have this value, which may be empty."),
    "sum": ("COLUMN", "Add up the catches of rows that differ in this column."),
    "split": ("COLUMN", "Make one index for each value of this column."),
    "keep": ("SERIES=YEAR", 'Use this value of "catch" or an index, however far from the others.'),
    "drop": ("SERIES=YEAR", "Leave out this value of an index, or the first or last catch."),
}
_ANSWERS = {
    "zeros": (["missing"], "What an index of zero means."),
    "repeats": (["add", "once"], "What to do with a catch that is the same in each row of a year."),
    "last-zeros": (["missing", "closed"], "What last years with no catch and no index mean."),
    "units": (["convert", "ignore"], "What to do where the units of a catch differ."),
    "decimal": (["auto", "point", "comma"], "The decimal mark, where 1,234 could be either."),
}
SERIES_FLAGS = [flag for flag in (*_REPEATABLE, *_ANSWERS) if flag not in ("column", "decimal")]
DRAW_FLAGS = ["column", "ignore", "sheet", "only", "decimal"]


def reading_options(flags: Sequence[str]) -> Callable[[Command], Command]:
    """Adds these of the flags that state a reading."""

    def decorate(command: Command) -> Command:
        for flag in reversed(flags):
            if flag in _ANSWERS:
                answers, help = _ANSWERS[flag]
                option = click.option(f"--{flag}", type=click.Choice(answers), help=help)
            else:
                metavar, help = _REPEATABLE[flag]
                option = click.option(f"--{flag}", multiple=True, metavar=metavar, help=help)
            command = option(command)
        return command

    return decorate


def stated_in(options: dict[str, Any], flags: Sequence[str]) -> Choices:
    """What these flags state. They are taken out of `options`."""
    given = {flag: options.pop(flag.replace("-", "_")) for flag in flags}
    stated = [(flag, value) for flag in flags if flag in _REPEATABLE for value in given[flag]]
    stated += [(flag, given[flag]) for flag in flags if flag in _ANSWERS and given[flag]]
    return Choices().with_flags(stated)


def read_series(files: Sequence[str], stated: Choices, saved: Sequence[str]) -> CatchSeries:
    """`saved` is an earlier table's reading. A question that stops the reading exits with 2."""
    selection, choices = recalled(_sheets(files), stated, saved)
    series = _settled(interpret(selection, choices))
    if choices.earlier:
        tell(["Columns that the saved scenario knows keep their roles, but for your flags."])
    return series


def read_draws(files: Sequence[str], stated: Choices, about: Mapping[str, Any]) -> Draws:
    """`about` has the keywords of `interpret_draws`. A question exits with 2."""
    return _settled(interpret_draws(select_records(_sheets(files), stated), stated, **about))


def read_ages(files: Sequence[str], stated: Choices, unit: str) -> AgeTable:
    """The same for a table by age."""
    return _settled(interpret_ages(select_ages(_sheets(files), stated), stated, unit=unit))


def _settled(reading: Reading[Result]) -> Result:
    """Its guesses are the command's first lines."""
    try:
        result = reading.settled()
    except QuestionError as error:
        _ask(error)
    tell((guess.words for guess in reading.guesses), "Guess")
    if doubts := [guess.question for guess in reading.guesses if guess.question]:
        asked = "\n".join(f"Question: {question}" for question in doubts)
        click.echo(f"{asked}\n{how_to_answer(doubts)} Until then the fit is unsafe.", err=True)
    elif reading.guesses:
        tell([str(replace(reading.proposal, catch_unit=""))], "Reading")
    return result


def used_columns(series: CatchSeries) -> list[str]:
    """A line for each column that went into the series."""
    return [f"{quoted(use.column)} as {_READ_AS[use.role]}" for use in series.account.used]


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
    click.echo(f"Error: The table was not read yet.\n{error}", err=True)
    raise click.exceptions.Exit(2) from None


def _sheets(files: Sequence[str]) -> list[Sheet]:
    return [sheet for file in files for sheet in _sheets_of(file)]


def _sheets_of(file: str) -> list[Sheet]:
    try:
        with click.open_file(file, "rb") as stream:
            return sheets_of(Path(file).name, stream.read(MAX_UPLOAD_BYTES + 1))
    except OSError as error:
        raise InputError(f'"{file}" cannot be read ({error.strerror}). Check its name.') from None

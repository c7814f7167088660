"""What the commands share: options, output formats, progress, and errors without a traceback."""

import contextlib
import functools
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import click
import orjson
from tabulate import tabulate
from tqdm import tqdm

from ..errors import InputError, Problem
from ..presentation.common import UNSAFE, Finding, Grid, Record, write_csv
from ..scenario import Scenario, load_scenario, with_changes
from ..scenario.parameters import Choice
from ..scenario.schema import Table, parameters
from ..scenario.validation import AnyTable, table_from_dict
from ..studies.advice import suggested_year
from ..support.progress import Progress

Command = Callable[..., None]


format_option = click.option(
    "--format",
    "form",
    type=click.Choice(["table", "json", "csv"], case_sensitive=False),
    default="table",
    show_default=True,
    help="How to print the result.",
)


def assignment(text: str, flag: str, example: str) -> tuple[str, str]:
    key, sign, value = text.partition("=")
    if not sign:
        raise InputError(f'{flag} "{text}" has no value. Write it like {flag} {example}.')
    value = value.strip()
    in_quotes = len(value) > 1 and value[0] == value[-1] and value[0] in "\"'"
    return key.strip(), value[1:-1] if in_quotes else value


def with_scenario(command: Command) -> Command:
    """Adds SCENARIO and --set, and hands the command the loaded scenario."""

    @click.argument("source", metavar="SCENARIO")
    @click.option(
        "--set",
        "changes",
        multiple=True,
        metavar="TABLE.KEY=VALUE",
        help="Change one value, such as stock.sigma=0.3. May be repeated.",
    )
    @functools.wraps(command)
    def loading(source: str, changes: Sequence[str], **options: Any) -> None:
        values = dict(assignment(text, "--set", "stock.sigma=0.3") for text in changes)
        scenario = with_changes(load_scenario(source), values)
        tell([UNSAFE] * scenario.history.unsafe, "Warning")
        command(scenario, **options)

    return loading


def options_for(table: type[Table], *keys: str) -> Callable[[Command], Command]:
    """A flag for each declared parameter. Its text, or None, is passed on unread."""

    def decorate(command: Command) -> Command:
        for key in reversed(keys or list(parameters(table))):
            declared = parameters(table)[key]
            default = table.model_fields[key].default
            help = f"{declared.label}. {declared.help}"
            if isinstance(declared, Choice):
                help += f" One of {', '.join(declared.options)}."
            help += "" if default in (None, "", ()) else f" [default: {default}]"
            flag = f"--{key.replace('_', '-')}"
            command = click.option(flag, key, metavar="VALUE", help=help)(command)
        return command

    return decorate


def from_options(
    table: type[AnyTable], options: Mapping[str, object], **defaults: object
) -> AnyTable:
    given = {key: options[key] for key in parameters(table) if options.get(key) is not None}
    with as_flags():
        return table_from_dict(table, defaults | given)


@contextlib.contextmanager
def as_flags() -> Iterator[None]:
    """Problems with settings are named after their flags."""
    try:
        yield
    except InputError as error:
        flags = (Problem(_flag(p.field), p.message) for p in error.problems)
        raise InputError(flags) from None


def _flag(field: str) -> str:
    """A dotted key is the scenario's, and has no flag."""
    return f"--{field.replace('_', '-')}" if field and "." not in field else field


def emit(form: str, data: object, records: Iterable[Record], text: Callable[[], str]) -> None:
    if form == "json":
        options = orjson.OPT_INDENT_2 | orjson.OPT_SERIALIZE_NUMPY
        click.echo(orjson.dumps(data, option=options).decode())
    elif form == "csv":
        write_csv(records, sys.stdout)
    else:
        click.echo(text())


def tell(notes: Iterable[str], word: str = "Note") -> None:
    for note in notes:
        click.echo(f"{word}: {note}", err=True)


def year_notes(scenario: Scenario) -> list[str]:
    if (year := suggested_year(scenario)) is None:
        return []
    first = scenario.simulation.first_year
    return [
        f"The advice is for {first}. For {year}, give --interim-catch for each year between the "
        "data and then."
    ]


def paragraphs(finding: Finding) -> str:
    return "\n".join(textwrap.fill(text, 100) for text in finding.to_dict().values())


def text_table(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    align = ["left", *["right"] * (len(headers) - 1)]
    lines = ([textwrap.fill(line, 16) for line in header.splitlines()] for header in headers)
    wrapped = ["\n".join(header) for header in lines]
    return tabulate(rows, wrapped, disable_numparse=True, colalign=align if rows else None)


def grid_text(grid: Grid, *, small_print: bool = False, widest: int = 200) -> str:
    """`small_print` keeps what stands under each row's heading, in lines of at most `widest`."""

    def wrapped(cell: str) -> str:
        return "\n".join(textwrap.fill(line, widest) for line in cell.split("\n"))

    if small_print:
        return text_table(grid.headers, [list(map(wrapped, row)) for row in grid.rows])
    return text_table(grid.headers, [[row[0].partition("\n")[0], *row[1:]] for row in grid.rows])


def captioned(grid: Grid) -> str:
    return "\n".join(filter(None, [grid_text(grid), textwrap.fill(grid.caption, 100)]))


@contextlib.contextmanager
def progress_bar(description: str) -> Iterator[Progress]:
    shape = "{l_bar}{bar}| {elapsed}<{remaining}"
    interval = 0.1 if sys.stderr.isatty() else 2
    with tqdm(total=1.0, desc=description, bar_format=shape, mininterval=interval) as bar:

        def advance(share: float) -> None:
            bar.update(max(min(share, 1.0) - bar.n, 0))

        yield advance
        bar.n = 1.0

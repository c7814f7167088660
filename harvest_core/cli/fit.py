"""harvest fit"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from ..errors import InputError
from ..fitting import CatchSeries, FitSettings, Market, fit_stock, scenario_from_fit
from ..fitting.export import interval_seas, missing_inputs
from ..fitting.reading import (
    MAX_UPLOAD_BYTES,
    ROLES,
    Sheet,
    assign_roles,
    extracts_of,
    read_series,
    sheets_of,
)
from ..presentation import fit as words
from ..presentation.spreadsheets import flattened
from ..scenario import scenario_to_toml
from .common import (
    Command,
    emit,
    format_option,
    from_options,
    grid_text,
    options_for,
    paragraphs,
    save,
    tell,
)


def _role_options(command: Command) -> Command:
    for role in reversed(ROLES):
        help = "Leave this column out." if role == "ignore" else f"Take this column for the {role}."
        option = click.option(f"--{role}", multiple=True, metavar="COLUMN", help=help)
        command = option(command)
    return command


@click.command("fit")
@click.argument("files", nargs=-1, required=True, type=click.Path(dir_okay=False, allow_dash=True))
@options_for(FitSettings)
@_role_options
@click.option(
    "--save",
    "target",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write a scenario file.",
)
@options_for(Market)
@format_option
def command(files: Sequence[str], target: Path | None, form: str, **options: Any) -> None:
    """Fit a stock to a table of year, catch and indices or effort, in one file or two.

    FILES may be CSV, TSV, spaced text, xlsx or ods; - is standard input. A COLUMN is a heading
    or a number. This is exploration, not a stock assessment.
    """
    settings, market = from_options(FitSettings, options), from_options(Market, options)
    chosen = {name: role for role in ROLES for name in options[role]}
    columns, notes = assign_roles(extracts_of([s for file in files for s in _sheets(file)]), chosen)
    series = read_series(columns, settings.decimal, notes)
    fit = fit_stock(series, settings)

    tell(fit.warnings, "Warning")
    tell((f'"{c.name}" as the {c.role}' for c in columns if c.role != "ignore"), "Read")
    tell([words.understood(series)], "Read")
    notes = [*series.notes, *words.notes(fit)]
    if target:
        missing = missing_inputs(fit, series, market).items()
        notes += [
            f"{why} {stand_in} Give --{key.replace('_', '-')}." for key, (why, stand_in) in missing
        ]
        heading = "".join(
            f"# {line}\n" for line in [*fit.warnings, *(" ".join(pair) for _, pair in missing)]
        )
        save(target, heading + scenario_to_toml(scenario_from_fit(fit, series, market)))
    tell(notes)

    summary = fit.to_dict()
    seas = [sea.model_dump(exclude_none=True) for sea in interval_seas(fit)]
    data = summary | {"notes": notes, "seas": seas, "data": _data(series)}
    record = flattened(summary | {"warnings": " ".join(fit.warnings)})
    blocks = (paragraphs(words.finding(fit, series)), grid_text(words.grid({settings.growth: fit})))
    emit(form, data, [record], lambda: "\n\n".join(blocks))


def _sheets(file: str) -> list[Sheet]:
    try:
        with click.open_file(file, "rb") as stream:
            return sheets_of(Path(file).name, stream.read(MAX_UPLOAD_BYTES + 1))
    except OSError as error:
        raise InputError(f'"{file}" cannot be read ({error.strerror}). Check its name.') from None


def _data(series: CatchSeries) -> dict[str, Any]:
    indices = {name: index.tolist() for name, index in series.indices.items()}
    return {"year": series.years.tolist(), "catch": series.catch.tolist(), "indices": indices}

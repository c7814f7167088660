"""harvest fit"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from ..fitting import CatchSeries, FitSettings, Market, fit_stock, scenario_from_fit
from ..fitting.export import interval_seas, missing_inputs
from ..presentation import fit as words
from ..presentation.spreadsheets import flattened
from ..scenario import scenario_to_toml
from .common import (
    emit,
    format_option,
    from_options,
    grid_text,
    options_for,
    paragraphs,
    save,
    tell,
)
from .tables import read_files, table_options


@click.command("fit")
@click.argument("files", nargs=-1, required=True, type=click.Path(dir_okay=False, allow_dash=True))
@options_for(FitSettings)
@table_options
@click.option(
    "--save",
    "target",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write a scenario file.",
)
@options_for(Market)
@format_option
def command(files: Sequence[str], target: Path | None, form: str, **options: Any) -> None:
    """Fit a stock to a table of year, catch and indices or effort, in one file or several.

    FILES may be CSV, TSV, spaced text, or workbooks; - is standard input. A COLUMN is a heading
    or a number. This is exploration, not a stock assessment.
    """
    settings, market = from_options(FitSettings, options), from_options(Market, options)
    series, used = read_files(files, options, settings.decimal, market.catch_unit)
    fit = fit_stock(series, settings)

    tell(fit.warnings, "Warning")
    tell([*used, words.understood(series)], "Read")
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


def _data(series: CatchSeries) -> dict[str, Any]:
    indices = {name: index.tolist() for name, index in series.indices.items()}
    return {"year": series.years.tolist(), "catch": series.catch.tolist(), "indices": indices}

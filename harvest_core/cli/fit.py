"""harvest fit"""

import textwrap
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from .. import api
from ..errors import InputError
from ..fitting import (
    TITLES,
    Checklist,
    FitSettings,
    Market,
    in_the_unit_of,
    is_the_same_stock,
    missing_inputs,
    settings_of,
)
from ..presentation.common import flattened
from ..presentation.fit import summary as words
from ..presentation.fit import update as update_words
from ..scenario import load_scenario, scenario_to_toml
from ..support.progress import unwatched
from .common import (
    as_flags,
    emit,
    format_option,
    from_options,
    grid_text,
    options_for,
    paragraphs,
    progress_bar,
    tell,
    year_notes,
)
from .tables import SERIES_FLAGS, read_series, reading_options, show_series, stated_in, used_columns
from .writing import Target, force_option


@click.command("fit")
@click.argument("files", nargs=-1, required=True, type=click.Path(dir_okay=False, allow_dash=True))
@options_for(FitSettings)
@reading_options(SERIES_FLAGS)
@click.option("--check", is_flag=True, help="Test whether the fit can be used. --save does too.")
@click.option(
    "--save",
    "target",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write a scenario file.",
)
@click.option(
    "--update",
    "previous",
    metavar="SCENARIO",
    help="Last year's scenario. Its name, market, priors, plans, Blim and reading stay.",
)
@click.option(
    "--interim-catch",
    multiple=True,
    metavar="CATCH",
    help="The catch of a year between the data and the advice. Repeat it for each year.",
)
@force_option
@options_for(Market)
@format_option
def command(
    files: Sequence[str],
    check: bool,
    target: Path | None,
    previous: str | None,
    interim_catch: Sequence[str],
    force: bool,
    form: str,
    **options: Any,
) -> None:
    """Fit a stock to a table of year, catch and indices or effort, in one file or several.

    FILES may be CSV, TSV, spaced text, or workbooks; - is standard input. A COLUMN is a heading
    or a number. This is exploration, not a stock assessment.
    """
    old = None if previous is None else load_scenario(previous)
    priors = settings_of(old).model_dump() if old else {}
    settings = from_options(FitSettings, options, **priors)
    market = from_options(Market, options)
    if check and settings.estimator != "state-space":
        raise InputError("--check needs the state-space estimator. Leave out one of the two flags.")
    saved = Target.checked(target, "scenario", files, force=force) if target else None
    stated = replace(
        stated_in(options, SERIES_FLAGS),
        decimal=settings.decimal,
        catch_unit="" if market.catch_unit == "heading" else market.catch_unit,
        catches_alone=settings.belief is not None,
    )
    series = read_series(files, stated, old.history.reading if old else ())
    checking = settings.estimator == "state-space" and (check or target is not None)
    watching = progress_bar("Fitting and checking") if checking else nullcontext(unwatched)
    series = in_the_unit_of(old, series) if old else series
    show_series(series, priced=target is not None)
    with as_flags(), watching as progress:
        result = api.fit(
            series,
            settings,
            check=checking,
            update=old,
            interim_catch=interim_catch,
            progress=progress,
        )
        scenario = result.scenario(**dict(market)) if saved or interim_catch else None
    fit = result.fit
    checklist = result.checks
    notes = result.notes

    tell([*fit.warnings, *(checklist.beyond(fit.warnings) if checklist else [])], "Warning")
    tell([*used_columns(series), words.understood(series)], "Read")
    if old and old.history.catch and not is_the_same_stock(old, series):
        tell(
            [f'The past catches differ from those of "{old.name}". Is it the same stock?'],
            "Warning",
        )
    if saved and scenario:
        kept = ("price", "cost_share") if old and old.priced else ()
        missing = [
            item for item in missing_inputs(fit, series, market).items() if item[0] not in kept
        ]
        tell(year_notes(scenario))
        notes += [
            f"{why} {stand_in} Give --{key.replace('_', '-')}." for key, (why, stand_in) in missing
        ]
        heading = "".join(
            f"# {line}\n" for line in [*fit.warnings, *(" ".join(pair) for _, pair in missing)]
        )
        saved.write(heading + scenario_to_toml(scenario))
    tell(note for note in notes if all(note != guess.words for guess in series.guesses))

    lists = {"warnings": " ".join(fit.warnings), "on_bounds": " ".join(fit.on_bounds)}
    record = flattened(fit.to_dict() | lists)
    blocks = [paragraphs(result.finding), grid_text(result.grid())]
    if form == "table" and (both_ways := result.both_ways()):
        blocks.insert(1, grid_text(both_ways))
    if update := result.update:
        blocks.insert(0, paragraphs(update_words.finding(update)))
        single = {k: v for k, v in update.to_dict().items() if not isinstance(v, list)}
        record |= flattened(single, "update_")
    if checklist:
        record |= flattened(
            checklist.to_dict() | {"lines": " ".join(checklist.failures)}, "checks_"
        )
        blocks.append(_checklist_text(checklist))
    emit(form, result.to_dict() | {"notes": notes}, [record], lambda: "\n\n".join(blocks))


def _checklist_text(checklist: Checklist) -> str:
    lines = [f"Can this fit be used? {words.verdict(checklist)}"]
    for line in checklist.lines:
        text = f"{line.result.replace('Failed', 'FAILED'):<12}{TITLES[line.name]} {line.finding}"
        lines.append(textwrap.fill(text, 100, subsequent_indent=" " * 12))
    return "\n".join(lines)

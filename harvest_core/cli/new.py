"""harvest new"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from .. import api
from ..errors import InputError
from ..fitting import Assessment, BesideTheAges, Market
from ..presentation.common import flattened
from ..presentation.fit import ages as age_words
from ..presentation.fit import finding, notes, points_grid
from ..reading import AgeTable, Draws, reading_to_dict
from ..scenario import scenario_to_toml
from .common import (
    as_flags,
    captioned,
    emit,
    format_option,
    from_options,
    options_for,
    paragraphs,
    tell,
)
from .tables import DRAW_FLAGS, read_ages, read_draws, reading_options, stated_in
from .writing import Target, force_option


@click.command("new")
@options_for(Assessment)
@click.option(
    "--draws",
    multiple=True,
    type=click.Path(dir_okay=False, allow_dash=True),
    help="Another tool's draws: two of Fmsy, Bmsy and MSY, and today's stock. Several tables are "
    "joined side by side.",
)
@click.option(
    "--models",
    type=click.Path(dir_okay=False, allow_dash=True),
    help="A row for each model: its name, any weight and role, and the columns of --draws.",
)
@click.option(
    "--ages",
    type=click.Path(dir_okay=False, allow_dash=True),
    help="A row for each age: M, weight, maturity, F or selectivity, and any numbers.",
)
@options_for(BesideTheAges)
@reading_options(DRAW_FLAGS)
@click.option(
    "--save", "target", type=click.Path(dir_okay=False, path_type=Path), help="Write the scenario."
)
@force_option
@options_for(Market)
@format_option
def command(
    draws: Sequence[str],
    models: str | None,
    ages: str | None,
    target: Path | None,
    force: bool,
    form: str,
    **options: Any,
) -> None:
    """Set up a fishery from an assessment: its points, its draws, its models or its ages."""
    tables = {
        "draws": list(draws),
        "models": [models] if models else [],
        "ages": [ages] if ages else [],
    }
    kind, *others = [name for name, files in tables.items() if files] or ["draws"]
    if others:
        raise InputError(f"--{kind} and --{others[0]} each set up a fishery. Give one of them.")
    files = tables[kind]
    saved = Target.checked(target, "scenario", files, force=force) if target else None
    stated = stated_in(options, DRAW_FLAGS)
    if stated.flags and not files:
        raise InputError(f"--{stated.flags[0][0]} says how a table is read. Give --draws too.")
    given = {key: text for key, text in options.items() if text is not None}
    read: Draws | AgeTable | None = None
    if files:
        unit = from_options(Market, options).catch_unit
        about = from_options(Assessment, options)
        unit = about.unit if unit == "heading" else unit
        asked = {"first_year": about.first_year, "unit": unit, "of_models": bool(models)}
        read = read_ages(files, stated, unit) if ages else read_draws(files, stated, asked)
    with as_flags():
        scenario = api.new(**{kind: read}, **given)
    if isinstance(read, AgeTable):
        said = age_words.notes(scenario, read, given)
        grid = age_words.points_grid(scenario)
    else:
        said = notes(scenario, given, read)
        grid = points_grid(scenario, read)
    guessed = [guess.words for guess in read.guesses] if read else []
    tell(note for note in said if note not in guessed)
    if saved:
        saved.write(scenario_to_toml(scenario))
    found = finding(scenario)
    data: dict[str, Any] = {"finding": found.to_dict(), "notes": said, "unsafe": False}
    data |= reading_to_dict(read) if read else {}
    record = flattened({"name": scenario.name, "stock": scenario.to_dict()["stock"]})
    text = f"{paragraphs(found)}\n\n{captioned(grid)}"
    emit(form, data | {"scenario": scenario.to_dict()}, [record], lambda: text)

"""harvest new"""

from pathlib import Path
from typing import Any

import click

from .. import api
from ..fitting import Assessment, Market
from ..presentation.common import flattened
from ..presentation.fit import finding, notes, points_grid
from ..reading import read_draws, sheets_from
from ..scenario import scenario_to_toml
from .common import as_flags, emit, format_option, grid_text, options_for, paragraphs, tell
from .writing import Target, force_option


@click.command("new")
@options_for(Assessment)
@click.option(
    "--draws",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Another tool's draws, with the columns Fmsy, Bmsy, MSY, BmsyK, and stock for B/Bmsy.",
)
@click.option(
    "--save", "target", type=click.Path(dir_okay=False, path_type=Path), help="Write the scenario."
)
@force_option
@options_for(Market)
@format_option
def command(
    draws: Path | None, target: Path | None, force: bool, form: str, **options: Any
) -> None:
    """Set up a fishery from an assessment's reference points, or from another tool's draws."""
    inputs = [draws] if draws else []
    saved = Target.checked(target, "scenario", inputs, force=force) if target else None
    read = read_draws(sheets_from(draws)) if draws else None
    given = {key: text for key, text in options.items() if text is not None}
    with as_flags():
        scenario = api.new(draws=read, **given)
    said = [*(read.notes if read else []), *notes(scenario, given)]
    tell(said)
    if saved:
        saved.write(scenario_to_toml(scenario))
    found = finding(scenario)
    grid = points_grid(scenario)
    data = {"finding": found.to_dict(), "notes": said, "unsafe": False}
    record = flattened({"name": scenario.name, "stock": scenario.to_dict()["stock"]})
    text = f"{paragraphs(found)}\n\n{grid_text(grid)}"
    emit(form, data | {"scenario": scenario.to_dict()}, [record], lambda: text)

"""harvest strategy"""

from pathlib import Path

import click

from ..api import strategy
from ..compute import ResultCache
from ..evaluation import Scorecard
from ..presentation.brief import paper_html
from ..presentation.scorecard import models_grid, scorecard_finding, scorecard_grid
from ..scenario import Scenario
from ..studies.strategy import place_of
from .common import (
    as_flags,
    emit,
    format_option,
    grid_text,
    paragraphs,
    progress_bar,
    tell,
    with_scenario,
)
from .writing import Target, force_option


def scorecard_text(card: Scorecard) -> str:
    grid = scorecard_grid(card)
    table = grid_text(grid, small_print=True, widest=18)
    return f"{paragraphs(scorecard_finding(card))}\n\n{table}\n{grid.caption}"


@click.command("strategy")
@with_scenario
@click.option(
    "--policy",
    metavar="NAME",
    help="The policy to show model by model and to propose in the paper, by name or number. "
    "[default: the best that passes]",
)
@click.option(
    "--paper",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write a two-page paper, as one HTML file.",
)
@force_option
@click.option("--threads", type=click.IntRange(1, 1024), help="Models at once. [default: cores]")
@click.option("--scheduler", metavar="ADDRESS", help="A Dask scheduler to run the models on.")
@format_option
def command(
    scenario: Scenario,
    policy: str | None,
    paper: Path | None,
    force: bool,
    threads: int | None,
    scheduler: str | None,
    form: str,
) -> None:
    """Judge each policy on the scenario's objectives, in each of its models. Ctrl+C cancels."""
    inputs = [click.get_current_context().params["source"]]
    target = Target.checked(paper, "report", inputs, force=force) if paper else None
    with as_flags():
        place = None if policy is None else place_of(policy, scenario)
    cache = ResultCache()
    with progress_bar("Models") as progress:
        card = strategy(
            scenario, threads=threads, scheduler=scheduler, progress=progress, memo=cache
        )
    tell(card.notes)
    if target:
        target.write(paper_html(card, place, cache))

    def text() -> str:
        if not scenario.models:
            return scorecard_text(card)
        grid = models_grid(card, card.proposed if place is None else card.policies[place])
        return f"{scorecard_text(card)}\n\n{grid.title}\n{grid_text(grid)}\n{grid.caption}"

    emit(form, card.to_dict(), card.to_records(), text)

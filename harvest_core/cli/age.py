"""harvest age"""

import click

from ..age import AgeModel, Fishing, best_cycle, study_age
from ..compute import ResultCache
from ..presentation.common import flattened
from ..presentation.papers import age as words
from .common import (
    emit,
    format_option,
    from_options,
    grid_text,
    options_for,
    paragraphs,
    progress_bar,
    tell,
)


@click.command("age")
@options_for(AgeModel)
@options_for(Fishing)
@click.option("--search", is_flag=True, help="Also search for the best open/closed cycle.")
@format_option
def command(search: bool, form: str, **options: str) -> None:
    """Constant or periodic fishing of an age-structured stock."""
    model = from_options(AgeModel, options)
    cache = ResultCache()
    study = study_age(model, from_options(Fishing, options), memo=cache)
    finding = words.finding(study)
    notes = words.notes(study)
    data = study.to_dict()
    blocks = [paragraphs(finding)] + [grid_text(grid) for grid in [words.grid(study)] if grid]
    if search and study.best and study.best.profit > 0:
        with progress_bar("Searching") as progress:
            cycle = best_cycle(model, progress=progress, memo=cache)
        data["cycle"] = {k: v for k, v in vars(cycle).items() if not k.startswith("scanned")}
        finding = words.finding(study, cycle)
        blocks[0] = paragraphs(finding)
        blocks.append(paragraphs(words.cycle_finding(cycle)))
    elif search:
        data["cycle"] = None
    if study.curvature is None and form != "table":
        notes.insert(0, f"{finding.headline} {finding.detail}")
    tell(notes)
    verdict = {"verdict": finding.headline}
    emit(
        form,
        data | verdict | {"notes": notes},
        [flattened(data | verdict)],
        lambda: "\n\n".join(blocks),
    )

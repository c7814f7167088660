"""harvest survey"""

from collections.abc import Sequence
from typing import Any

import click

from ..api import survey
from ..compute import ResultCache
from ..scenario import Scenario
from ..studies.strategy import Goal, PolicyClass, SurveyGoal, usual_class
from .common import (
    emit,
    format_option,
    from_options,
    grid_text,
    options_for,
    paragraphs,
    progress_bar,
    tell,
    with_scenario,
)


@click.command("survey")
@with_scenario
@click.option(
    "--cv",
    multiple=True,
    metavar="VALUE",
    help="A survey's error to try. May be repeated. [default: 0.1, 0.2 and 0.4]",
)
@click.option(
    "--every",
    multiple=True,
    metavar="YEARS",
    help="An interval between surveys to try. May be repeated. [default: 1 and 3]",
)
@options_for(SurveyGoal, *Goal.model_fields)
@click.option(
    "--control",
    metavar="VALUE",
    help="What the rules set: effort or catch. [default: as the scenario's own rule]",
)
@format_option
def command(
    scenario: Scenario, form: str, cv: Sequence[str], every: Sequence[str], **options: Any
) -> None:
    """Find the most that it would pay to spend on a survey each year. Ctrl+C cancels."""
    goal = from_options(SurveyGoal, options | {"cv": cv or None, "every": every or None})
    control = from_options(PolicyClass, {"control": options["control"]}, **usual_class(scenario))
    with progress_bar("Surveys") as progress:
        asked = goal.model_dump(exclude_unset=True)
        study = survey(
            scenario, control=control.control, progress=progress, memo=ResultCache(), **asked
        )
    if study.out_of_reach and form == "csv":
        tell([f"{study.finding.headline} {study.finding.detail}"])
    parts = [paragraphs(study.finding), grid_text(study.grid(), small_print=True)]
    emit(form, study.to_dict(), study.to_records(), lambda: "\n\n".join(parts))

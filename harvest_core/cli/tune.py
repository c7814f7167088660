"""harvest tune"""

import click

from ..api import tune
from ..compute import ResultCache
from ..scenario import Scenario
from ..scenario.policies import ControlRule
from ..search import TEMPLATE_KEYS, RuleKind, template_from
from ..studies.strategy import Goal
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
    with_scenario,
)


@click.command("tune")
@with_scenario
@options_for(Goal)
@options_for(RuleKind)
@options_for(ControlRule, "step", *TEMPLATE_KEYS)
@click.option(
    "--survey-weight",
    metavar="VALUE",
    help="Fixes the weight on the newest survey. [default: searched]",
)
@format_option
def command(scenario: Scenario, form: str, **options: str) -> None:
    """Find the best rule within limits on risk and stability. Ctrl+C cancels."""
    goal = from_options(Goal, options)
    with as_flags():
        template = template_from({k: v for k, v in options.items() if k not in Goal.model_fields})
    fixed = template.model_dump(include={"survey_weight"}) if options["survey_weight"] else {}
    with progress_bar("Tuning") as progress:
        tuning = tune(scenario, goal, template, progress=progress, memo=ResultCache(), **fixed)
    finding = tuning.finding
    if not tuning.met and form != "table":
        tell([f"{finding.headline} {finding.detail}"])
    parts = [paragraphs(finding), *([] if tuning.idle else [grid_text(tuning.grid())])]
    # Only the JSON and the CSV hold the gap, which may take a search of its own.
    data, records = ({}, []) if form == "table" else (tuning.to_dict(), tuning.to_records())
    emit(form, data, records, lambda: "\n\n".join(parts))

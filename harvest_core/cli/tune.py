"""harvest tune"""

from collections.abc import Sequence
from typing import Any

import click

from ..api import tune
from ..compute import ResultCache
from ..scenario import Scenario
from ..scenario.policies import ControlRule
from ..search import TEMPLATE_KEYS, RuleKind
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
@click.option(
    "--policy", metavar="NAME", help="Start from this policy of the scenario, by name or number."
)
@click.option(
    "--vary",
    multiple=True,
    metavar="KEY=FROM:TO",
    help='A number of that policy to search, such as "catch=5 kt:20 kt". May be repeated.',
)
@format_option
def command(
    scenario: Scenario, form: str, policy: str | None, vary: Sequence[str], **options: str
) -> None:
    """Find the best rule that meets the scenario's objectives, over its reference models.

    A limit that is given as a flag stands in for the objectives. Ctrl+C cancels.
    """
    goal = from_options(Goal, options)
    fixed: dict[str, Any] = {k: v for k, v in options.items() if v and k not in Goal.model_fields}
    ranges = (text.partition("=") for text in vary)
    varied = {key.strip(): ends.split(":") if ends else None for key, _, ends in ranges}
    with progress_bar("Tuning") as progress, as_flags():
        tuning = tune(
            scenario,
            goal,
            policy=policy,
            vary=varied,
            progress=progress,
            memo=ResultCache(),
            **fixed,
        )
    finding = tuning.finding
    if not tuning.met and form != "table":
        tell([f"{finding.headline} {finding.detail}"])
    parts = [
        paragraphs(finding),
        *([] if tuning.idle else [grid_text(tuning.grid(), small_print=True)]),
    ]
    # Only the JSON and the CSV hold the gap, which may take a search of its own.
    data, records = ({}, []) if form == "table" else (tuning.to_dict(), tuning.to_records())
    emit(form, data, records, lambda: "\n\n".join(parts))

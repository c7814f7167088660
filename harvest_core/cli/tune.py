"""harvest tune"""

import click

from ..analysis.tuning import TEMPLATE_KEYS, Goal
from ..api import tune
from ..compute.cache import ResultCache
from ..scenario import Scenario
from ..scenario.policies import ControlRule
from .common import (
    emit,
    format_option,
    from_options,
    options_for,
    paragraphs,
    progress_bar,
    tell,
    with_scenario,
)


@click.command("tune")
@with_scenario
@options_for(Goal)
@options_for(ControlRule, "step", *TEMPLATE_KEYS)
@format_option
def command(scenario: Scenario, form: str, **options: str) -> None:
    """Find the most profitable control rule within limits on risk and stability. Ctrl+C cancels."""
    goal, template = from_options(Goal, options), from_options(ControlRule, options)
    with progress_bar("Tuning") as progress:
        tuning = tune(scenario, goal, template, progress=progress, memo=ResultCache())
    finding = tuning.finding
    if not tuning.met and form != "table":
        tell([f"{finding.headline} {finding.detail}"])
    emit(form, tuning.to_dict(), tuning.to_records(), lambda: paragraphs(finding))

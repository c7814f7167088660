"""harvest compare"""

import click

from ..api import compare
from ..compute import ResultCache, cores
from ..presentation.compare import (
    ComparisonResult,
    finding_of,
    groups_of,
    long_run,
    reference_grid,
    rent,
    table_of,
    table_records,
    today,
)
from ..scenario import Scenario
from .common import captioned, emit, format_option, grid_text, paragraphs, tell, with_scenario
from .strategy import scorecard_text


@click.command("compare")
@with_scenario
@format_option
def command(scenario: Scenario, form: str) -> None:
    """Compare the policies of SCENARIO: a TOML file, or a preset such as halibut or coastal."""
    comparison = compare(scenario, series=False, threads=cores(), memo=ResultCache())
    print_comparison(comparison, form)


def print_comparison(comparison: ComparisonResult, form: str) -> None:
    tell(comparison.notes)
    emit(form, comparison.to_dict(), table_records(comparison), lambda: _text(comparison))


def _text(comparison: ComparisonResult) -> str:
    blocks = [comparison.scenario.name, paragraphs(finding_of(comparison))]
    if comparison.scorecard:
        blocks.append(scorecard_text(comparison.scorecard))
    blocks += [
        grid_text(table_of(comparison, group).as_grid(group.title()))
        for group in groups_of(comparison.scenario)
    ]
    if comparison.today:
        blocks += [
            captioned(today.grid(comparison, name))
            for name in today.quantities_of(comparison.scenario)
        ]
    if rent.is_open(comparison):
        blocks.append(captioned(rent.grid(comparison)))
        if at_rest := long_run.LongRun.of(comparison):
            blocks.append(grid_text(at_rest.grid()))
    blocks.append(grid_text(reference_grid(comparison)))
    return "\n\n".join([*blocks, "± is the standard error; sd is the spread between futures."])

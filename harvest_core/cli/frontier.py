"""harvest frontier"""

from collections.abc import Sequence

import click

from ..analysis.classes import PolicyClass, usual_class
from ..analysis.frontier import checked_levels
from ..analysis.limits import Limits
from ..api import frontier as find
from ..compute.cache import ResultCache
from ..errors import InputError, Problem
from ..presentation.frontier import points_grid
from ..presentation.limits import limits_finding, limits_grid
from ..scenario import Scenario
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


def _limits(scenario: Scenario, options: dict[str, str]) -> Limits:
    limits = from_options(Limits, options)
    try:
        return scenario.converted(limits)
    except InputError as error:
        raise InputError([Problem("--least-catch", error.problems[0].message)]) from None


@click.command("frontier")
@with_scenario
@options_for(PolicyClass)
@click.option(
    "--level",
    "levels",
    multiple=True,
    metavar="VALUE",
    help="A risk or a cap to solve for, such as 5%. May be repeated. [default: eight levels]",
)
@options_for(Limits)
@format_option
def command(scenario: Scenario, form: str, levels: Sequence[str], **options: str) -> None:
    """Find the most that any policy can earn at each level of risk, or of a cap on change.

    Unless given, the step and the control are those of the scenario's own rule.
    """
    policy_class = from_options(PolicyClass, options, **usual_class(scenario))
    limits = _limits(scenario, options)
    wanted, cache = checked_levels(policy_class, levels, "--level"), ResultCache()
    with progress_bar("Frontier") as progress:
        asked = policy_class.model_dump() | limits.model_dump()
        frontier = find(scenario, levels=wanted, progress=progress, memo=cache, **asked)
    finding = frontier.finding
    parts = [paragraphs(finding), grid_text(points_grid(frontier))]
    if limits.given:
        comparison = frontier.comparison
        parts += [
            paragraphs(limits_finding(comparison, limits)),
            grid_text(limits_grid(comparison, limits)),
        ]
    if form == "csv" and not (frontier.proven and frontier.curve and not frontier.curve.refused):
        tell([finding.detail])
    emit(form, frontier.to_dict(), frontier.to_records(), lambda: "\n\n".join(parts))

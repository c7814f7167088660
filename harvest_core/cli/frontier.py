"""harvest frontier"""

import textwrap
from collections.abc import Sequence

import click

from ..api import frontier as find
from ..compute import ResultCache
from ..errors import InputError, Problem
from ..presentation.strategy import points_grid, steps_grid
from ..scenario import Scenario
from ..studies.strategy import Goal, Limits, PolicyClass, checked_levels, place_of, usual_class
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
from .strategy import scorecard_text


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
    help="A risk or a cap to solve for, such as 5%. May be repeated. [default: six or eight]",
)
@options_for(Limits)
@options_for(Goal, "aim")
@click.option(
    "--policy",
    metavar="NAME",
    help="The policy that the steps lead down to, by name or number. [default: your newest]",
)
@format_option
def command(scenario: Scenario, form: str, levels: Sequence[str], **options: str) -> None:
    """Find the most that any policy can earn at each level of risk, or of a cap on change.

    Where the stock is not known exactly, each point is the best rule found.
    Unless given, the step and the control are those of the scenario's own rule.
    """
    policy_class = from_options(PolicyClass, options, **usual_class(scenario, options["kind"]))
    limits = _limits(scenario, options)
    aim = from_options(Goal, {"aim": options["aim"]}).aim
    about = options["policy"]
    if about is not None:
        with as_flags():
            place_of(about, scenario)
    wanted = checked_levels(policy_class, levels, "--level")
    cache = ResultCache()
    with progress_bar("Frontier") as progress:
        asked = policy_class.model_dump() | limits.model_dump()
        frontier = find(
            scenario, levels=wanted, aim=aim, policy=about, progress=progress, memo=cache, **asked
        )
    finding = frontier.finding
    parts = [paragraphs(finding), grid_text(points_grid(frontier), small_print=True)]
    if frontier.steps:
        grid = steps_grid(frontier.steps, frontier.comparison)
        parts.append(f"{grid_text(grid)}\n{textwrap.fill(grid.caption, 100)}")
    if frontier.scorecard:
        parts.append(scorecard_text(frontier.scorecard))
    if form == "csv" and not (frontier.proven and frontier.curve and not frontier.curve.refused):
        tell([finding.in_words().detail])
    # Only the JSON holds the gap, which takes solves of its own.
    emit(
        form,
        frontier.to_dict() if form == "json" else {},
        frontier.to_records(),
        lambda: "\n\n".join(parts),
    )

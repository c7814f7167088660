"""harvest advise"""

import textwrap
from typing import Any

import click

from ..api import advise
from ..compute import ResultCache
from ..presentation.advice import AdviceResult, rebuilding_words
from ..presentation.advice import options as rows
from ..presentation.common import interim_words
from ..scenario import Scenario
from ..scenario.decision import AdviceSettings
from ..support.arrays import Memo
from .common import (
    Command,
    as_flags,
    captioned,
    emit,
    format_option,
    grid_text,
    options_for,
    paragraphs,
    tell,
    with_scenario,
    year_notes,
)

_OPTIONS = (
    click.option(
        "--catch",
        "catches",
        multiple=True,
        metavar="CATCH",
        help='A constant catch to try, in the biomass unit or as in "0.9 MSY". May be repeated.',
    ),
    click.option(
        "--schedule",
        metavar="CATCHES",
        help='A catch for each year, as in "40000; 32000; 25000". The last one is held.',
    ),
    click.option(
        "--interim-catch",
        multiple=True,
        metavar="CATCH",
        help="The catch of a year between the data and the advice. Repeat it for each year.",
    ),
    options_for(
        AdviceSettings, "years", "max_risk", "rebuild_by", "confidence", "option", "reason"
    ),
)


def advice_options(command: Command) -> Command:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def advice_from(scenario: Scenario, options: dict[str, Any], memo: Memo) -> AdviceResult:
    """A flag that is left out keeps what the scenario has saved."""
    given = {key: text for key, text in options.items() if text is not None}
    with as_flags():
        advice = advise(scenario, memo=memo, **given)
    tell(filter(None, [interim_words(advice.scenario), *year_notes(advice.scenario)]))
    return advice


@click.command("advise")
@with_scenario
@advice_options
@format_option
def command(scenario: Scenario, form: str, **options: Any) -> None:
    """Next year's catch under the ICES rule, and the risks of the options beside it.

    This is a production model's exploration, not a reviewed stock assessment.
    """
    advice = advice_from(scenario, options, ResultCache())
    tell(advice.notes)
    blocks = [
        paragraphs(advice.finding),
        textwrap.fill(rebuilding_words(advice), 100),
        *(f"{grid.title}\n{captioned(grid)}" for grid in rows.parted_grids(advice)),
        *(
            f"Chance: {title.lower()}\n{grid_text(rows.matrix_grid(advice, chance))}"
            for chance, title in rows.SHADINGS.items()
        ),
    ]
    emit(form, advice.to_dict(), advice.to_records(), lambda: "\n\n".join(filter(None, blocks)))

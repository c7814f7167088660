"""harvest advise"""

import textwrap
from collections.abc import Sequence

import click

from ..analysis.advice import AdviceSettings
from ..api import advise
from ..compute.cache import ResultCache
from ..presentation import advice as words
from ..scenario import Scenario
from .common import (
    as_flags,
    emit,
    format_option,
    grid_text,
    options_for,
    paragraphs,
    tell,
    with_scenario,
)


@click.command("advise")
@with_scenario
@click.option(
    "--catch",
    "catches",
    multiple=True,
    metavar="CATCH",
    help='A constant catch to try, in the biomass unit or as in "0.9 MSY". May be repeated.',
)
@click.option(
    "--schedule",
    default="",
    metavar="CATCHES",
    help='A catch for each year, as in "40000; 32000; 25000". The last one is held.',
)
@options_for(AdviceSettings, "years", "max_risk", "rebuild_by", "confidence")
@format_option
def command(
    scenario: Scenario, catches: Sequence[str], schedule: str, form: str, **options: str | None
) -> None:
    """Next year's catch under the ICES rule, and the risks of the options beside it.

    This is a production model's exploration, not a reviewed stock assessment.
    """
    given = {key: text for key, text in options.items() if text is not None}
    with as_flags():
        advice = advise(
            scenario, None, catches=catches, schedule=schedule, memo=ResultCache(), **given
        )
    tell(advice.notes)
    blocks = [
        paragraphs(words.finding(advice)),
        textwrap.fill(words.rebuilding_words(advice), 100),
        grid_text(advice.grid()),
        *(
            f"Chance: {title.lower()}\n{grid_text(words.matrix_grid(advice, chance))}"
            for chance, title in words.SHADINGS.items()
        ),
    ]
    emit(form, advice.to_dict(), advice.to_records(), lambda: "\n\n".join(filter(None, blocks)))

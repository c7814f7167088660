"""harvest pulse"""

import click

from ..compute import ResultCache
from ..presentation.common import flattened
from ..presentation.papers import pulse as words
from ..pulse import EXAMPLE_SETTINGS, PulseSettings, study_pulse
from ..scenario import Scenario, load_scenario
from ..scenario.files import PULSE_EXAMPLE
from .common import (
    emit,
    format_option,
    from_options,
    grid_text,
    options_for,
    paragraphs,
    tell,
    with_scenario,
)

_CLOSURES = 200_000


def _is_the_example(scenario: Scenario) -> bool:
    """It is known by the values that no pulse reads, so that r, K and σ may be changed."""
    example = load_scenario(PULSE_EXAMPLE)
    return (scenario.stock.initial, scenario.fleet) == (example.stock.initial, example.fleet)


@click.command("pulse")
@with_scenario
@options_for(PulseSettings, "threshold", "quota", "max_years")
@click.option("--closures", metavar="VALUE", help=f"How many to simulate. [default: {_CLOSURES}]")
@format_option
def command(scenario: Scenario, form: str, **options: str) -> None:
    """How long a pulse fishery on the stock of SCENARIO stays closed.

    Threshold and quota are shares of K, or carry a unit, as in "6000 t". The scenario
    pulse-example is the paper's, and brings its own threshold and quota.
    """
    usual = EXAMPLE_SETTINGS if _is_the_example(scenario) else PulseSettings()
    settings = from_options(PulseSettings, options, **usual.model_dump() | {"closures": _CLOSURES})
    study = study_pulse(scenario, scenario.converted(settings, "--"), memo=ResultCache())
    finding = words.finding(study)
    notes = words.notes(study)
    if study.mean_closure is None and form != "table":
        notes.insert(0, f"{finding.headline} {finding.detail}")
    tell(notes)
    data = {
        "unsafe": scenario.history.unsafe,
        "scenario": scenario.to_dict(),
        "notes": notes,
        **study.to_dict(),
    }
    text = f"{paragraphs(finding)}\n\n{grid_text(words.grid(study))}"
    emit(form, data, [flattened(study.to_dict())], lambda: text)

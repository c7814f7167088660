"""A stress case: how the true stock differs from the planned one, whatever that is."""

from dataclasses import replace
from typing import Annotated

from .parameters import Choice, Number, Parameter, Text
from .schema import Table, parameters
from .tables import Fleet, Management

STRESS_NEEDS_A_LAW = (
    "A stress case changes a growth law, and a stock with ages has none. On the scorecard, add a "
    "model with another steepness or M instead."
)


def _factor(label: str, help: str) -> Number:
    return Number(label=label, help=help, unit="× planned", low=0.05, high=20, slider=(0.25, 1.5))


def _added(declared: Parameter) -> Parameter:
    return replace(declared, help=f"{declared.help} It is added to the scenario's.")


class StressCase(Table):
    """How the true stock differs from the planned one. The defaults change nothing."""

    name: Annotated[str, Text(label="Name", longest=80, help="What the results call it.")] = ""
    growth: Annotated[float, _factor("Slower growth", "The true growth rate r.")] = 1.0
    noise: Annotated[
        float,
        Number(
            label="More noise",
            unit="added to σ",
            low=-1,
            high=1,
            slider=(0, 0.5),
            help="The true σ stays within 0 and 1.",
        ),
    ] = 0.0
    capacity: Annotated[float, _factor("Smaller capacity", "The true carrying capacity K.")] = 1.0
    allee: Annotated[
        float | None,
        Number(
            label="Allee threshold",
            unit="share of K",
            low=-1,
            high=0.9,
            slider=(0, 0.5),
            optional=True,
            help="Growth is scaled by (x − this) / (1 − this).",
        ),
    ] = None
    initial: Annotated[float, _factor("Initial stock", "The true stock on the first day.")] = 1.0
    catchability: Annotated[
        float, _factor("Catchability", "The true q. The survey moves with it.")
    ] = 1.0
    bad_years: Annotated[
        float,
        Number(
            label="Lasting bad years",
            unit="× r",
            low=0,
            high=1,
            slider=(0, 0.5),
            help="Growth per head is this much lower for good, whatever the stock.",
        ),
    ] = 0.0
    creep: Annotated[float, _added(parameters(Fleet)["creep"])] = 0.0
    survey_drift: Annotated[float, _added(parameters(Management)["survey_drift"])] = 0.0
    limit: Annotated[
        str,
        Choice(
            label="The limit keeps",
            options={"tonnes": "Its tonnes", "share": "Its share of K"},
            help="Where the true K differs: whether Blim is the same mass, or the same share.",
        ),
    ] = "tonnes"

"""What policies are judged by: profit or, for a fishery without prices, catch."""

from dataclasses import dataclass, replace

from ...evaluation import MEASURES, Measure
from ...scenario import Scenario
from .rounding import Magnitude, magnitude


@dataclass(frozen=True)
class Worth:
    """The words and the unit for a scenario's "profit"."""

    scenario: Scenario
    noun: str
    title: str  # of its expected, discounted total
    verb: str
    best: str  # as in "the … policy"

    def magnitude(self, largest: float) -> Magnitude:
        return magnitude("money", largest, self.scenario)

    def amount(self, value: float) -> str:
        return self.magnitude(value).words(value)


def worth_of(scenario: Scenario) -> Worth:
    """The words for what this scenario's policies are judged by."""
    if scenario.priced:
        return Worth(
            scenario=scenario,
            noun="profit",
            title="Expected profit",
            verb="earns",
            best="most profitable",
        )
    return Worth(
        scenario=scenario,
        noun="catch",
        title="Discounted catch",
        verb="lands",
        best="highest-yielding",
    )


_BY_CATCH = {
    "discounted_profit": (
        "Discounted catch",
        "All catch up to the horizon, with later years counting less.",
    ),
    "profit_5th_percentile": (
        "Catch in a bad future",
        "The 5th percentile of discounted catch: one future in twenty does worse.",
    ),
}


def stock_title(scenario: Scenario) -> str:
    """What "the stock" is, for a heading."""
    return "Spawning stock" if scenario.has_ages else "Stock"


def measures_of(scenario: Scenario) -> dict[str, Measure]:
    """Those that can be shown. Without prices, the others would repeat the mean catch."""
    measures = MEASURES
    if scenario.has_ages:
        final = replace(MEASURES["final_stock"], label="Final spawning stock")
        measures = MEASURES | {"final_stock": final}
    if scenario.priced:
        return measures
    renamed = {
        key: replace(MEASURES[key], label=label, help=help)
        for key, (label, help) in _BY_CATCH.items()
    }
    return renamed | {key: one for key, one in measures.items() if one.group != "profit"}

"""The user's own limits, and which policies keep to them all."""

from dataclasses import dataclass
from typing import Annotated, Any

from ...evaluation import Comparison, PolicyResult
from ...scenario import Scenario
from ...scenario.parameters import Number
from ...scenario.schema import Table, yearly_catch

# The measure that each limit is on.
LIMITED = {
    "risk_limit": "risk_worst_year",
    "variability_limit": "pooled_catch_variability",
    "closed_limit": "time_closed",
    "least_catch": "mean_catch",
}


def _share(label: str, help: str, high: float) -> Number:
    return Number(label=label, help=help, unit="share", low=0, high=high, optional=True)


class Limits(Table):
    """The most risk, variability and closure, as shares, and the least mean catch."""

    risk_limit: Annotated[
        float | None,
        _share(
            "Risk in any year at most",
            "The chance of a stock under the limit, in the worst year.",
            1,
        ),
    ] = None
    variability_limit: Annotated[
        float | None,
        _share("Catch variability at most", "The change in catch from one year to the next.", 10),
    ] = None
    closed_limit: Annotated[
        float | None, _share("Time closed at most", "The share of time that nobody fishes.", 1)
    ] = None
    least_catch: Annotated[
        float | None,
        yearly_catch("Mean catch at least", "What is landed in an average year.", optional=True),
    ] = None

    @property
    def given(self) -> dict[str, float]:
        return {key: value for key in LIMITED if (value := getattr(self, key)) is not None}

    def levels(self, scenario: Scenario) -> dict[str, float]:
        """By measure, in the scenario's units."""
        wanted = scenario.converted(self).given
        if "least_catch" in wanted:
            wanted["least_catch"] *= scenario.stock.K
        return {LIMITED[key]: float(level) for key, level in wanted.items()}


@dataclass(frozen=True)
class Standing:
    """One policy against the limits, each named by its key."""

    result: PolicyResult
    found: dict[str, float]
    missed: list[str]
    close: list[str]  # within two standard errors, on either side

    def to_dict(self) -> dict[str, Any]:
        earned = {"label": self.result.label, "expected_profit": self.result.expected_profit}
        return earned | {"meets": not self.missed, "missed": self.missed, "close": self.close}


def standings(comparison: Comparison, limits: Limits) -> list[Standing]:
    """How each policy of the comparison stands to the limits."""
    return [standing_of(result, limits, comparison.scenario) for result in comparison.policies]


def best_of(judged: list[Standing]) -> list[Standing]:
    """Those that keep to every limit, the most profitable first."""
    meeting = [standing for standing in judged if not standing.missed]
    return sorted(meeting, key=lambda standing: -standing.result.expected_profit)


def standing_of(result: PolicyResult, limits: Limits, scenario: Scenario) -> Standing:
    found = {}
    missed = []
    close = []
    for key, limit in zip(limits.given, limits.levels(scenario).values(), strict=True):
        estimate = result.measures[LIMITED[key]]
        found[key] = estimate.mean
        se = estimate.se
        if key == "risk_limit" and result.exact_risk is not None:
            found[key] = result.exact_risk
            se = 0.0
        # The trifle lets a fixed quota meet a least catch of its own size.
        excess = (limit - found[key] if key == "least_catch" else found[key] - limit) - 1e-5 * limit
        if excess > 0:
            missed.append(key)
        if abs(excess) < 2 * se:
            close.append(key)
    return Standing(result, found, missed, close)

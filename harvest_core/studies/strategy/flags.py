"""Limits that are given as flags or keywords. If any is, they stand in for the objectives."""

from typing import Annotated, Any, Self

from ...evaluation import RISKS, Criteria, Criterion, Standing, criteria_of
from ...scenario import Scenario
from ...scenario.parameters import Choice, Number
from ...scenario.schema import Table, yearly_catch
from ...search import AIM

_GOALS = {"max_catch_variability": "catch_variability", "max_time_closed": "time_closed"}
# The measure that each of `Limits` is on.
LIMITED = {
    "risk_limit": "risk_worst_year",
    "variability_limit": "catch_variability",
    "closed_limit": "time_closed",
    "least_catch": "mean_catch",
}
RISK_KIND = Choice(
    label="Kind of risk",
    options=dict(zip(RISKS, ("In an average year", "Ever", "In the worst year"), strict=True)),
    help="When the stock is under the limit.",
)


def _limit(label: str, help: str, high: float) -> Number:
    help = f"{help} Left empty, there is no limit."
    return Number(
        label=label, unit="share", low=0, high=high, slider=(0, 0.5), optional=True, help=help
    )


class Goal(Table):
    """The flags of a search: what it aims at, and its limits, as shares."""

    max_risk: Annotated[
        float,
        Number(
            label="Acceptable risk",
            unit="chance",
            low=0,
            high=1,
            slider=(0, 0.5),
            help="0.05 accepts a 5% chance of a stock under the limit.",
        ),
    ] = 0.05
    risk: Annotated[str, RISK_KIND] = "ever"
    max_catch_variability: Annotated[
        float | None, _limit("Greatest catch variability", "0.2 accepts yearly swings of 20%.", 2)
    ] = None
    max_time_closed: Annotated[
        float | None, _limit("Greatest time closed", "0.05 accepts one year in twenty.", 1)
    ] = None
    aim: Annotated[str, AIM] = "profit"

    @property
    def stated(self) -> bool:
        """Whether any limit was given."""
        return any(getattr(self, key) is not None for key in self._limits_set)

    @property
    def _limits_set(self) -> set[str]:
        return self.model_fields_set & {"max_risk", "risk", *_GOALS}

    def criteria(self, scenario: Scenario) -> Criteria:
        """Its limits if any is `stated`; else the scenario's objectives; else its default."""
        if scenario.objectives and not self.stated:
            return criteria_of(scenario)
        default = "max_risk" not in self._limits_set
        risk = Criterion(measure=f"risk_{self.risk}", level=self.max_risk, default=default)
        levels = {measure: getattr(self, key) for key, measure in _GOALS.items()}
        return risk, *(
            Criterion(measure=m, level=top) for m, top in levels.items() if top is not None
        )

    def describing(self, criteria: Criteria) -> Self:
        """With as much of the criteria as its keys can hold, whatever their years."""
        risk = next((one for one in criteria if one.is_risk), None)
        levels = {one.measure: one.level for one in reversed(criteria) if not one.at_least}
        values: dict[str, object] = {key: levels.get(measure) for key, measure in _GOALS.items()}
        values["max_risk"] = risk.level if risk else 1.0
        values["risk"] = risk.measure.removeprefix("risk_") if risk else self.risk
        return self.model_copy(update=values)


def _share(label: str, help: str, high: float) -> Number:
    return Number(label=label, help=help, unit="share", low=0, high=high, optional=True)


class Limits(Table):
    """The flags of a frontier: the most risk, variability and closure, and the least catch."""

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

    def criteria(self, scenario: Scenario) -> Criteria:
        """Those that are given, or else the scenario's objectives."""
        given = tuple(
            Criterion(
                measure=LIMITED[key],
                level=float(level * (scenario.stock.K if key == "least_catch" else 1)),
                at_least=key == "least_catch",
            )
            for key, level in scenario.converted(self).given.items()
        )
        return given or criteria_of(scenario)

    def by_flag(self, standing: Standing) -> dict[str, Any]:
        """How a policy stands to the limits that are given, each named by its key."""
        marks = dict(zip(self.given, standing.marks, strict=True))
        return {
            "meets": standing.meets,
            "missed": [key for key, mark in marks.items() if not mark.met],
            "close": [key for key, mark in marks.items() if mark.close],
        }

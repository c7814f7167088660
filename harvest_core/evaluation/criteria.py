"""Objectives as they are judged: in the scenario's units, with their years counted from 1."""

from dataclasses import dataclass
from typing import Any, Self

from ..scenario import AdviceSettings, Objective, Scenario

# It lets a fixed quota meet a least catch of its own size.
_TRIFLE = 1e-5

# A first and a last year, counted from 1; or None for the whole horizon.
Window = tuple[int, int] | None


@dataclass(frozen=True, kw_only=True)
class Criterion:
    """A level that one of `OBJECTIVE_MEASURES` must keep to. A `default` is not the user's own."""

    measure: str
    level: float
    at_least: bool = False
    years: Window = None
    default: bool = False

    @classmethod
    def of(cls, objective: Objective, scenario: Scenario) -> Self:
        """One of the scenario's objectives."""
        size = scenario.stock.K if objective.measure == "mean_catch" else 1
        return cls(
            measure=objective.measure,
            level=float(f"{objective.level * size:.12g}"),
            at_least=objective.bound == "at_least",
            years=objective.counted_years(scenario.simulation),
        )

    @property
    def is_risk(self) -> bool:
        return self.measure.startswith("risk_")

    @property
    def is_yearly_risk(self) -> bool:
        """Whether it limits the risk in every year of the horizon, as the solvers can."""
        return self.measure == "risk_worst_year" and self.years is None

    @property
    def wants_less_fishing(self) -> bool:
        """Whether nothing does better by it than the least fishing."""
        return self.is_risk or (self.at_least and self.measure in ("healthy_years", "above_bmsy"))

    def excess(self, found: float) -> float:
        """How far the value `found` is on the wrong side of the level; negative if inside."""
        return self.level - found if self.at_least else found - self.level

    def is_met_by(self, found: float) -> bool:
        """Whether the value `found`, in the level's unit, keeps to it but for rounding."""
        return self.excess(found) <= _TRIFLE * abs(self.level)

    def to_dict(self) -> dict[str, Any]:
        return {
            "measure": self.measure,
            "at_least": self.level if self.at_least else None,
            "at_most": None if self.at_least else self.level,
            "years": self.years and list(self.years),
            "default": self.default,
        }


Criteria = tuple[Criterion, ...]


def criteria_of(scenario: Scenario) -> Criteria:
    """The scenario's objectives, in their order."""
    return tuple(Criterion.of(objective, scenario) for objective in scenario.objectives)


def usual_risk(settings: AdviceSettings) -> Criterion:
    """What stands in for objectives: the risk that [advice] accepts in any year, or its default."""
    default = settings.max_risk == AdviceSettings().max_risk
    return Criterion(measure="risk_worst_year", level=settings.max_risk, default=default)


def windows_of(criteria: Criteria) -> tuple[Window, ...]:
    """The whole horizon, and then each other span of years once."""
    return None, *sorted({one.years for one in criteria if one.years})

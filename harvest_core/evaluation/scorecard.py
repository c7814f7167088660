"""The verdict: each policy on each objective, in each model and over the reference models."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..scenario import Scenario
from ..scenario.policies import Policy
from ..support.arrays import Floats
from .criteria import Criteria, Criterion
from .estimates import is_tie, standard_error


@dataclass(frozen=True)
class Mark:
    """A policy's value on one criterion, in the scenario's units, and its standard error."""

    criterion: Criterion
    value: float
    se: float

    @property
    def met(self) -> bool:
        return self.criterion.is_met_by(self.value)

    @property
    def close(self) -> bool:
        """Whether it is within two standard errors of its level, on either side."""
        return abs(self.criterion.excess(self.value)) < 2 * self.se

    @property
    def relative_miss(self) -> float:
        """How far it is beyond its level, as a share of the greater of the two; 0 if it is met."""
        size = max(abs(self.value), abs(self.criterion.level))
        return 0.0 if self.met else self.criterion.excess(self.value) / size

    def to_dict(self) -> dict[str, Any]:
        return self.criterion.to_dict() | {"value": self.value, "se": self.se, "met": self.met}


@dataclass(frozen=True, kw_only=True)
class Marked:
    """A mark for each criterion, and the mean discounted profit on the same futures."""

    marks: tuple[Mark, ...]
    profit: float

    @property
    def missed(self) -> Criteria:
        return tuple(mark.criterion for mark in self.marks if not mark.met)

    @property
    def meets(self) -> bool:
        return not self.missed

    def to_dict(self) -> dict[str, Any]:
        marks = [mark.to_dict() for mark in self.marks]
        return {"meets": self.meets, "expected_profit": self.profit, "objectives": marks}


@dataclass(frozen=True, kw_only=True)
class InModel(Marked):
    """A policy in one model. `share` is its part of the pooled weight: 0 for a robustness one."""

    name: str
    role: str
    share: float

    def to_dict(self) -> dict[str, Any]:
        return {"name": self.name, "role": self.role, "share": self.share} | super().to_dict()


@dataclass(frozen=True, kw_only=True)
class Standing(Marked):
    """A policy over the pooled reference models, which give its verdict, and in each model."""

    policy: Policy
    label: str
    models: tuple[InModel, ...]
    # Pooled, for each future. It gives the error of a difference between two policies.
    profits: Floats = field(repr=False, compare=False)

    @property
    def undecided(self) -> bool:
        """Whether sampling error could change its verdict."""
        return any(m.close for m in self.marks) and all(m.met or m.close for m in self.marks)

    def worst(self, place: int, role: str = "reference") -> InModel | None:
        """The model of that role in which it does worst on the criterion at this place."""
        criterion = self.marks[place].criterion
        among = (model for model in self.models if model.role == role)
        return max(among, key=lambda one: criterion.excess(one.marks[place].value), default=None)

    def lead_over(self, other: "Standing") -> tuple[float, float]:
        """In discounted profit, with its standard error."""
        return self.profit - other.profit, standard_error(self.profits - other.profits)

    def ties_with(self, other: "Standing") -> bool:
        return is_tie(*self.lead_over(other), other.profit)

    def to_dict(self) -> dict[str, Any]:
        data: dict[str, Any] = {"label": self.label, "kind": self.policy.kind, **super().to_dict()}
        for place, mark in enumerate(data["objectives"]):
            mark["worst_model"] = (worst := self.worst(place)) and worst.name
        return data | {"models": [model.to_dict() for model in self.models]}


@dataclass(frozen=True)
class Scorecard:
    """`paths` is the number of futures in each model. A `quick` one has few, and only hints."""

    scenario: Scenario
    criteria: Criteria
    policies: list[Standing]
    paths: int
    quick: bool = False

    @property
    def passing(self) -> list[Standing]:
        """Those that meet every objective, the most profitable first."""
        return sorted((one for one in self.policies if one.meets), key=lambda one: -one.profit)

    @property
    def nearest(self) -> Standing:
        """The best that passes; else the one that misses fewest, and those by least."""

        def distance(standing: Standing) -> tuple[int, float, float]:
            in_all = math.fsum(mark.relative_miss for mark in standing.marks)
            return len(standing.missed), in_all, -standing.profit

        return min(self.policies, key=distance)

    @property
    def proposed(self) -> Standing:
        """The nearest of those that a manager could follow, if there are any."""
        followable = [one for one in self.policies if one.policy.workable]
        return replace(self, policies=followable or self.policies).nearest

    def to_dict(self) -> dict[str, Any]:
        return {
            "objectives": [criterion.to_dict() for criterion in self.criteria],
            "paths": self.paths,
            "best": self.passing[0].label if self.passing else None,
            "policies": [standing.to_dict() for standing in self.policies],
        }


def pooled_profits(profits: Sequence[Floats], shares: Iterable[float]) -> Floats:
    """On the futures that all the models have."""
    common = min(one.size for one in profits)
    return np.sum([s * one[:common] for s, one in zip(shares, profits, strict=True)], axis=0)

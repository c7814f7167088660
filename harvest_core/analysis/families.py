"""The families of rules that a search can try. Each maps the unit cube to its rules.

Figures are rounded in that map, so that the rule reported is exactly the rule that was tried.
"""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..scenario import Scenario
from ..scenario.policies import Constant, ControlRule, Policy, Quota, TrendRule
from ..support.arrays import Floats

_HIGHEST_STOCK, _LEAST_WEIGHT = 1.5, 0.05


class Family(Protocol):
    """Its `repr` tells it from every other, since results are kept under that."""

    @property
    def safest(self) -> Floats:
        """The point of the rule that fishes least."""

    def rule_at(self, point: Floats) -> Policy:
        """The rule at a point, each of whose coordinates is from 0 to 1."""


def _stretched(share: float, low: float, high: float, fine: float) -> float:
    """From `low` to `high`: evenly within about `fine` of `low`, and in even ratios beyond."""
    return low + fine * math.expm1(share * math.log1p((high - low) / fine))


def _effort(share: float, least: float, most: float) -> float:
    return min(max(float(f"{_stretched(share, least, most, 0.15):.3g}"), least), most)


@dataclass(frozen=True)
class ControlRules:
    """The target, the stock at which fishing stops, the trigger and the survey's weight.

    Parameters
    ----------
    template
        Has the settings that stay as they are.
    least, most
        The fleet's bounds on effort, as multiples of r/q.
    weighs
        Whether the weight on the newest survey is searched.
    strict
        Whether the cap must hold without exemption. The rule then aims at no fishing under some
        stock, but has no closing threshold, since a closure would lift its cap.
    """

    template: ControlRule
    least: float
    most: float
    weighs: bool = True
    strict: bool = False

    @property
    def safest(self) -> Floats:
        held_up = self.template.min_catch or self.template.caps[1] < 1
        return np.array([0.0, float(bool(held_up)), 0.0, 1.0][: 3 + self.weighs])

    def rule_at(self, point: Floats) -> ControlRule:
        target, stop, slope, *weight = point.tolist()
        stop = round(_stretched(stop, 0, _HIGHEST_STOCK, 0.6), 3)
        trigger = stop + _stretched(slope, 0, _HIGHEST_STOCK, 0.15)
        trigger = max(round(min(trigger, _HIGHEST_STOCK), 3), self.template.ramp_from or 0)
        settings = {"target": _effort(target, self.least, self.most), "trigger": trigger}
        settings |= {"limit": 0.0, "ramp_from": stop} if self.strict else {"limit": stop}
        if weight:
            settings["survey_weight"] = round(_stretched(weight[0], _LEAST_WEIGHT, 1, 0.3), 2)
        return self.template.model_copy(update=settings)


@dataclass(frozen=True)
class TrendRules:
    """The multiplier and the trigger. With `strict` there is no trigger, which lifts the caps."""

    template: TrendRule
    strict: bool = False

    @property
    def safest(self) -> Floats:
        return np.array([0.0] if self.strict else [0.0, 1.0])

    def rule_at(self, point: Floats) -> TrendRule:
        share, *trigger = point.tolist()
        # The multiplier compounds, so nearly all that matters lies close to 1.
        multiplier = min(max(1 + 0.05 * math.sinh(7.4 * (share - 0.5)), 0.01), 2)
        stock = _stretched(trigger[0], 0, _HIGHEST_STOCK, 0.6) if trigger else 0.0
        settings = {"multiplier": round(multiplier, 3), "trigger": round(stock, 3)}
        return self.template.model_copy(update=settings)


@dataclass(frozen=True)
class ConstantEfforts:
    """One effort for all time, between the fleet's bounds."""

    least: float
    most: float

    @property
    def safest(self) -> Floats:
        return np.zeros(1)

    def rule_at(self, point: Floats) -> Constant:
        return Constant().model_copy(update={"effort": _effort(point[0], self.least, self.most)})


@dataclass(frozen=True)
class FixedQuotas:
    """One catch for all time, up to `most` as a share of K a year."""

    most: float

    @property
    def safest(self) -> Floats:
        return np.zeros(1)

    def rule_at(self, point: Floats) -> Quota:
        return Quota(catch=float(f"{_stretched(point[0], 0, self.most, self.most / 20):.3g}"))


def family_of(
    template: ControlRule | TrendRule,
    scenario: Scenario,
    *,
    weighs: bool = True,
    strict: bool = False,
) -> Family:
    """The rules that share a template's step, control, caps and bounds on the catch."""
    if isinstance(template, TrendRule):
        return TrendRules(template.unnamed(), strict)
    bounds = float(scenario.fleet.min_effort), float(scenario.fleet.max_effort)
    return ControlRules(template.unnamed(), *bounds, weighs, strict)

"""The families of rules that a search can try. Each maps the unit cube to its rules.

Figures are rounded in that map, to three digits of the units that a plan is written in. So the
rule that is shown is exactly the rule that was tried.
"""

import math
from dataclasses import dataclass
from typing import ClassVar, Protocol, Self

import numpy as np

from ..scenario import Scenario
from ..scenario.parameters import Choice
from ..scenario.policies import Constant, ControlRule, Policy, Quota, TrendRule
from ..scenario.quantities import Kind
from ..support.arrays import Floats

_HIGHEST_STOCK = 1.5
_LEAST_WEIGHT = 0.05

Tunable = ControlRule | TrendRule
KIND = Choice(
    label="Kind of rule",
    options={"control-rule": "Control rule", "trend-rule": "Trend rule"},
    help="A trend rule needs no model of the stock, and starts from last year's catch.",
)


class Family(Protocol):
    """Its `repr` tells it from every other, since results are kept under that."""

    has_safest: ClassVar[bool]

    @property
    def safest(self) -> Floats:
        """The point of the rule that fishes least or, unless it `has_safest`, any to start from."""

    def rule_at(self, point: Floats) -> Policy:
        """The rule at a point, each of whose coordinates is from 0 to 1."""


@dataclass(frozen=True)
class Span:
    """From `low` to `high`: evenly within about `fine` of `low`, and in even ratios beyond.

    `unit` is the size of the unit in which its figures are written.
    """

    low: float
    high: float
    fine: float
    unit: float = 1.0

    @classmethod
    def of(cls, scenario: Scenario, kind: Kind, low: float, high: float, fine: float) -> Self:
        conversions = scenario.conversions
        unit = conversions.size_of(conversions.usual_unit(kind), kind) or 1.0
        return cls(float(low), float(high), fine, unit)

    def at(self, share: float) -> float:
        reach = math.log1p((self.high - self.low) / self.fine)
        return self.rounded(self.low + self.fine * math.expm1(share * reach))

    def rounded(self, value: float) -> float:
        if value - self.low < 0.01 * self.fine:
            return self.low
        written = float(f"{min(value, self.high) / self.unit:.3g}")
        if written * self.unit > self.high * (1 + 1e-12):
            written -= 10.0 ** (math.ceil(math.log10(written)) - 3)
        return min(max(float(f"{written * self.unit:.12g}"), self.low), self.high)


def _efforts(scenario: Scenario) -> Span:
    # A fleet on a stock with ages may reach beyond the range of a bare effort, which is 4 Fmsy.
    low, high = (min(bound, 2) for bound in (scenario.fleet.min_effort, scenario.fleet.max_effort))
    return Span.of(scenario, "effort", low, high, 0.15)


@dataclass(frozen=True)
class ControlRules:
    """The target, the stock at which fishing stops, the trigger and the survey's weight.

    Parameters
    ----------
    template
        Has the settings that stay as they are.
    efforts, stocks
        What the target and the thresholds may be.
    weighs
        Whether the weight on the newest survey is searched.
    strict
        Whether the cap must hold without exemption. The rule then aims at no fishing under some
        stock, but has no closing threshold, since a closure would lift its cap.
    """

    has_safest: ClassVar[bool] = True

    template: ControlRule
    efforts: Span
    stocks: Span
    weighs: bool
    strict: bool

    @property
    def safest(self) -> Floats:
        held_up = self.template.min_catch or self.template.caps[1] < 1
        return np.array([0.0, float(bool(held_up)), 0.0, 1.0][: 3 + self.weighs])

    def rule_at(self, point: Floats) -> ControlRule:
        target, stop, slope, *weight = point.tolist()
        stop = self.stocks.at(stop)
        # A trigger above K would name a target that is never fished at.
        trigger = self.stocks.rounded(stop + Span(0, max(1 - stop, 0.01), 0.15).at(slope))
        settings = {
            "target": self.efforts.at(target),
            "trigger": max(trigger, stop, float(self.template.ramp_from or 0)),
            **({"limit": 0.0, "ramp_from": stop} if self.strict else {"limit": stop}),
        }
        if weight:
            settings["survey_weight"] = round(Span(_LEAST_WEIGHT, 1, 0.3).at(weight[0]), 2)
        return self.template.model_copy(update=settings)


@dataclass(frozen=True)
class TrendRules:
    """The multiplier and the trigger. With `strict` there is no trigger, which lifts the caps."""

    has_safest: ClassVar[bool] = True

    template: TrendRule
    stocks: Span
    strict: bool

    @property
    def safest(self) -> Floats:
        return np.array([0.0] if self.strict else [0.0, 1.0])

    def rule_at(self, point: Floats) -> TrendRule:
        share, *trigger = point.tolist()
        # The multiplier compounds, so most of what matters lies close to 1.
        multiplier = min(max(1 + 0.15 * math.sinh(5.2 * (share - 0.5)), 0.01), 2.0)
        # Above 1, the quota holds steady at the trigger over the multiplier, so that is searched.
        steady = self.stocks.at(trigger[0]) if trigger else 0.0
        stock = self.stocks.rounded(steady * max(multiplier, 1))
        settings = {"multiplier": round(multiplier, 3), "trigger": stock}
        return self.template.model_copy(update=settings)


@dataclass(frozen=True)
class Unchanging:
    """One effort, or with `by_catch` one catch, for all time."""

    has_safest: ClassVar[bool] = True

    levels: Span
    by_catch: bool

    @property
    def safest(self) -> Floats:
        return np.zeros(1)

    def rule_at(self, point: Floats) -> Policy:
        level = self.levels.at(float(point[0]))
        return Quota(catch=level) if self.by_catch else Constant(effort=level)


def family_of(
    template: Tunable, scenario: Scenario, *, weighs: bool = True, strict: bool = False
) -> Family:
    """The rules that share a template's step, control, caps and bounds on the catch."""
    stocks = Span.of(scenario, "stock", 0, _HIGHEST_STOCK, 0.6)
    if isinstance(template, TrendRule):
        return TrendRules(template.unnamed(), stocks, strict)
    return ControlRules(
        template=template.unnamed(),
        efforts=_efforts(scenario),
        stocks=stocks,
        weighs=weighs,
        strict=strict,
    )


def without_a_survey(scenario: Scenario) -> tuple[Family, Family]:
    """Constant efforts, and fixed quotas."""
    most = min(scenario.fleet.max_effort * scenario.effort_unit, 10.0) or 1.0
    catches = Span.of(scenario, "catch", 0, most, most / 20)
    return Unchanging(_efforts(scenario), by_catch=False), Unchanging(catches, by_catch=True)

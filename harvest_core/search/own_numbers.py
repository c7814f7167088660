"""The family of any one policy, such as a user's procedure, with some of its numbers left open."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import ClassVar

import numpy as np

from ..errors import InputError, Problem
from ..scenario import Amount, Number, Quantity, Scenario, quoted, table_from_dict
from ..scenario.parameters import suggest
from ..scenario.policies import Policy
from ..scenario.schema import parameters
from ..support.arrays import Floats

MOST_NUMBERS = 6
# Left without a range, a number may be this many times smaller or larger.
_FACTOR = 4.0
_ANY = Number(label="", help="", low=-1e30, high=1e30)

# The keys to search: alone, or each with its least and greatest value.
Vary = Mapping[str, Sequence[float | str] | None] | Sequence[str]


@dataclass(frozen=True)
class Range:
    """One number's values. `unit` is the size of the unit in which it is written."""

    key: str
    low: float
    high: float
    whole: bool = False
    unit: float = 1.0

    @property
    def _in_ratios(self) -> bool:
        return self.low > 0 and self.high > _FACTOR * self.low

    def at(self, share: float) -> float:
        value = self.low + share * (self.high - self.low)
        if self._in_ratios:
            value = self.low * (self.high / self.low) ** share
        if self.whole:
            return round(value)
        # Enough digits for a few hundred different values.
        size = max(abs(self.low), abs(self.high)) / (self.high - self.low)
        digits = 3 + max(math.floor(math.log10(size)), 0)
        rounded = float(f"{value / self.unit:.{digits}g}") * self.unit
        return min(max(float(f"{rounded:.12g}"), self.low), self.high)

    def share_of(self, value: float) -> float:
        value = min(max(value, self.low), self.high)
        if self._in_ratios:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)


@dataclass(frozen=True)
class OwnNumbers:
    """Nothing is known of what the numbers do, so the search starts from the template's."""

    has_safest: ClassVar[bool] = False

    template: Policy
    ranges: tuple[Range, ...]

    @property
    def safest(self) -> Floats:
        now = ((one, getattr(self.template, one.key)) for one in self.ranges)
        return np.array([0.5 if value is None else one.share_of(value) for one, value in now])

    def rule_at(self, point: Floats) -> Policy:
        """The `point` says how far along its range each number lies, from 0 to 1."""
        shares = zip(self.ranges, point.tolist(), strict=True)
        return self.template.model_copy(update={one.key: one.at(at) for one, at in shares})


def own_numbers(template: Policy, vary: Vary, scenario: Scenario) -> OwnNumbers:
    """The policies like `template` but for the numbers in `vary`, or else all but its step."""
    template = scenario.converted(template).unnamed()
    declared = parameters(type(template))
    numbers = [
        key
        for key, value in template
        if isinstance(declared.get(key), Number)
        or (isinstance(value, int | float) and not isinstance(value, bool))
    ]
    if isinstance(vary, str):
        vary = [vary]
    given = dict(vary) if isinstance(vary, Mapping) else dict.fromkeys(vary)
    given = given or {key: None for key in numbers if key != "step" and getattr(template, key)}
    if not 1 <= len(given) <= MOST_NUMBERS:
        message = f"There are {len(given)} numbers to search. Name from 1 to {MOST_NUMBERS}."
        raise InputError([Problem("vary", message)])
    for key in given.keys() - set(numbers):
        message = f"{quoted(key)} is not a number of this policy. {suggest(key, numbers)}"
        raise InputError([Problem("vary", message)])
    ranges = tuple(_range(key, ends, template, scenario) for key, ends in given.items())
    family = OwnNumbers(template, ranges)
    for corner in product((0.0, 1.0), repeat=len(ranges)):
        try:
            table_from_dict(type(template), dict(family.rule_at(np.array(corner))))
        except InputError as error:
            message = f"Not every policy in these ranges is valid, so narrow them. {error}"
            raise InputError([Problem("vary", message)]) from None
    return family


def _range(key: str, ends: Sequence[float | str] | None, policy: Policy, of: Scenario) -> Range:
    declared = parameters(type(policy)).get(key)
    number = declared if isinstance(declared, Number) else _ANY
    value = getattr(policy, key)
    remedy = "Give its least and its greatest value."
    if ends is None and not value:
        raise InputError([Problem("vary", f"{key} has no size to search around. {remedy}")])
    if ends is None:
        low, high = sorted((value / _FACTOR, value * _FACTOR))
        low, high = max(low, number.low), min(high, max(number.high, value))
    elif isinstance(ends, str) or np.shape(ends) != (2,):
        raise InputError([Problem("vary", f"{quoted(ends)} is not a range of {key}. {remedy}")])
    else:
        low, high = sorted(_end(number, end, key, of) for end in ends)
    whole = number.whole or type(policy).model_fields[key].annotation is int
    low, high = (math.ceil(low), math.floor(high)) if whole else (low, high)
    if low >= high:
        raise InputError([Problem("vary", f"The range of {key} is empty. {remedy}")])
    unit = 1.0
    if isinstance(number, Amount):
        unit = of.conversions.size_of(of.conversions.usual_unit(number.kind), number.kind) or 1.0
    return Range(key, low, high, whole, unit)


def _end(number: Number, end: object, key: str, scenario: Scenario) -> float:
    try:
        value = number.check(end)
        if isinstance(value, Quantity) and isinstance(number, Amount):
            value = scenario.conversions.convert(number, value)
    except ValueError as error:
        raise InputError([Problem("vary", f"For {key}: {error}")]) from None
    return float(value or 0)

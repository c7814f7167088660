"""Numbers rounded for people: 392.6 M USD, 3.5%."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from ...scenario import Scenario
from ...scenario.numbers import chance, grouped

# From, divisor, prefix. Millions last to 9,999, so that neighbouring columns share a unit.
_PREFIXES = ((1e13, 1e12, "tn"), (1e10, 1e9, "bn"), (1e6, 1e6, "M"))


def figures(number: float, digits: int = 4) -> str:
    """The `number` to at least so many significant `digits`, with commas and a true minus."""
    if number == 0:
        return "0"
    if not 1e-4 <= abs(number) < 1e9:
        return f"{number:.{digits - 1}e}".replace("-", "−")
    return fixed(number, decimals_for(float(f"{number:.{digits}g}"), digits))


def decimals_for(number: float, digits: int = 4) -> int:
    """How many decimals show so many significant digits of the number."""
    return max(0, digits - 1 - math.floor(math.log10(abs(number)))) if number else 0


def fixed(number: float, decimals: int) -> str:
    """The `number` with so many `decimals`, thousands marks and a true minus."""
    return f"{number:z,.{decimals}f}".replace("-", "−")


def percent(share: float) -> str:
    """A share that is no `chance`. Only none and all are shown as 0% and 100%."""
    return chance(share) if 1e-9 < share < 1 - 1e-9 else f"{100 * share:z.0f}%"


def share_of(measure: str, share: float) -> str:
    """A `share` from 0 to 1 in per cent, or as a chance if the key `measure` is that of a risk."""
    return chance(share) if "risk" in measure else percent(share)


def change(percentage: float, *, signed: bool = True) -> str:
    """A difference that is already a `percentage`, as "+3.5%" if `signed` and else as "3.5%"."""
    size = abs(percentage)
    text = f"{size:,.{2 if size < 0.095 else 1 if size < 99.95 else 0}f}%"
    text = ">10,000%" if size > 1e4 else text
    return ("−" if percentage < 0 else "+") + text if signed else text


@dataclass(frozen=True)
class Magnitude:
    """A multiple, such as M USD, in which a set of numbers reads well."""

    divisor: float
    unit: str
    decimals: int
    digits: int = 0  # if set, each number has so many of its own, as masses have everywhere

    @classmethod
    def of(cls, largest: float, unit: str) -> Self:
        """For values up to `largest`, which are given in `unit`."""
        largest = abs(float(largest))
        divisor, prefix = next(((d, p) for low, d, p in _PREFIXES if largest >= low), (1.0, ""))
        if largest and not 1e-3 <= largest < 1e15:
            power = math.floor(math.log10(max(largest, 1e-300)))
            divisor = 10.0**power
            prefix = f"×1e{power}"
        return cls(divisor, f"{prefix} {unit}".strip(), decimals_for(largest / divisor))

    def number(self, value: float) -> str:
        """A `value` over the divisor, rounded."""
        if self.digits and abs(value) >= 0.1**self.decimals * self.divisor:
            return grouped(value / self.divisor, self.digits).replace("-", "−")
        return fixed(value / self.divisor, 0 if self.digits else self.decimals)

    def words(self, value: float) -> str:
        """The same, with the unit."""
        return f"{self.number(value)} {self.unit}".strip()

    def hides(self, se: float, value: float) -> bool:
        """Whether rounding to `digits` loses more of the value than its error does."""
        last = 10.0 ** (math.floor(math.log10(abs(value / self.divisor) or 1)) + 1 - self.digits)
        return bool(self.digits) and se < 0.5 * last * self.divisor

    def error(self, se: float) -> str:
        """Rounded up, to one more decimal than a number at most, so that it is never shown as 0."""
        if self.digits:
            return grouped(se / self.divisor, 1 if f"{se / self.divisor:e}"[0] > "2" else 2)
        decimals = min(self.decimals + 1, max(self.decimals, decimals_for(se / self.divisor, 1)))
        return fixed(math.ceil(se / self.divisor * 10**decimals) / 10**decimals, decimals)

    def title(self, name: str) -> str:
        return f"{name} ({self.unit})" if self.unit else name


def amount(value: float, unit: str) -> str:
    """A value with its unit, in millions or more if it is large."""
    return Magnitude.of(value, unit).words(value)


def magnitude(kind: str, largest: float, scenario: Scenario) -> Magnitude:
    """How to write values up to `largest`, of a `kind` such as "money a year" or "biomass".

    They are in the scenario's units. A fishery's masses all have one unit, whatever their size. So
    has its "money" without a price.
    """
    name, _, rest = kind.partition(" ")
    units = scenario.units
    conversions = scenario.conversions
    if name == "effort" or (name == "money" and scenario.priced):
        return Magnitude.of(
            largest, f"{units.efforts if name == 'effort' else units.money} {rest}".strip()
        )
    unit = conversions.usual_unit("stock")
    size = conversions.size_of(unit, "capacity") or 1.0
    label = f"{unit if units.biomass else ''} {rest}".strip()
    if largest and not 1e-3 <= abs(largest) / size < 1e10:
        scale = Magnitude.of(largest / size, label)
        return Magnitude(scale.divisor * size, scale.unit, scale.decimals)
    return Magnitude(size, label, decimals_for(largest / size), 0 if name == "money" else 3)


def mass(value: float, scenario: Scenario, kind: str = "biomass") -> str:
    """A stock or catch in the biomass unit, to three digits in the fishery's one unit of mass.

    `value` is the mass, and `kind` is as for `magnitude`.
    """
    return magnitude(kind, value, scenario).words(value)


def listed(words: Sequence[str], joint: str = "and") -> str:
    """The `words` as "a, b and c", with `joint` before the last.

    Semicolons part three or more, if one has a comma of its own.
    """
    if words[2:] and any(", " in word for word in words):
        return f"{'; '.join(words[:-1])}; {joint} {words[-1]}"
    return f" {joint} ".join(filter(None, [", ".join(words[:-1]), words[-1]]))

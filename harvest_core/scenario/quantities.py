"""Stocks, catches and efforts with a unit: "150,000 t", "0.9 MSY", "F 0.31".

A bare number is a share of K, or a multiple of r/q. A `Quantity` is that number too, and also
remembers how it was written, so that a trigger in tonnes stays put when K moves.
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, Self

from pydantic_core import core_schema

from .laws import MaximumYield
from .numbers import exact_text, grouped, readings
from .parameters import Number, Several, quoted

Kind = Literal["capacity", "threshold", "stock", "catch", "effort"]

_TONNES = {
    size: names.split("|")
    for size, names in {
        1e-3: "kg|kilo|kilos|kilogram|kilograms",
        1.0: "t|mt|tonne|tonnes|metric ton|metric tons|metric tonnes",
        1e3: "kt|1000 t|1000t|000 t|'000 t|thousand t|thousand tonnes|kilotonne|kilotonnes",
        1e6: "million t|million tonnes|megatonne|megatonnes",
        0.00045359237: "lb|lbs|pound|pounds",
        0.45359237: "klb|1000 lb|thousand lb|thousand pounds",
        453.59237: "mlb|m lb|million lb|million pounds",
    }.items()
}
_OFFERED_MASSES = ("t", "kt", "kg")
# What a bare number counts, and the reference points that a quantity of this kind may count.
BARE_UNITS = {"threshold": "K", "stock": "K", "catch": "K", "effort": "r/q"}
_POINTS = {"stock": ("Bmsy",), "catch": ("MSY",), "effort": ("F", "Fmsy")}
_F_FIRST = re.compile(r"F\s*[=:]?\s*([-+.,\d].*)", re.IGNORECASE)
_BOATS = re.compile(r"\b(boat|vessel|canoe|ship|licen[cs]e|permit)s?\b", re.IGNORECASE)
_YEARLY = re.compile(r"\s*(/\s*|\b(a|per)\s+)(year|yr|y|a|annum)$", re.IGNORECASE)


class Quantity(float):
    """NaN until a scenario has converted it."""

    text: str

    def __new__(cls, value: float, text: str) -> Self:
        quantity = super().__new__(cls, value)
        quantity.text = text
        return quantity

    def __reduce__(self) -> tuple[Any, ...]:
        return Quantity, (float(self), self.text)

    def __repr__(self) -> str:
        return f"Quantity({float(self)!r}, {self.text!r})"

    def __str__(self) -> str:
        return self.text


def as_written(value: Any) -> Any:
    """A `value` as a file holds it: a quantity as its text, and a tuple as a list."""
    if isinstance(value, tuple):
        return list(map(as_written, value))
    return value.text if isinstance(value, Quantity) else value


def members(text: str) -> list[str]:
    """The parts of a `text` like "40 kt; 32 kt" or "40, 32". A comma between digits is no break."""
    parts = re.split(";" if ";" in text else r",\s+|(?<=\D),", text.strip(" []"))
    return [part.strip() for part in (parts if parts[-1].strip() else parts[:-1])]


def split(text: str) -> tuple[str, str] | None:
    """The number and the unit, each as text. A reference point alone means one of it."""
    text = " ".join(text.split())
    if (first := _F_FIRST.fullmatch(text)) and readings(number := _YEARLY.sub("", first[1])):
        return number, "F"
    if text.lower() in ("bmsy", "msy", "fmsy", "k"):
        return "1", text
    for place in range(min(len(text), 60) - 1, 0, -1):
        number = text[:place].strip()
        unit = re.sub(r"^([×*]|x |of )\s*", "", text[place:].strip())
        if unit and readings(number):
            return (number, unit) if not re.match(r"[-+.,/\d%⁰¹²³⁴-⁹]", unit) else None
    return None


def joined(number: str, unit: str) -> str:
    """A number's text and its unit, as a file holds them: "40000 t", or "F 0.3"."""
    return f"F {number}" if unit == "F" else f"{number} {unit}".strip()


def tonnes_in(unit: str) -> float | None:
    """The tonnes in one of this `unit`; None for what is not a mass.

    "mt" is the metric ton, and only "Mt" a million of them.
    """
    if unit == "Mt":
        return 1e6
    return next((size for size, names in _TONNES.items() if unit.lower() in names), None)


@dataclass(frozen=True, kw_only=True, eq=False)
class Amount(Number):
    """A number that may carry a unit. With one, it may go up to `high_with_unit`."""

    kind: Kind
    high_with_unit: float | None = None

    def check(self, value: object) -> float | None:
        if isinstance(value, Quantity):
            return value
        if isinstance(value, str) and len(value) <= 100 and not readings(value) and split(value):
            return Quantity(math.nan, " ".join(value.split()))
        return super().check(value)

    def __get_pydantic_core_schema__(self, *_: object) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(
            self.check, serialization=core_schema.plain_serializer_function_ser_schema(as_written)
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class Amounts(Several):
    """A list of amounts, such as a catch for each year."""

    each: Amount

    def check(self, value: object) -> tuple[Any, ...]:
        if isinstance(value, str):
            value = members(value)
        return super().check([value] if isinstance(value, float | int) else value)

    __get_pydantic_core_schema__ = Amount.__get_pydantic_core_schema__


@dataclass(frozen=True)
class Conversions:
    """What the units mean for one stock and fleet. MSY, Bmsy and Fmsy are those without noise."""

    biomass: str
    effort: str
    K: float
    q: float
    effort_unit: float  # the F of a bare effort of 1
    peak: Callable[[], MaximumYield]  # found only if it is needed, once K's unit is known
    most_f: float = 0.0  # an effort with a unit may reach this F, even beyond its usual range

    @property
    def counts_boats(self) -> bool:
        """Whether a unit of effort is one boat."""
        return bool(_BOATS.search(self.effort))

    def offered(self, kind: Kind) -> dict[str, float]:
        """The usual units of a kind, each with the bare number that one of it makes."""
        own = [self.effort or "units"] if kind == "effort" else self._masses()
        bare = [BARE_UNITS[kind]] if kind in BARE_UNITS else []
        points = _POINTS.get(kind, ())
        units = [*points, *own, *bare] if kind == "effort" else [*own, *points, *bare]
        return {unit: self.size_of(unit, kind) or 0.0 for unit in units}

    def _masses(self) -> list[str]:
        own = tonnes_in(self.biomass)
        others = [unit for unit in _OFFERED_MASSES if own and tonnes_in(unit) != own]
        return [self.biomass or "biomass", *others]

    def usual_unit(self, kind: Kind) -> str:
        """F, or the scenario's biomass unit, with tonnes in the place of many kilograms."""
        if kind == "effort":
            return "F"
        many_kilograms = tonnes_in(self.biomass) == 1e-3 and self.K >= 1e6
        return "t" if many_kilograms else self.biomass or "biomass"

    def size_of(self, unit: str, kind: Kind) -> float | None:
        """The bare number that one of `unit` makes; None if it is no unit of this kind."""
        unit = unit if kind not in ("catch", "effort") else _YEARLY.sub("", unit)
        word = unit.lower().replace("_", "")
        r = self.effort_unit
        if word == BARE_UNITS.get(kind, "").lower():
            return 1.0
        if word in (point.lower() for point in _POINTS.get(kind, ())):
            if word == "f":
                return 1 / r
            peak = self.peak()
            # The top of a flat curve is known to no more digits than this.
            return float(f"{getattr(peak, word) / (r if word == 'fmsy' else 1):.7g}")
        if kind == "effort":
            names = (self.effort.lower().removesuffix("s"), "unit")
            return self.q / r if unit.lower().removesuffix("s") in names else None
        whole = 1.0 if kind == "capacity" else self.K
        theirs = tonnes_in(unit)
        own = tonnes_in(self.biomass)
        if theirs and own:
            return theirs / own / whole
        return 1 / whole if unit.lower() in (self.biomass.lower(), "biomass") else None

    def convert(self, amount: Amount, quantity: Quantity) -> Quantity:
        """With its bare value, or a ValueError that names the text and the remedy."""
        number, unit = split(quantity.text) or ("", "")
        if (size := self.size_of(unit, amount.kind)) is None:
            raise ValueError(self._refusal(quantity.text, unit, amount.kind))
        high = amount.high_with_unit or amount.high
        if amount.kind == "effort":
            high = max(high, (1 + 1e-9) * self.most_f / self.effort_unit)
        value = float(f"{_reading(number, unit, size, amount.kind) * size:.12g}")
        if not amount.low <= value <= high:
            ends = (joined(grouped(end / size), unit) for end in (amount.low, high))
            raise ValueError(
                f"{quoted(quantity.text)} is out of range for this stock. "
                f"Enter from {' to '.join(ends)}."
            )
        return Quantity(value, quantity.text)

    def convert_each(self, amount: Amount, values: tuple[float, ...]) -> tuple[float, ...]:
        """Like `convert`, for those of the `values` that have a unit."""
        return tuple(self.convert(amount, v) if isinstance(v, Quantity) else v for v in values)

    def _refusal(self, text: str, unit: str, kind: Kind) -> str:
        *others, last = self.offered(kind)
        working = f"{', '.join(others)} or {last}" if others else last
        if kind != "effort" and tonnes_in(_YEARLY.sub("", unit)):
            own = f"{quoted(self.biomass)} is not a mass" if self.biomass else "is not set"
            return (
                f"{quoted(text)} cannot be converted, because the biomass unit {own}. "
                f"Use {working}, or set the biomass unit (units.biomass) to a mass such as t."
            )
        what = {"catch": "a catch", "effort": "an effort"}.get(kind, "a stock")
        return f"In {quoted(text)}, {quoted(unit)} is not a unit of {what} here. Use {working}."

    def quantity(self, value: float, kind: Kind, unit: str = "", digits: int = 3) -> Quantity:
        """A bare value, rounded and written in `unit` or the usual one."""
        unit = unit or self.usual_unit(kind)
        size = self.size_of(unit, kind)
        assert size is not None
        number = float(f"{value / size:.{digits}g}")
        text = grouped(number, digits)
        if _reading(text, unit, size, kind, strict=False) != number:
            # A fourth decimal shows that the point marks no thousands.
            text = re.sub(r"(\.\d{3})$", r"\g<1>0", exact_text(number))
        return Quantity(float(f"{number * size:.12g}"), joined(text, unit))

    def words(self, value: float, kind: Kind) -> str:
        """A bare `value` for a sentence: as it was written, or else in the usual unit."""
        if isinstance(value, Quantity):
            return value.text
        if kind != "effort" and not self.biomass:
            return grouped(value * self.K, 3)
        return self.quantity(value, kind).text


def _reading(number: str, unit: str, size: float, kind: Kind, *, strict: bool = True) -> float:
    """What the likes of 150,000 and 150.000 mean. The two readings are a thousand times apart,
    so the size of the stock nearly always tells which is meant."""
    small = readings(number)[0]
    large = readings(number, whole=True)[0]
    if small == large:
        return small
    if kind == "capacity":
        if "." in number and not number.endswith("000"):
            return small
        if number.endswith(",000"):
            return large
    elif large * size > 5:
        return small
    elif "," in number:
        return large
    if not strict:
        return math.nan
    either = " or ".join(joined(exact_text(one), unit) for one in (small, large))
    raise ValueError(f"{quoted(joined(number, unit))} could mean {either}. Enter one of those.")


def in_unit(number: float, unit: str, digits: int = 6) -> str:
    """A `number` to so many significant `digits`, and its `unit`.

    The text reads back as it was written: three decimals could be taken for thousands.
    """
    text = exact_text(float(f"{number:.{digits}g}")) if math.isfinite(number) else str(number)
    return joined(re.sub(r"(\.\d{3})$", r"\g<1>0", text), unit or "biomass")

"""How a parameter is declared. Validation, errors, sliders and the reference follow from it."""

import difflib
import math
import numbers
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal

from pydantic_core import core_schema

from .numbers import exact_text, readings


def quoted(value: object) -> str:
    """A user's value, short enough for a message."""
    try:
        text = str(value).lower() if isinstance(value, bool) else str(value)
    except ValueError:
        text = "a number thousands of digits long"
    except RecursionError:
        text = "a value nested hundreds deep"
    text = "".join(c if c.isprintable() else " " for c in text[:61])
    return f'"{text[:60]}…"' if len(text) > 60 else f'"{text}"'


def suggest(name: object, choices: Iterable[str]) -> str:
    """The remedy for an unknown `name`: the nearest of the `choices`, and then all of them."""
    by_lower = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(str(name)[:100].lower(), by_lower, n=1, cutoff=0.5)
    hint = f'Did you mean "{by_lower[nearest[0]]}"? ' if nearest else ""
    return f"{hint}The choices are {', '.join(by_lower.values())}."


@dataclass(frozen=True, kw_only=True, eq=False)
class Parameter:
    """The declaration of a setting, from which its control, flag and errors follow."""

    label: str
    help: str

    def check(self, value: object) -> Any:
        """The clean value, or a ValueError that names the value and the remedy."""
        raise NotImplementedError

    def __get_pydantic_core_schema__(self, *_: object) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(self.check)


@dataclass(frozen=True, kw_only=True, eq=False)
class Number(Parameter):
    """A number from `low` to `high`.

    `unit` may hold {biomass}, {money} and {effort}. A "relative" slider is logarithmic around
    the loaded value. `slider` narrows a slider's span where the allowed range is wider.
    """

    low: float
    high: float
    symbol: str = ""
    unit: str = ""
    scale: Literal["linear", "log", "relative", "months", "none"] = "linear"
    slider: tuple[float, float] | None = None
    whole: bool = False
    optional: bool = False
    under: str = ""  # the key of its table at whose value its slider stops

    @property
    def allowed(self) -> str:
        if self.scale == "months":
            return f"a number from 1/12 (a month) to {self.high:g}"
        if self.whole:
            return f"a whole number from {self.low:,.0f} to {self.high:,.0f}"
        if self.scale == "relative":
            kind = "a positive number" if self.low else "0 or a positive number"
            return f"{kind} up to {exact_text(self.high)}"
        if self.low <= -1e30:
            return "a plain number, such as 200000"
        return f"a number from {exact_text(self.low)} to {exact_text(self.high)}"

    def check(self, value: object) -> float | None:
        if value is None or (isinstance(value, str) and not value.strip()):
            if self.optional:
                return None
            raise ValueError(f"The value is empty. Enter {self.allowed}.")
        found = self._readings(value)
        if not found:
            raise ValueError(f"{quoted(value)} is not a number. Enter {self.allowed}.")
        fitting = [number for number in found if self.low <= number <= self.high]
        if not fitting:
            small = self.scale == "relative" and 0 < found[0] < self.low
            remedy = f"at least {exact_text(self.low)}" if small else self.allowed
            hint = "" if "%" in quoted(value) else self._percent_hint(found[0])
            raise ValueError(f"{quoted(value)[1:-1]} is out of range. {hint}Enter {remedy}.")
        if len(fitting) > 1:
            either = " or ".join(map(exact_text, fitting))
            raise ValueError(f"{quoted(value)} could mean {either}. Enter one of those.")
        if self.whole and fitting[0] != int(fitting[0]):
            raise ValueError(f"{value} has a fraction. Enter {self.allowed}.")
        return int(fitting[0]) if self.whole else float(fitting[0]) + 0.0

    def _percent_hint(self, number: float) -> str:
        """For a share that may have been meant as a percentage."""
        is_share = self.unit.startswith(("share", "chance", "CV")) or self.high < 1
        share = float(f"{number / 100:.12g}")
        if not (is_share and 1 <= abs(number) <= 100 and self.low <= share <= self.high):
            return ""
        return f"For {exact_text(number)}%, add the % sign or write {exact_text(share)}. "

    def _readings(self, value: object) -> list[float]:
        if isinstance(value, str):
            return readings(value, whole=self.whole)
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            return []
        try:
            return [] if math.isnan(value) else [float(value)]
        except OverflowError:
            return [math.inf]


@dataclass(frozen=True, kw_only=True, eq=False)
class Choice(Parameter):
    """One of `options`, which maps the name in a file to the words on the page."""

    options: Mapping[str, str]

    def check(self, value: object) -> str:
        by_lower = {option.lower(): option for option in self.options}
        if isinstance(value, str) and value.strip().lower() in by_lower:
            return by_lower[value.strip().lower()]
        raise ValueError(f"{quoted(value)} is not known. {suggest(value, self.options)}")


@dataclass(frozen=True, kw_only=True, eq=False)
class Flag(Parameter):
    """A setting that is on or off."""

    def check(self, value: object) -> bool:
        word = str(value).strip().lower()
        if word not in ("true", "false"):
            raise ValueError(f"{quoted(value)} is neither true nor false. Enter one of those.")
        return word == "true"


@dataclass(frozen=True, kw_only=True, eq=False)
class Text(Parameter):
    """A line of text, of at most `longest` characters."""

    longest: int

    def check(self, value: object) -> str:
        if not isinstance(value, str):
            raise ValueError(f"{quoted(value)} is not text. Put it in quotation marks.")
        if len(value) > self.longest:
            raise ValueError(f"{quoted(value)} is too long. Keep to {self.longest} characters.")
        if any(unicodedata.category(c) in ("Cc", "Cs") for c in value):
            raise ValueError(f"{quoted(value)} holds a control character. Use one plain line.")
        return value.strip()


@dataclass(frozen=True, kw_only=True, eq=False)
class Several(Parameter):
    """A list of `each`. As text, its members are parted by `separator`."""

    each: Parameter
    most: int
    separator: str = ","

    def check(self, value: object) -> tuple[Any, ...]:
        if isinstance(value, str):
            return _members_in(self, value)
        if isinstance(value, Mapping) or not isinstance(value, Collection):
            raise ValueError(f"{quoted(value)} is not a list. Write it in [square brackets].")
        if len(value) > self.most:
            raise ValueError(f"The list has {len(value):,} values. Give at most {self.most:,}.")
        members = []
        for number, member in enumerate(value, 1):
            try:
                members.append(self.each.check(member))
            except ValueError as error:
                if isinstance(member, str) and member.count(",") > 1:
                    raise ValueError(
                        f"{quoted(member)} is unclear. Put ; between values."
                    ) from None
                raise ValueError(f"Value {number} of the list: {error}") from None
        return tuple(members)


@lru_cache(maxsize=32)  # A page sends a fit's long lists again with every move.
def _members_in(several: Several, text: str) -> tuple[Any, ...]:
    text = text.strip()
    text = text[1:].removesuffix("]") if text.startswith("[") else text
    separator = ";" if several.separator == "," and ";" in text else several.separator
    return several.check(text.split(separator) if text.strip() else [])

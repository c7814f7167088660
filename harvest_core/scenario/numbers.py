"""Numbers as people type them: 0,5 and 3.3e-6, 80 500 000, 5% and 1/12."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(
    r"([+-]?[1-9]\d{0,2}([ ,.'’_])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?", re.ASCII
)
_TIMES_TEN = re.compile(r"\s*[x×*·]\s*10\s*(?:\^|\*\*)\s*")


def readings(text: str, *, whole: bool = False) -> list[float]:
    """Every number that `text` can mean: none, one, or two for the likes of 11,400.

    A single point is a decimal point, unless only whole numbers are wanted.
    """
    return [] if len(text) > 60 else list(_readings(text, whole))


@lru_cache(maxsize=512)  # A page sends the text of all its boxes with every move.
def _readings(text: str, whole: bool) -> list[float]:
    # Normalising would turn 10⁶ into 106.
    if any(c.isdigit() and not c.isdecimal() for c in text):
        return []
    text = unicodedata.normalize("NFKC", text).strip().lower()
    text = _TIMES_TEN.sub("e", text.replace("−", "-").replace("–", "-"))
    if text.endswith("%"):
        return [float(f"{number / 100:.15g}") for number in _unsigned(text[:-1].strip(), whole)]
    if fraction := re.fullmatch(r"(\d+) ?/ ?([1-9]\d*)", text, re.ASCII):
        return [int(fraction[1]) / int(fraction[2])]
    return _unsigned(text, whole)


def _unsigned(text: str, whole: bool) -> list[float]:
    decimal = text.replace(",", ".")
    found = [float(decimal)] if _PLAIN.fullmatch(decimal) else []
    grouped = _GROUPED.fullmatch(text)
    if not grouped or (found and "." in text and not whole):
        return found
    thousands = float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    return [thousands] if whole else [*found, thousands]


def exact_text(number: float) -> str:
    """The shortest text that reads back as exactly `number`."""
    if number == int(number) and abs(number) < 1e15:
        return str(int(number))
    digits, _, exponent = repr(float(number)).partition("e")
    return f"{digits}e{int(exponent)}" if exponent else digits


def grouped(number: float, digits: int = 4) -> str:
    """The `number` to so many significant `digits`, with thousands marks and no trailing zeros."""
    rounded = float(f"{number:.{digits}g}")
    return f"{rounded:,.15g}" if 1e-4 <= abs(rounded) < 1e15 else exact_text(rounded)


def significant(values: Iterable[float], digits: int) -> list[float]:
    """The `values` to so many significant `digits`, which keeps files and links short."""
    return [float(f"{value:.{digits}g}") for value in values]


def listed(text: str) -> list[str]:
    """The numbers in the `text` of a box for several.

    Whatever is one number in any other box is one here.
    """
    parts = [part.strip() for part in re.split(r";|,\s", text.strip(" ,[]"))]
    words = [word for part in parts for word in ([part] if readings(part) else part.split())]
    # In a run without spaces, only a comma after a lone 0 is a decimal one.
    in_a_run = re.compile(r"0,\d++(?!\.)|[^,]+")
    return [one for word in words for one in ([word] if readings(word) else in_a_run.findall(word))]


def chance(share: float) -> str:
    """A `share` from 0 to 1 as a chance, for people.

    No simulation shows that a thing is never or always so.
    """
    if share < 0.0005:
        return "<0.1%"
    if share >= 0.995:
        return ">99%"
    return f"{100 * share:.{1 if share < 0.0995 else 0}f}%"

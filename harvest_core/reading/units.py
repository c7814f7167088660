"""The unit of a catch: a multiplier and a mass, or a number of fish."""

import math
import re
from typing import NamedTuple

from . import vocabulary as v
from .headings import kind_in, parts_of_heading, says, words_of

# What the user may say that a catch is in.
CATCH_UNITS = {
    "t": "Tonnes",
    "kt": "1000 tonnes",
    "million t": "Million tonnes",
    "kg": "Kilograms",
    "lb": "Pounds",
    "thousand lb": "1000 pounds",
    "million lb": "Million pounds",
    "fish": "Numbers of fish",
    "thousand fish": "Thousands of fish",
    "million fish": "Millions of fish",
}
_POUND = 0.00045359237
_BASES = {  # by label: tonnes or fish, and the words
    "short tons": (2000 * _POUND, "(?:short|us) tons?"),
    "long tons": (2240 * _POUND, "(?:long|imperial) tons?"),
    "t": (1.0, v.TONNES),
    "kg": (0.001, v.KILOGRAMS),
    "g": (1e-6, "gram(?:me|o|a)?s?"),
    "lb": (_POUND, v.POUNDS),
    "fish": (1.0, v.FISH),
}
_POWERS = {1: "ten", 2: "hundred", 3: "thousand", 4: "ten thousand", 5: "hundred thousand"}
_POWERS |= {6: "million", 9: "billion"}
_POWER_WORDS = {1: "tens?", 2: "hundreds?", 3: v.THOUSAND, 6: v.MILLION, 9: "billions?"}
_DIGITS = r"(?:10 ?|1e 0?)([2-9])|1?((?: ?0){2,9}|(?<=1)0)(?: ?s)?"
_ANY = "|".join([*(words for _, words in _BASES.values()), *_POWER_WORDS.values(), "0{3}", "10+"])
_SERIES = f"{v.CATCH}|{v.OTHER_REMOVALS}|{v.AMOUNT}"
_PADDING = rf"{v.FLEET}|{v.FILLER}|\b(x|d|(wet|whole|round|gutted|live)( w(eigh)?t)?|weight)\b"


class Unit(NamedTuple):
    label: str
    size: float  # in tonnes, or in fish

    @property
    def counts_fish(self) -> bool:
        return self.label.endswith("fish")


def _words(text: str) -> str:
    """With what is written as one word, such as 1000t or klb, taken apart."""
    words = re.sub(r"(?<=0)(?=[a-z])|(?<=\b[km])(?=lbs?\b)", " ", words_of(text))
    words = re.sub(r"\b(kt|kilo ?ton(ne)?s?|ktons?|kmt)\b", "k t", words)
    return re.sub(r"\b(mega ?ton(ne)?s?|mmt)\b", "m t", words)


def unit_in(text: str) -> Unit | None:
    """The unit, if the text says that and nothing else: any other word may be a multiplier."""
    rest = " ".join(re.sub(_PADDING, " ", _words(text)).split())
    power = 0
    bases = []
    # Mt is a tonne to some and a million to others, as "mil" is a thousand or a million.
    foreign = any(c.isalpha() and not words_of(c) for c in text)
    if foreign or re.search(r"\bMt\b", text) or re.search(r"\bmil (lbs?|pounds?)\b", rest):
        return None
    for label, (_, words) in _BASES.items():
        rest, count = re.subn(rf"\b(?:{words})\b", " ", rest)
        bases += [label] if count else []
    for exponent, words in _POWER_WORDS.items():
        rest, count = re.subn(rf"\b(?:{words})\b", " ", rest)
        power += exponent * count
    if digits := re.fullmatch(_DIGITS, rest := rest.strip()):
        power = power + (int(digits[1]) if digits[1] else digits[2].count("0"))
        rest = ""
    bases = bases[:-1] if bases[1:] == ["fish"] else bases  # tonnes of fish
    if rest or len(bases) != 1 or (power and power not in _POWERS):
        return None
    base = bases[0]
    size = _BASES[bases[0]][0] * 10**power
    for label, usual in {"t": 1, "kt": 1e3, "million t": 1e6, "kg": 1e-3}.items():
        if base != "fish" and math.isclose(size, usual):
            return Unit(label, usual)
    return Unit(f"{_POWERS.get(power, '')} {base}".strip(), size)


def size_of(label: str) -> float:
    """The tonnes in a `label` such as `CatchSeries.catch_unit`, or the fish if it counts them."""
    unit = unit_in(label)
    if unit is None:
        raise ValueError(f"{label!r} is not a unit of catch.")
    return unit.size


def hints_at_unit(text: str) -> bool:
    """Whether a word of it is a unit or a multiplier. A lone letter may be a fleet's."""
    return bool(re.search(rf"\b(?![kmn]\b)(?:{_ANY})\b", _words(text)))


def unit_of_heading(heading: str) -> tuple[Unit | None, str]:
    """The unit; or else the words that may be one and were not understood, if there are any."""
    name, brackets = parts_of_heading(heading)
    # In "Cod catch kg", the word catch parts the unit from the rest.
    pieces = [p for p in re.sub(_SERIES, "|", words_of(name)).split("|") if hints_at_unit(p)]
    if re.search(r"(?<![A-Za-z])Mt\b", name):
        return None, "Mt"
    brackets = [text for text in brackets if not _is_padding(text)]
    likely = [re.sub(f"(?i){_SERIES}", " ", b) for b in brackets if hints_at_unit(b)]
    alone = [text for text in brackets if unit_in(text)]  # such as (n)
    readings = [[*pieces, *likely], likely if unit_in(" ".join(likely)) and not pieces else []]
    if not any(unit_in(p) or not re.sub(rf"\b(?:{_ANY}|[x\d]+|in)\b|\s", "", p) for p in pieces):
        readings[1] = likely  # "Three Fish Bay (t)"
    for texts in (*readings, [] if pieces or likely else alone):
        if unit := unit_in(" ".join(texts)):
            return unit, ""
    return None, ", ".join(text.strip() for text in [*pieces, *likely] or brackets)


def _is_padding(text: str) -> bool:
    known = not re.sub(f"{_SERIES}|{_PADDING}", "", words_of(text)).strip()
    return known and bool(words_of(text))


def is_weighed(heading: str) -> bool:
    unit = unit_of_heading(heading)[0]
    return unit is not None and not unit.counts_fish


def ends_in_unit(heading: str) -> Unit | None:
    """The heading's unit, even beside unknown words, as in "Released_t" or "Cod (kg, gutted)"."""
    if unit := unit_of_heading(heading)[0]:
        return unit
    name, brackets = parts_of_heading(heading)
    if inside := next((_words(text).split() for text in brackets if hints_at_unit(text)), []):
        texts = [" ".join(inside[:n]) for n in range(len(inside), 0, -1)]
    else:
        words = _words(name).split()
        texts = [" ".join(words[n:]) for n in range(len(words))]
    clear = not re.search(r"(?<![A-Za-z])Mt\b", heading)
    return next(filter(None, (unit_in(t) for t in texts if clear and hints_at_unit(t))), None)


def is_amount(heading: str) -> bool:
    """Whether it names a catch, a quantity or a weight."""
    return kind_in(heading) == "catch" or is_weighed(heading) or says(heading, v.AMOUNT)

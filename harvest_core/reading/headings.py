"""What a column's heading says: its kind, and what tells it from others of that kind."""

import re
import unicodedata
from functools import lru_cache

from . import vocabulary as v

# In this order, so that "catch per unit effort" is an index and "cpue_cv" is not.
_COMPANIONS = {"cv": v.CV, "se": v.STANDARD_ERROR, "interval": v.INTERVAL}
_KINDS = {
    "unrelated": f"{v.UNRELATED}|{v.ABOUT_A_SURVEY}",
    **_COMPANIONS,
    "time": v.TIME_OF_A_SURVEY,
    "rate": v.RATE,
    "count": rf"{v.COUNT}|{v.INDEX} (\d+ )?(n|no|num)$",
    "young fish": v.YOUNG_FISH,
    "index": v.INDEX,
    "effort": v.EFFORT,
    "other removals": v.OTHER_REMOVALS,
    "catch": v.CATCH,
    "stock size": v.STOCK_SIZE,
}
_ROLES = {"index": "index", "effort": "effort", "catch": "catch"}
_ROLES |= {"other removals": "catch", "stock size": "index"}
_UNIT = rf"\b(?:{v.TONNES}|{v.KILOGRAMS}|{v.POUNDS}|{v.FISH}|kt|g)\b"
_PER_EFFORT = (
    r"(/|\b(per|por|par) )\s*(?!y|[ao]\b|a[nñ]|season|tahun|land|catch|disc|capt|desem|dec"
    r"|(fishing|calendar) y|[2-9]\b)\w"
)
_INCLUDING = r"[+&]|\b(and|plus|with|incl\w*|y|et|e|dan)\b"
_PER_STOCK = r"(/|\b(per|over|to) )\s*(ssb|tsb|biom|index|stock|tac|msy)"


@lru_cache(maxsize=4096)
def words_of(heading: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d)", " ", heading)
    spaced = re.sub(r"(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", spaced)
    letters = (c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    text = re.sub(v.JOINED, _set_apart, "".join(letters).lower())
    return " ".join(re.findall(r"[a-z0-9]+", text))


def _set_apart(word: re.Match[str]) -> str:
    """A single letter before or after it is left on, as in "ncpue", and so is an ending."""
    before = re.search(r"[a-z]{2}$", word.string[: word.start()])
    after = re.match(r"(?!ed\b|ing\b|ors?\b)[a-z]{2}", word.string[word.end() :])
    return " " * bool(before) + word[0] + " " * bool(after)


def says(heading: str, pattern: str) -> bool:
    return any(re.search(pattern, words_of(text)) for text in {heading, heading.lower()})


def without(heading: str, *patterns: str) -> set[str]:
    """The heading's other words."""
    return set(re.sub("|".join(patterns), " ", words_of(heading)).split())


def parts_of_heading(heading: str) -> tuple[str, list[str]]:
    """The name, and what stands in each pair of brackets."""
    pieces = re.split(r"[(\[]([^()\[\]]*)[)\]]?", heading)
    return " ".join(pieces[::2]).strip(), pieces[1::2]


def _is_per_effort(heading: str) -> bool:
    """As in kg/hour. The stroke of "USA/Canada" follows no amount, and leads to no effort."""
    text = heading.replace("_", " ")
    if not (found := re.search(_PER_EFFORT, text, re.I)):
        return False
    last = " ".join(words_of(text[: found.start()]).split()[-1:])
    after = says(text[found.start() :], rf"{v.EFFORT}|\b(day|hour|hr?|tow|haul|set|\w*m 2|\d+)\b")
    if found[1] == "/" and not after and not says(last, f"{v.CATCH}|{_UNIT}"):
        return False
    return says(heading, f"{v.CATCH}|{_UNIT}")


def kind_in(heading: str) -> str | None:
    """A key of `_KINDS`. The name decides before its unit does: "catch (t per year)" is a catch."""
    name, brackets = parts_of_heading(heading)
    for text in brackets:
        for kind, pattern in {**_COMPANIONS, "count": "^n$", "rate": v.RATE}.items():
            alone = not without(text, pattern, v.INTERVAL, r"\d+|\b(log|limit)\b")
            of_index = says(name, v.INDEX) or (kind in _COMPANIONS and not says(name, v.EFFORT))
            if alone and of_index and says(text, pattern):
                return kind
    if says(name, v.STANDARD_ERROR) and not without(name, v.STANDARD_ERROR, v.INDEX, r"log|ln|\d"):
        return "se"
    if says(name, v.CATCH) and re.search(_PER_STOCK, name, re.I):
        return "rate"
    if says(name, r"^effort index$"):
        return "effort"
    per_effort = _is_per_effort(heading)
    for text in (name, name.lower(), *brackets):
        words = words_of(text)
        kinds = [kind for kind, pattern in _KINDS.items() if re.search(pattern, words)]
        if per_effort and not set(kinds) - {"index", "catch", "effort", "count"}:
            return "index"
        if kinds[:2] == ["other removals", "catch"] and re.search(_INCLUDING, text, re.I):
            return "catch"
        if "effort" in kinds and kinds[0] == "count" and not says(name, v.INDEX):
            return "effort"  # the number of vessels
        if kinds and kinds[0] in _ROLES and "%" in heading:
            return "rate"
        if kinds and kinds[0] in ("catch", "other removals") and is_money(heading):
            return "unrelated"
        if kinds and kinds[0] in _ROLES and _names_a_currency(heading):
            return "unrelated"
        if kinds:
            return kinds[0]
    return (
        "unrelated" if is_money(heading) and not re.fullmatch(v.VALUE, words_of(heading)) else None
    )


def _names_a_currency(heading: str) -> bool:
    in_brackets = any(says(text, v.CURRENCY_IN_BRACKETS) for text in parts_of_heading(heading)[1])
    return in_brackets or bool(re.search("[$€£¥₹]", heading)) or says(heading, v.CURRENCY)


def is_money(heading: str) -> bool:
    """A value in tonnes is none."""
    if _names_a_currency(heading):
        return True
    weighed = says(heading, rf"\b(?:{v.TONNES}|{v.KILOGRAMS}|{v.POUNDS}|kt)$")
    return says(heading, v.MONEY) and not (weighed and not re.search(r"/|\bper\b", heading))


def series_in(heading: str) -> str | None:
    """The kind of series that the heading names, apart from any word that would set it aside."""
    aside = (pattern for kind, pattern in _KINDS.items() if kind not in _ROLES)
    words = " ".join(re.sub("|".join(aside), " ", words_of(heading).removeprefix("n ")).split())
    if _is_per_effort(heading) and not re.search(_PER_STOCK, heading, re.I):
        return "index"
    order = ("index", "other removals", "catch", "effort", "stock size")
    named = (kind for kind in order if re.search(_KINDS[kind], words))
    return next(named, "index" if says(heading, v.INDEX) else None)


def is_catch_rate(heading: str) -> bool:
    return says(heading, r"pue|\bcatch ?rate") or _is_per_effort(heading)


def role_in(heading: str) -> str | None:
    """The role that the heading alone suggests."""
    if kind := kind_in(heading):
        return _ROLES.get(kind, "ignore")
    return "year" if says(heading, v.YEAR) else None


def qualifiers(heading: str) -> set[str]:
    """What sets a column apart from others of its kind: "research" in "Research catch (t)"."""
    name, brackets = parts_of_heading(heading)
    telling = [name, *(text for text in brackets if says(text, f"{v.FLEET}|{v.PLACE}"))]
    units = rf"(?!n\b){_UNIT}|\b(?![km]\b)(1 ?000|000|10 ?3|{v.THOUSAND}|{v.MILLION})\b"
    return without(" ".join(telling), v.INDEX, v.CATCH, v.STOCK_SIZE, v.FILLER, units)

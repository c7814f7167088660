"""What a column's heading says: its kind, and the unit of a catch."""

import re
import unicodedata

from . import vocabulary as v

# In this order, so that "catch per unit effort" is an index and "cpue_cv" is not.
_COMPANIONS = {"cv": v.CV, "se": v.STANDARD_ERROR, "interval": v.INTERVAL}
_KINDS = {
    "unrelated": f"{v.UNRELATED}|{v.ABOUT_A_SURVEY}",
    **_COMPANIONS,
    "time": v.TIME_OF_A_SURVEY,
    "rate": v.RATE,
    "count": v.COUNT,
    "young fish": v.YOUNG_FISH,
    "index": v.INDEX,
    "effort": v.EFFORT,
    "other removals": v.OTHER_REMOVALS,
    "catch": v.CATCH,
    "stock size": v.STOCK_SIZE,
}
_ROLES = {"index": "index", "effort": "effort", "catch": "catch"}
_ROLES |= {"other removals": "catch", "stock size": "index"}
_TONNES = r"(t|mt|ton|tonnes?|tonnen|toneladas?|metric ton(ne)?s?|q tlw)"
_THOUSAND = r"(1 ?000|000|10 ?3|thousands?|tsd|mil|miles de|milhares de|milliers de|ribu)"
_UNITS = {
    "t": _TONNES,
    "kt": rf"k ?t|kilotonnes?|(x )?{_THOUSAND}( s| of)? {_TONNES}",
    "kg": r"kgs?|kilo(gram(me|o)?)?s?",
}
_FILLER = (
    r"\b(tota(l|les?)|annual|anual|annuel(le)?s?|reported|nominal|in|en|em|de|of|per|year|yr|y|a"
    r"|annum|hasil|live weight|obs|observed)\b"
)
_PER_EFFORT = (
    r"(/|\b(per|por|par) )\s*(?!y|[ao]\b|a[nñ]|season|tahun|land|catch|disc|capt|desem|dec"
    r"|(fishing|calendar) y|[2-9]\b)\w"
)
_INCLUDING = r"[+&]|\b(and|plus|with|incl\w*|y|et|e|dan)\b"
_PER_STOCK = r"(/|\b(per|over|to) )\s*(ssb|tsb|biom|index|stock|tac|msy)"


def words_of(heading: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d)", " ", heading)
    spaced = re.sub(r"(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", spaced)
    letters = (c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[a-z0-9]+", "".join(letters).lower()))


def says(heading: str, pattern: str) -> bool:
    return any(re.search(pattern, words_of(text)) for text in {heading, heading.lower()})


def without(heading: str, *patterns: str) -> set[str]:
    """The heading's other words."""
    return set(re.sub("|".join(patterns), " ", words_of(heading)).split())


def _parts(heading: str) -> tuple[str, list[str]]:
    """The name, and what stands in each pair of brackets."""
    name, *brackets = re.split(r"[(\[]", heading)
    return name, brackets


def kind_in(heading: str) -> str | None:
    """A key of `_KINDS`. The name decides before its unit does: "catch (t per year)" is a catch."""
    name, brackets = _parts(heading)
    for text in brackets:
        for kind, pattern in {**_COMPANIONS, "count": "^n$"}.items():
            alone = not without(text, pattern, v.INTERVAL, r"\d+|\b(log|limit)\b")
            of_index = says(name, v.INDEX) or (kind != "count" and not says(name, v.EFFORT))
            if alone and of_index and says(text, pattern):
                return kind
    if says(name, v.STANDARD_ERROR) and not without(name, v.STANDARD_ERROR, v.INDEX, r"log|ln|\d"):
        return "se"
    if says(name, v.CATCH) and re.search(_PER_STOCK, name, re.I):
        return "rate"
    if says(name, r"^effort index$"):
        return "effort"
    per_effort = re.search(_PER_EFFORT, heading.replace("_", " "), re.I)
    for text in (name, name.lower(), *brackets):
        words = words_of(text)
        kinds = [kind for kind, pattern in _KINDS.items() if re.search(pattern, words)]
        weighed = says(heading, rf"{v.CATCH}|\b({_TONNES}|kg|fish|numbers?|n|no|ind)\b")
        if per_effort and weighed and not set(kinds) - {"index", "catch", "effort", "count"}:
            return "index"
        if kinds[:2] == ["other removals", "catch"] and re.search(_INCLUDING, text, re.I):
            return "catch"
        if "effort" in kinds and kinds[0] == "count" and not says(name, v.INDEX):
            return "effort"  # the number of vessels
        if kinds and kinds[0] in _ROLES and ("%" in heading or says(heading, v.MONEY)):
            money = kinds[0] in ("catch", "other removals")
            return "rate" if "%" in heading else "unrelated" if money else kinds[0]
        if kinds:
            return kinds[0]
    return None


def role_in(heading: str) -> str | None:
    """The role that the heading alone suggests."""
    if kind := kind_in(heading):
        return _ROLES.get(kind, "ignore")
    return "year" if says(heading, v.YEAR) else None


def qualifiers(heading: str) -> set[str]:
    """What sets a column apart from others of its kind: "research" in "Research catch (t)"."""
    name, brackets = _parts(heading)
    telling = [name, *(text for text in brackets if says(text, v.FLEET))]
    units = rf"\b({_THOUSAND}|{'|'.join(_UNITS.values())}|tons|lbs?)\b"
    return without(" ".join(telling), v.INDEX, v.CATCH, v.STOCK_SIZE, _FILLER, units)


def catch_unit_in(heading: str) -> str:
    """kt, kg or t. Any word that is not understood may be a multiplier, and makes it unknown."""
    brackets = _parts(heading)[1]
    named = [text for text in brackets if not says(text, f"{v.FLEET}|{v.CATCH}")]
    for text in (heading, " ".join(brackets), " ".join(named)):
        known = f"{v.CATCH}|{v.OTHER_REMOVALS}|{v.AMOUNT}|{v.FLEET}|{_FILLER}"
        rest = " ".join(re.sub(known, " ", words_of(text)).split())
        if unit := next((u for u, pattern in _UNITS.items() if re.fullmatch(pattern, rest)), ""):
            return unit
    return ""

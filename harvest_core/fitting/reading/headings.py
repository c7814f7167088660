"""What a column's heading says: its role, and the unit of a catch."""

import re
import unicodedata

# In this order, so that "catch per unit effort" is an index and "cpue_cv" is not.
_PATTERNS = {
    "ignore": r"\b(cv|se|sd|stdev|std ?(err|dev)\w*|error|var|variance|lower|upper|lo|hi|lcl|ucl|ci"
    r"|log|ln|tac|quota|limit|price|value|revenue|cost|notes?|comments?|remarks?)\b",
    "index": r"\b(cpue|lpue|cpua|pue|index|indices|indice|indeks|abundance|abundancia|survey|obs ?i"
    r"|catch ?rates?|(catch|landings?|yield) (per|by) (?!year|annum|season)\w+|catch effort)\b",
    "effort": r"\b(effort|esfuerzo|esforco|aufwand|hooks|days|hours|trips|vessels|boats|obs ?e)\b",
    "catch": r"\b(catch|catches|landings?|landed|yield|harvest|removals|captures?|capturas?"
    r"|desembarques?|debarquements?|fang|fangst|fange|obs ?c)\b",
    "year": r"\b(years?|yr|yy|yyyy|time|season|date|ano|annee|anno|jahr|jaar|saison|temporada)\b",
}
_TONNES = r"(t|mt|tonnes?|tonnen|toneladas|metric tons?)"
_THOUSAND = r"(1 ?000|000|10 ?3|thousands?|tsd|miles de|milliers de)"
_UNITS = {
    "t": _TONNES,
    "kt": rf"k ?t|kilotonnes?|(x )?{_THOUSAND}( s| of)? {_TONNES}",
    "kg": r"kgs?|kilo(gram(me)?)?s?",
}
_FILLER = r"\b(total|annual|reported|nominal|in|en|per|year|yr|y|a|annum)\b"


def _words(heading: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d)", " ", heading)
    letters = (c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[a-z0-9]+", "".join(letters).lower()))


def role_in(heading: str) -> str | None:
    """The name decides before its unit does: "catch (t per year)" is a catch."""
    if re.search(r"\bsurvey (years?|date|effort|hauls|tows)\b", _words(heading)):
        return None  # about the survey, not its result
    name, unit = [*re.split(r"[(\[]", heading, maxsplit=1), ""][:2]
    for text in (name, name.lower(), unit):
        for role, pattern in _PATTERNS.items():
            if re.search(pattern, _words(text)):
                per_effort = re.search(r"(/|\bper )\s*(?!y|[ao]\b|an|season)\w", heading, re.I)
                return (
                    "index"
                    if role in ("catch", "effort") and per_effort and _is_catch(heading)
                    else role
                )
    return None


def _is_catch(heading: str) -> bool:
    return bool(re.search(rf"{_PATTERNS['catch']}|\b({_TONNES}|kg)\b", _words(heading)))


def catch_unit_in(heading: str) -> str:
    """kt, kg or t. Any word that is not understood may be a multiplier, and makes it unknown."""
    for text in (heading, "".join(re.findall(r"[(\[].*", heading))):
        rest = " ".join(re.sub(f"{_PATTERNS['catch']}|{_FILLER}", " ", _words(text)).split())
        if unit := next((u for u, pattern in _UNITS.items() if re.fullmatch(pattern, rest)), ""):
            return unit
    return ""

"""What a column's heading says: its role, and the unit of a catch."""

import re
import unicodedata

# In this order, so that "catch per unit effort" is an index and "cpue_cv" is not.
_PATTERNS = {
    "ignore": r"\b(cv|se|sd|stdev|std ?(err|dev)\w*|error|var|variance|lower|upper|lcl|ucl|ci"
    r"|log|ln|tac|quota|limit|price|value|revenue|cost|notes?|comments?|remarks?)\b",
    "index": r"\b(cpue|lpue|cpua|pue|index|indices|indice|indeks|abundance|abundancia|survey|obs ?i"
    r"|catch ?rates?|(catch|landings?|yield) (per|by) (?!year|annum|season)\w+|catch effort)\b",
    "effort": r"\b(effort|esfuerzo|esforco|aufwand|hooks|days|hours|trips|vessels|boats|obs ?e)\b",
    "catch": r"\b(catch|catches|landings?|landed|yield|harvest|removals|captures?|capturas?"
    r"|desembarques?|debarquements?|fang|fangst|fange|obs ?c)\b",
    "year": r"\b(years?|yr|yy|yyyy|time|season|date|ano|annee|anno|jahr|jaar|saison|temporada)\b",
}
_UNITS = {
    "kt": r"\b(kt|kilotonnes?|(1 ?000|000|thousands?( of)?) ?(s )?(t|mt|tonnes?|tons?))\b",
    "kg": r"\b(kg|kgs|kilo(gram(me)?)?s?)\b",
    "t": r"\b(t|mt|tonnes?|metric tons?)\b",
}


def _words(heading: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d)", " ", heading)
    letters = (c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[a-z0-9]+", "".join(letters).lower()))


def role_in(heading: str) -> str | None:
    """The name decides before its unit does: "catch (t per year)" is a catch."""
    name, unit = [*re.split(r"[(\[]", heading, maxsplit=1), ""][:2]
    for text in (name, name.lower(), unit):
        for role, pattern in _PATTERNS.items():
            if re.search(pattern, _words(text)):
                per_effort = re.search(r"(/|\bper )\s*(?!y|a\b|an|season)\w", heading, re.I)
                return (
                    "index"
                    if role in ("catch", "effort") and per_effort and _is_catch(heading)
                    else role
                )
    return None


def _is_catch(heading: str) -> bool:
    return bool(re.search(_PATTERNS["catch"], _words(heading)) or catch_unit_in(heading))


def catch_unit_in(heading: str) -> str:
    """kt, kg or t; empty if the heading names none, or a multiple that is not one of these."""
    words = _words(heading)
    unit = next((unit for unit, pattern in _UNITS.items() if re.search(pattern, words)), "")
    multiplied = re.search(r"\b(\d*00+|10 \d|millions?|thousands?|hundreds?)\b", words)
    return "" if multiplied and unit != "kt" else unit

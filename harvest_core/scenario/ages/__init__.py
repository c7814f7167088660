"""A stock with ages, as a scenario describes it: its table, what follows by age, and at rest."""

from .by_age import ByAge, by_age_of
from .gear import GEAR, Gear, LengthsAt
from .rest import MOST_F, AtRest, at_rest, greatest
from .table import AGE_STRUCTURED, BY_AGE, BY_LENGTH, MOST_AGES, Ages

__all__ = [
    "AGE_STRUCTURED",
    "BY_AGE",
    "BY_LENGTH",
    "GEAR",
    "MOST_AGES",
    "MOST_F",
    "Ages",
    "AtRest",
    "ByAge",
    "Gear",
    "LengthsAt",
    "at_rest",
    "by_age_of",
    "greatest",
]

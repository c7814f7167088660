"""What next year's catch should be, and what each option would lead to."""

from .advice import Advice, AdviceSettings, Option, advise
from .conditions import recent_years
from .interim import (
    at_the_end_of_the_data,
    carried_forward,
    futures_under,
    suggested_year,
    with_last_catch,
)
from .projection import CHANCES

__all__ = [
    "CHANCES",
    "Advice",
    "AdviceSettings",
    "Option",
    "advice",
    "advise",
    "at_the_end_of_the_data",
    "carried_forward",
    "futures_under",
    "recent_years",
    "suggested_year",
    "with_last_catch",
]

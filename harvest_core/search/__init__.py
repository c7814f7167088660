"""Looking for the best rule of a family that meets some criteria. The studies build on it."""

from .families import KIND, Tunable, without_a_survey
from .own_numbers import OwnNumbers, Vary, own_numbers
from .search import AIM, Found, RuleSearch, aimed
from .templates import TEMPLATE_KEYS, RuleKind, search_for, template_from

__all__ = [
    "AIM",
    "KIND",
    "TEMPLATE_KEYS",
    "Found",
    "OwnNumbers",
    "RuleKind",
    "RuleSearch",
    "Tunable",
    "Vary",
    "aimed",
    "own_numbers",
    "search_for",
    "template_from",
    "without_a_survey",
]

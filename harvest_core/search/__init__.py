"""Looking for the best rule of a family within limits. The studies build on it."""

from .families import KIND, Tunable, without_a_survey
from .scoring import missed
from .search import AIM, Found, RuleSearch, aimed, search_size
from .templates import TEMPLATE_KEYS, RuleKind, search_for, template_from

__all__ = [
    "AIM",
    "KIND",
    "TEMPLATE_KEYS",
    "Found",
    "RuleKind",
    "RuleSearch",
    "Tunable",
    "aimed",
    "missed",
    "search_for",
    "search_size",
    "template_from",
    "without_a_survey",
]

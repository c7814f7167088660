"""From the settings that a user fixes to a search for the rest of a rule."""

from collections.abc import Mapping
from typing import Annotated

from ..errors import InputError, Problem
from ..evaluation import Criteria
from ..scenario import Scenario
from ..scenario.objectives import CHANGES
from ..scenario.policies import ControlRule, TrendRule
from ..scenario.schema import Table
from ..scenario.validation import table_from_dict
from ..support.arrays import Memo, no_memo
from .families import KIND, Tunable, family_of
from .search import RuleSearch

# The settings of a rule that the user fixes, besides its step.
TEMPLATE_KEYS = (
    "control",
    "max_change",
    "max_rise",
    "max_cut",
    "cap_from",
    "min_catch",
    "max_catch",
)


class RuleKind(Table):
    """Which family of rules is searched."""

    kind: Annotated[str, KIND] = "control-rule"


def template_from(settings: Mapping[str, object], prefix: str = "") -> Tunable:
    """A rule with the settings that were given. Those left empty have their defaults.

    `prefix` goes before the keys in messages.
    """
    given = {key: value for key, value in settings.items() if value not in (None, "")}
    kind = table_from_dict(RuleKind, {"kind": given.pop("kind", "control-rule")}, prefix).kind
    if kind == "control-rule":
        return table_from_dict(ControlRule, given, prefix)
    if given.get("control") == "catch":
        del given["control"]
    if others := given.keys() & ControlRule.model_fields.keys() - TrendRule.model_fields.keys():
        message = "A trend rule sets a quota, and has no such setting. Leave it empty."
        raise InputError(Problem(prefix + key, message) for key in sorted(others))
    return table_from_dict(TrendRule, {"first_from": "index"} | given, prefix)


def search_for(
    scenario: Scenario,
    template: Tunable,
    criteria: Criteria = (),
    *,
    weighs: bool = True,
    strict: bool = False,
    memo: Memo = no_memo,
) -> RuleSearch:
    """The search among rules like `template`, for criteria like these at any level.

    See `families.ControlRules` for `weighs` and `strict`.
    """
    if isinstance(template, TrendRule) and not scenario.management.last_catch:
        message = "A trend rule sets each quota from the last, so this must be above 0. Enter it."
        raise InputError([Problem("management.last_catch", message)])
    # With a survey that has no error, trusting it less can only serve to steady the catch.
    noisy = [scenario.management.survey_cv]
    noisy += [
        model.values_in("management").get("survey_cv", 0)
        for model in scenario.models
        if model.role == "reference"
    ]
    weighs = weighs and (any(noisy) or any(one.measure in CHANGES for one in criteria))
    family = family_of(scenario.converted(template), scenario, weighs=weighs, strict=strict)
    return RuleSearch(scenario, family, criteria, memo)

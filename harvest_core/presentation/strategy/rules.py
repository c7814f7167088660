"""What Tune, the frontier and the survey study share: a rule in a plan's words."""

import math
import textwrap

from ...scenario import Scenario
from ...scenario.policies import (
    Constant,
    ControlRule,
    Policy,
    Quota,
    SurveyRule,
    TrendRule,
    level_words,
)
from ..common import mass


def every(step: float) -> str:
    """As in "decide …"."""
    months = round(12 * step)
    if months % 12 and months < 24 and math.isclose(12 * step, months, rel_tol=0.005):
        return "once a month" if months == 1 else f"every {months} months"
    return "once a year" if step == 1 else f"every {step:.3g} years"


def shape_words(policy: Policy, scenario: Scenario) -> str:
    """As in "the rule …"."""
    words = scenario.conversions.words
    if isinstance(policy, Constant):
        return f"fishes at {words(policy.effort or 0, 'effort')} in every year"
    if isinstance(policy, Quota):
        return f"lands {words(policy.schedule[0], 'catch')} in every year"
    if isinstance(policy, TrendRule):
        follows = f"multiplies the last quota by {policy.multiplier:g} and by the surveys' trend"
        if not policy.trigger:
            return follows
        return f"{follows}, and cuts it in proportion under {words(policy.trigger, 'stock')}"
    assert isinstance(policy, ControlRule)
    target = words(policy.target, "effort")
    trigger = words(policy.trigger, "stock")
    limit = words(policy.limit, "stock")
    if not policy.trigger:
        return f"fishes at {target} whatever the stock"
    if policy.limit == policy.trigger:
        return f"fishes at {target} above {trigger}, and closes under that"
    if policy.slope_of == "catch":
        stop = words(max(policy.limit, policy.ramp_from or 0), "stock")
        under = f"cuts the catch in a line under that, and closes at {stop}"
        return f"fishes at {target} above {trigger}, {under}"
    if policy.limit:
        return f"fishes at {target} above {trigger}, cuts back under that, and closes at {limit}"
    if policy.ramp_from:
        stop = words(policy.ramp_from, "stock")
        return f"fishes at {target} above {trigger}, and cuts back toward nothing at {stop}"
    return f"fishes at {target} above {trigger}, and cuts back in proportion under that"


def opening_words(catch: float, scenario: Scenario, *, quota: bool) -> str:
    """A first year's `catch`, given in the biomass unit. The fleet may fail to land a `quota`."""
    return f"a {'quota' if quota else 'mean catch'} of {mass(catch, scenario)}"


def in_brief(policy: Policy, scenario: Scenario) -> str:
    """For the small print of a table."""
    shape = shape_words(policy, scenario)
    weight = getattr(policy, "survey_weight", 1)
    words = shape if weight == 1 else f"{shape}; survey weight {level_words(weight)}"
    return textwrap.fill(words, 48)


def procedure_words(rule: SurveyRule, scenario: Scenario) -> list[str]:
    """The sentences that a plan would need besides the rule's shape."""
    what = "an effort" if rule.decides and rule.decides[0] == "effort" else "a quota"
    first = f"It sets {what} {every(rule.step)}, from the newest survey."
    if isinstance(rule, TrendRule):
        first = f"It sets a quota {every(rule.step)}, from the last five surveys."
    elif (weight := getattr(rule, "survey_weight", 1)) < 1:
        first = (
            f"It sets {what} {every(rule.step)}, giving the newest survey a weight of "
            f"{level_words(weight)} against the stock that was expected."
        )
    return [first, *filter(None, [_cap_words(rule, scenario), _bound_words(rule, scenario)])]


def _cap_words(rule: SurveyRule, scenario: Scenario) -> str:
    caps = [
        f"{verb} by at most {level_words(cap)}"
        for verb, cap in zip(("rises", "falls"), rule.caps, strict=True)
        if cap < math.inf
    ]
    if not caps:
        return ""
    free_under = rule.trigger if isinstance(rule, TrendRule) else getattr(rule, "cap_from", 0)
    if free_under:
        stock = scenario.conversions.words(free_under, "stock")
        return f"While the stock is above {stock}, each decision {' or '.join(caps)}."
    if getattr(rule, "limit", 0):
        return f"Except to close or to reopen, each decision {' or '.join(caps)}."
    return f"Each decision {' or '.join(caps)}."


def _bound_words(rule: SurveyRule, scenario: Scenario) -> str:
    bounds = [
        f"{side} {scenario.conversions.words(catch, 'catch')}"
        for side, key in (("at least", "min_catch"), ("at most", "max_catch"))
        if (catch := getattr(rule, key, None)) is not None
    ]
    return f"While the fishery is open, the quota is {' and '.join(bounds)}." if bounds else ""

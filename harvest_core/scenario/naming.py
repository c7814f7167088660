"""What a policy is called, and which one a name means. No result depends on a name."""

import math
from collections import Counter
from typing import TYPE_CHECKING

from .policies import (
    BestConstant,
    Constant,
    ControlRule,
    IcesRule,
    Optimal,
    Policy,
    Quota,
    TrendRule,
    level_words,
)

if TYPE_CHECKING:
    from .scenario import Scenario

# By the key that a policy made from it keeps as `ready_made`.
READY_MADE_NAMES = {
    "ices": IcesRule.title,
    "capped": "Capped rule (+20%, −30%)",
    "last-catch": "Last year's catch",
    "rb": "ICES rb rule",
    "40-10": "40-10 rule",
    "fmsy": "Constant Fmsy",
    "closure": "Closure threshold",
}
# ICES's rb rule: its multiplier, its step in years, and its caps on a rise and on a cut.
RB_MULTIPLIER = 0.5
RB_STEP = 2.0
ICES_CAPS = (0.2, 0.3)
# How `advice.option` names a policy, and one that was removed.
POLICY = "policy:"
REMOVED = "removed:"
WITH_FORESIGHT = "Optimum with foresight"
_ROUNDING = 0.006  # A ready-made figure has three digits.


def label_of(policy: Policy, scenario: "Scenario") -> str:
    """The user's name for it; or a ready-made one while that is true; or else its settings."""
    if policy.label:
        return policy.label
    gear = policy.gear
    parts = [_without_its_gear(policy, scenario)]
    parts += [f"mesh {gear.caught_at[0]:g}"] if gear.caught_at else []
    for limit, words in ((gear.min_size, "size limit {:g}"), (gear.min_age, "kept from age {}")):
        if limit is not None:
            parts.append(words.format(limit) if limit else "no size limit")
    if gear.discard_mortality is not None:
        parts.append(f"{level_words(gear.discard_mortality)} of discards die")
    return ", ".join(parts)


def _without_its_gear(policy: Policy, scenario: "Scenario") -> str:
    if isinstance(policy, Optimal) and scenario.has_ages:
        return WITH_FORESIGHT
    # No effort sustains a stock that dies out anyway, so the best one stands in.
    if policy.unnamed() == Constant() and _dies_out(scenario):
        return BestConstant.title
    if isinstance(policy, IcesRule) and policy.ready_made and min(policy.caps) < math.inf:
        signed = zip("+−", policy.caps, strict=True)
        caps = ", ".join(sign + level_words(cap) for sign, cap in signed if cap < math.inf)
        return policy.with_period(f"Capped rule ({caps})")
    if _is_as_made(policy, scenario):
        return READY_MADE_NAMES[policy.ready_made]
    return policy.within(math.ceil(scenario.simulation.horizon)).label_in(scenario.conversions)


def _dies_out(scenario: "Scenario") -> bool:
    stock = scenario.stock
    least = scenario.fleet.min_effort * scenario.effort_unit
    return stock.has_growth_law and stock.law.at_zero - stock.sigma**2 / 2 <= least


def _is_as_made(policy: Policy, scenario: "Scenario") -> bool:
    """Whether it still does what its ready-made name says."""

    def near(value: float | None, wanted: float) -> bool:
        return math.isclose(value or 0, wanted, rel_tol=_ROUNDING)

    match policy.ready_made, policy:
        case "last-catch", _:
            return is_last_catch(policy, scenario)
        case "fmsy", Constant(effort=effort, steady=True):
            return near(effort, scenario.maximum_yield().fmsy / scenario.effort_unit)
        case "closure", ControlRule() as rule:
            return rule.limit == rule.trigger > 0
        case "40-10", ControlRule(control="catch", slope_of="catch", ramp_from=None) as rule:
            return near(rule.trigger, 0.4) and near(rule.limit, 0.1)
        case "rb", TrendRule(first_from="index") as trend:
            settings = (trend.multiplier, trend.step, trend.caps)
            return settings == (RB_MULTIPLIER, RB_STEP, ICES_CAPS) and trend.trigger > 0
    return False


def is_last_catch(policy: Policy, scenario: "Scenario") -> bool:
    """Whether it is a quota that was set at last year's catch, and so goes on following that."""
    last = scenario.management.last_catch
    if not isinstance(policy, Quota) or policy.catch is None or last is None:
        return False
    meant = policy.ready_made == "last-catch" or scenario.history.fitted
    return meant and math.isclose(policy.catch, last, rel_tol=1e-5)


def distinct(names: list[str]) -> list[str]:
    """The `names`, with a number after each that has come before."""
    seen: Counter[str] = Counter()
    labels: list[str] = []
    for name in names:
        label = name
        while label in labels:
            seen[name] += 1
            label = f"{name} ({seen[name] + 1})"
        labels.append(label)
    return labels


def with_the_recommended_marked(scenario: "Scenario") -> dict[str, object]:
    """The scenario's `policies` and `advice`, with the policy that `advice.option` names marked.

    From then on the mark says which is meant, and the option follows that policy's name.
    """
    advice = scenario.advice
    marks = [policy.recommended for policy in scenario.policies]
    if not (advice.option.startswith(POLICY) or advice.marked or any(marks)):
        return {}
    labels = scenario.labels()
    option = advice.option
    place = None
    if advice.marked and option == POLICY + advice.marked:
        place = marks.index(True) if any(marks) else None
        option = REMOVED + advice.marked
    elif option in (named := [POLICY + label for label in labels]):
        place = named.index(option)
    name = "" if place is None else labels[place]
    return {
        "advice": advice.model_copy(
            update={"option": POLICY + name if name else option, "marked": name}
        ),
        "policies": tuple(
            policy.model_copy(update={"recommended": number == place})
            for number, policy in enumerate(scenario.policies)
        ),
    }

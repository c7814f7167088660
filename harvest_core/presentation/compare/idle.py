"""The settings that cannot matter in a scenario, each with the reason."""

from ...model.terms import Terms
from ...scenario import Scenario
from ...scenario.numbers import grouped
from ...scenario.quantities import Quantity, split
from ...scenario.schema import parameters
from ...scenario.tables import Management

_NEGLIGIBLE = 1e-3
_TELLING = 0.01


def idle_settings(scenario: Scenario) -> dict[str, str]:
    """By dotted key. The step of all policies is "step"."""
    unpriced = {
        f"economics.{key}": "Without a price, it is not used." for key in ("p2", "c1", "c2")
    }
    found = _idle_money(scenario) if scenario.priced else unpriced
    policies = scenario.policies
    if {"economics.c1", "economics.c2"} <= found.keys() and not _counts_effort(scenario):
        found["fleet.q"] = "It only changes how effort is counted here."
    found = {key: text for key, text in found.items() if text}
    if not any(hasattr(policy, "step") for policy in policies):
        found["step"] = "No policy here decides anew from the stock, so it changes nothing."
    if not any(policy.planned_closure or policy.kind == "periodic" for policy in policies):
        found["economics.idle_cost"] = "No policy here has a closed season, so it changes nothing."
    if scenario.productivity_is_idle:
        found["productivity.autocorrelation"] = "Without good or bad years, it changes nothing."
    if not any(policy.surveyed for policy in policies):
        unread = "No policy here uses a survey, so it changes nothing."
        found |= {f"management.{k}": unread for k in parameters(Management) if k != "last_catch"}
    return found


def _idle_money(scenario: Scenario) -> dict[str, str]:
    """Judged with the whole fleet on a stock at half of Bmsy. A cost of 0 speaks for itself."""
    terms = Terms.of(scenario)
    money = scenario.economics
    u = terms.most
    x = scenario.maximum_yield().bmsy / 2
    shares = {"p2": terms.price_fall * u, "c1": terms.cost / x, "c2": terms.cost_rise * u / x}
    found = {}
    for key, share in shares.items():
        if share < _NEGLIGIBLE:
            needed = grouped(getattr(money, key) * _TELLING / share, 1) if share else ""
            reason = f"Too small to move profit here. It starts to tell at about {needed}."
            found[f"economics.{key}"] = reason if share else ""
    return found


def _counts_effort(scenario: Scenario) -> bool:
    """Whether any effort is written in the fleet's own unit, so that q converts it."""
    conversions = scenario.conversions
    per_unit = conversions.size_of("units", "effort")
    values = [value for table in (scenario.fleet, *scenario.policies) for _, value in table]
    units = [(split(v.text) or ("", ""))[1] for v in values if isinstance(v, Quantity)]
    return any(conversions.size_of(unit, "effort") == per_unit for unit in units)

"""The boxes for a name and prices. Once a fit is the current fishery, they show that fishery's."""

import math

from harvest_core.fitting import HIGHEST_COST_SHARE, Market, market_of, with_market
from harvest_core.scenario import Scenario, with_changes

from ...page import Reply, Request
from ...widgets.settings import Settings

MARKET = Settings(Market, "market.", brief=True)
# The boxes that show a value of the fishery, and where it has that value.
_SHOWN = {"name": "name", "price": "economics.p1", "currency": "units.money"}


def with_boxes(
    scenario: Scenario, typed: Market, last: Market | None, request: Request
) -> Scenario:
    """The fishery with what was typed since the boxes held `last`, or else with all of it.

    So a price that was changed on another page gives way only to one that is typed anew.
    """
    usual = Market()
    linked = MARKET.linked(request.query)
    changed = {key: value for key, value in typed if value != getattr(last or usual, key)}
    if not changed:
        return scenario
    if "price" in changed:
        changed["cost_share"] = typed.cost_share
    emptied = {
        _SHOWN[key]: getattr(usual, key) or ""
        for key in changed.keys() & _SHOWN.keys()
        if changed[key] == getattr(usual, key) and changed[key] != getattr(linked, key)
    }
    return with_market(with_changes(scenario, emptied), usual.model_copy(update=changed))


def show_in_boxes(scenario: Scenario, typed: Market, reply: Reply) -> Market:
    """Make the boxes show the fishery's values, and return what they then hold."""
    own = market_of(scenario)
    differing = {
        key: getattr(own, key) for key in _SHOWN if getattr(own, key) != getattr(typed, key)
    }
    if _shows_other_costs(typed, own):
        differing["cost_share"] = own.cost_share
    shown = typed.model_copy(update=differing)
    texts = MARKET.texts(shown)
    keys = [MARKET.prefix + key for key in differing]
    reply.texts = (reply.texts or {}) | {key: texts[key] for key in keys}
    return shown


def _shows_other_costs(typed: Market, own: Market) -> bool:
    """A share that waits for a price stays, and so does one that only rounding would change."""
    if own.price is None or (own.cost_share or 0) > HIGHEST_COST_SHARE:
        return False
    return not math.isclose(typed.cost_share or 0, own.cost_share or 0, rel_tol=1e-3)


def without_those_of(scenario: Scenario, typed: Market) -> dict[str, str]:
    """The texts that empty each box that shows one of this fishery's values."""
    own = market_of(scenario)
    usual = MARKET.texts(Market())
    keys = [MARKET.prefix + key for key in _SHOWN if getattr(typed, key) == getattr(own, key)]
    if own.cost_share and not _shows_other_costs(typed, own):
        keys.append(f"{MARKET.prefix}cost_share")
    return {key: usual[key] for key in keys}

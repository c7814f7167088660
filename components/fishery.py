"""The current fishery, which the address holds: its name in the header, and changing it."""

import contextlib

from harvest_core.errors import InputError
from harvest_core.presentation.common import UNSAFE
from harvest_core.scenario import Scenario, scenario_to_link

from .page import Page, Query, Reply, scenario_in

# The keys of the address that belong to one fishery, and go when another takes its place.
_ITS_OWN = ("pin", "seas", "lesson", "policy", "scored", "fade", "fit")
_ITS_PREFIXES = ("fit.", "market.", "advice.", "tuned.")


def replaced_by(scenario: Scenario, query: Query) -> dict[str, str]:
    """The changes to the address that make this the current fishery."""
    gone = [key for key in query if key in _ITS_OWN or key.startswith(_ITS_PREFIXES)]
    return dict.fromkeys(gone, "") | {"s": scenario_to_link(scenario)}


def show(page: Page, query: Query, reply: Reply) -> None:
    """Name the fishery that the address will hold after this reply, and flag an unsafe fit."""
    with contextlib.suppress(InputError):
        scenario = scenario_in({**query, **reply.query})
        unsafe = scenario.history.unsafe
        reply.show("fishery", "widgets.fishery", name=scenario.name, unsafe=unsafe)
        reply.show("unsafe", "parts.notes", items=[UNSAFE] * (unsafe and page.warns))

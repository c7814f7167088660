"""The current fishery, which the address holds: its name, and opening and saving it."""

import contextlib
from urllib.parse import urlencode

from harvest_core.compute import Service
from harvest_core.errors import InputError
from harvest_core.presentation.common import UNSAFE
from harvest_core.scenario import Scenario, scenario_to_link, scenario_to_toml

from .page import Handler, Page, Query, Reply, Request, file_name, scenario_in, scenario_uploaded

# The keys of the address that belong to one fishery, and go when another takes its place.
_ITS_OWN = ("pin", "seas", "lesson", "policy", "scored", "fade", "fit")
_ITS_PREFIXES = ("fit.", "market.", "advice.", "tuned.")


def replaced_by(scenario: Scenario, query: Query) -> dict[str, str]:
    """The changes to the address that make this the current fishery."""
    gone = [key for key in query if key in _ITS_OWN or key.startswith(_ITS_PREFIXES)]
    return dict.fromkeys(gone, "") | {"s": scenario_to_link(scenario)}


def go_to(path: str, query: Query) -> Reply:
    """Open the page at `path` with the keys of `query` that are not blank."""
    return Reply(go_to=f"{path}?{urlencode({key: text for key, text in query.items() if text})}")


def show(page: Page, query: Query, reply: Reply) -> None:
    """Name the fishery that the address will hold after this reply, and flag an unsafe fit."""
    with contextlib.suppress(InputError):
        scenario = scenario_in({**query, **reply.query})
        unsafe = scenario.history.unsafe
        reply.show("fishery", "widgets.fishery", name=scenario.name, unsafe=unsafe)
        reply.show("unsafe", "parts.notes", items=[UNSAFE] * (unsafe and page.warns))


def save(scenario: Scenario) -> Reply:
    """Offer it as a file."""
    reply = Reply()
    reply.offer(file_name(scenario, ".toml"), scenario_to_toml(scenario))
    return reply


def _open(request: Request, _service: Service) -> Reply:
    """The page is laid out afresh, since its controls may hold some of the fishery."""
    query = request.query | replaced_by(scenario_uploaded(request), request.query)
    return go_to(request.page, query)


# The header's buttons. A page whose controls hold the fishery has its own.
ACTIONS: dict[str, Handler] = {
    "open-file": _open,
    "save": lambda request, _service: save(scenario_in(request.query)),
}

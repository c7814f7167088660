"""When Compare answers with a rough result, and leaves the full one for later."""

import contextlib
from collections.abc import Callable, Iterator

from harvest_core.compute import CROWDED, Scheduler, is_quick
from harvest_core.evaluation import roughly
from harvest_core.scenario import Scenario

from ...page import Request
from . import frontier


@contextlib.contextmanager
def sampling(
    request: Request, scenario: Scenario, scheduler: Scheduler
) -> Iterator[Callable[[Scenario], Scenario]]:
    """Surround the request's comparisons. It gives what to compare in each scenario's place."""
    load = scheduler.quick.load
    crowded = load >= CROWDED and not request.refining
    # A known stock's full result costs little more, so it is given for as long as possible.
    # A heavy one leaves the quick queue, where even its rough result would hold others up.
    eases_the_queue = scenario.uncertain or (load > 2 * CROWDED and is_quick(scenario))
    # The frontier is found for the whole scenario, and must be set beside its whole result.
    if frontier.is_open(request) or not (request.moving or (crowded and eases_the_queue)):
        yield lambda whole: whole
    elif crowded and scenario.uncertain:
        with scheduler.one_at_a_time():
            yield roughly
    else:
        yield roughly

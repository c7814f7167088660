"""The tabs of a stock with ages, and making a policy from a point of its chart of gear."""

from harvest_core.compute import Service
from harvest_core.errors import InputError
from harvest_core.evaluation import Comparison
from harvest_core.presentation.compare import ages
from harvest_core.scenario import readings
from harvest_core.scenario.policies import Constant

from ...page import Handler, Reply, Request, scenario_in
from .form import policy_texts
from .policy_editor import add_policy

TABS = {"gear": "Mesh and F", "per-recruit": "Per recruit", "ages": "Ages"}
_AT_REST = (
    "What each F and size at first capture give a year once the stock has come to rest, without "
    "noise. The years until then are not counted."
)


def show(tab: str, reply: Reply, comparison: Comparison, focus: int) -> None:
    if tab == "gear":
        aims = {"catch": "yield"} | ({"profit": "profit"} if comparison.scenario.priced else {})
        reply.show("switches", "compare.best_gears", aims=aims)
        hint = "Click a point to add it as a policy."
        reply.draw_across("charts", ages.gear_maps(comparison), _AT_REST, titled=True, hint=hint)
        return
    drawn = ages.per_recruit if tab == "per-recruit" else ages.ages_now_and_later
    hint = "Click a row for another policy."
    reply.draw_across("charts", *drawn(comparison, focus), titled=True, hint=hint)


def _add(request: Request, _service: Service) -> Reply:
    """The value is an F and a size, or the quantity whose best point is meant."""
    scenario = scenario_in(request.query)
    numbers = [found[0] for word in request.value.split() if (found := readings(word))]
    if scenario.has_ages and request.value in ("catch", "profit"):
        numbers = list(ages.best_point(scenario, request.value)[:2])
    if not scenario.has_ages or len(numbers) != 2 or not all(0 <= one < 1e6 for one in numbers):
        raise InputError("That point is no longer on the chart. Click it again.")
    mortality, size = numbers
    effort = scenario.conversions.quantity(mortality / scenario.effort_unit, "effort", digits=2)
    policy = Constant(effort=effort).model_copy(update=ages.gear_at(size, scenario).changes)
    return add_policy(request, policy_texts(policy, "", scenario))


ACTIONS: dict[str, Handler] = {"add-gear": _add}

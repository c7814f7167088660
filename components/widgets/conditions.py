"""The switch that asks: what if today's good or bad conditions last?"""

from harvest_core.scenario import Productivity, Scenario

from ..page import Reply, Request, scenario_in
from .stops import text_of

KEY = "productivity.autocorrelation"


def show_switch(scenario: Scenario, reply: Reply) -> None:
    """Only where today's conditions are not the usual ones."""
    lasts = scenario.productivity.autocorrelation == 1
    unusual = scenario.productivity.today or any(scenario.uncertainty.productivity_today)
    reply.show("conditions", "widgets.conditions", lasts=lasts, unusual=bool(unusual))


def flipped(request: Request, reply: Reply) -> str:
    """The text of ρ after a click. The address keeps the earlier one, to go back to."""
    now = scenario_in(request.query).productivity.autocorrelation
    if request.value != "last":
        return request.query.get("fade") or text_of(Productivity().autocorrelation)
    if now < 1:
        reply.query["fade"] = text_of(now)
    return "1"

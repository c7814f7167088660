"""Trade-offs: the frontier, which is found in the background, and the user's limits."""

from dataclasses import dataclass, replace

from dash.development.base_component import Component

from harvest_core import api
from harvest_core.analysis.classes import AGAINST, PolicyClass, usual_class
from harvest_core.analysis.frontier import Curve, Frontier, checked_levels, gap_for
from harvest_core.analysis.gap import Gap
from harvest_core.analysis.limits import Limits
from harvest_core.analysis.results import Comparison
from harvest_core.compute.service import Service
from harvest_core.errors import InputError
from harvest_core.presentation.figures import frontier as frontier_figure
from harvest_core.presentation.frontier import frontier_finding, points_grid
from harvest_core.presentation.limits import limits_finding, limits_grid
from harvest_core.scenario import Scenario
from harvest_core.scenario.policies import level_words
from harvest_core.scenario.schema import parameters
from harvest_core.scenario.validation import table_from_dict
from harvest_core.support.progress import Progress

from ... import background
from ...controls import slot
from ...page import Handler, Reply, Request, comparison_of, scenario_in
from .form import policy_texts
from .policy_editor import add_policy

VIEWS = {"risk": "Risk", "change": "Cap on change", "measures": "Any two measures"}
_BELOW = ("points", "limits", "standings")
_CONTROLS = {"effort": "Effort", "catch": "Quota"}
_HELD = {"max_change": (0.05, 0.1, 0.15, 0.2, 0.3), "max_risk": (0.01, 0.02, 0.05, 0.1, 0.2)}


def around(charts: Component) -> list[Component]:
    return [slot("verdict", role="status"), slot(background.SLOT), charts, *map(slot, _BELOW)]


def clear(request: Request, reply: Reply, service: Service) -> None:
    """Every new view starts with this, so nothing is computed for a tab that is not open."""
    background.drop(request, reply, service)
    reply.html |= dict.fromkeys(("verdict", *_BELOW), "")


def view_of(request: Request) -> str:
    # A link that names its two measures is from before there was a frontier.
    by_measures = "x" in request.query or "y" in request.query
    return request.option("against", {"measures": "", **VIEWS} if by_measures else VIEWS)


@dataclass(frozen=True)
class _View:
    """What the address asks for."""

    policy_class: PolicyClass
    held: str  # the key of the constraint that does not vary
    limits: Limits

    @classmethod
    def of(cls, request: Request, scenario: Scenario) -> "_View":
        against, usual = request.option("against", AGAINST), usual_class(scenario)
        control = request.option("control", {str(usual["control"]): "", **_CONTROLS})
        held = "max_change" if against == "risk" else "max_risk"
        chosen = {"against": against, "control": control, held: request.option(held, _levels(held))}
        policy_class = table_from_dict(PolicyClass, usual | chosen)
        return cls(policy_class, held, _read_limits(request, scenario)[0])


def _levels(key: str) -> dict[str, str]:
    return {"": "None"} | {str(level): level_words(level) for level in _HELD[key]}


def _read_limits(request: Request, scenario: Scenario) -> tuple[Limits, dict[str, str]]:
    """The limits that can be read, and what is wrong with each of the others."""
    given, errors = {}, {}
    for key in parameters(Limits):
        text = request.query.get(key, "").strip()[:80]
        unit = scenario.conversions.usual_unit("catch") if key == "least_catch" else "%"
        # The box names its unit, so a bare number is in that.
        text = f"{text} {unit}" if text[-1:].isdigit() else text
        try:
            given[key] = getattr(scenario.converted(table_from_dict(Limits, {key: text})), key)
        except InputError as error:
            errors[key] = error.problems[0].message
    return Limits().model_copy(update=given), errors


def show_limits(request: Request, reply: Reply, comparison: Comparison) -> None:
    scenario = comparison.scenario
    limits, errors = _read_limits(request, scenario)
    units = {"least_catch": f"{scenario.conversions.usual_unit('catch')} a year"}
    boxes = [
        (key, declared, units.get(key, "%"), request.query.get(key, ""), errors.get(key, ""))
        for key, declared in parameters(Limits).items()
    ]
    reply.show("limits", "frontier.limits", boxes=boxes)
    if limits.given:
        found, grid = limits_finding(comparison, limits), limits_grid(comparison, limits)
        reply.show("standings", "frontier.standings", found=found, grid=grid)


def show(request: Request, reply: Reply, comparison: Comparison, service: Service) -> None:
    """What has been found before. The browser asks for the rest once the controls are still."""
    scenario, view = comparison.scenario, _View.of(request, comparison.scenario)
    reply.show(
        "switches",
        "frontier.switches",
        views=VIEWS,
        controls=_CONTROLS,
        kind=view.policy_class,
        held=view.held,
        levels=_levels(view.held),
    )
    curve_key, gap_key = _keys(scenario, view.policy_class)
    curve, gaps = service.cache.recall(curve_key, Curve), service.cache.recall(gap_key, list[Gap])
    frontier = Frontier(comparison, view.policy_class, curve, gaps[0] if curve and gaps else None)
    _draw(reply, frontier, view.limits, finished=curve is not None and gaps is not None)
    if curve is None or gaps is None:
        background.ask_for(reply)


def _keys(scenario: Scenario, policy_class: PolicyClass) -> tuple[object, object]:
    """The curve outlives a change to the policies."""
    fishery = scenario.model_dump(exclude={"name", "policies", "history"})
    return ("curve", fishery, policy_class), ("gap", fishery, policy_class, scenario.policies)


def _draw(reply: Reply, frontier: Frontier, limits: Limits, *, finished: bool) -> Reply:
    found = frontier_finding(frontier if finished else replace(frontier, curve=None))
    reply.show("verdict", "frontier.verdict", found=found)
    reply.draw("charts", [frontier_figure.chart(frontier, limits, clickable=True)])
    levels = [repr(point.level) for point in frontier.points]
    reply.show("points", "frontier.points", grid=points_grid(frontier), levels=levels)
    return reply


def _follow(request: Request, service: Service) -> Reply:
    def work(progress: Progress, publish: background.Publish) -> Reply:
        scenario, cache = scenario_in(request.query), service.cache
        view, comparison = _View.of(request, scenario), comparison_of(scenario, service)
        curve_key, gap_key = _keys(scenario, kind := view.policy_class)

        def tell(so_far: Frontier) -> None:
            publish(_draw(Reply(), so_far, view.limits, finished=False))

        if (curve := cache.recall(curve_key, Curve)) is None:
            options = kind.model_dump()
            found = api.frontier(scenario, progress=progress, memo=cache, so_far=tell, **options)
            cache.keep(curve_key, Curve, curve := found.curve)
            gap = found.gap
        else:
            gap = gap_for(scenario, kind, memo=cache)
        cache.keep(gap_key, list[Gap], [gap] if gap else [])
        return _draw(Reply(), Frontier(comparison, kind, curve, gap), view.limits, finished=True)

    return _explained(background.follow(work, request, service))


def _explained(reply: Reply) -> Reply:
    """A search that was stopped is no longer said to be under way."""
    if reply.background == "" and "verdict" not in reply.html:
        reply.html["verdict"] = ""
    return reply


def _add(request: Request, _service: Service) -> Reply:
    scenario = scenario_in(request.query)
    kind = _View.of(request, scenario).policy_class
    policy = kind.best_at(next(iter(checked_levels(kind, [request.value], "")), None))
    if any(other.unnamed() == policy for other in scenario.policies):
        return Reply(notice=f"{scenario.label_of(policy)} is already in the comparison.")
    return add_policy(request, policy_texts(policy, request.fields.get("step", ""), scenario))


ACTIONS: dict[str, Handler] = {
    "follow": _follow,
    "stop": lambda request, service: _explained(background.stop(request, service)),
    "resume": lambda _request, _service: background.ask_for(Reply()),
    "add-best": _add,
}

"""Trade-offs: the frontier, which is found in the background."""

import contextlib
from dataclasses import dataclass, replace
from functools import partial

import orjson
from dash.development.base_component import Component

from harvest_core import api
from harvest_core.compute import Service, check_scorecard_limits, check_tuning_limits
from harvest_core.evaluation import Comparison, Scorecard, criteria_of, score
from harvest_core.presentation.compare import lead_of
from harvest_core.presentation.strategy import frontier_chart as frontier_figure
from harvest_core.presentation.strategy import frontier_finding, points_grid, steps_chart
from harvest_core.scenario import Scenario, table_from_dict
from harvest_core.scenario.policies import level_words
from harvest_core.scenario.ready_made import in_usual_units
from harvest_core.search import AIM, aimed, template_from
from harvest_core.studies.strategy import (
    AGAINST,
    Curve,
    Frontier,
    PolicyClass,
    Steps,
    checked_levels,
    held_along,
    steps_for,
    usual_class,
)
from harvest_core.support import Progress

from ... import jobs
from ...page import Handler, Reply, Request, comparison_of, scenario_in
from ...widgets.controls import slot
from .form import policy_texts
from .policy_editor import add_policy
from .tuning import written

VIEWS = {"risk": "Risk", "change": "Cap on change", "measures": "Any two measures"}
_CONTROLS = {"effort": "Effort", "catch": "Quota"}
_BY_TREND = {"trend": "Quota, by a trend rule"}
_HELD = {"max_change": (0.05, 0.1, 0.15, 0.2, 0.3), "max_risk": (0.01, 0.02, 0.05, 0.1, 0.2)}
_NO_STEPS = (
    "The steps down from the optimum need a growth law, which a stock with ages lacks. Tune finds "
    "the best rule."
)


def around(charts: Component) -> list[Component]:
    above = [slot("verdict", role="status"), slot(jobs.BACKGROUND.slot)]
    return [*above, charts, slot("points"), slot("steps")]


def clear(request: Request, reply: Reply, service: Service) -> None:
    """Every new view starts with this, so nothing is computed for a tab that is not open."""
    jobs.drop(jobs.BACKGROUND, request, service, reply)
    reply.html |= dict.fromkeys(("verdict", "points", "steps"), "")


def view_of(request: Request) -> str:
    # A link that names its two measures is from before there was a frontier.
    by_measures = "x" in request.query or "y" in request.query
    return request.option("against", {"measures": "", **VIEWS} if by_measures else VIEWS)


def is_open(request: Request) -> bool:
    return request.query.get("tab") == "trade-off" and view_of(request) != "measures"


@dataclass(frozen=True)
class _View:
    """What the address asks for."""

    policy_class: PolicyClass
    held: str  # the key of the constraint that does not vary
    controls: dict[str, str]  # what the policies may set
    aim: str

    @classmethod
    def of(cls, request: Request, scenario: Scenario) -> "_View":
        against = request.option("against", AGAINST)
        usual = _selected_class(request, scenario)
        controls = _CONTROLS | (_BY_TREND if scenario.management.last_catch else {})
        control = request.option("control", {str(usual["control"]): "", **controls})
        held = "max_change" if against == "risk" else "max_risk"
        chosen = {"against": against, "control": control, held: request.option(held, _levels(held))}
        if control in _BY_TREND:
            chosen |= {"control": "catch", "kind": "trend-rule"}
        policy_class = table_from_dict(PolicyClass, usual | chosen)
        aim = request.option("aim", AIM.options)
        return cls(
            policy_class=policy_class,
            held=held,
            controls=controls,
            aim=aim,
        )


def _selected_class(request: Request, scenario: Scenario) -> dict[str, object]:
    """That of the selected policy, or of the user's newest."""
    numbered = {str(place): policy for place, policy in enumerate(scenario.policies)}
    policy = numbered.get(request.query.get("policy") or str(scenario.newest_own_policy()))
    if policy is None or policy.decides is None:
        return usual_class(scenario)
    return PolicyClass.of(policy, scenario).model_dump(include={"control", "step"})


def _levels(key: str) -> dict[str, str]:
    return {"": "None"} | {str(level): level_words(level) for level in _HELD[key]}


def show(
    request: Request, reply: Reply, comparison: Comparison, focus: int, service: Service
) -> None:
    """What has been found before. The browser asks for the rest once the controls are still."""
    scenario = comparison.scenario
    view = _View.of(request, comparison.scenario)
    reply.show(
        "switches",
        "frontier.switches",
        views=VIEWS,
        view=view,
        levels=_levels(view.held),
        aims=AIM.options if scenario.priced else None,
    )
    if (judged := aimed(scenario, view.aim)) is not scenario:
        comparison = comparison_of(judged, service)
    curve_key, steps_key = _keys(judged, view, focus)
    curve = service.cache.recall(curve_key, Curve)
    steps = service.cache.recall(steps_key, list[Steps])
    found = Frontier(
        comparison=comparison,
        policy_class=view.policy_class,
        curve=curve,
        steps=steps[0] if curve and steps else None,
        criteria=criteria_of(judged),
        scorecard=None if steps is None else _scorecard(judged, service),
    )
    _draw(reply, found, finished=curve is not None and steps is not None)
    if curve is None or steps is None:
        jobs.offer(partial(_search, scenario, view, focus, service), request, service, reply)


def _keys(scenario: Scenario, view: _View, focus: int) -> tuple[object, object]:
    """The curve outlives a change to the policies, and to objectives that it does not keep to."""
    fishery = scenario.alone().model_dump(
        exclude={"name", "policies", "history", "advice", "main_step"}
    )
    asked = (fishery, scenario.past_index(), scenario.observed_index(), kind := view.policy_class)
    criteria = criteria_of(scenario)
    kept = () if kind.is_exact(scenario) else held_along(criteria)
    judged_by = (criteria, scenario.models, scenario.advice.max_risk)
    return ("curve", *asked, kept), ("steps", *asked, judged_by, scenario.policies, focus)


def _draw(reply: Reply, frontier: Frontier, *, finished: bool) -> Reply:
    found = frontier_finding(frontier if finished else replace(frontier, curve=None))
    reply.show("verdict", "frontier.verdict", found=found)
    reply.draw("charts", [frontier_figure.chart(frontier, clickable=True)])
    values = [frontier_figure.button_value(point) for point in frontier.points]
    reply.show("points", "frontier.points", grid=points_grid(frontier), values=values)
    chart = steps_chart(frontier.steps, frontier.comparison) if frontier.steps else None
    reply.show("steps", "frontier.steps", chart=chart)
    if frontier.comparison.scenario.has_ages:
        reply.show("steps", "widgets.remark", words=_NO_STEPS)
    reply.figures |= {chart.name: chart.figure} if chart else {}
    return reply


def focus_of(request: Request, comparison: Comparison) -> int:
    """The policy that the finding and the charts are about: by default, the user's newest."""
    places = [lead_of(comparison), *range(len(comparison.policies))]
    return int(request.option("policy", dict.fromkeys(map(str, places))))


def _search(
    given: Scenario,
    view: _View,
    focus: int,
    service: Service,
    progress: Progress,
    publish: jobs.Publish,
) -> Reply:
    scenario = aimed(given, view.aim)
    cache = service.cache
    kind = view.policy_class
    criteria = criteria_of(scenario)
    comparison = comparison_of(scenario, service)
    curve_key, steps_key = _keys(scenario, view, focus)
    if criteria:
        check_scorecard_limits(scenario)
    if not kind.is_exact(scenario):
        check_tuning_limits(scenario, "frontier")

    def tell(so_far: Frontier) -> None:
        publish(_draw(Reply(), so_far, finished=False))

    if (curve := cache.recall(curve_key, Curve)) is None:
        options = kind.model_dump()
        found = api.frontier(
            scenario, policy=focus + 1, progress=progress, memo=cache, so_far=tell, **options
        )
        cache.keep(curve_key, Curve, curve := found.curve)
        steps = found.steps
    else:
        steps = steps_for(comparison, kind, focus, criteria, progress=progress, memo=cache)
    cache.keep(steps_key, list[Steps], [steps] if steps else [])
    whole = Frontier(comparison, kind, curve, steps, criteria, _scorecard(scenario, service))
    return _draw(Reply(), whole, finished=True)


def _scorecard(scenario: Scenario, service: Service) -> Scorecard | None:
    """The search leaves its parts in the cache."""
    return score(scenario, memo=service.cache) if scenario.objectives else None


def _add(request: Request, _service: Service) -> Reply:
    scenario = scenario_in(request.query)
    kind = _View.of(request, scenario).policy_class
    level, rule = _pressed(request.value)
    level = next(iter(checked_levels(kind, [level], "")), None)
    policy = kind.best_at(level) if rule is None else scenario.converted(template_from(rule))
    listed = (in_usual_units(other.unnamed(), scenario, 6) for other in scenario.policies)
    if in_usual_units(policy, scenario, 6) in listed:
        return Reply(notice="That policy is already in the comparison.")
    if rule is None:
        return add_policy(request, policy_texts(policy, request.fields.get("step", ""), scenario))
    what = "risk" if kind.against == "risk" else "cap"
    label = f"Best rule found ({what} {level_words(level or 0)})"
    return add_policy(request, written(policy, label, scenario))


def _pressed(value: str) -> tuple[object, dict[str, object] | None]:
    """The level and the rule in a point's `button_value`."""
    with contextlib.suppress(ValueError, TypeError):
        level, rule = orjson.loads(value)
        return level, dict(rule)
    return value, None


ACTIONS: dict[str, Handler] = {"add-best": _add}

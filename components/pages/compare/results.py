"""The right of Compare: the finding, the table, and the charts of the open tab."""

from dash import html
from dash.development.base_component import Component

from harvest_core.compute import Service, check_page_limits
from harvest_core.errors import InputError
from harvest_core.evaluation import FEW_PATHS, Comparison
from harvest_core.presentation.common import Chart, measures_of, worth_of
from harvest_core.presentation.compare import (
    distribution,
    effort_rules,
    finding_of,
    growth,
    kobe,
    long_run,
    reference_grid,
    rent,
    today,
    trade_off,
)
from harvest_core.scenario import Scenario

from ...page import Query, Reply, Request, comparison_of, link_to, scenario_in
from ...widgets import older_limits, verdict
from ...widgets.conditions import show_switch
from ...widgets.controls import button, only_with, slot
from ...widgets.frame import answer, card, tools
from . import age_tabs, frontier, lesson, policy_editor, rough, table, time_tab, tuning
from .form import explain_controls, implied_texts, read_scenario
from .panel import show_presets

_TABS = {
    "time": "Through time",
    "today": "Against today",
    "rent": "Who gets the rent",
    "trade-off": "Trade-offs",
    "spread": "Spread of profit",
    "kobe": "Kobe plot",
    "rules": "Effort rules",
    "growth": "Growth curve",
    "long-run": "Long run",
}
# The other tabs are in a menu.
_FIRST_TABS = ("time", "today", "rent", "gear", "trade-off", "long-run")
_DOWNLOADS = {
    "table": "Table (CSV)",
    "shown": "Table as shown",
    "series": "Series (CSV)",
    "report": "Report (HTML)",
}
_INTRODUCTION = (
    "What does a workable fishing policy give up against the best possible one? Move a slider, or "
    "choose another example."
)
_NO_LONG_RUN = "This needs a growth law or ages. For this kind of stock, see Through time."


def layout(_scenario: Scenario, _query: Query) -> list[Component]:
    charts = frontier.around(slot("charts"))
    return [
        slot("lesson"),
        only_with("example", html.P(_INTRODUCTION, className="intro")),
        answer(),
        verdict.box(),
        card(slot("groups", "bar"), slot("pinned"), slot("table"), slot("meanings")),
        card(slot("tabs"), slot("switches", "bar"), *charts),
        card(slot("shares")),
        card(slot("references")),
        tools(*(button(text, "download", what) for what, text in _DOWNLOADS.items())),
    ]


def update(request: Request, service: Service) -> Reply:
    reply = Reply(errors={}, stale=False)
    before = scenario_in(request.query)
    reply.texts = implied_texts(request.fields, before)
    request.fields |= reply.texts
    try:
        scenario = read_scenario(request.fields, before)
    except InputError as error:
        reply.refuse(error)
        scenario = before
    else:
        explain_controls(scenario, request, reply)
    reply.html["priced"] = "yes" if scenario.priced else ""
    check_page_limits(scenario)
    detail = time_tab.detail_for(request)
    with rough.sampling(request, scenario, service.scheduler) as sample:
        waits = request.refining or frontier.is_open(request)
        sampled = sample(scenario)
        # The causes take a tenth of the time, and nobody reads them during a drag.
        explains = sampled is scenario or not request.moving
        comparison = comparison_of(sampled, service, detail, waits=waits, explains=explains)
        pinned = table.pinned_in(request, lambda one: comparison_of(sample(one), service, detail))
    few = sampled is not scenario
    reply.rough = few or comparison.optimum_is_due
    reply.crowded = few and not request.moving
    lacks_some = len(comparison.policies) < len(scenario.policies)
    if lacks_some:
        request.query["policy"] = _place_without_the_optimum(request, scenario)

    reply.query = {"s": link_to(scenario)} | ({} if pinned else {"pin": ""})
    if not reply.stale:
        reply.query |= {key: "" for key in older_limits.ON_COMPARE if key in request.query}
    tuning.follow_settings(request, reply, scenario, service)
    show_presets(scenario, reply)
    show_switch(scenario, reply)
    lesson.show(request, reply, service)
    focus = frontier.focus_of(request, comparison)
    reply.tell(
        finding_of(comparison, focus),
        [note for note in comparison.notes if not (few and note == FEW_PATHS)],
        comparison.scenario.history.warnings,
    )
    reply.show("references", "parts.grid", grid=reference_grid(comparison))
    table.show(request, reply, comparison, pinned, few=few)
    chosen = None if lacks_some else focus
    verdict.show(scenario, request, service, reply, sampled=sampled, focus=chosen)
    frontier.clear(request, reply, service)
    _show_charts(request, reply, comparison, pinned, service)
    if not (reply.stale or lacks_some):
        policy_editor.describe(comparison, reply)
    return reply


def _place_without_the_optimum(request: Request, scenario: Scenario) -> str:
    """Of the selected policy, while an optimum that the scenario lists is still due."""
    places = [str(n) for n, policy in enumerate(scenario.policies) if policy.kind != "optimal"]
    chosen = request.query.get("policy")
    return str(places.index(chosen)) if chosen in places else ""


def preview(request: Request, service: Service) -> Reply:
    """The finding and the table, for the moments before the page's scripts have started."""
    reply = Reply()
    comparison = comparison_of(scenario_in(request.query), service)
    reply.tell(
        finding_of(comparison, frontier.focus_of(request, comparison)),
        comparison.notes,
        comparison.scenario.history.warnings,
    )
    table.show(request, reply, comparison, None)
    return reply


def _show_charts(
    request: Request,
    reply: Reply,
    comparison: Comparison,
    pinned: Comparison | None,
    service: Service,
) -> None:
    measures = measures_of(comparison.scenario)
    noun = worth_of(comparison.scenario).noun
    tabs = _TABS | {"spread": f"Spread of {noun}"}
    if comparison.today is None:
        del tabs["today"]
    if not rent.is_open(comparison):
        del tabs["rent"]
    if aged := comparison.scenario.has_ages:
        first = {key: tabs.pop(key) for key in ("time", "today", "rent") if key in tabs}
        del tabs["growth"]
        tabs = first | age_tabs.TABS | tabs
    tab = reply.tabs(request, "tab", tabs, first=_FIRST_TABS)
    focus = frontier.focus_of(request, comparison)
    reply.show("shares", "parts.grid", grid=kobe.shares(comparison) if tab == "kobe" else None)
    charts: list[Chart]
    if tab == "time":
        time_tab.show(request, reply, comparison, pinned, focus)
        return
    if tab in age_tabs.TABS:
        age_tabs.show(tab, reply, comparison, focus)
        return
    if tab == "today":
        _show_against_today(request, reply, comparison, focus)
        return
    if tab == "long-run":
        _show_long_run(reply, comparison, focus)
        return
    if tab == "rent":
        reply.show("shares", "parts.grid", grid=rent.grid(comparison, focus), chooses="policy")
    if tab == "trade-off":
        if frontier.view_of(request) != "measures":
            frontier.show(request, reply, comparison, focus, service)
            return
        x, y = (
            request.option(side, {default: None, **measures})
            for side, default in zip("xy", trade_off.DEFAULT_AXES, strict=True)
        )
        charts = [trade_off.chart(comparison, (x, y))]
        names = {key: measure.label for key, measure in measures.items()}
        reply.show("switches", "compare.axes", views=frontier.VIEWS, measures=names, x=x, y=y)
    else:
        charts = {
            "spread": lambda: [distribution.chart(comparison)],
            "kobe": lambda: [kobe.chart(comparison, focus)],
            "rules": lambda: [
                effort_rules.chart(comparison),
                *([] if aged else [effort_rules.heat_map(comparison)]),
            ],
            "growth": lambda: [growth.growth_curve(comparison), *growth.density_charts(comparison)],
            "rent": lambda: [rent.chart(comparison)],
        }[tab]()
    reply.draw("charts", charts)


def _show_long_run(reply: Reply, comparison: Comparison, focus: int) -> None:
    if (at_rest := long_run.LongRun.of(comparison, focus)) is None:
        reply.draw("charts", [], _NO_LONG_RUN)
        return
    reply.draw_across("charts", at_rest.charts(), "", titled=True)
    reply.show("shares", "parts.grid", grid=at_rest.grid())


def _show_against_today(request: Request, reply: Reply, comparison: Comparison, focus: int) -> None:
    quantities = today.quantities_of(comparison.scenario)
    quantity = request.option("gained", quantities)
    reply.html["switches"] = ""
    if len(quantities) > 1:
        switch = {"key": "gained", "options": quantities, "chosen": quantity, "label": "Gain in"}
        reply.show("switches", "widgets.switch", **switch)
    reply.draw("charts", [today.chart(comparison, quantity, focus)])
    reply.show(
        "shares", "parts.grid", grid=today.grid(comparison, quantity, focus), chooses="policy"
    )

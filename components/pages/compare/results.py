"""The right of Compare: the finding, the table, and the charts of the open tab."""

import contextlib
from typing import Any

from dash import html
from dash.development.base_component import Component

from harvest_core.analysis.notes import FEW_PATHS
from harvest_core.analysis.results import Comparison
from harvest_core.compute.service import Service, check_page_limits
from harvest_core.errors import ConvergenceError, InputError
from harvest_core.model.plausible import paths_in
from harvest_core.presentation.figures import (
    distribution,
    effort_rules,
    kobe,
    long_run,
    trade_off,
)
from harvest_core.presentation.figures.base import Chart
from harvest_core.presentation.finding import finding_of
from harvest_core.presentation.settings import changes_between
from harvest_core.presentation.table import groups_of, reference_grid, table_of
from harvest_core.presentation.worth import measures_of, worth_of
from harvest_core.scenario import Scenario
from harvest_core.scenario.files import MAX_SCENARIO_BYTES

from ...conditions import show_switch
from ...controls import button, link, only_with, slot
from ...frame import answer, card, tools
from ...page import Reply, Request, comparison_of, link_to, scenario_in
from . import frontier, lesson, policy_editor, rough, time_tab
from .form import explain_controls, implied_texts, read_scenario
from .panel import show_presets
from .tuning import read_settings

_TABS = {
    "time": "Through time",
    "trade-off": "Trade-offs",
    "spread": "Spread of profit",
    "kobe": "Kobe plot",
    "rules": "Effort rules",
    "growth": "Growth curve",
    "long-run": "Long run",
}
_NO_LONG_RUN = (
    "This stock has no stationary distribution: sooner or later it dies out under any allowed "
    "effort, so there is no long run to draw."
)


def layout(*_: object) -> list[Component]:
    downloads = {"table": "Table (CSV)", "series": "Series (CSV)", "report": "Report (HTML)"}
    return [
        slot("lesson"),
        only_with("example", _introduction()),
        answer(),
        card(slot("groups", "bar"), slot("pinned"), slot("table"), slot("meanings")),
        card(slot("tabs"), slot("switches", "bar"), *frontier.around(slot("charts"))),
        card(slot("shares")),
        card(slot("references")),
        tools(
            button("Open", "open", data_upload=".toml,.txt", data_limit=str(MAX_SCENARIO_BYTES)),
            button("Save", "download", "scenario"),
            *(button(text, "download", what) for what, text in downloads.items()),
        ),
    ]


def _introduction() -> Component:
    words: list[Any] = [
        "See what a fishing policy gives up against the best one. Try this example, or start from ",
        *(link("your catches", "/data"), ", "),
        *(link("reference points", "/new?from=points"), " or "),
        *(link("another tool's draws", "/new?from=draws"), "."),
    ]
    return html.P(words, className="intro")


def _fishery_of(scenario: Scenario) -> dict[str, object]:
    return {key: value for key, value in scenario if key not in ("name", "units", "policies")}


def update(request: Request, service: Service) -> Reply:
    reply, before = Reply(errors={}, stale=False), scenario_in(request.query)
    reply.texts = implied_texts(request.fields, before)
    request.fields |= reply.texts
    try:
        scenario = read_scenario(request.fields)
    except InputError as error:
        reply.refuse(error)
        scenario = before
    else:
        explain_controls(scenario, request, reply)
    try:
        reply.echo(read_settings(request.fields, scenario)[1], "tuned.", scenario, request)
    except InputError as error:
        reply.errors = (reply.errors or {}) | {p.field: p.message for p in error.problems}
    check_page_limits(scenario)
    detail, pinned = time_tab.detail_for(request), None
    with rough.sampling(request, scenario, service.scheduler) as sample:
        comparison = comparison_of(sampled := sample(scenario), service, detail)
        # A pin that cannot be read or computed is simply dropped.
        with contextlib.suppress(InputError, ConvergenceError):
            if request.query.get("pin"):
                pinned = comparison_of(sample(scenario_in(request.query, "pin")), service, detail)
    reply.rough = sampled is not scenario
    reply.crowded = reply.rough and not request.moving

    if _fishery_of(scenario) != _fishery_of(before):
        # A tuned rule belongs to the fishery that it was tuned for.
        service.jobs.forget(request.job)
        reply.job, reply.html = "", {"tuned": "", "progress": ""}
    reply.query = {"s": link_to(scenario)} | ({} if pinned else {"pin": ""})
    show_presets(scenario, reply)
    show_switch(scenario, reply)
    lesson.show(request, reply, service)
    reply.tell(
        finding_of(comparison, frontier.focus_of(request, comparison)),
        [note for note in comparison.notes if not (reply.rough and note == FEW_PATHS)],
        comparison.scenario.history.warnings,
    )
    reply.show("references", "parts.grid", grid=reference_grid(comparison))
    _show_table(request, reply, comparison, pinned)
    frontier.clear(request, reply, service)
    _show_charts(request, reply, comparison, pinned, service)
    if not reply.stale:
        policy_editor.describe(comparison, reply)
    return reply


def preview(request: Request, service: Service) -> Reply:
    """The finding and the table, for the moments before the page's scripts have started."""
    reply, comparison = Reply(), comparison_of(scenario_in(request.query), service)
    reply.tell(
        finding_of(comparison, frontier.focus_of(request, comparison)),
        comparison.notes,
        comparison.scenario.history.warnings,
    )
    _show_table(request, reply, comparison, None)
    return reply


def _show_table(
    request: Request, reply: Reply, comparison: Comparison, pinned: Comparison | None
) -> None:
    offered = groups_of(comparison.scenario)
    group, sort = request.option("group", offered), request.query.get("sort", "")
    table = table_of(comparison, group, pinned).sorted_by(sort.lstrip("-"), sort.startswith("-"))
    groups = {name: name.title() for name in offered}
    doubt = comparison.scenario.uncertainty
    switches = {"pinned": pinned is not None, "doubt": doubt.counted if doubt.given else None}
    futures = paths_in(comparison.scenario) if reply.rough else 0
    reply.show("groups", "compare.groups", groups=groups, group=group, rough=futures, **switches)
    reply.show(
        "table",
        "parts.results",
        table=table,
        sort=sort,
        focus=frontier.focus_of(request, comparison),
    )
    reply.show("meanings", "compare.meanings", columns=table.columns)
    changes = changes_between(pinned.scenario, comparison.scenario) if pinned else None
    reply.show("pinned", "compare.pinned", changes=changes)


def _show_charts(
    request: Request,
    reply: Reply,
    comparison: Comparison,
    pinned: Comparison | None,
    service: Service,
) -> None:
    measures, noun = measures_of(comparison.scenario), worth_of(comparison.scenario).noun
    tab = reply.tabs(request, "tab", _TABS | {"spread": f"Spread of {noun}"})
    focus = frontier.focus_of(request, comparison)
    reply.show("shares", "parts.grid", grid=kobe.shares(comparison) if tab == "kobe" else None)
    charts: list[Chart]
    if tab == "time":
        time_tab.show(request, reply, comparison, pinned, focus)
        return
    if tab == "trade-off":
        frontier.show_limits(request, reply, comparison)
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
            "rules": lambda: [effort_rules.chart(comparison), effort_rules.heat_map(comparison)],
            "growth": lambda: [long_run.growth_curve(comparison)],
            "long-run": lambda: long_run.charts(comparison),
        }[tab]()
    reply.draw("charts", charts, _NO_LONG_RUN)

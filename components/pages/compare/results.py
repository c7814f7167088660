"""The right of Compare: the finding, the table, and the charts of the open tab."""

import contextlib

from dash.development.base_component import Component

from harvest_core.analysis.measures import MEASURES
from harvest_core.analysis.results import Comparison
from harvest_core.analysis.series import SAMPLE_PATHS
from harvest_core.compute.service import Service
from harvest_core.errors import ConvergenceError, InputError
from harvest_core.presentation.figures import (
    distribution,
    effort_rules,
    kobe,
    long_run,
    through_time,
    trade_off,
)
from harvest_core.presentation.figures.base import Chart
from harvest_core.presentation.finding import finding_of
from harvest_core.presentation.settings import changes_between
from harvest_core.presentation.table import GROUPS, reference_grid, table_of
from harvest_core.scenario import Scenario, scenario_to_link
from harvest_core.scenario.files import MAX_SCENARIO_BYTES

from ...controls import button, slot
from ...frame import answer, card, tools
from ...page import Reply, Request, scenario_in
from . import frontier, policy_editor
from .form import explain_controls, read_scenario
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
_SWITCHES = {
    "layout": {"overlay": "Overlaid", "side": "Side by side"},
    "rows": {"profit": "Effort, profit", "yield": "F, catch"},
    "stock": {"biomass": "Biomass", "share": "Share of K"},
    "lines": {"all": "All lines", "bands": "No path", "means": "Means only"},
}
_NO_LONG_RUN = (
    "This stock has no stationary distribution: sooner or later it dies out under any allowed "
    "effort, so there is no long run to draw."
)


def layout(*_: object) -> list[Component]:
    downloads = {"table": "Table (CSV)", "series": "Series (CSV)", "report": "Report (HTML)"}
    return [
        answer(),
        card(slot("groups", "bar"), slot("pinned"), slot("table"), slot("meanings")),
        card(slot("tabs"), slot("switches", "bar"), *frontier.around(slot("charts"))),
        card(slot("references")),
        tools(
            button("Open", "open", data_upload=".toml,.txt", data_limit=str(MAX_SCENARIO_BYTES)),
            button("Save", "download", "scenario"),
            *(button(text, "download", what) for what, text in downloads.items()),
        ),
    ]


def sample_path(request: Request) -> int:
    return request.count("path", SAMPLE_PATHS)


def _fishery_of(scenario: Scenario) -> dict[str, object]:
    return scenario.model_dump(exclude={"name", "units", "policies"})


def update(request: Request, service: Service) -> Reply:
    reply = Reply(errors={}, stale=False)
    try:
        scenario = read_scenario(request.fields)
    except InputError as error:
        reply.refuse(error)
        scenario = scenario_in(request.query)
    else:
        explain_controls(scenario, request, reply)
    try:
        reply.echo(read_settings(request.fields, scenario)[1], "tuned.", scenario, request)
    except InputError as error:
        reply.errors = (reply.errors or {}) | {p.field: p.message for p in error.problems}
    comparison, pinned = service.compare(scenario), None
    # A pin that cannot be read or computed is simply dropped.
    with contextlib.suppress(InputError, ConvergenceError):
        if request.query.get("pin"):
            pinned = service.compare(scenario_in(request.query, "pin"))

    if _fishery_of(scenario) != _fishery_of(scenario_in(request.query)):
        # A tuned rule belongs to the fishery that it was tuned for.
        service.jobs.forget(request.job)
        reply.job, reply.html = "", {"tuned": "", "progress": ""}
    link = scenario_to_link(scenario)
    reply.query = {"s": link} | ({} if pinned else {"pin": ""})
    show_presets(scenario, reply)
    reply.tell(finding_of(comparison), comparison.notes)
    reply.show("references", "parts.grid", grid=reference_grid(comparison))
    _show_table(request, reply, comparison, pinned)
    frontier.clear(request, reply, service)
    _show_charts(request, reply, comparison, pinned, service)
    if not reply.stale:
        policy_editor.describe(comparison, reply)
    return reply


def _show_table(
    request: Request, reply: Reply, comparison: Comparison, pinned: Comparison | None
) -> None:
    group, sort = request.option("group", GROUPS), request.query.get("sort", "")
    table = table_of(comparison, group, pinned).sorted_by(sort.lstrip("-"), sort.startswith("-"))
    groups = {name: name.title() for name in GROUPS}
    doubt = comparison.scenario.uncertainty
    switches = {"pinned": pinned is not None, "doubt": doubt.counted if doubt.given else None}
    reply.show("groups", "compare.groups", groups=groups, group=group, **switches)
    reply.show("table", "parts.results", table=table, sort=sort)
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
    tab = reply.tabs(request, "tab", _TABS)
    charts: list[Chart]
    if tab == "time":
        chosen = {key: request.option(key, options) for key, options in _SWITCHES.items()}
        path = sample_path(request)
        options = through_time.Options(
            side_by_side=chosen["layout"] == "side",
            yields=chosen["rows"] == "yield",
            share_of_k=chosen["stock"] == "share",
            bands=chosen["lines"] != "means",
            path=path if chosen["lines"] == "all" else None,
        )
        charts = [through_time.chart(comparison, options, pinned)]
        following = (path + 1) % SAMPLE_PATHS if chosen["lines"] == "all" else None
        reply.show(
            "switches", "compare.switches", switches=_SWITCHES, chosen=chosen, path=following
        )
    elif tab == "trade-off":
        frontier.show_limits(request, reply, comparison)
        if frontier.view_of(request) != "measures":
            frontier.show(request, reply, comparison, service)
            return
        x, y = (
            request.option(side, {default: None, **MEASURES})
            for side, default in zip("xy", trade_off.DEFAULT_AXES, strict=True)
        )
        charts = [trade_off.chart(comparison, (x, y))]
        names = {key: measure.label for key, measure in MEASURES.items()}
        reply.show("switches", "compare.axes", views=frontier.VIEWS, measures=names, x=x, y=y)
    else:
        charts = {
            "spread": lambda: [distribution.chart(comparison)],
            "kobe": lambda: [kobe.chart(comparison)],
            "rules": lambda: [effort_rules.chart(comparison), effort_rules.heat_map(comparison)],
            "growth": lambda: [long_run.growth_curve(comparison)],
            "long-run": lambda: long_run.charts(comparison),
        }[tab]()
    reply.draw("charts", charts, _NO_LONG_RUN)

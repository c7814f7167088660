"""Advice: what should next year's catch be?"""

from dash import html
from dash.development.base_component import Component

from harvest_core.analysis.advice import AdviceSettings
from harvest_core.api import advise
from harvest_core.compute.service import Service
from harvest_core.errors import InputError, Problem
from harvest_core.presentation import advice as words
from harvest_core.presentation.report import report_html
from harvest_core.presentation.results import AdviceResult
from harvest_core.presentation.spreadsheets import csv_text
from harvest_core.scenario import Scenario, scenario_to_link, with_changes

from .. import conditions
from ..controls import Form, button, remark, section, slot
from ..frame import answer, card, tools
from ..page import Page, Query, Reply, Request, comparison_of, file_name, scenario_in
from ..settings import Settings

SETTINGS = Settings(AdviceSettings, "advice.")


def controls(scenario: Scenario, query: Query) -> list[Component]:
    form = Form(
        SETTINGS.texts(SETTINGS.linked(query), scenario), scenario.units, scenario.conversions
    )

    def some(*keys: str) -> list[Component]:
        return form.controls(AdviceSettings, SETTINGS.prefix, keys)

    return [
        section("The fishery", [remark(f"{scenario.name}, as it is set in Compare.")]),
        section("Try a catch", some("catch")),
        section("The question", [*some("years", "max_risk"), slot("conditions")]),
        section("Rebuilding", some("rebuild_by", "confidence")),
    ]


def layout(*_: object) -> list[Component]:
    return [
        answer(),
        card(slot("rebuilding")),
        card(html.H2("Catch options"), slot("numbers")),
        card(html.H2("The stock, past and future"), slot("charts")),
        card(html.H2("Strategy matrix"), slot("switches", "bar"), slot("matrix")),
        tools(button("Options (CSV)", "options"), button("Report (HTML)", "download", "report")),
    ]


def _shown(
    scenario: Scenario, settings: AdviceSettings, service: Service, reply: Reply
) -> AdviceResult:
    """A year that cannot be rebuilt by is refused in `reply`, and the rest is still answered."""
    try:
        return advise(scenario, settings, memo=service.cache)
    except InputError as error:
        reply.refuse(
            InputError(Problem(SETTINGS.prefix + p.field, p.message) for p in error.problems)
        )
        return advise(
            scenario, settings.model_copy(update={"rebuild_by": None}), memo=service.cache
        )


def _update(request: Request, service: Service) -> Reply:
    scenario, reply = scenario_in(request.query), Reply(errors={}, stale=False, hints={})
    advice = _shown(scenario, SETTINGS.read(request, reply, scenario), service, reply)
    conditions.show_switch(scenario, reply)
    reply.tell(advice.finding, advice.notes)
    reply.show("rebuilding", "widgets.statement", words=words.rebuilding_words(advice))
    reply.show("numbers", "parts.grid", grid=advice.grid())
    reply.draw("charts", [advice.chart()])
    chance = request.option("chance", words.SHADINGS)
    switch = {"key": "chance", "options": words.SHADINGS, "chosen": chance, "label": "Chance shown"}
    reply.show("switches", "widgets.switch", **switch)
    reply.show("matrix", "parts.grid", grid=words.matrix_grid(advice, chance))
    return reply


def _options(request: Request, service: Service) -> Reply:
    scenario, reply = scenario_in(request.query), Reply()
    advice = _shown(scenario, SETTINGS.linked(request.query, scenario), service, Reply())
    reply.offer(file_name(scenario, "-advice.csv"), csv_text(advice.to_records()))
    return reply


def _report(request: Request, service: Service) -> Reply:
    scenario, reply = scenario_in(request.query), Reply()
    settings = _shown(scenario, SETTINGS.linked(request.query, scenario), service, Reply()).settings
    report = report_html(comparison_of(scenario, service), service.cache, settings)
    reply.offer(file_name(scenario, "-report.html"), report)
    return reply


def _conditions(request: Request, _service: Service) -> Reply:
    reply = Reply(again=True)
    changes = {conditions.KEY: conditions.flipped(request, reply)}
    reply.query["s"] = scenario_to_link(with_changes(scenario_in(request.query), changes))
    return reply


ACTIONS = {"conditions": _conditions, "": _update, "options": _options, "download": _report}
PAGE = Page("/advice", "Advice", controls, layout, ACTIONS)

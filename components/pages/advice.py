"""Advice: what should next year's catch be?"""

from dash import html
from dash.development.base_component import Component

from harvest_core.analysis.advice import AdviceSettings
from harvest_core.api import advise
from harvest_core.compute.service import Service
from harvest_core.errors import InputError, Problem
from harvest_core.presentation import advice as words
from harvest_core.presentation.results import AdviceResult
from harvest_core.presentation.spreadsheets import csv_text
from harvest_core.scenario import Scenario

from ..controls import Form, button, remark, section, slot
from ..frame import answer, card, tools
from ..page import Page, Query, Reply, Request, file_name, scenario_in
from ..settings import Settings
from .compare.files import download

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
        section("The question", some("years", "max_risk")),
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


def advice_for(scenario: Scenario, settings: AdviceSettings, service: Service) -> AdviceResult:
    try:
        return advise(scenario, settings, memo=service.cache)
    except InputError as error:
        problems = (Problem(SETTINGS.prefix + p.field, p.message) for p in error.problems)
        raise InputError(problems) from None


def _update(request: Request, service: Service) -> Reply:
    scenario, reply = scenario_in(request.query), Reply(errors={}, stale=False, hints={})
    settings = SETTINGS.read(request, reply, scenario)
    try:
        advice = advice_for(scenario, settings, service)
    except InputError as error:
        reply.refuse(error)
        advice = advice_for(scenario, settings.model_copy(update={"rebuild_by": None}), service)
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
    advice = advice_for(scenario, SETTINGS.linked(request.query, scenario), service)
    reply.offer(file_name(scenario, "-advice.csv"), csv_text(advice.to_records()))
    return reply


ACTIONS = {"": _update, "options": _options, "download": download}
PAGE = Page("/advice", "Advice", controls, layout, ACTIONS)

"""Advice: what should next year's catch be?"""

from dash import html
from dash.development.base_component import Component

from harvest_core.api import advise
from harvest_core.compute import Service
from harvest_core.errors import InputError, Problem
from harvest_core.presentation.advice import AdviceResult
from harvest_core.presentation.advice import finding as words
from harvest_core.presentation.advice import options as rows
from harvest_core.presentation.brief import report_html
from harvest_core.presentation.common import csv_text, interim_words
from harvest_core.scenario import Scenario, scenario_to_link, with_changes
from harvest_core.studies.advice import suggested_year

from ..fishery import save
from ..page import Page, Query, Reply, Request, comparison_of, file_name
from ..widgets import conditions, objectives, verdict
from ..widgets.controls import button, slot
from ..widgets.frame import answer, card, tools
from ..widgets.units import UNIT
from . import advice_form as form


def layout(_scenario: Scenario, query: Query) -> list[Component]:
    return [
        slot("year"),
        answer(),
        card(slot("rebuilding")),
        card(slot("charts")),
        card(slot("numbers")),
        card(slot("policies")),
        verdict.box(),
        form.recommendation_card(query),
        card(html.H2("Strategy matrix"), slot("switches", "bar"), slot("matrix")),
        tools(
            button("Options (CSV)", "options"),
            button("Report (HTML)", "download", "report"),
        ),
    ]


def _shown(scenario: Scenario, service: Service, reply: Reply) -> AdviceResult:
    """A year that cannot be rebuilt by is refused in `reply`, and the rest is still answered."""
    try:
        return advise(scenario, memo=service.cache)
    except InputError as error:
        if any(problem.field != "rebuild_by" for problem in error.problems):
            raise
        reply.refuse(InputError(Problem(form.PREFIX + p.field, p.message) for p in error.problems))
        return advise(scenario, rebuild_by=None, memo=service.cache)


def _keep(scenario: Scenario, query: Query, reply: Reply) -> Reply:
    reply.query |= {key: "" for key in query if key.startswith(form.PREFIX)}
    reply.query["s"] = scenario_to_link(scenario)
    return reply


def _read(request: Request, reply: Reply) -> Scenario:
    """The objectives' years are judged from the year that the advice is for."""
    before = objectives.read(request, form.linked(request.query), Reply())
    return objectives.read(request, form.read(request.fields, before, reply), reply)


def _update(request: Request, service: Service) -> Reply:
    reply = Reply(errors={}, stale=False, hints={})
    scenario = _read(request, reply)
    advice = _shown(scenario, service, reply)
    _keep(advice.scenario.model_copy(update={"advice": advice.settings}), request.query, reply)
    reply.echo(scenario.advice, form.PREFIX, scenario, request)
    reply.echo(scenario.stock, "stock.", scenario, request)
    if last := scenario.history.last_year:
        reply.hints = (reply.hints or {}) | {form.YEAR: f"The data end in {last}."}
    years = {"first": scenario.simulation.first_year, "suggested": suggested_year(scenario)}
    reply.show("year", "decision.year", **years, assumed=interim_words(scenario))
    conditions.show_switch(scenario, reply)
    reply.tell(words.finding(advice), advice.notes, scenario.history.warnings)
    reply.show("rebuilding", "widgets.statement", words=words.rebuilding_words(advice))
    catches, *policies = rows.parted_grids(advice)
    reply.show("numbers", "widgets.titled", items=[catches])
    reply.show("policies", "widgets.titled", items=policies)
    options = {row.key: f"{row.label}{'' if row.held else ' (policy)'}" for row in advice.table}
    reply.show("recommended", "decision.pick", options=options, chosen=advice.recommended)
    reply.draw("charts", [advice.chart()])
    verdict.show(scenario, request, service, reply)
    chance = request.option("chance", rows.SHADINGS)
    switch = {"key": "chance", "options": rows.SHADINGS, "chosen": chance, "label": "Chance shown"}
    reply.show("switches", "widgets.switch", **switch)
    reply.show("matrix", "parts.grid", grid=rows.matrix_grid(advice, chance))
    return reply


def _changed(request: Request, reply: Reply, key: str, value: str) -> Reply:
    reply.again = True
    return _keep(with_changes(form.linked(request.query), {key: value}), request.query, reply)


def _recommend(request: Request, _service: Service) -> Reply:
    reply = Reply()
    before = form.linked(request.query).advice
    if before.reason and before.option and request.value not in ("-", before.option):
        reply.notice = "Your reason was written for the option before. See that it still holds."
    return _changed(request, reply, "advice.option", "" if request.value == "-" else request.value)


def _conditions(request: Request, _service: Service) -> Reply:
    reply = Reply()
    return _changed(request, reply, conditions.KEY, conditions.flipped(request, reply))


def _limit(request: Request, _service: Service) -> Reply:
    number, _, unit = request.value.partition(" ")
    return Reply(texts={form.LIMIT: number, form.LIMIT + UNIT: unit})


def _year(request: Request, _service: Service) -> Reply:
    return Reply(texts={form.YEAR: request.value})


def _typed(request: Request) -> Scenario:
    """For a file, which is refused while one of the controls is."""
    scenario = _read(request, checked := Reply())
    checked.raise_if_refused()
    return scenario


def _advice(scenario: Scenario, service: Service) -> AdviceResult:
    advice = _shown(scenario, service, checked := Reply())
    checked.raise_if_refused()
    return advice


def _options(request: Request, service: Service) -> Reply:
    scenario = _typed(request)
    reply = Reply()
    advice = _advice(scenario, service)
    reply.offer(file_name(scenario, "-advice.csv"), csv_text(advice.to_records()))
    return reply


def _download(request: Request, service: Service) -> Reply:
    scenario = _typed(request)
    if request.value == "scenario":
        return save(scenario)
    reply = Reply()
    advice = _advice(scenario, service)
    appendix = request.value == "appendix"
    brief = report_html(
        comparison_of(scenario, service), service.cache, advice=advice, appendix=appendix
    )
    reply.offer(file_name(scenario, "-report.html"), brief)
    return reply


ACTIONS = {
    "": _update,
    "recommend": _recommend,
    "conditions": _conditions,
    "limit": _limit,
    "year": _year,
    "options": _options,
    "download": _download,
    "save": _download,
    **objectives.ACTIONS,
}
PAGE = Page(path="/advice", title="Advice", controls=form.controls, results=layout, actions=ACTIONS)

"""Sensitivity: how far the answer for the scenario in Compare can be trusted."""

from dash.development.base_component import Component

from harvest_core.compute import Service
from harvest_core.errors import InputError
from harvest_core.presentation.common import csv_text
from harvest_core.presentation.compare import run_records
from harvest_core.support import Progress

from ... import jobs
from ...page import Page, Reply, Request, file_name, scenario_in
from ...widgets.controls import button, slot
from ...widgets.frame import answer, card, tools
from . import survey
from .form import STRESS, STUDIES, STUDY, controls, fitted_cases, hints_for
from .studies import plan_study


def layout(*_: object) -> list[Component]:
    return [
        slot("tabs"),
        slot("progress"),
        answer(),
        card(slot("numbers")),
        card(slot("charts")),
        tools(button("Results (CSV)", "download")),
    ]


def _update(request: Request, service: Service) -> Reply:
    scenario = scenario_in(request.query)
    reply = Reply(errors={}, stale=False)
    kind = reply.tabs(request, "study", STUDIES)
    before = STUDY.linked(request.query)
    # A range belongs to the parameter that it was typed for.
    moved = [side for side in "xy" if request.fields.get(f"vary.{side}") != getattr(before, side)]
    cleared = {f"vary.{side}_{end}": "" for side in moved for end in ("from", "to")}
    request.fields |= cleared
    study = STUDY.read(request, reply)
    stress = STRESS.read(request, reply)
    reply.texts = cleared
    reply.hints = hints_for(scenario, study)
    surveys = survey.SURVEY.read(request, reply)
    if request.action == "download":
        reply.raise_if_refused()
    try:
        if kind == "survey":
            return survey.start(surveys, request, reply, scenario, service)
        plan = plan_study(
            kind, scenario, study, [stress, *fitted_cases(request.query)], service.cache
        )
    except InputError as error:
        jobs.drop(jobs.MAIN, request, service, reply)
        reply.refuse(error)
        return reply

    def work(progress: Progress, _publish: jobs.Publish) -> Reply:
        runs = plan.run(progress)
        done = Reply()
        if request.action == "download":
            done.offer(file_name(scenario, f"-{kind}.csv"), csv_text(run_records(runs)))
        display = plan.display(runs)
        warnings = scenario.history.warnings
        done.tell(display.finding, [*warnings, *display.notes], warnings)
        done.show("numbers", "parts.grid", grid=display.grid)
        done.draw("charts", display.charts)
        done.stale = refused
        return done

    # Until its own results arrive, those on the screen belong to other settings.
    refused = reply.stale
    reply.stale = True
    return jobs.start(work, request, service, reply)


PAGE = Page(
    path="/sensitivity",
    title="Sensitivity",
    controls=controls,
    results=layout,
    actions={"": _update, "download": _update},
    warns=True,
)

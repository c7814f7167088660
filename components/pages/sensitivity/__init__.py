"""Sensitivity: how far the answer for the scenario in Compare can be trusted."""

from dash.development.base_component import Component

from harvest_core.compute import Service
from harvest_core.errors import InputError
from harvest_core.fitting import with_models
from harvest_core.presentation.common import csv_text
from harvest_core.presentation.compare import run_records
from harvest_core.studies.sensitivity import as_model
from harvest_core.support import Progress

from ... import jobs
from ...page import Page, Reply, Request, checked_link_to, file_name, link_to, scenario_in
from ...widgets import objectives, older_limits
from ...widgets.controls import button, slot
from ...widgets.frame import answer, card, tools
from ...widgets.lists import place_of
from . import survey
from .form import STRESS, STUDIES, STUDY, controls, fitted_cases, hints_for, linked_study
from .studies import cases_of, plan_study


def layout(*_: object) -> list[Component]:
    return [
        slot("tabs"),
        slot("progress"),
        answer(),
        card(slot("numbers")),
        card(slot("cases")),
        card(slot("charts")),
        tools(button("Results (CSV)", "download")),
    ]


def _update(request: Request, service: Service) -> Reply:
    reply = Reply(errors={}, stale=False)
    linked = scenario_in(request.query)
    kind = reply.tabs(request, "study", STUDIES)
    before = linked_study(linked, request.query)
    # A range belongs to the parameter that it was typed for.
    moved = [side for side in "xy" if request.fields.get(f"vary.{side}") != getattr(before, side)]
    cleared = {f"vary.{side}_{end}": "" for side in moved for end in ("from", "to")}
    request.fields |= cleared
    study = STUDY.read(request, reply)
    stress = STRESS.read(request, reply)
    reply.texts = cleared
    reply.hints = hints_for(linked, study)
    scenario = objectives.read(request, linked, reply)
    if scenario is not linked:
        reply.query["s"] = link_to(scenario)
    reply.query |= {key: "" for key in older_limits.ON_SENSITIVITY if key in request.query}
    surveys = survey.SURVEY.read(request, reply)
    if request.action == "download":
        reply.raise_if_refused()
    stresses = [stress, *fitted_cases(request.query)]
    names = {n: case.name for n, case in enumerate(cases_of(stresses)) if n}
    reply.html["cases"] = ""
    if kind == "stress" and not scenario.has_ages:
        reply.show("cases", "scorecard.cases", names=names)
    try:
        if kind == "survey":
            return survey.start(surveys, request, reply, scenario, service)
        plan = plan_study(kind, scenario, study, stresses, service.cache)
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


def _keep_case(request: Request, _service: Service) -> Reply:
    cases = cases_of([STRESS.typed(request), *fitted_cases(request.query)])
    case = cases[place_of("", request.value, len(cases) - 1) + 1]
    scenario = scenario_in(request.query)
    if any(model.stress == as_model(case).stress and not model.set for model in scenario.models):
        return Reply(notice=f"“{case.name}” is already among the models, on the Scorecard page.")
    reply = Reply(query={"s": checked_link_to(with_models(scenario, [as_model(case).to_dict()]))})
    reply.allow_undo(f"“{as_model(case).name}” is now a robustness model on the Scorecard page.")
    return reply


PAGE = Page(
    path="/sensitivity",
    title="Sensitivity",
    question="What if our assumptions are wrong?",
    controls=controls,
    results=layout,
    actions={"": _update, "download": _update, "keep-case": _keep_case, **objectives.ACTIONS},
    warns=True,
)

"""The study of what a survey is worth, whose cases appear as they are found."""

from typing import Annotated

from dash.development.base_component import Component

from harvest_core import api
from harvest_core.compute import Service, check_tuning_limits
from harvest_core.errors import InputError, Problem
from harvest_core.presentation.common import Finding, csv_text
from harvest_core.presentation.strategy import survey_chart as survey_figure
from harvest_core.presentation.strategy import survey_finding, survey_grid
from harvest_core.scenario import Choice, Fleet, Number, Scenario, with_changes
from harvest_core.scenario.policies import CONTROL
from harvest_core.scenario.schema import Table, parameters
from harvest_core.studies.strategy import SurveyGoal, SurveyStudy
from harvest_core.support import Progress

from ... import jobs
from ...page import Query, Reply, Request, file_name
from ...widgets import objectives, older_limits
from ...widgets.controls import Form, fold, remark
from ...widgets.settings import Settings

_MOST_CASES = 12
_CREEP = parameters(Fleet)["creep"]
assert isinstance(_CREEP, Number)


_GOAL = parameters(SurveyGoal)


class _Study(Table):
    cv: Annotated[tuple[float, ...], _GOAL["cv"]] = SurveyGoal().cv
    every: Annotated[tuple[float, ...], _GOAL["every"]] = SurveyGoal().every
    aim: Annotated[str, _GOAL["aim"]] = SurveyGoal().aim
    control: Annotated[
        str,
        Choice(
            label="The rules set",
            options={"usual": "As your rule does", **CONTROL.options},
            help=CONTROL.help,
        ),
    ] = "usual"
    creep: Annotated[
        float | None,
        Number(**vars(_CREEP) | {"optional": True, "help": "Left empty, it is as in Compare."}),
    ] = None


SURVEY = Settings(_Study, "survey.", retired=older_limits.GOAL_KEYS)


def controls(scenario: Scenario, query: Query) -> list[Component]:
    keys = ["cv", "every", *["aim"] * scenario.priced, "control", "creep"]
    asked = older_limits.of_the_survey_study(scenario, query)
    return [
        remark("For each survey it finds the best rule, and sets that against having none."),
        *Form(SURVEY.texts(SURVEY.linked(query))).controls(_Study, "survey.", keys),
        fold("Your objectives", objectives.controls(asked), opened=True),
    ]


def start(
    settings: _Study, request: Request, reply: Reply, scenario: Scenario, service: Service
) -> Reply:
    try:
        count = len(SurveyGoal(cv=settings.cv, every=settings.every).cases())
    except InputError as error:
        raise InputError(Problem(f"survey.{p.field}", p.message) for p in error.problems) from None
    if count > _MOST_CASES:
        message = f"That makes {count} cases, and the page takes {_MOST_CASES}. Give fewer values."
        raise InputError([Problem("survey.cv", message)])
    if settings.creep is not None:
        scenario = with_changes(scenario, {"fleet.creep": settings.creep})
    check_tuning_limits(scenario, "survey")
    asked = settings.model_dump(exclude={"creep", "control"})
    asked["control"] = None if settings.control == "usual" else settings.control
    refused = reply.stale

    def work(progress: Progress, publish: jobs.Publish) -> Reply:
        def tell(study: SurveyStudy) -> None:
            words = f"So far, the best rule is found for {len(study.rows)} of {count} surveys."
            publish(_shown(study, Finding(words, ""), refused))

        study = api.survey(scenario, progress=progress, memo=service.cache, so_far=tell, **asked)
        done = _shown(study, survey_finding(study), refused)
        if request.action == "download":
            done.offer(file_name(scenario, "-survey.csv"), csv_text(study.to_records()))
        return done

    reply.stale = True
    return jobs.start(work, request, service, reply)


def _shown(study: SurveyStudy, finding: Finding, stale: bool | None) -> Reply:
    reply = Reply(stale=stale)
    warnings = study.scenario.history.warnings
    reached = not study.out_of_reach
    reply.tell(finding, warnings, warnings)
    reply.show("numbers", "parts.grid", grid=survey_grid(study) if reached else None)
    reply.html["charts"] = ""
    if study.without_survey.met and any(row.met for row in study.rows):
        reply.draw("charts", [survey_figure.chart(study)])
    return reply

"""Learn: lessons, and two games."""

from urllib.parse import urlencode

from dash import html
from dash.development.base_component import Component

from harvest_core.compute import Service
from harvest_core.presentation.common import Finding
from harvest_core.presentation.learn import LESSONS, survey_lesson
from harvest_core.scenario import Scenario, scenario_to_link

from ... import jobs
from ...page import Page, Query, Reply, Request, comparison_of
from ...widgets.controls import Form, only_when, remark, slot
from ...widgets.frame import answer, card
from ...widgets.own_task import OWN_TASK, OwnTask
from . import board, game, sea

_TABS = {"lessons": "Lessons", "game": "Manage it yourself", "sea": "Share a sea"}
# What a teacher's link keeps of the view that Compare had.
_VIEW = ("s", "tab", "policy", "group", "layout", "against", "pin")
_INTRODUCTION = Finding(
    "Questions about fishing in an uncertain sea.",
    "Open the scenario, try what is suggested, and make a guess before you reveal the answer. "
    "Every figure in the answers is computed by the model.",
)


def layout(scenario: Scenario, query: Query) -> list[Component]:
    parts = [
        slot("tabs"),
        answer(),
        only_when(
            "learn", "lessons", [card(slot("lessons"), slot("progress")), _own_task_card(query)]
        ),
        only_when("learn", "game", [game.turn_card(scenario, query)]),
        only_when("learn", "sea", [sea.turn_card(query)]),
        only_when(
            "learn", "game sea", [card(*map(slot, ("numbers", "charts", "logbook", "fleets")))]
        ),
        only_when("learn", "game", [game.settings_card(query)]),
        only_when("learn", "sea", [sea.settings_card(query)]),
    ]
    return [html.Div(parts, className="narrow")]


def _own_task_card(query: Query) -> Component:
    form = Form(OWN_TASK.texts(OWN_TASK.linked(query)))
    return card(
        html.H2("A task of your own"),
        remark("Set up the fishery on Compare first. Your link opens it there, with these words."),
        html.Div(form.controls(OwnTask, OWN_TASK.prefix), className="wide"),
        slot("task-link"),
    )


def _show_own_task(request: Request, reply: Reply) -> None:
    task = OWN_TASK.read(request, reply)
    view = {key: request.query[key] for key in _VIEW if key in request.query}
    address = f"/?{urlencode(view | OWN_TASK.in_address(task))}"
    reply.show("task-link", "learn.task_link", address=address * bool(task.question or task.task))


def _update(request: Request, service: Service) -> Reply:
    reply = Reply(errors={}, stale=False)
    if (tab := reply.tabs(request, "learn", _TABS)) != "lessons":
        jobs.drop(jobs.MAIN, request, service, reply)
        return (game if tab == "game" else sea).show(request, service, reply)
    _show_own_task(request, reply)
    reply.tell(_INTRODUCTION)
    lessons = [
        (
            lesson.question,
            lesson.task,
            "/?"
            + urlencode({"s": scenario_to_link(lesson.scenario), "lesson": number, **lesson.view}),
            lesson.answer([comparison_of(scenario, service) for scenario in lesson.scenarios()]),
        )
        for number, lesson in enumerate(LESSONS, 1)
    ]
    link = {"s": scenario_to_link(survey_lesson.SCENARIO), **survey_lesson.VIEW}

    def listing(reply: Reply, last_answer: str | None) -> Reply:
        last = (
            survey_lesson.QUESTION,
            survey_lesson.TASK,
            f"/sensitivity?{urlencode(link)}",
            last_answer,
        )
        reply.show("lessons", "learn.lessons", items=[*lessons, last])
        return reply

    # The last answer takes two searches, so it waits until it is asked for.
    if not request.query.get("reveal"):
        return listing(reply, None)
    return jobs.start(
        lambda progress, _publish: listing(Reply(), survey_lesson.answer(progress, service.cache)),
        request,
        service,
        listing(reply, ""),
    )


PAGE = Page(
    path="/learn",
    title="Learn",
    question="Lessons and games",
    controls=lambda *_: [],
    results=layout,
    actions={
        "": _update,
        "open-board": board.open_board,
        "open-sea": board.open_sea,
        **game.ACTIONS,
        **sea.ACTIONS,
    },
)

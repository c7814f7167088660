"""Learn: lessons, and a game."""

from urllib.parse import urlencode

from dash import html
from dash.development.base_component import Component

from harvest_core.compute import Service
from harvest_core.presentation.common import Finding
from harvest_core.presentation.learn import LESSONS, survey_lesson
from harvest_core.scenario import Scenario, scenario_to_link

from ... import jobs
from ...page import Page, Query, Reply, Request, comparison_of
from ...widgets.controls import only_when, slot
from ...widgets.frame import answer, card
from . import board, game

_TABS = {"lessons": "Lessons", "game": "Manage it yourself"}
_INTRODUCTION = Finding(
    "Questions about fishing in an uncertain sea.",
    "Open the scenario, try what is suggested, and make a guess before you reveal the answer. "
    "Every figure in the answers is computed by the model.",
)


def layout(scenario: Scenario, query: Query) -> list[Component]:
    parts = [
        slot("tabs"),
        answer(),
        only_when("learn", "lessons", [card(slot("lessons"), slot("progress"))]),
        only_when("learn", "game", game.layout(scenario, query)),
    ]
    return [html.Div(parts, className="narrow")]


def _update(request: Request, service: Service) -> Reply:
    reply = Reply(errors={}, stale=False)
    if reply.tabs(request, "learn", _TABS) == "game":
        jobs.drop(jobs.MAIN, request, service, reply)
        return game.show(request, service, reply)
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
    controls=lambda *_: [],
    results=layout,
    actions={"": _update, "open-board": board.open_board, **game.ACTIONS},
)

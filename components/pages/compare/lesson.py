"""A lesson's question and instructions, above the scenario that it opened."""

from harvest_core.compute import Service
from harvest_core.presentation.learn import LESSONS

from ...page import Reply, Request, comparison_of


def show(request: Request, reply: Reply, service: Service) -> None:
    reply.html["lesson"] = ""
    if not (number := request.count("lesson", len(LESSONS) + 1)):
        return
    lesson = LESSONS[number - 1]
    answer = ""
    if request.query.get("answer"):
        answer = lesson.answer([comparison_of(one, service) for one in lesson.scenarios()])
    reply.show("lesson", "learn.task", number=number, lesson=lesson, answer=answer)

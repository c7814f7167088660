"""A lesson's question and instructions, above the scenario that it opened."""

from harvest_core.compute.service import Service
from harvest_core.presentation.lessons import LESSONS

from ...page import Reply, Request, comparison_of


def show(request: Request, reply: Reply, service: Service) -> None:
    reply.html["lesson"] = ""
    if not (number := request.count("lesson", len(LESSONS) + 1)):
        return
    lesson, answer = LESSONS[number - 1], ""
    if request.query.get("answer"):
        answer = lesson.answer([comparison_of(one, service) for one in lesson.scenarios()])
    reply.show("lesson", "learn.task", number=number, lesson=lesson, answer=answer)

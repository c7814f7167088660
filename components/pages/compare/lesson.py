"""A lesson's question and instructions, or a teacher's own, above the scenario that it opened."""

from harvest_core.compute import Service
from harvest_core.errors import InputError
from harvest_core.presentation.learn import LESSONS

from ...page import Reply, Request, comparison_of
from ...widgets.own_task import OWN_TASK


def show(request: Request, reply: Reply, service: Service) -> None:
    reply.html["lesson"] = ""
    revealed = bool(request.query.get("answer"))
    if number := request.count("lesson", len(LESSONS) + 1):
        lesson = LESSONS[number - 1]
        results = [comparison_of(one, service) for one in lesson.scenarios() if revealed]
        answer = lesson.answer(results) if revealed else ""
        reply.show(
            "lesson",
            "learn.task",
            title=f"Lesson {number}.",
            lesson=lesson,
            answer=answer,
            offers=True,
        )
    elif "lesson" not in request.query:
        _show_own_task(request, reply, revealed=revealed)


def _show_own_task(request: Request, reply: Reply, *, revealed: bool) -> None:
    try:
        own = OWN_TASK.linked(request.query)
    except InputError as error:
        reply.show(
            "lesson", "parts.notes", items=[f"The task in this link cannot be shown. {error}"]
        )
        return
    if own.question or own.task:
        answer = own.answer * revealed
        reply.show(
            "lesson", "learn.task", title="Your task.", lesson=own, answer=answer, offers=own.answer
        )

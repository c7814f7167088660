"""Following a long computation from a page: progress, cancelling, and the result."""

from collections.abc import Callable
from concurrent.futures import wait
from dataclasses import replace

from harvest_core.compute.service import Service
from harvest_core.errors import CancelledError, HarvestError
from harvest_core.support.budget import idle
from harvest_core.support.progress import Progress

from .page import Handler, Reply, Request

_AT_ONCE_SECONDS = 0.25
# What a page's job returns: the reply that shows its result.
Work = Callable[[Progress], Reply]


def start(
    work: Work,
    request: Request,
    service: Service,
    so_far: Reply | None = None,
    partial: list[Reply] | None = None,
) -> Reply:
    """Replace this tab's job. One that ends at once, as from the cache, shows no progress.

    `so_far` is what the page has to say whether or not the job has ended. `partial` is a list
    that the work adds a reply to whenever it has more to show.
    """
    service.jobs.forget(request.job)
    token = service.jobs.start(work, partial)
    if job := service.jobs.find(token):
        try:
            with idle():
                wait([job.future], _AT_ONCE_SECONDS)
        except CancelledError:  # The browser has hung up, so it will never learn the token.
            service.jobs.forget(token)
            raise
    reply = _news_of(token, service)
    if so_far:
        reply.html, reply.query = so_far.html | reply.html, so_far.query
        reply.figures = so_far.figures | reply.figures
        reply.errors, reply.hints, reply.texts = so_far.errors, so_far.hints, so_far.texts
        reply.units, reply.undoable = so_far.units, so_far.undoable
        reply.stale = so_far.stale if reply.stale is None else reply.stale
    return reply


def _poll(request: Request, service: Service) -> Reply:
    return _news_of(request.job, service)


def _news_of(token: str, service: Service) -> Reply:
    job = service.jobs.find(token)
    if job is None:
        return _ended("That computation is no longer on the server. Start it again.")
    if not job.future.done():
        shown = job.so_far[-1] if job.so_far else Reply()
        reply = replace(shown, job=token, html=dict(shown.html), digests={})
        reply.show("progress", "widgets.progress", share=job.share_done)
        return reply
    service.jobs.forget(token)
    try:
        result: Reply = job.future.result()
    except HarvestError as error:
        result = Reply(notice=str(error))
    result.job, result.html["progress"] = "", ""
    return result


def _cancel(request: Request, service: Service) -> Reply:
    service.jobs.forget(request.job)
    return _ended("Cancelled.")


def _ended(words: str) -> Reply:
    reply = Reply(job="")
    reply.show("progress", "widgets.remark", words=words)
    return reply


ACTIONS: dict[str, Handler] = {"poll": _poll, "cancel": _cancel}

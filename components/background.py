"""A job that a view starts by itself, beside any that the user started, and shows as it goes.

A view only asks for it. The browser comes back for it once the controls have been still for a
moment, so a drag starts nothing and waits for nothing.
"""

from collections.abc import Callable

from harvest_core.compute.service import Service
from harvest_core.errors import BusyError, HarvestError
from harvest_core.support.progress import Progress

from .page import Reply, Request

SLOT = "background"
ACTIONS = ("follow", "stop", "resume")  # which a page that uses this must answer
_WANTED = "wanted"

Publish = Callable[[Reply], None]
# It may publish a reply that shows what it has so far, and returns the one that shows it all.
Work = Callable[[Progress, Publish], Reply]


def drop(request: Request, reply: Reply, service: Service) -> None:
    """Whatever was under way was for another view."""
    service.jobs.forget(request.background)
    reply.background, reply.html[SLOT] = "", ""


def ask_for(reply: Reply, token: str = _WANTED, share: float = 0.0) -> Reply:
    reply.background = token
    reply.show(SLOT, "widgets.progress", share=share, action="stop")
    return reply


def follow(work: Work, request: Request, service: Service) -> Reply:
    """Start the work if it is wanted, and otherwise say how it is getting on."""
    token = request.background
    if token == _WANTED:
        latest: list[Reply] = []
        try:
            token = service.jobs.start(lambda progress: work(progress, latest.append), latest)
        except BusyError as error:
            return _ended(str(error))
    if not (job := service.jobs.find(token)):
        return _ended("That computation is no longer on the server.") if token else Reply()
    if not job.future.done():
        return ask_for(job.so_far[-1] if job.so_far else Reply(), token, job.share_done)
    service.jobs.forget(token)
    try:
        reply: Reply = job.future.result()
    except HarvestError as error:
        return _ended(str(error))
    reply.background, reply.html[SLOT] = "", ""
    return reply


def stop(request: Request, service: Service) -> Reply:
    service.jobs.forget(request.background)
    return _ended("Cancelled.") if request.background else Reply()


def _ended(why: str) -> Reply:
    reply = Reply(background="")
    reply.show(SLOT, "widgets.interrupted", why=why)
    return reply

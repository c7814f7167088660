"""Following a long computation from a page: progress, cancelling, and the result."""

from collections.abc import Callable

from harvest_core.compute.service import Service
from harvest_core.progress import Progress

from .page import Handler, Reply, Request

# What a page's job returns: the reply that shows its result.
Work = Callable[[Progress], Reply]


def start(work: Work, request: Request, service: Service) -> Reply:
    """`request.value` is the token of the job that this one replaces, if any."""
    service.jobs.forget(request.value)
    reply = Reply(job=service.jobs.start(work), errors={})
    reply.show("progress", "widgets.progress", share=0)
    return reply


def _poll(request: Request, service: Service) -> Reply:
    job = service.jobs.find(request.value)
    if job is None:
        return _ended("That computation is no longer on the server. Start it again.")
    if not job.future.done():
        reply = Reply(job=request.value)
        reply.show("progress", "widgets.progress", share=job.share_done)
        return reply
    service.jobs.forget(request.value)
    result: Reply = job.future.result()
    result.job, result.html["progress"] = "", ""
    return result


def _cancel(request: Request, service: Service) -> Reply:
    service.jobs.forget(request.value)
    return _ended("Cancelled.")


def _ended(words: str) -> Reply:
    reply = Reply(job="")
    reply.show("progress", "widgets.remark", words=words)
    return reply


ACTIONS: dict[str, Handler] = {"poll": _poll, "cancel": _cancel}

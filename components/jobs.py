"""Following a long computation from a page: progress, cancelling, and the result."""

from collections.abc import Callable
from concurrent.futures import wait

from harvest_core.compute.service import Service
from harvest_core.progress import Progress

from .page import Handler, Reply, Request

# What a page's job returns: the reply that shows its result.
Work = Callable[[Progress], Reply]


def start(work: Work, request: Request, service: Service) -> Reply:
    """Replace this tab's job. One that ends at once, as from the cache, shows no progress."""
    service.jobs.forget(request.job)
    return _news_of(service.jobs.start(work), service, patience=0.25)


def _poll(request: Request, service: Service) -> Reply:
    return _news_of(request.job, service, patience=0)


def _news_of(token: str, service: Service, patience: float) -> Reply:
    job = service.jobs.find(token)
    if job is None:
        return _ended("That computation is no longer on the server. Start it again.")
    if not wait([job.future], patience).done:
        reply = Reply(job=token)
        reply.show("progress", "widgets.progress", share=job.share_done)
        return reply
    service.jobs.forget(token)
    result: Reply = job.future.result()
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

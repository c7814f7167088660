"""Following a long computation from a page: progress, cancelling, the result, and starting again.

The browser's side of this is assets/jobs.js.
"""

from collections.abc import Callable
from concurrent.futures import wait
from dataclasses import dataclass, replace
from functools import partial

from harvest_core.compute import Service
from harvest_core.errors import CancelledError, HarvestError
from harvest_core.support import Progress, idle

from .page import Handler, Reply, Request

_AT_ONCE_SECONDS = 0.25

Publish = Callable[[Reply], None]
# It may publish a reply that shows what it has so far, and returns the one that shows it all.
Work = Callable[[Progress, Publish], Reply]


@dataclass(frozen=True)
class Lane:
    """A browser tab runs at most one job in each lane."""

    key: str  # the field of a request and of a reply that holds the job's token
    slot: str  # where its progress is shown
    poll: str  # the actions that ask after it, and that stop it
    cancel: str

    def token_in(self, request: Request) -> str:
        return getattr(request, self.key)

    def owner(self, request: Request) -> str:
        return f"{request.tab} {self.key}" if request.tab else ""

    def set_token(self, reply: Reply, token: str) -> None:
        setattr(reply, self.key, token)
        reply.html[self.slot] = ""


MAIN = Lane(key="job", slot="progress", poll="poll", cancel="cancel")
# For what a view works out by itself while the user may start something else.
BACKGROUND = Lane(key="background", slot="background", poll="follow", cancel="stop")
# For the scorecard on a page that is about something else.
VERDICT = Lane(key="verdict", slot="judging", poll="judge", cancel="stop-judging")
LANES = (MAIN, BACKGROUND, VERDICT)


def start(work: Work, request: Request, service: Service, shown: Reply | None = None) -> Reply:
    """Replace this tab's main job. One that ends at once, as from the cache, shows no progress.

    `shown` is what the page has to say whether or not the job has ended.
    """
    service.jobs.forget(request.job)
    token = service.jobs.add(work, MAIN.owner(request))
    try:
        if job := service.jobs.find(token):
            job.begin()
            with idle():
                wait([job.future], _AT_ONCE_SECONDS)
    except HarvestError:  # The queue is full, or the browser has hung up.
        service.jobs.forget(token)
        raise
    news = _news_of(token, MAIN, service)
    return shown.followed_by(news) if shown else news


def offer(
    work: Work, request: Request, service: Service, reply: Reply, lane: Lane = BACKGROUND
) -> None:
    """A background job, which begins when the browser first asks after it.

    The browser asks once the controls are still, so a drag starts nothing.
    """
    token = service.jobs.add(work, lane.owner(request))
    _show_progress(reply, lane, token, share=0)


def drop(lane: Lane, request: Request, service: Service, reply: Reply) -> None:
    """Stop the lane's job without a word, since the page no longer shows what it was for."""
    service.jobs.forget(lane.token_in(request))
    lane.set_token(reply, "")


def interrupt(lane: Lane, why: str, request: Request, service: Service, reply: Reply) -> None:
    """Stop the lane's job if it has one, say why, and offer to start it again."""
    if token := lane.token_in(request):
        service.jobs.forget(token)
        _show_ended(reply, lane, why)


def _news_of(token: str, lane: Lane, service: Service) -> Reply:
    job = service.jobs.find(token)
    reply = Reply()
    if job is None:
        return _show_ended(reply, lane, "That computation is no longer on the server.")
    try:
        job.begin()
        if not job.future.done():
            so_far: Reply = job.so_far or reply
            copy = replace(so_far, html=dict(so_far.html), digests={})
            return _show_progress(copy, lane, token, job.share_done)
        service.jobs.forget(token)
        reply = job.future.result()
    except CancelledError:
        return _show_ended(reply, lane, "It was stopped while the page was out of touch.")
    except HarvestError as error:
        service.jobs.forget(token)
        return _show_ended(reply, lane, str(error))
    lane.set_token(reply, "")
    return reply


def _show_progress(reply: Reply, lane: Lane, token: str, share: float) -> Reply:
    lane.set_token(reply, token)
    reply.show(lane.slot, "widgets.progress", share=share, action=lane.cancel)
    return reply


def _show_ended(reply: Reply, lane: Lane, why: str) -> Reply:
    lane.set_token(reply, "")
    reply.show(lane.slot, "widgets.interrupted", why=why, lane=lane)
    return reply


def report_lost(request: Request, service: Service, reply: Reply) -> None:
    """After a request that failed, which may have stopped a job on its way."""
    for lane in LANES:
        if not service.jobs.find(lane.token_in(request)):
            interrupt(lane, "The computation has stopped.", request, service, reply)


def _poll(lane: Lane, request: Request, service: Service) -> Reply:
    return _news_of(lane.token_in(request), lane, service)


def _cancel(lane: Lane, request: Request, service: Service) -> Reply:
    reply = Reply()
    setattr(reply, lane.key, "")
    interrupt(lane, "Cancelled.", request, service, reply)
    return reply


ACTIONS: dict[str, Handler] = {
    **{lane.poll: partial(_poll, lane) for lane in LANES},
    **{lane.cancel: partial(_cancel, lane) for lane in LANES},
    # For a job that a view started. The browser itself repeats the press that started any other.
    "resume": lambda _request, _service: Reply(again=True),
}

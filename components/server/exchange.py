"""The one route that pages talk to: it hands each request on, and turns errors into words.

It is not a Dash callback, because Dash's bookkeeping would add a third to every redraw.
"""

import logging
from collections.abc import Callable
from typing import Any

import flask
import orjson
from pydantic import ValidationError

from harvest_core.compute import CROWDED, Service
from harvest_core.errors import BusyError, HarvestError, InputError

from .. import fishery, jobs
from ..page import Reply, Request
from ..pages import PAGES

log = logging.getLogger(__name__)


def answer(data: object, service: Service, wanted: Callable[[], bool] = lambda: True) -> Reply:
    """Every action of a page runs under a time budget, and stops once it is not `wanted()`."""
    try:
        request = Request.model_validate(data)
        handler = {**fishery.ACTIONS, **jobs.ACTIONS, **PAGES[request.page].actions}[request.action]
    except (ValidationError, KeyError):
        return Reply(notice="The server did not understand the page. Reload it.", stale=True)
    # Turned away before it queues, or those who ask again would keep the demand up.
    if request.refining and service.scheduler.quick.load >= CROWDED:
        return Reply(rough=True, crowded=True)
    try:
        # These compute nothing, so they need not queue.
        if request.action in jobs.ACTIONS:
            reply = handler(request, service)
        else:
            reply = service.scheduler.run(lambda: handler(request, service), wanted)
    except HarvestError as error:
        reply = Reply(notice=str(error), busy=isinstance(error, BusyError))
        if isinstance(error, InputError) and all(p.field in request.fields for p in error.problems):
            reply = Reply(errors={problem.field: problem.message for problem in error.problems})
    except Exception:
        log.exception("A request to %s failed", request.page)
        reply = Reply(notice="Something went wrong on the server, so there is no new result.")
    else:
        fishery.show(PAGES[request.page], request.query, reply)
        return reply.without(request.known)
    jobs.report_lost(request, service, reply)
    if not request.action:
        reply.stale = True
    return reply.without(request.known)


def register(server: flask.Flask, service: Service) -> None:
    @server.post("/exchange")
    def exchange() -> flask.Response:
        hung_up = flask.request.environ.get("waitress.client_disconnected", lambda: False)
        reply = answer(flask.request.get_json(silent=True), service, lambda: not hung_up())
        reply.starting = service.starting
        content = orjson.dumps(reply, default=_plain, option=orjson.OPT_SERIALIZE_NUMPY)
        return flask.Response(
            content, mimetype="application/json", headers={"Cache-Control": "no-store"}
        )


def _plain(component: Any) -> Any:
    return component.to_plotly_json()

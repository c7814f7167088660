"""The one server callback: it hands each request to its page, and turns errors into words."""

import logging
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, set_props
from pydantic import ValidationError

from harvest_core.compute.service import Service
from harvest_core.errors import HarvestError, InputError

from . import jobs
from .page import Reply, Request
from .pages import PAGES

log = logging.getLogger(__name__)


def answer(data: object, service: Service) -> Reply:
    try:
        request = Request.model_validate(data)
        handler = {**jobs.ACTIONS, **PAGES[request.page].actions}[request.action]
    except (ValidationError, KeyError):
        return Reply(notice="The server did not understand the page. Reload it.", stale=True)
    try:
        return handler(request, service)
    except HarvestError as error:
        reply = Reply(notice=str(error))
        if isinstance(error, InputError) and all(p.field in request.fields for p in error.problems):
            (reply := Reply()).refuse(error)
    except Exception:
        log.exception("A request to %s failed", request.page)
        reply = Reply(notice="Something went wrong on the server, so there is no new result.")
    if not service.jobs.find(request.job):
        reply.job, reply.html["progress"] = "", ""
    if not request.action:
        reply.stale = True
    return reply


def register(app: Dash, service: Service) -> None:
    @app.callback(Output("reply", "data"), Input("request", "data"), prevent_initial_call=True)
    def exchange(data: object) -> dict[str, Any]:
        reply = dict(vars(answer(data, service)))
        for component, props in reply.pop("props").items():
            set_props(component, props)
        # Dash drops an update that equals the last one, and the browser would wait for ever.
        return reply | {"serial": data.get("serial") if isinstance(data, dict) else None}

    app.clientside_callback(
        ClientsideFunction("harvest", "replied"), Input("reply", "data"), prevent_initial_call=True
    )

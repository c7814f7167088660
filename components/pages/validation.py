"""Validation: the papers' printed profits beside ours."""

from dash.development.base_component import Component

from harvest_core.analysis.reproduction import printed_profits, reproduce
from harvest_core.compute.service import Service
from harvest_core.presentation import validation
from harvest_core.presentation.spreadsheets import csv_text
from harvest_core.support.progress import Progress, tracked

from .. import jobs
from ..controls import button, slot
from ..frame import answer, card, tools
from ..page import Page, Reply, Request


def layout(*_: object) -> list[Component]:
    return [
        slot("progress"),
        answer(),
        card(slot("charts")),
        card(slot("tables")),
        tools(button("Table (CSV)", "download")),
    ]


def _update(request: Request, service: Service) -> Reply:
    def work(progress: Progress, _publish: jobs.Publish) -> Reply:
        rows = [
            reproduce(printed, service.cache) for printed in tracked(printed_profits(), progress)
        ]
        reply = Reply()
        reply.tell(validation.finding(rows), validation.notes(rows))
        reply.draw("charts", [validation.chart(rows)])
        reply.show("tables", "widgets.grids", items=list(validation.grids(rows)))
        if request.action == "download":
            reply.offer("published-profits.csv", csv_text(rows))
        return reply

    return jobs.start(work, request, service)


PAGE = Page("/validation", "Validation", lambda *_: [], layout, {"": _update, "download": _update})

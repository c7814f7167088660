"""Validation: the papers' printed profits beside ours."""

from dash.development.base_component import Component

from harvest_core.compute import Service
from harvest_core.presentation.common import csv_text
from harvest_core.presentation.papers import validation
from harvest_core.studies.sensitivity import printed_profits, reproduce
from harvest_core.support import Progress, tracked

from .. import jobs
from ..page import Page, Reply, Request
from ..widgets.controls import button, slot
from ..widgets.frame import answer, card, tools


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


PAGE = Page(
    path="/validation",
    title="Validation",
    question="Are the published profits reproduced?",
    controls=lambda *_: [],
    results=layout,
    actions={"": _update, "download": _update},
)

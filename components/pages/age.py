"""Age structure: constant or periodic fishing?"""

import zlib
from urllib.parse import urlencode

from dash import html
from dash.development.base_component import Component

from harvest_core.age import PATTERNS, AgeModel, AgeStudy, Cycle, Fishing, best_cycle, study_age
from harvest_core.compute import Service
from harvest_core.errors import InputError
from harvest_core.presentation.common import csv_text, flattened
from harvest_core.presentation.learn import LESSONS
from harvest_core.presentation.papers import age as words
from harvest_core.presentation.papers import age_charts as figures
from harvest_core.scenario import Scenario, scenario_to_link
from harvest_core.support import Progress

from .. import jobs
from ..page import Page, Query, Reply, Request
from ..widgets.controls import Form, attributes, button, buttons, link, only_with, section, slot
from ..widgets.frame import answer, card, tools
from ..widgets.settings import Settings

_MODEL = Settings(AgeModel, "age.")
_FISHING = Settings(Fishing, "fishing.")
_TABS = {"test": "Does a swing pay?", "steady": "Constant effort", "time": "Simulation"}
_DOWNLOADS = {"numbers": "Numbers (CSV)", "test": "Test (CSV)", "series": "Series (CSV)"}


def controls(_scenario: Scenario, query: Query) -> list[Component]:
    form = Form(_MODEL.texts(_MODEL.linked(query)) | _FISHING.texts(_FISHING.linked(query)))
    rule, stock = list(AgeModel.model_fields)[:2], list(AgeModel.model_fields)[2:]
    return [
        section("The fishery", form.controls(AgeModel, "age.", rule)),
        section("Periodic effort", form.controls(Fishing, "fishing.")),
        section("The stock", form.controls(AgeModel, "age.", stock)),
    ]


def layout(*_: object) -> list[Component]:
    search = button("Search for the best open/closed cycle", "search", class_name="primary")
    number, lesson = next((n, one) for n, one in enumerate(LESSONS, 1) if "bursts" in one.question)
    address = urlencode({"s": scenario_to_link(lesson.scenario), "lesson": number})
    onward: list[str | Component] = [
        "This is the paper's model, without tonnes or noise. See ",
        html.A("bursts in a random sea", href="#", **attributes(data_address=f"/?{address}")),
        ", beside your own policies, or start from ",
        link("a table by age", "/new?from=ages"),
        ".",
    ]
    return [
        html.P(onward, className="intro"),
        answer(),
        card(
            only_with("unsearched", buttons(search)),
            slot("progress"),
            slot("cycle", role="status"),
            slot("scan"),
        ),
        card(slot("tabs"), slot("switches", "bar"), slot("charts")),
        card(slot("numbers")),
        tools(*(button(text, "download", name) for name, text in _DOWNLOADS.items())),
    ]


def _study(model: AgeModel, fishing: Fishing, service: Service) -> AgeStudy:
    return study_age(model, fishing, memo=service.cache)


def _stamp(model: AgeModel) -> str:
    return f"{zlib.crc32(repr(model).encode()):08x}"


def _known_cycle(model: AgeModel, query: Query, service: Service) -> Cycle | None:
    """The address remembers a search, and the cache its result. The usual stock needs none."""
    if model != AgeModel() and query.get("searched") != _stamp(model):
        return None
    return best_cycle(model, memo=service.cache)


def _show_cycle(cycle: Cycle | None, model: AgeModel, service: Service, reply: Reply) -> None:
    reply.html |= {"cycle": "", "scan": "", "unsearched": "" if cycle else "yes"}
    if cycle is None:
        return
    offer = ("Simulate this cycle", "simulate", "") if cycle.pays else None
    reply.show("cycle", "widgets.outcome", found=words.cycle_finding(cycle), offer=offer)
    charts = [figures.scan(cycle)]
    if cycle.pays:
        histories = _study(model, cycle.as_fishing(), service).histories()
        charts.insert(0, figures.best_cycle(histories))
    reply.draw("scan", charts)


def _update(request: Request, service: Service) -> Reply:
    reply = Reply(errors={}, stale=False)
    model = _MODEL.read(request, reply)
    study = _study(model, _FISHING.read(request, reply), service)
    if model != _MODEL.linked(request.query):
        # A cycle belongs to the stock that it was found for.
        why = "The stock changed, so the search was stopped."
        jobs.interrupt(jobs.MAIN, why, request, service, reply)
    cycle = _known_cycle(model, request.query, service)
    reply.tell(words.finding(study, cycle), words.notes(study))
    _show_cycle(cycle, model, service, reply)
    reply.show("numbers", "parts.grid", grid=words.grid(study))
    tab = reply.tabs(request, "age-tab", _TABS)
    if study.best is None:
        reply.draw("charts", [], "With no equilibrium there is nothing to draw.")
    elif tab == "test":
        reason = "The test does not apply when the best constant effort is 0 or 1."
        reply.draw("charts", figures.properness(study), reason)
    elif tab == "steady":
        reply.draw("charts", [figures.profit_curve(study), figures.age_distribution(study)])
    else:
        options = dict(reversed(PATTERNS.items()))
        pattern = request.option("cohorts", options)
        histories = study.histories()
        reply.show(
            "switches",
            "widgets.select",
            key="cohorts",
            options=options,
            chosen=pattern,
            label="Cohorts under",
        )
        reply.draw(
            "charts",
            [figures.through_time(histories), figures.cohorts(study, histories[pattern], pattern)],
        )
    return reply


def _search(request: Request, service: Service) -> Reply:
    model = _MODEL.shown(request)

    def work(progress: Progress, _publish: jobs.Publish) -> Reply:
        best_cycle(model, progress=progress, memo=service.cache)
        return Reply(query={"searched": _stamp(model)}, again=True)

    return jobs.start(work, request, service)


def _simulate(request: Request, service: Service) -> Reply:
    cycle = _known_cycle(_MODEL.linked(request.query), request.query, service)
    if cycle is None:
        raise InputError("The stock has changed since that cycle was found. Search again.")
    texts = _FISHING.texts(cycle.as_fishing())
    return Reply(texts=texts, query={"age-tab": "time", "cohorts": "cycle"})


def _download(request: Request, service: Service) -> Reply:
    study = _study(_MODEL.shown(request), _FISHING.shown(request), service)
    name = request.value if request.value in _DOWNLOADS else "numbers"
    reply = Reply()
    if name == "numbers":
        content = csv_text([flattened(study.to_dict())])
    elif study.best is None or (name == "test" and study.curvature is None):
        raise InputError(f"There is nothing to download. {words.finding(study).headline}")
    else:
        content = csv_text(
            (words.curvature_records if name == "test" else words.series_records)(study)
        )
    reply.offer(f"age-structure-{name}.csv", content)
    return reply


_ACTIONS = {"": _update, "search": _search, "simulate": _simulate, "download": _download}
PAGE = Page(
    path="/age",
    title="Age structure",
    question="When does fishing in bursts pay?",
    controls=controls,
    results=layout,
    actions=_ACTIONS,
)

"""From an assessment: a fishery from its reference points, or from another tool's draws."""

from urllib.parse import urlencode

import numpy as np
import orjson
from dash import html
from dash.development.base_component import Component

from harvest_core.compute import Service
from harvest_core.errors import InputError, Problem
from harvest_core.fitting import POINTS, Assessment, Market, from_draws, from_reference_points
from harvest_core.presentation.common import Finding
from harvest_core.presentation.fit import assessment as words
from harvest_core.reading import MAX_UPLOAD_BYTES, Draws, read_draws, sheets_of
from harvest_core.scenario import Scenario

from ..fishery import replaced_by
from ..page import Page, Query, Reply, Request
from ..widgets.controls import Form, button, buttons, fold, only_when, only_with, remark, slot
from ..widgets.frame import answer, card
from ..widgets.settings import Settings

GIVEN = Settings(Assessment, "new.", brief=True)
MARKET = Settings(Market, "its.", brief=True)
_WAYS = {"points": "Reference points", "draws": "Another tool's draws"}
_PROMPTS = {
    "points": Finding(
        "Enter two of MSY, Bmsy and Fmsy, and today's stock.",
        "A range for each lets the risks count the assessment's doubt.",
    ),
    "draws": Finding(
        "Choose a file of posterior draws, a row for each.",
        "It needs two of the columns Fmsy, Bmsy and MSY, and stock for today's B/Bmsy, as JABBA "
        "names them. BmsyK may give the shape.",
    ),
}
# The tab holds so many of a file's draws, which are far more than a scenario keeps.
_HELD = 6000


def layout(_scenario: Scenario, query: Query) -> list[Component]:
    form = Form(GIVEN.texts(GIVEN.linked(query)) | MARKET.texts(MARKET.linked(query)))

    def boxes(*keys: str, of: Settings = GIVEN) -> Component:  # type: ignore[type-arg]
        return html.Div(form.controls(of.table, of.prefix, keys), className="columns")

    points = [boxes(key, f"{key}_range") for key in POINTS]
    limit = str(MAX_UPLOAD_BYTES)
    upload = button("Choose a file", "draws", data_upload=".csv,.txt,.tsv,.xlsx", data_limit=limit)
    market = [boxes("price", "currency", "cost_share", of=MARKET)]
    use = buttons(
        button("Open in Advice", "open", "/advice", "primary"),
        button("Open in Compare", "open", "/", "primary"),
    )
    parts = [
        answer(),
        card(
            slot("tabs"),
            only_when("from", "points", points),
            only_when("from", "draws", [buttons(upload)]),
            boxes("unit", "last_catch", "first_year"),
            boxes("name", of=MARKET),
            fold(
                "Prices, if you have them", [remark("Else policies are judged by catch."), *market]
            ),
            fold("Noise and survey error", [boxes("sigma", "survey_cv")]),
        ),
        only_with("numbers", card(slot("numbers"), use)),
    ]
    return [html.Section(parts, className="narrow")]


def _scenario(request: Request, given: Assessment, market: Market) -> Scenario | None:
    """None while too little is given. Problems are named after their boxes."""
    try:
        if request.option("from", _WAYS) == "points":
            enough = given.today and sum(bool(getattr(given, key)) for key in POINTS[:3]) > 1
            return from_reference_points(given, market) if enough else None
        if (draws := _held(request)) is None:
            return None
        # Points that were typed on the other tab stay there, and are not used.
        unset = Assessment().model_dump(include=set(POINTS))
        return from_draws(draws, given.model_copy(update=unset), market)
    except InputError as error:
        named = (Problem(p.field and GIVEN.prefix + p.field, p.message) for p in error.problems)
        raise InputError(named) from None


def _update(request: Request, _service: Service) -> Reply:
    reply = Reply(errors={}, stale=False)
    way = reply.tabs(request, "from", _WAYS)
    given = GIVEN.read(request, reply)
    market = MARKET.read(request, reply)
    try:
        scenario = None if reply.errors else _scenario(request, given, market)
    except InputError as error:
        reply.refuse(error)
        scenario = None
    if scenario is None:
        reply.tell(_PROMPTS[way])
        reply.html["numbers"] = ""
        return reply
    draws = _held(request) if way == "draws" else None
    notes = words.notes(scenario, {} if draws and not given.unit else dict(given))
    reply.tell(words.finding(scenario), [*(draws.notes if draws else []), *notes])
    reply.show("numbers", "parts.grid", grid=words.points_grid(scenario))
    return reply


def _upload(request: Request, _service: Service) -> Reply:
    if not request.files:
        raise InputError("No file arrived. Choose it again.")
    draws = read_draws(sheets_of(request.files[0].name, request.files[0].content()))
    step = -(-draws.fmsy.size // _HELD)
    held = {
        k: v[::step].tolist() if isinstance(v, np.ndarray) else v for k, v in vars(draws).items()
    }
    return Reply(memory=orjson.dumps(held).decode(), again=True)


def _held(request: Request) -> Draws | None:
    try:
        held = orjson.loads(request.memory)
        arrays = [np.array(held[key], float) for key in ("fmsy", "bmsy", "status")]
        shape = held["bmsy_over_k"] and np.array(held["bmsy_over_k"], float)
        return Draws(
            fmsy=arrays[0],
            bmsy=arrays[1],
            status=arrays[2],
            bmsy_over_k=shape,
            source=str(held["source"]),
            notes=held["notes"],
        )
    except (ValueError, TypeError, KeyError):
        return None


def _open(request: Request, _service: Service) -> Reply:
    scenario = _scenario(request, GIVEN.typed(request), MARKET.typed(request))
    if scenario is None:
        raise InputError(_PROMPTS[request.option("from", _WAYS)].headline)
    query = {
        key: text
        for key, text in {**request.query, **replaced_by(scenario, request.query)}.items()
        if text
    }
    return Reply(go_to=f"{'/advice' if request.value == '/advice' else '/'}?{urlencode(query)}")


ACTIONS = {"": _update, "draws": _upload, "open": _open}
PAGE = Page(
    path="/new", title="From an assessment", controls=lambda *_: [], results=layout, actions=ACTIONS
)

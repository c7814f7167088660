"""From an assessment: a fishery from its reference points, its draws, its models or its ages."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from textwrap import shorten
from typing import Any

from dash import html
from dash.development.base_component import Component
from pydantic import TypeAdapter, ValidationError

from harvest_core.compute import Service
from harvest_core.errors import InputError, Problem
from harvest_core.fitting import (
    POINTS,
    Assessment,
    BesideTheAges,
    Market,
    from_ages,
    from_draws,
    from_models,
    from_reference_points,
    with_table_of_models,
)
from harvest_core.presentation.common import Finding
from harvest_core.presentation.fit import ages as age_words
from harvest_core.presentation.fit import assessment as words
from harvest_core.reading import (
    AGE_ROLES,
    DRAW_ROLES,
    MAX_UPLOAD_BYTES,
    MODEL_ROLES,
    AgeTable,
    Choices,
    Reading,
    Selection,
    Sheet,
    interpret_ages,
    interpret_draws,
    select_ages,
    select_records,
    thinned,
)
from harvest_core.scenario import Scenario

from ..fishery import go_to, replaced_by, save
from ..page import MAX_MEMORY, Page, Query, Reply, Request, checked_link_to, scenario_in
from ..widgets.controls import Form, button, buttons, fold, only_when, only_with, remark, slot
from ..widgets.frame import answer, card
from ..widgets.held_table import HeldTable, change_in
from ..widgets.reading_card import Kind, show_reading
from ..widgets.settings import Settings

GIVEN = Settings(Assessment, "new.", brief=True)
MARKET = Settings(Market, "its.", brief=True)
BESIDE = Settings(BesideTheAges, "aged.", brief=True)
_WAYS = {
    "points": "Reference points",
    "draws": "Another tool's draws",
    "models": "A table of models",
    "ages": "A table by age",
}
_PROMPTS = {
    "points": Finding(
        "Enter two of MSY, Bmsy and Fmsy, and today's stock.",
        "A range for each lets the risks count the assessment's doubt.",
    ),
    "draws": Finding(
        "Choose a file of posterior draws, a row for each.",
        "It needs two of Fmsy, Bmsy and MSY, and today's stock. JABBA's two tables may be chosen "
        "together, and Stock Synthesis's derived quantities will do.",
    ),
    "models": Finding(
        "Choose a table with a row for each model.",
        "It needs a name, two of Fmsy, Bmsy and MSY, and today's B/Bmsy. It may have a weight, and "
        "a role: reference or robustness.",
    ),
    "ages": Finding(
        "Choose a table with a row for each age, and give the recruits.",
        "It needs M, weight, maturity, and F or selectivity, as ICES's forecasts and Stock "
        "Synthesis give them. It may have today's numbers, discards and prices. To start from "
        "growth and maturity by length, type over the cod with ages on Compare.",
    ),
}
_KIND = Kind(
    roles=DRAW_ROLES, button="Use this reading", command="harvest new --draws FILE", by_year=False
)
_KINDS = {
    "draws": _KIND,
    "models": replace(_KIND, roles=MODEL_ROLES, command="harvest new --models FILE"),
    "ages": replace(_KIND, roles=AGE_ROLES, command="harvest new --ages FILE"),
}
# The answers that belong in a box of the page.
_BOXES = {"first-year": "new.first_year", "unit": "new.unit"}
_MOST_CELLS_HELD = 45_000
_FORMAT = TypeAdapter(HeldTable)


def layout(scenario: Scenario, query: Query) -> list[Component]:
    texts = GIVEN.texts(GIVEN.linked(query)) | MARKET.texts(MARKET.linked(query))
    form = Form(texts | BESIDE.texts(BESIDE.linked(query)))

    def boxes(*keys: str, of: Settings = GIVEN) -> Component:  # type: ignore[type-arg]
        return html.Div(form.controls(of.table, of.prefix, keys), className="columns")

    points = [boxes(key, f"{key}_range") for key in POINTS[:3]]
    # A table by age may need today's stock too.
    today = [*form.controls(Assessment, "new.", ["today"])]
    today.append(only_when("from", "points", form.controls(Assessment, "new.", ["today_range"])))
    curve = boxes("recruitment", "steepness", "breakpoint", "recruitment_sd", of=BESIDE)
    recruits = [boxes("recruits", "unfished", "f_ages", of=BESIDE), curve]
    recruits.append(boxes("recruitment_autocorrelation", of=BESIDE))
    without_ages = only_when("from", "points draws models", [boxes("sigma", "bmsy_share")])
    files = {
        "data_upload": ".csv,.txt,.tsv,.sso,.xlsx,.xls,.ods",
        "data_limit": str(MAX_UPLOAD_BYTES),
    }
    upload = buttons(
        button("Choose a file", "draws", data_multiple="", **files),
        only_with("columns", button("Add a file", "add", **files)),
    )
    market = [boxes("price", "currency", "cost_share", of=MARKET)]
    one = buttons(
        button("Open in Advice", "open", "/advice", "primary"),
        button("Open in Compare", "open", "/", "primary"),
    )
    several = buttons(
        button("Open as a new fishery", "open", "/scorecard", "primary"),
        button(f"Add them to {shorten(scenario.name, 40, placeholder='…')}", "join"),
    )
    use = [only_when("from", "points draws ages", [one]), only_when("from", "models", [several])]
    parts = [
        answer(),
        card(
            slot("tabs"),
            only_when("from", "points", points),
            only_when("from", "draws models ages", [upload, slot("columns")]),
            only_when("from", "ages", recruits),
            only_when("from", "points ages", [html.Div(today, className="columns")]),
            boxes("unit", "last_catch", "first_year"),
            boxes("name", of=MARKET),
            fold(
                "Prices, if you have them", [remark("Else policies are judged by catch."), *market]
            ),
            fold("Noise, survey error and shape", [boxes("survey_cv"), without_ages]),
        ),
        only_with("numbers", card(slot("numbers"), *use)),
    ]
    return [html.Section(parts, className="narrow")]


def _scenario(
    request: Request, given: Assessment, market: Market, joining: Scenario | None = None
) -> Scenario | None:
    """None while too little is given. Problems are named after their boxes.

    A table of models may be `joining` those of a fishery.
    """
    way = request.option("from", _WAYS)
    try:
        if way == "points":
            enough = given.today and sum(bool(getattr(given, key)) for key in POINTS[:3]) > 1
            return from_reference_points(given, market) if enough else None
        held = _held(request)
        if not held.loaded or held.waits(reading := _reading(held, given, request)):
            return None
        if way == "ages":
            return _with_ages(reading.settled(), request, given, market)
        # Points that were typed on the other tab stay there, and are not used.
        given = given.model_copy(update=Assessment().model_dump(include=set(POINTS)))
        if joining and way == "models":
            return with_table_of_models(joining, reading.settled(), given)
        return (from_draws if way == "draws" else from_models)(reading.settled(), given, market)
    except InputError as error:
        raise InputError(map(_by_its_box, error.problems)) from None


def _by_its_box(problem: Problem) -> Problem:
    settings = BESIDE if problem.field in BesideTheAges.model_fields else GIVEN
    is_bare = problem.field and "." not in problem.field
    return Problem(settings.prefix + problem.field, problem.message) if is_bare else problem


def _with_ages(table: AgeTable, request: Request, given: Assessment, market: Market) -> Scenario:
    """Today's stock may have been typed for another tab."""
    if "numbers" in table.lists:
        given = given.model_copy(update={"today": None})
    return from_ages(table, BESIDE.typed(request), given, market)


def _update(request: Request, _service: Service) -> Reply:
    reply = Reply(errors={}, stale=False)
    way = reply.tabs(request, "from", _WAYS)
    given = GIVEN.read(request, reply)
    market = MARKET.read(request, reply)
    beside = BESIDE.read(request, reply)
    try:
        scenario = None if reply.errors else _scenario(request, given, market)
    except InputError as error:
        reply.refuse(error)
        scenario = None
    reply.tell(_PROMPTS[way])
    reply.html |= {"numbers": "", "columns": ""}
    read = None
    if way in _KINDS and (held := _held(request)).loaded:
        reading = _reading(held, given, request)
        show_reading(reply, held, reading, _KINDS[way])
        read = reading.result
    if scenario is None:
        return reply
    if isinstance(read, AgeTable):
        stated = [
            key for own in (given, beside, market) for key in own.model_dump(exclude_defaults=True)
        ]
        notes = age_words.notes(scenario, read, stated)
        grid = age_words.points_grid(scenario)
    else:
        notes = words.notes(scenario, dict(given), read)
        grid = words.points_grid(scenario, read)
    routine = read.account.sentences if read else []
    reply.tell(words.finding(scenario), [note for note in notes if note not in routine])
    reply.show("numbers", "parts.grid", grid=grid)
    return reply


def _reading(held: HeldTable, given: Assessment, request: Request) -> Reading[Any]:
    if (way := request.option("from", _WAYS)) == "ages":
        return interpret_ages(held.selection, held.choices, unit=given.unit)
    return interpret_draws(
        held.selection,
        held.choices,
        first_year=given.first_year,
        unit=given.unit,
        of_models=way == "models",
    )


def _selecting(request: Request) -> Callable[[Sequence[Sheet], Choices], tuple[Selection, Choices]]:
    select = select_ages if request.option("from", _WAYS) == "ages" else select_records
    return lambda sheets, choices: (thinned(select(sheets, choices), _MOST_CELLS_HELD), choices)


def _held(request: Request) -> HeldTable:
    try:
        return _FORMAT.validate_json(request.memory or "{}")
    except ValidationError:
        return HeldTable()


def _hold(held: HeldTable) -> Reply:
    text = _FORMAT.dump_json(held).decode()
    if len(text) > MAX_MEMORY:
        raise InputError("The table holds too much text. Keep only the columns that are needed.")
    return Reply(memory=text, again=True)


def _upload(request: Request, _service: Service) -> Reply:
    if not request.files:
        raise InputError("No file arrived. Choose it again.")
    held = _held(request) if request.action == "add" else HeldTable()
    return _hold(held.with_files(request.files, _selecting(request)))


def _change(request: Request, _service: Service) -> Reply:
    held = _held(request)
    change = change_in(request)
    if not held.loaded:
        raise InputError("The table is no longer on the page. Load it again.")
    if texts := {_BOXES[flag]: text for flag, text in change.add if flag in _BOXES}:
        return Reply(texts=texts, again=True)
    reading = _reading(held, GIVEN.read(request, Reply()), request)
    return _hold(held.changed(change, reading, request.files, _selecting(request)))


def _confirm(request: Request, _service: Service) -> Reply:
    return _hold(_held(request).accepted())


def _ready(request: Request, joining: Scenario | None = None) -> Scenario:
    scenario = _scenario(request, GIVEN.typed(request), MARKET.typed(request), joining)
    if scenario is None:
        raise InputError(_PROMPTS[request.option("from", _WAYS)].headline)
    return scenario


def _open(request: Request, _service: Service) -> Reply:
    path = request.value if request.value in ("/advice", "/scorecard") else "/"
    return go_to(path, request.query | replaced_by(_ready(request), request.query))


def _save(request: Request, _service: Service) -> Reply:
    """The fishery that the page shows, or else the current one."""
    shown = _scenario(request, GIVEN.typed(request), MARKET.typed(request))
    return save(shown or scenario_in(request.query))


def _join(request: Request, _service: Service) -> Reply:
    scenario = _ready(request, scenario_in(request.query))
    return go_to("/scorecard", request.query | {"s": checked_link_to(scenario)})


ACTIONS = {
    "": _update,
    "draws": _upload,
    "add": _upload,
    "pick": _change,
    "state": _change,
    "confirm": _confirm,
    "open": _open,
    "join": _join,
    "save": _save,
}
PAGE = Page(
    path="/new",
    title="From an assessment",
    question="Reference points, draws, models or ages",
    controls=lambda *_: [],
    results=layout,
    actions=ACTIONS,
)

"""Share a sea: one fleet's view of it, and the game against simulated fleets, in the address."""

import zlib

from dash import html
from dash.development.base_component import Component

from harvest_core.compute import Service
from harvest_core.errors import InputError, Problem
from harvest_core.presentation.learn import sea as words
from harvest_core.presentation.learn import sea_charts
from harvest_core.studies.game import (
    BOATS,
    Course,
    Rules,
    Sea,
    SeaSettings,
    course_of,
    ending_of,
    share_of_the_sea,
)

from ...page import Handler, Query, Reply, Request
from ...widgets.controls import Form, button, buttons, fold, only_with, remark, slot
from ...widgets.frame import card
from ...widgets.settings import Settings

SETTINGS = Settings(SeaSettings, "shared.")
FIELD = "boats"
_SENT = "sent"
_YOU = "you"


def turn(boats: int) -> tuple[dict[str, str], list[Component]]:
    """The controls for a round's decision, after the text that they hold."""
    texts = {FIELD: str(boats)}
    return texts, [slot("rules"), Form(texts, resettable=False).control(FIELD, BOATS), slot("send")]


def typed_boats(request: Request) -> int:
    try:
        return int(BOATS.check(request.fields.get(FIELD)) or 0)
    except ValueError as error:
        raise InputError([Problem(FIELD, str(error))]) from None


def present(
    sea: Sea, course: Course, seat: str, names: words.Names, service: Service, reply: Reply
) -> None:
    """What the fleet with this seat may see, but for its button."""
    reply.html["turn"] = "" if sea.ended else "open"
    reply.show("logbook", "parts.grid", grid=words.logbook(course, seat))
    reply.show("fleets", "parts.grid", grid=words.fleets_grid(sea, course, names, seat))
    if sea.ended:
        ending = ending_of(course, service.cache)
        reply.tell(words.verdict(course, ending, seat))
        reply.show("numbers", "parts.grid", grid=words.ending_grid(course, ending))
        reply.draw("charts", [sea_charts.ending_chart(course, ending)])
        return
    reply.tell(words.briefing(sea, course, seat))
    reply.html["numbers"] = ""
    reply.show("rules", "widgets.statement", words=words.rules_words(sea.rules, course))
    reply.draw("charts", [sea_charts.so_far(sea, course, projected=False)])
    reply.hints = {FIELD: words.prospect(sea, course)}


def check_boats(request: Request, reply: Reply) -> int | None:
    """The boats in the box, which is marked if it is wrong."""
    try:
        return typed_boats(request)
    except InputError as error:
        reply.refuse(error)
        return None


def _stamp(settings: SeaSettings) -> str:
    """Ties the boats in an address to the game in which they were sent out."""
    text = repr((settings.weather, settings.years, settings.survey_cv, settings.others))
    return f"{zlib.crc32(text.encode()):08x}"


def _sent(settings: SeaSettings, query: Query) -> list[int]:
    stamp, *texts = query.get(_SENT, "").split("_")
    try:
        sent = [int(BOATS.check(text) or 0) for text in texts[: settings.years]]
    except ValueError:
        return []
    return sent if stamp == _stamp(settings) else []


def _played(settings: SeaSettings, query: Query) -> Sea:
    sea = Sea(rules=Rules(simulated=settings.others))
    for number, boats in enumerate(_sent(settings, query), 1):
        sea = sea.with_choice(number, _YOU, boats)
        sea = sea.closed(number, [_YOU], share=share_of_the_sea(), years=settings.years, now=0)
    return sea


def turn_card(query: Query) -> Component:
    _, controls = turn(_played(SETTINGS.linked(query), query).boats_of(_YOU))
    return only_with("turn", card(*controls))


def settings_card(query: Query) -> Component:
    form = Form(SETTINGS.texts(SETTINGS.linked(query)))
    options = [
        remark(
            "Changing anything starts a new game. A board keeps the settings that it opens with."
        ),
        html.Div(form.controls(SeaSettings, SETTINGS.prefix), className="columns"),
    ]
    return card(
        buttons(button("Start again", "restart-sea"), button("Open a sea for a class", "open-sea")),
        fold("Rounds, weather and other fleets", options),
    )


def show(request: Request, service: Service, reply: Reply) -> Reply:
    settings = SETTINGS.read(request, reply)
    sea = _played(settings, request.query)
    course = course_of(sea, share_of_the_sea(), settings.game)
    present(sea, course, _YOU, {_YOU: "You"}, service, reply)
    if not sea.ended:
        check_boats(request, reply)
        reply.show("send", "sea.send", number=sea.number, alone=True)
    return reply


def _send(request: Request, _service: Service) -> Reply:
    settings = SETTINGS.linked(request.query)
    sent = _sent(settings, request.query)
    if request.value == str(len(sent) + 1):
        sent.append(typed_boats(request))
    return Reply(query={_SENT: "_".join([_stamp(settings), *map(str, sent)])})


def _restart(request: Request, _service: Service) -> Reply:
    reply = Reply(query={_SENT: ""})
    if _SENT in request.query:
        reply.allow_undo("The game has started again.")
    return reply


ACTIONS: dict[str, Handler] = {"send": _send, "restart-sea": _restart}

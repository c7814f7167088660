"""A board on which the class shares one sea: the projector, a student's view, and the buttons."""

import hashlib

from dash import html
from dash.development.base_component import Component

from harvest_core.compute import Board, Service
from harvest_core.errors import InputError
from harvest_core.presentation.learn import sea as words
from harvest_core.presentation.learn import sea_charts
from harvest_core.studies.game import Rules, Sea, ending_of

from ...page import Handler, Reply, Request
from ...widgets.controls import Form, button, buttons, fresh, only_with, slot
from ...widgets.frame import card
from ...widgets.settings import Settings
from . import sea as fleet
from .access import BOARD, SEAT, TEACHER, TURN_BOX

SLOTS = (
    "round",
    "waiting",
    "revealed",
    "sea",
    "outcome",
    "fleets",
    "ruling",
    "rules",
    "send",
    "stamp",
)
_RULES = Settings(Rules, "rules.")
_RULES_BOX = "class-rules"


def layout() -> list[Component]:
    """The projector's cards."""
    sides = [
        html.Div([slot("round"), slot("outcome"), slot("revealed"), slot("waiting")]),
        slot("sea"),
    ]
    return [
        card(html.Div(sides, className="sea")),
        only_with("ruling", card(html.H2("Change the rules"), html.Div(id=_RULES_BOX))),
    ]


def _stamp(board: Board, sea: Sea, seat: str) -> str:
    """It changes whenever this page must. A student's tells nothing of the others' choices."""
    shown = (sea.number, sea.rules, sea.deadline, sea.shows_stock, sea.shows_boats, sea.ended)
    own = sea.chosen.get(seat) if seat else (sorted(sea.chosen), list(board.students))
    return hashlib.sha256(repr((shown, own)).encode()).hexdigest()[:12]


def is_up_to_date(board: Board, request: Request, service: Service) -> bool:
    """Whether the page needs nothing new, which is the answer to nearly every `watch`."""
    seat = request.query.get(SEAT, "")
    unsaved = not seat and service.boards.store.why_unsaved(board.code)
    known = (seat in board.students) if seat else not unsaved
    return bool(board.sea and known and request.holds("stamp", _stamp(board, board.sea, seat)))


def show_fleet(board: Board, seat: str, request: Request, service: Service, reply: Reply) -> None:
    sea = board.sea
    assert sea is not None
    reply.html["stamp"] = _stamp(board, sea, seat)
    fleet.present(sea, board.course(), seat, board.names, service, reply)
    if sea.ended:
        return
    typed = None
    if fleet.FIELD in request.fields:
        typed = fleet.check_boats(request, reply)
    else:
        build_controls(board, request, reply)
    reply.show(
        "send",
        "sea.send",
        number=sea.number,
        status=words.choice_words(sea, seat, typed),
        seconds=service.boards.seconds_left(sea),
    )


def show_class(board: Board, request: Request, service: Service, reply: Reply) -> None:
    sea = board.sea
    assert sea is not None
    course = board.course()
    names = board.names
    # While the board is unsaved it is drawn at every look, and so once more when that is over.
    unsaved = service.boards.store.why_unsaved(board.code)
    reply.html["stamp"] = "" if unsaved else _stamp(board, sea, "")
    reply.show("revealed", "parts.grid", grid=words.fleets_grid(sea, course, names))
    if sea.ended:
        ending = ending_of(course, service.cache)
        reply.tell(words.verdict(course, ending))
        reply.show("outcome", "parts.grid", grid=words.ending_grid(course, ending))
        reply.draw("sea", [sea_charts.ending_chart(course, ending)])
        return
    reply.tell(words.summary(sea, course, names))
    reply.html["ruling"] = "open"
    seconds = service.boards.seconds_left(sea) if names else None
    rules = words.rules_words(sea.rules, course)
    reply.show("round", "sea.round", sea=sea, rules=rules, seconds=seconds)
    waiting = [name for seat, name in names.items() if seat not in sea.chosen]
    reply.show("waiting", "sea.waiting", names=sorted(waiting, key=str.casefold))
    reply.draw("sea", [sea_charts.so_far(sea, course, projected=True)])
    pending = False
    if "rules.tax" not in request.fields:
        build_controls(board, request, reply)
    else:
        try:
            pending = _RULES.typed(request) != sea.rules
        except InputError as error:
            reply.errors = {problem.field: problem.message for problem in error.problems}
    reply.show("pending", "sea.pending", pending=pending)


def build_controls(board: Board, request: Request, reply: Reply) -> None:
    """A student's or the teacher's, which the page is laid out without."""
    assert board.sea is not None
    if board.is_taught_by(request.query.get(TEACHER, "")):
        box = _RULES_BOX
        texts = _RULES.texts(board.sea.rules)
        boxes = Form(texts, resettable=False).controls(Rules, _RULES.prefix)
        apply = buttons(button("Apply the rules", "rule", class_name="primary"), slot("pending"))
        controls = [html.Div(boxes, className="columns"), apply]
    else:
        box = TURN_BOX
        texts, controls = fleet.turn(board.sea.boats_of(request.query.get(SEAT, "")))
    reply.fields = texts | request.fields
    reply.props[box] = {"children": fresh(controls)}


def _taught(request: Request) -> tuple[str, str]:
    return request.query.get(BOARD, ""), request.query.get(TEACHER, "")


def _round(request: Request) -> int:
    """The one that the button was drawn for."""
    return int(request.value) if request.value.isdecimal() and len(request.value) < 5 else 0


def _send(request: Request, service: Service) -> Reply:
    query = request.query
    boats = fleet.typed_boats(request)
    service.boards.choose(query.get(BOARD, ""), query.get(SEAT, ""), _round(request), boats)
    return Reply(again=True)


def _close(request: Request, service: Service) -> Reply:
    service.boards.close_round(*_taught(request), _round(request))
    return Reply(again=True)


def _rule(request: Request, service: Service) -> Reply:
    service.boards.set_rules(*_taught(request), _RULES.typed(request))
    return Reply(again=True)


def _reveal(request: Request, service: Service) -> Reply:
    """The value is such as "show stock" or "hide boats"."""
    verb, _, what = request.value.partition(" ")
    service.boards.reveal(*_taught(request), what, shown=verb == "show")
    return Reply(again=True)


def _end(request: Request, service: Service) -> Reply:
    service.boards.end(*_taught(request))
    return Reply(again=True)


ACTIONS: dict[str, Handler] = {
    "send": _send,
    "close": _close,
    "rule": _rule,
    "reveal": _reveal,
    "end": _end,
}

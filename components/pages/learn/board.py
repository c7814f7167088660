"""A class's board: joining it, and the game in which each student has a stock of their own."""

from urllib.parse import urlencode

from dash import html
from dash.development.base_component import Component

from harvest_core.compute import CODE, DAYS, NAME, Board, Service, Student
from harvest_core.errors import InputError
from harvest_core.presentation.common import Finding, csv_text
from harvest_core.presentation.learn import board as words
from harvest_core.presentation.learn import sea as sea_words
from harvest_core.scenario import Scenario
from harvest_core.studies.game import Game, Sea, share_of_the_sea

from ...page import Page, Query, Reply, Request
from ...widgets.controls import Form, attributes, button, buttons, fresh, link, only_with, slot
from ...widgets.frame import answer, card
from . import game, sea, sea_board
from .access import BOARD, SEAT, TEACHER, TURN_BOX

_YEAR = "turn"
_CHOSEN = "who"
_GAME_SLOTS = ("turn", "numbers", "charts", "logbook", "seated")
_BOARD_SLOTS = ("unsaved", "invitation", "summary", "ranking", "paths", "playing", "managing")
_WELCOME = Finding(
    "Join your class's board.",
    "You will fish in the same weather as your classmates, or in the very same sea. A year that is "
    "played cannot be taken back.",
)


def layout(_scenario: Scenario, query: Query) -> list[Component]:
    form = Form({"code": query.get(BOARD, "")})
    opening = link("Learn", "/learn?learn=sea")
    joining = card(
        html.Div(className="buttons", **attributes(data_known_boards="")),
        html.Div([form.control("code", CODE), form.control("name", NAME)], id="joining"),
        buttons(button("Join", "join", class_name="primary")),
        html.P(["Teachers open a board under ", opening, "."], className="help"),
    )
    own_game = [
        only_with("join", joining),
        only_with("turn", card(html.Div(id=TURN_BOX))),
        card(slot("numbers"), slot("charts"), slot("logbook")),
        card(slot("fleets")),
        card(slot("seated")),
    ]
    standings = html.Div([slot("ranking"), slot("paths")], className="standings")
    parts = [
        slot("unsaved", role="alert"),
        html.Div([answer(), slot("invitation")], className="board-top"),
        card(slot("summary"), standings, slot("playing")),
        *sea_board.layout(),
        html.Div(own_game, className="narrow"),
        card(slot("managing")),
    ]
    return [html.Div(parts, className="board")]


def _show(request: Request, service: Service) -> Reply:
    reply = Reply(html=dict.fromkeys(("join", *_GAME_SLOTS, *_BOARD_SLOTS, *sea_board.SLOTS), ""))
    reply.errors = {}
    reply.stale = False
    query = request.query
    board = service.boards.find(query.get(BOARD, ""))
    if board and board.is_taught_by(query.get(TEACHER, "")):
        _show_managing(board, service, reply)
        if board.sea:
            sea_board.show_class(board, request, service, reply)
        else:
            _show_class(board, None, request, service, reply)
    elif board and (student := board.students.get(seat := query.get(SEAT, ""))):
        reply.show("seated", "board.seated", name=student.name, code=board.code)
        if board.sea:
            sea_board.show_fleet(board, seat, request, service, reply)
        else:
            _show_game(board, student, request, service, reply)
    else:
        reply.html["join"] = "open"
        reply.tell(_WELCOME, _why_not_shown(board, query))
    return reply


def _why_not_shown(board: Board | None, query: Query) -> list[str]:
    if BOARD in query and not board:
        return [f"The board in this link is not open. A board lasts {DAYS} days, unless deleted."]
    if SEAT in query:
        return ["The game in this link is no longer on the board. You can join again."]
    if "me" in query and TEACHER not in query:
        return [
            "This address opens the board only in the browser that it was made in. There, "
            '"Go on in another browser" gives a link for this one. Students can join below.'
        ]
    if TEACHER in query:
        return ["This is not the teacher's whole address, so it cannot show the board."]
    return []


def _show_managing(board: Board, service: Service, reply: Reply) -> None:
    reply.show("invitation", "board.invitation", code=board.code)
    reply.show("unsaved", "board.unsaved", why=service.boards.store.why_unsaved(board.code))
    names = sorted(board.names.values(), key=str.casefold)
    reply.show("managing", "board.managing", names=names, days=DAYS, sea=board.sea)


def _show_game(
    board: Board, student: Student, request: Request, service: Service, reply: Reply
) -> None:
    played = board.game(student.efforts)
    reply.query[_YEAR] = str(len(student.efforts) + 1)
    if played.over:
        _show_class(board, student, request, service, reply)
    elif game.EFFORT not in request.fields:
        _build_turn(played, request, reply)
        return
    game.present(played, request, service, reply)


def _build_turn(played: Game, request: Request, reply: Reply) -> None:
    """Only the board knows its fleet, so the page is laid out without the slider."""
    texts, controls = game.turn(played)
    reply.fields = texts | request.fields
    reply.props[TURN_BOX] = {"children": fresh(controls)}


def _rebuild(request: Request, service: Service) -> Reply:
    """For text that the tab has kept through a reload."""
    reply = Reply()
    board = service.boards.find(request.query.get(BOARD, ""))
    if board and board.sea:
        sea_board.build_controls(board, request, reply)
    elif board:
        _build_turn(board.game(), request, reply)
    return reply


def _show_class(
    board: Board, student: Student | None, request: Request, service: Service, reply: Reply
) -> None:
    """To a student who has finished or, without one, to the teacher."""
    standings = service.boards.standings(board)
    if student:
        reply.show("summary", "board.summary", found=words.summary(standings))
    else:
        reply.tell(words.summary(standings))
    reply.show("playing", "board.playing", efforts_by_name=standings.playing)
    if not standings.finished:
        # The benchmarks' paths would give the weather away.
        reply.html |= {"ranking": "", "paths": ""}
        return
    finished = [entry.name for entry in standings.finished]
    chosen = request.option(
        _CHOSEN, dict.fromkeys([student.name, *finished] if student else finished)
    )
    reply.show("ranking", "board.ranking", table=words.ranking(standings), chosen=chosen)
    reply.draw("paths", [words.paths_chart(standings, chosen)])


def _watch(request: Request, service: Service) -> Reply:
    """What assets/board.js keeps asking. A student's own game has not changed."""
    board = service.boards.find(request.query.get(BOARD, ""))
    if board and board.sea:
        return (
            Reply() if sea_board.is_up_to_date(board, request, service) else _show(request, service)
        )
    student = board.students.get(request.query.get(SEAT, "")) if board else None
    if board and student and board.game(student.efforts).over:
        _show_class(board, student, request, service, reply := Reply())
        return reply
    return _show(request, service)


def _join(request: Request, service: Service) -> Reply:
    try:
        code = service.boards.get(request.fields.get("code", "")).code
        seat = service.boards.join(code, request.fields.get("name", ""), request.press)
    except InputError as error:
        return Reply(errors={problem.field: problem.message for problem in error.problems})
    # A new page, so that the browser's history keeps the way back to the game.
    return Reply(go_to=f"/class?{urlencode({BOARD: code, SEAT: seat})}")


def _fish(request: Request, service: Service) -> Reply:
    if board := service.boards.find(request.query.get(BOARD, "")):
        effort = game.typed_effort(request, board.game().fishery)
        year = request.count(_YEAR, board.settings.years + 1)
        service.boards.play(board.code, request.query.get(SEAT, ""), year, effort)
    return Reply(again=True)


def _export(request: Request, service: Service) -> Reply:
    query = request.query
    reply = Reply()
    board = service.boards.taught(query.get(BOARD, ""), query.get(TEACHER, ""))
    if board.sea:
        if not (board.sea.rounds or board.sea.chosen):
            raise InputError("Nobody has chosen yet, so there is nothing to save.")
        rows = sea_words.records(board.sea, board.course(), board.names)
    else:
        rows = words.records(service.boards.standings(board))
    reply.offer(f"class-{board.code}.csv", csv_text(rows))
    return reply


def _remove(request: Request, service: Service) -> Reply:
    query = request.query
    service.boards.remove(query.get(BOARD, ""), query.get(TEACHER, ""), request.value)
    return Reply(again=True)


def _delete(request: Request, service: Service) -> Reply:
    service.boards.delete(request.query.get(BOARD, ""), request.query.get(TEACHER, ""))
    return Reply(go_to="/learn?learn=game")


def open_board(request: Request, service: Service) -> Reply:
    """The game's button, which opens a board with the game's settings."""
    return _go_to(service.boards.open(*game.typed_game(request), press=request.press), request)


def open_sea(request: Request, service: Service) -> Reply:
    """The same for a sea that the class shares."""
    settings = sea.SETTINGS.typed(request).game
    return _go_to(service.boards.open(share_of_the_sea(), settings, request.press, Sea()), request)


def _go_to(board: Board, request: Request) -> Reply:
    address = {BOARD: board.code, "s": request.query.get("s", ""), TEACHER: board.teacher}
    return Reply(go_to=f"/class?{urlencode(address)}")


PAGE = Page(
    path="/class",
    title="Class board",
    question="Join your class",
    controls=lambda *_: [],
    results=layout,
    actions={
        "": _show,
        "rebuild": _rebuild,
        "watch": _watch,
        "join": _join,
        "fish": _fish,
        "export": _export,
        "remove": _remove,
        "delete": _delete,
        **sea_board.ACTIONS,
    },
)

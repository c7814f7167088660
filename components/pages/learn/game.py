"""Manage it yourself. The whole game is in the address, so it survives a reload."""

import math
import zlib
from dataclasses import replace
from urllib.parse import urlencode

from dash import html
from dash.development.base_component import Component

from harvest_core.compute import Service
from harvest_core.errors import InputError, Problem
from harvest_core.presentation.common import equivalents
from harvest_core.presentation.learn import game as words
from harvest_core.scenario import Amount, Quantity, Scenario, chance, scenario_to_link
from harvest_core.scenario.schema import effort_multiple
from harvest_core.studies.game import Game, GameSettings

from ...page import Handler, Query, Reply, Request, scenario_in
from ...widgets.controls import Form, button, buttons, fold, only_with, remark, slot
from ...widgets.frame import card
from ...widgets.settings import Settings
from ...widgets.stops import text_of
from ...widgets.units import texts_for, with_units

_SETTINGS = Settings(GameSettings, "game.")
EFFORT = "effort"
_PLAYED = "played"


def _linked(query: Query) -> GameSettings:
    """A game's address always holds its weather. One without a choice of stock is on Compare's."""
    return _SETTINGS.linked(
        query if "game.weather" in query else {"game.stock": "practice", **query}
    )


def _effort(scenario: Scenario) -> Amount:
    declared = effort_multiple(
        "This year's effort", "Left is the least allowed, and right the whole fleet."
    )
    return replace(
        declared, low=float(scenario.fleet.min_effort), high=float(scenario.fleet.max_effort)
    )


def _stamp(scenario: Scenario, settings: GameSettings) -> str:
    """Ties the efforts in an address to the game in which they were played."""
    stock = scenario.stock
    fleet = scenario.fleet
    # Named one by one, so that a later release's new settings cannot void a game in progress.
    numbers = (stock.r, stock.K, stock.sigma, stock.initial, fleet.min_effort, fleet.max_effort)
    game = (stock.growth, *map(float, numbers))
    text = repr((*game, settings.weather, settings.years, settings.survey_cv))
    return f"{zlib.crc32(text.encode()):08x}"


def _game(scenario: Scenario, settings: GameSettings, query: Query) -> Game:
    stamp, *played = query.get(_PLAYED, "").split("_")
    try:
        efforts = [_checked(text, scenario) for text in played[: settings.years]]
    except ValueError:
        efforts = []
    return Game(scenario, settings, tuple(efforts) if stamp == _stamp(scenario, settings) else ())


def turn(game: Game) -> tuple[dict[str, str], list[Component]]:
    """The controls for a year's decision, after the text that they hold."""
    scenario = game.fishery
    number = _effort(scenario)
    conversions = scenario.conversions
    start = min(
        max(scenario.maximum_yield().fmsy / scenario.effort_unit / 2, number.low), number.high
    )
    last = conversions.quantity(game.efforts[-1] if game.efforts else start, "effort")
    texts = texts_for(EFFORT, number, last, conversions)
    return texts, [
        Form(texts, scenario.units, conversions).control(EFFORT, number),
        buttons(button("Fish this year", "fish", class_name="primary")),
    ]


def turn_card(scenario: Scenario, query: Query) -> Component:
    settings = _linked(query)
    _, controls = turn(_game(settings.fishery(scenario), settings, query))
    return only_with("turn", card(*controls))


def settings_card(query: Query) -> Component:
    options = [
        remark("Changing anything starts a new game."),
        html.Div(
            Form(_SETTINGS.texts(_linked(query))).controls(GameSettings, "game."),
            className="columns",
        ),
        slot("class-link"),
    ]
    return card(
        buttons(button("Start again", "restart"), button("Open a board for a class", "open-board")),
        fold("Settings, and a link for a class", options),
    )


def show(request: Request, service: Service, reply: Reply) -> Reply:
    in_compare = scenario_in(request.query)
    settings = _SETTINGS.read(request, reply)
    scenario = settings.fishery(in_compare)
    start = {"learn": "game", "s": scenario_to_link(in_compare), **_SETTINGS.texts(settings)}
    reply.query["s"] = start["s"]
    if "game.weather" in request.query and settings.stock != _linked(request.query).stock:
        # Another stock has another fleet, so the slider for the effort is made anew.
        return Reply(go_to=f"/learn?{urlencode(start)}")
    reply.show("class-link", "learn.class_link", address=f"/learn?{urlencode(start)}")
    return present(_game(scenario, settings, request.query), request, service, reply)


def present(game: Game, request: Request, service: Service, reply: Reply) -> Reply:
    """Show this year's briefing or, once the game is over, how it went."""
    scenario = game.fishery
    reply.html |= {"turn": "" if game.over else "open", "numbers": "", "fleets": ""}
    logbook = game.so_far()
    reply.show("logbook", "parts.grid", grid=words.logbook_grid(game, logbook))
    if game.over:
        results = game.results(service.cache)
        reply.tell(words.verdict(game, results))
        reply.show("numbers", "parts.grid", grid=words.grid(game, results))
        reply.draw("charts", [words.results_chart(game, results)])
        return reply
    reply.tell(words.briefing(game, logbook))
    reply.draw("charts", [words.survey_chart(game, logbook.surveys)])
    try:
        effort = typed_effort(request, scenario)
        caught = -math.expm1(-effort * scenario.effort_unit)
        size = equivalents(_effort(scenario), effort, scenario)
        reply.hints = {EFFORT: f"At {size}, a fish has a {chance(caught)} chance of being caught."}
    except InputError as error:
        reply.refuse(error)
    return reply


def _checked(text: str, scenario: Scenario) -> float:
    number = _effort(scenario)
    value = number.check(text)
    if isinstance(value, Quantity):
        # An F that is rounded for people may pass the fleet's bounds by a hair.
        loose = replace(number, low=0.995 * number.low, high=1.005 * number.high)
        try:
            return min(
                max(float(scenario.conversions.convert(loose, value)), number.low), number.high
            )
        except ValueError:
            return scenario.conversions.convert(number, value)  # refuses it with the true bounds
    return float(value or 0)


def typed_game(request: Request) -> tuple[Scenario, GameSettings]:
    """The fishery and the settings that the controls show."""
    settings = _SETTINGS.typed(request)
    return settings.fishery(scenario_in(request.query)), settings


def typed_effort(request: Request, scenario: Scenario) -> float:
    """As a multiple of r/q, within the fleet's bounds."""
    try:
        return _checked(with_units(request.fields).get(EFFORT, ""), scenario)
    except ValueError as error:
        raise InputError([Problem(EFFORT, str(error))]) from None


def _fish(request: Request, _service: Service) -> Reply:
    settings = _linked(request.query)
    scenario = settings.fishery(scenario_in(request.query))
    efforts = [
        *_game(scenario, settings, request.query).efforts,
        typed_effort(request, scenario),
    ]
    played = [_stamp(scenario, settings), *map(text_of, efforts[: settings.years])]
    return Reply(query={_PLAYED: "_".join(played)})


def _restart(request: Request, _service: Service) -> Reply:
    reply = Reply(query={_PLAYED: ""})
    if _PLAYED in request.query:
        reply.allow_undo("The game has started again.")
    return reply


ACTIONS: dict[str, Handler] = {"fish": _fish, "restart": _restart}

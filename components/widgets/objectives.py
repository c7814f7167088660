"""The one editor of objectives. What it holds is kept in the scenario, whatever the page."""

from collections.abc import Mapping
from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from harvest_core.compute import Service
from harvest_core.errors import InputError
from harvest_core.evaluation import criteria_of, usual_risk
from harvest_core.presentation.common import sentence_of
from harvest_core.scenario import (
    MAX_OBJECTIVES,
    OBJECTIVE_MEASURES,
    Objective,
    Scenario,
    exact_text,
    scenario_from_dict,
)
from harvest_core.scenario.objectives import BOUNDS
from harvest_core.scenario.ready_made import first_objective
from harvest_core.scenario.schema import parameters

from ..page import Handler, Reply, Request, scenario_in
from .controls import Form, attributes, button, buttons, fresh, hidden, remark, slot, texts_of
from .lists import Texts, cards_in, moved_without, place_of, with_cards
from .units import UNIT, with_units

NAME = "objectives"
_TO_START_FROM = {
    "healthy_years": "In the Kobe green at least 60% of the time",
    "risk_worst_year": "A risk of at most 5% in any one year",
    "catch_variability": "The catch changes by at most 20% a year",
}


def texts(scenario: Scenario) -> Texts:
    return with_cards(NAME, {}, [_texts_of(one, scenario) for one in scenario.objectives])


def _texts_of(objective: Objective, scenario: Scenario) -> Texts:
    bound = objective.bound
    every = texts_of(objective, "", scenario.conversions)
    found = {key: text for key, text in every.items() if key in (bound, bound + UNIT)}
    if not objective.measure.startswith("mean_"):
        found[bound] = f"{exact_text(round(100 * objective.level, 10))}%"
    years = " to ".join(map(str, dict.fromkeys(objective.years)))
    return {"measure": objective.measure, **found, "years": years}


def listed_in(fields: Mapping[str, str]) -> list[Texts]:
    """As a scenario file would hold them."""
    return [with_units(card) for card in cards_in(NAME, fields)]


def read(request: Request, scenario: Scenario, reply: Reply) -> Scenario:
    """With the objectives that the cards hold. If they are refused, it stays as it was."""
    typed = listed_in(request.fields)
    if request.fields and typed != listed_in(texts(scenario)):
        try:
            scenario = scenario_from_dict(scenario.to_dict() | {NAME: typed})
        except InputError as error:
            reply.refuse(error)
            return scenario
    describe(scenario, request, reply)
    return scenario


def describe(scenario: Scenario, request: Request, reply: Reply) -> None:
    """Give each card its sentence. Without any, say what stands in."""
    each = zip(scenario.objectives, criteria_of(scenario), strict=True)
    for number, (objective, criterion) in enumerate(each, 1):
        reply.show(f"objective-{number}", "widgets.words", words=sentence_of(criterion, scenario))
        if objective.measure == "mean_catch":
            reply.echo(objective, f"{NAME}.{number}.", scenario, request)
    reply.html["no-objectives"] = ""
    if not scenario.objectives:
        usual = usual_risk(scenario.advice)
        whose = "This stands in" if usual.default else "The level that was saved stands in"
        words = f"You have set none. {whose}: “{sentence_of(usual, scenario)}”."
        reply.show("no-objectives", "widgets.remark", words=words)


def controls(scenario: Scenario) -> list[Component]:
    def adding(measure: str, words: str) -> Component:
        help = OBJECTIVE_MEASURES[measure].help
        return button(f"+ {words}", "add-objective", measure, title=help)

    others = {k: one.title for k, one in OBJECTIVE_MEASURES.items() if k not in _TO_START_FROM}
    return [
        slot("no-objectives"),
        html.Div(_cards(texts(scenario), scenario), id="objective-cards"),
        remark("Add one, and then change its level or its years:"),
        buttons(*(adding(*one) for one in _TO_START_FROM.items())),
        html.Details(
            [html.Summary("Other measures"), buttons(*(adding(*one) for one in others.items()))],
            className="explain",
        ),
    ]


def _cards(fields: Texts, scenario: Scenario, focused: int = 0) -> list[Component]:
    form = Form(fields, scenario.units, scenario.conversions, resettable=False)
    cards: list[Component] = []
    for number, card in enumerate(cards_in(NAME, fields), 1):
        prefix = f"{NAME}.{number}."
        if (measure := OBJECTIVE_MEASURES.get(card.get("measure", ""))) is None:
            raise InputError("An objective has no known measure. Reload the page.")
        bound = next((key for key in BOUNDS if key in card), measure.bound)
        declared = parameters(measure.table)
        level = replace(declared[bound], help=measure.help)
        if not card["measure"].startswith("mean_"):
            level = replace(level, unit="")  # type: ignore[call-arg]
        title = html.P(
            className="sentence",
            tabIndex=-1,
            **attributes(
                data_slot=f"objective-{number}",
                data_fallback=measure.title,
                data_autofocus=str(number == focused).lower(),
            ),
        )
        name = f"Remove objective {number}"
        body = [
            title,
            button("×", "remove-objective", prefix, "close", aria_label=name, title=name),
            hidden(f"{prefix}measure", card["measure"]),
            form.control(prefix + bound, level),
            form.control(f"{prefix}years", declared["years"]),
        ]
        cards.append(html.Div(body, className="objective"))
    return cards


def rebuilt(request: Request, cards: list[Texts] | None = None, focused: int = 0) -> Reply:
    """By default, the cards for text that the tab has kept through a reload."""
    cards = cards_in(NAME, request.fields) if cards is None else cards
    fields = with_cards(NAME, request.fields, cards)
    children = fresh(_cards(fields, scenario_in(request.query), focused))
    cleared = {f"objective-{n}": "" for n in range(1, MAX_OBJECTIVES + 1)}
    return Reply(
        html=cleared | {"no-objectives": ""},
        fields=fields,
        props={"objective-cards": {"children": children}},
    )


def _add(request: Request, _service: Service) -> Reply:
    cards = cards_in(NAME, request.fields)
    if len(cards) >= MAX_OBJECTIVES:
        raise InputError(f"A scenario holds at most {MAX_OBJECTIVES} objectives. Remove one first.")
    if request.value not in OBJECTIVE_MEASURES:
        raise InputError("That measure is not known. Reload the page.")
    scenario = scenario_in(request.query)
    card = _texts_of(first_objective(request.value, scenario), scenario)
    return rebuilt(request, [*cards, card], len(cards) + 1)


def _remove(request: Request, _service: Service) -> Reply:
    cards = cards_in(NAME, request.fields)
    place = place_of(NAME, request.value, len(cards))
    reply = rebuilt(request, cards[:place] + cards[place + 1 :], max(place, 1))
    reply.moved = moved_without(NAME, place, len(cards))
    reply.allow_undo(f"Removed objective {place + 1}.")
    return reply


ACTIONS: dict[str, Handler] = {
    "add-objective": _add,
    "remove-objective": _remove,
    "rebuild": lambda request, _service: rebuilt(request),
}

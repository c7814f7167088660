"""The controls of the one model that is open. The others stay in the address."""

from dataclasses import replace
from typing import Any

from dash import html
from dash.development.base_component import Component

from harvest_core.compute import Service
from harvest_core.errors import InputError
from harvest_core.presentation.common import title_of
from harvest_core.scenario import (
    MODEL_KEYS,
    Choice,
    Model,
    Number,
    Parameter,
    Scenario,
    StressCase,
    scenario_from_dict,
)
from harvest_core.scenario.schema import parameters

from ...page import Handler, Reply, Request, scenario_in
from ...widgets.controls import Form, attributes, button, buttons, fresh, remark
from ...widgets.lists import Texts, numbered, place_of, with_cards
from ...widgets.stops import text_of

PLACE = "model-card"
_OWN = {key: parameters(Model)[key] for key in ("name", "role", "weight")}
_STRESS = {f"stress.{key}": one for key, one in parameters(StressCase).items() if key != "name"}
# Plausible stocks and lists by age come with a file, and are too many for a box.
_SET = {
    f"set.{key}": one
    for key, one in MODEL_KEYS.items()
    if not key.startswith("uncertainty.") and isinstance(one, Number | Choice)
}
_DECLARED: dict[str, Parameter] = _OWN | _SET | _STRESS
_OFFERED = {
    "Its own value": [
        "set.stock.r",
        "set.stock.K",
        "set.stock.sigma",
        "set.stock.initial",
        "set.stock.limit",
        "set.economics.p1",
        "set.economics.c1",
    ],
    "With ages": [
        "set.ages.natural_mortality",
        "set.ages.steepness",
        "set.ages.recruitment_sd",
        "set.ages.discard_mortality",
    ],
    "What goes wrong in management": [
        "set.management.implementation_bias",
        "set.management.implementation_cv",
        "set.management.survey_power",
        "set.management.survey_bias",
        "set.management.survey_cv",
    ],
    "A difference from the scenario": list(_STRESS),
}


def _texts_of(model: Model) -> Texts:
    values = {key: getattr(model, key) for key in _OWN}
    values |= {f"set.{key}": value for key, value in model.set}
    stress = model.stress.model_dump(exclude_defaults=True)
    values |= {f"stress.{key}": value for key, value in stress.items()}
    return {key: text_of(value) for key, value in values.items() if key in _DECLARED}


def _open_in(request: Request, scenario: Scenario) -> tuple[int, Texts]:
    """Its number and its text; 0 if none is open."""
    cards = numbered("models", request.fields).items()
    return next(((n, texts) for n, texts in cards if 0 < n <= len(scenario.models)), (0, {}))


def read(request: Request, scenario: Scenario, reply: Reply) -> Scenario:
    """With the open model as its card has it. If that is refused, it stays as it was."""
    number, texts = _open_in(request, scenario)
    if not number or texts == _texts_of(scenario.models[number - 1]):
        return scenario
    data = scenario.to_dict()
    model: dict[str, Any] = data["models"][number - 1]
    for key, text in texts.items():
        part, _, inner = key.partition(".")
        if key in _OWN:
            model[key] = text
        elif key in _DECLARED:
            model.setdefault(part, {})[inner] = text
            if not text.strip():
                del model[part][inner]
    try:
        return scenario_from_dict(data)
    except InputError as error:
        reply.refuse(error)
        return scenario


def accepted(request: Request) -> Scenario:
    """Before the card gives way to another, so that nothing typed in it is lost."""
    scenario = read(request, scenario_in(request.query), checked := Reply())
    checked.raise_if_refused()
    return scenario


def _card(number: int, texts: Texts, scenario: Scenario) -> Component:
    prefix = f"models.{number}."
    form = Form({prefix + k: text for k, text in texts.items()}, scenario.units, resettable=False)

    def control(key: str) -> Component:
        declared = _DECLARED[key]
        if isinstance(declared, Number):
            declared = replace(declared, scale="none")
        return form.control(prefix + key, declared)

    lawful = (*_STRESS, "set.stock.r", "set.stock.sigma")

    def offered(keys: list[str]) -> list[Component]:
        free = (k for k in keys if k not in texts and (scenario.priced or "economics" not in k))
        free = (k for k in free if (k not in lawful if scenario.has_ages else ".ages." not in k))
        return [html.Option(title_of(_DECLARED[key]), value=key) for key in free]

    options = {title: offered(keys) for title, keys in _OFFERED.items()}
    groups = [html.Optgroup(own, label=title) for title, own in options.items() if own]
    more = html.Select(
        [html.Option("Also change…", value=""), *groups],
        **attributes(data_action="model-value", aria_label="Also change"),
    )
    return html.Div(
        [
            html.H3("Edit the model", tabIndex=-1, **attributes(data_autofocus="true")),
            *(control(key) for key in _DECLARED if key in texts),
            html.Div(html.Div(more, className="line"), className="control more-values"),
            remark("The first model has a weight of 1, and gives whatever has no box here."),
            buttons(button("Done", "close-model")),
        ],
        className="objective",
    )


def _rebuilt(request: Request, number: int, texts: Texts, scenario: Scenario) -> Reply:
    fields = with_cards("models", request.fields, [])
    fields |= {f"models.{number}.{key}": text for key, text in texts.items() if key in _DECLARED}
    card = [_card(number, texts, scenario)] if number else []
    return Reply(fields=fields, props={PLACE: {"children": fresh(card)}})


def opened(scenario: Scenario, number: int, request: Request) -> Reply:
    """The card of the model with this number, counted from 1."""
    return _rebuilt(request, number, _texts_of(scenario.models[number - 1]), scenario)


def closed(request: Request) -> Reply:
    return _rebuilt(request, 0, {}, scenario_in(request.query))


def restored(request: Request) -> Reply:
    """For text that the tab has kept through a reload."""
    scenario = scenario_in(request.query)
    return _rebuilt(request, *_open_in(request, scenario), scenario)


def _edit(request: Request, _service: Service) -> Reply:
    scenario = accepted(request)
    return opened(scenario, place_of("models", request.value, len(scenario.models)) + 1, request)


def _close(request: Request, _service: Service) -> Reply:
    accepted(request)
    return closed(request)


def _one_more_value(request: Request, _service: Service) -> Reply:
    """Its box starts with the value that changes nothing."""
    scenario = scenario_in(request.query)
    number, texts = _open_in(request, scenario)
    if not number or request.value not in _SET | _STRESS:
        raise InputError("That model is no longer open. Press its Edit again.")
    *_, table, key = request.value.split(".")
    usual = getattr(StressCase() if table == "stress" else getattr(scenario, table), key)
    return _rebuilt(request, number, {request.value: text_of(usual)} | texts, scenario)


ACTIONS: dict[str, Handler] = {
    "edit-model": _edit,
    "close-model": _close,
    "model-value": _one_more_value,
}

"""The list of models: adding a ready-made one or another fit, and removing one."""

from dash import html
from dash.development.base_component import Component

from harvest_core.compute import Service
from harvest_core.errors import InputError
from harvest_core.fitting import with_another_fit, with_models
from harvest_core.presentation.common import mass, percent
from harvest_core.presentation.scorecard import model_words
from harvest_core.scenario import MAX_MODELS, MAX_SCENARIO_BYTES, Model, Scenario, as_in_model
from harvest_core.studies.sensitivity import usual_models

from ...page import Handler, Reply, Request, checked_link_to, scenario_in, scenario_uploaded
from ...widgets.controls import attributes, button, buttons, remark, slot
from ...widgets.lists import numbered, place_of
from . import model_card


def controls(scenario: Scenario) -> list[Component]:
    usual = enumerate(usual_models(scenario))
    cases = [button(f"+ {model.name}", "add-model", place) for place, model in usual]
    fit = {"data_upload": ".toml,.txt", "data_limit": str(MAX_SCENARIO_BYTES)}
    table = attributes(data_to="/new?from=models")
    return [
        html.Div(id=model_card.PLACE),
        slot("models"),
        remark("Add models that you believe:"),
        buttons(
            html.A("+ From a table", href="#", className="button", **table),
            button("+ Another fit", "add-fit", title="A scenario file that you saved", **fit),
            button("+ Your own values", "add-model"),
        ),
        remark("Or ask what if. These are shown, and decide nothing until you change their role:"),
        buttons(*cases),
    ]


def show(scenario: Scenario, request: Request, reply: Reply) -> None:
    every = (None, *scenario.models)
    weights = [model.weight * (model.role == "reference") if model else 1.0 for model in every]
    items = [
        {
            "name": name,
            "standing": f"{percent(weight / sum(weights))} of the weight"
            if weight
            else "robustness",
            "words": model_words(model, scenario),
            "prefix": f"models.{number}." if number else "",
            "open": number in numbered("models", request.fields),
        }
        for number, (name, model, weight) in enumerate(
            zip(scenario.model_names(), every, weights, strict=True)
        )
    ]
    reply.show("models", "scorecard.models", items=items)


def _with_room(request: Request) -> Scenario:
    scenario = model_card.accepted(request)
    if len(scenario.models) >= MAX_MODELS:
        raise InputError(f"A scenario holds at most {MAX_MODELS} models. Remove one first.")
    return scenario


def _added(scenario: Scenario, request: Request) -> Reply:
    reply = model_card.opened(scenario, len(scenario.models), request)
    reply.query["s"] = checked_link_to(scenario)
    return reply


def _add(request: Request, _service: Service) -> Reply:
    scenario = _with_room(request)
    ready = {str(place): model for place, model in enumerate(usual_models(scenario))}
    return _added(with_models(scenario, [ready.get(request.value, Model()).to_dict()]), request)


def _add_fit(request: Request, _service: Service) -> Reply:
    scenario = with_another_fit(_with_room(request), scenario_uploaded(request))
    reply = _added(scenario, request)
    own, other = (
        one.maximum_yield().msy * one.stock.K
        for one in (scenario, as_in_model(scenario, scenario.models[-1]))
    )
    if not 0.5 < other / own < 2:
        reply.notice = (
            f"That fit's MSY is {mass(other, scenario)}, against {mass(own, scenario)} here. If it "
            "is not of this fishery, remove it."
        )
    return reply


def _remove(request: Request, _service: Service) -> Reply:
    scenario = scenario_in(request.query)
    place = place_of("models", request.value, len(scenario.models))
    if place + 1 not in numbered("models", request.fields):
        scenario = model_card.accepted(request)
    left = scenario.models[:place] + scenario.models[place + 1 :]
    reply = model_card.closed(request)
    reply.query["s"] = checked_link_to(scenario.model_copy(update={"models": left}))
    reply.allow_undo(f"Removed “{scenario.model_names()[place + 1]}”.")
    return reply


ACTIONS: dict[str, Handler] = {"add-model": _add, "add-fit": _add_fit, "remove-model": _remove}

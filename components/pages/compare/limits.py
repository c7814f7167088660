"""Your limits: the boxes under Trade-offs, whose text the address keeps as it was typed."""

from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from harvest_core.errors import InputError
from harvest_core.evaluation import Comparison
from harvest_core.presentation.strategy import limits_finding, limits_grid
from harvest_core.scenario import Number, Scenario, exact_text, readings, table_from_dict
from harvest_core.scenario.schema import parameters
from harvest_core.studies.strategy import Limits

from ...page import Query, Reply, Request
from ...widgets.controls import Form, only_with

_LONGEST = 80


def _unit(key: str, scenario: Scenario) -> str:
    return scenario.conversions.usual_unit("catch") if key == "least_catch" else "%"


def _unit_words(key: str, scenario: Scenario) -> str:
    return _unit(key, scenario) + " a year" * (key == "least_catch")


def boxes(scenario: Scenario, query: Query) -> Component:
    form = Form({key: query.get(key, "") for key in parameters(Limits)}, resettable=False)
    controls = [
        form.control(key, replace(number, unit=_unit_words(key, scenario), scale="none"))
        for key, number in parameters(Limits).items()
        if isinstance(number, Number)
    ]
    limits = html.Fieldset([html.Legend("Your limits"), *controls], className="limits")
    return only_with("limits", limits)


def typed(request: Request) -> dict[str, str]:
    """What the boxes hold, for the address."""
    return {key: request.fields[key] for key in parameters(Limits) if key in request.fields}


def read(query: Query, scenario: Scenario) -> tuple[Limits, dict[str, str]]:
    """The limits that can be read, and what is wrong with each of the others."""
    given = {}
    errors = {}
    for key, declared in parameters(Limits).items():
        text = query.get(key, "").strip()[:_LONGEST]
        # The box names its unit, so a bare number is in that.
        whole = f"{text} {_unit(key, scenario)}" if readings(text) and "%" not in text else text
        try:
            given[key] = getattr(scenario.converted(table_from_dict(Limits, {key: whole})), key)
        except InputError as error:
            errors[key] = error.problems[0].message
            if isinstance(declared, Number) and _unit(key, scenario) == "%":
                # The declared range is in shares, and this box is not.
                percent = f"a percentage from 0 to {100 * declared.high:,.0f}"
                errors[key] = errors[key].replace(declared.allowed, percent)
    return Limits().model_copy(update=given), errors


def show(request: Request, reply: Reply, comparison: Comparison) -> None:
    scenario = comparison.scenario
    limits, errors = read(request.query, scenario)
    left_out = {key: f"{message} This limit is left out." for key, message in errors.items()}
    hints = {f"unit:{key}": _unit_words(key, scenario) for key in parameters(Limits)}
    for key, share in limits.given.items():
        if _unit(key, scenario) == "%" and 0 < share < 0.01:
            percent, meant = (exact_text(round(share * scale, 9)) for scale in (100, 10_000))
            hints[key] = f"That is {percent}%. For {meant}%, type {meant}."
    reply.errors = (reply.errors or {}) | left_out
    reply.hints = (reply.hints or {}) | hints
    reply.html["limits"] = "shown"
    if limits.given:
        found = limits_finding(comparison, limits)
        grid = limits_grid(comparison, limits)
        reply.show("standings", "frontier.standings", found=found, grid=grid)

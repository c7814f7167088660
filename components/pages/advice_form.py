"""The controls of Advice. What they hold is kept in the scenario, so it is saved with it."""

from collections.abc import Mapping

from dash import html
from dash.development.base_component import Component

from harvest_core.errors import InputError, Problem
from harvest_core.scenario import (
    MOST_YEARS_BETWEEN,
    AdviceSettings,
    Number,
    Quantity,
    Scenario,
    Stock,
    catches_in,
    in_unit,
    with_changes,
)
from harvest_core.scenario.schema import parameters, yearly_catches
from harvest_core.studies.advice import at_the_end_of_the_data, carried_forward

from ..page import Query, Reply, scenario_in
from ..widgets import objectives
from ..widgets.controls import Form, button, buttons, fold, section, slot, texts_of
from ..widgets.frame import card
from ..widgets.stops import text_of
from ..widgets.units import UNIT, texts_for, with_units

PREFIX = "advice."
LIMIT = "stock.limit"
YEAR = "year"
BETWEEN = "between"
_BETWEEN = yearly_catches("Catch until then", "One for each year between, known or agreed.")
_ASKED = ("catch", "years", "rebuild_by", "confidence", "reason")


def _year(first: int) -> Number:
    help = "The years between the data and this one are bridged with the catches below."
    high = first + MOST_YEARS_BETWEEN
    return Number(
        label="Advice for", unit="year", low=first, high=high, whole=True, scale="none", help=help
    )


def linked(query: Query) -> Scenario:
    """With any settings that an older link holds beside its scenario."""
    older = {k: "" if text == "-" else text for k, text in query.items() if k.startswith(PREFIX)}
    return with_changes(scenario_in(query), older) if older else scenario_in(query)


def texts(scenario: Scenario) -> dict[str, str]:
    conversions = scenario.conversions
    settings = scenario.advice
    found = texts_of(settings, PREFIX, conversions)
    if settings.schedule:
        found |= texts_for(f"{PREFIX}catch", _BETWEEN.each, settings.schedule, conversions)
    stock = texts_of(scenario.stock, "stock.", conversions)
    found |= {key: stock[key] for key in (LIMIT, LIMIT + UNIT)}
    return found | year_texts(scenario) | objectives.texts(scenario)


def year_texts(scenario: Scenario) -> dict[str, str]:
    conversions = scenario.conversions
    unit = conversions.usual_unit("catch")
    size = conversions.size_of(unit, "capacity") or 1.0
    catches = tuple(Quantity(0, in_unit(catch / size, unit)) for catch in scenario.interim.catches)
    between = texts_for(BETWEEN, _BETWEEN.each, catches, conversions)
    return {YEAR: text_of(scenario.simulation.first_year), **between}


def _form(query: Query) -> Form:
    scenario = linked(query)
    return Form(texts(scenario), scenario.units, scenario.conversions)


def controls(scenario: Scenario, query: Query) -> list[Component]:
    form = _form(query)
    first = at_the_end_of_the_data(scenario).simulation.first_year

    def some(*keys: str) -> list[Component]:
        return form.controls(AdviceSettings, PREFIX, keys)

    when = [form.control(YEAR, _year(first)), form.control(BETWEEN, _BETWEEN)] if first else []
    limits = buttons(
        button("0.3 Bmsy, as ICES", "limit", "0.3 Bmsy"), button("0.2 K", "limit", "0.2")
    )
    limit = form.control(LIMIT, parameters(Stock)["limit"])
    return [
        *([section("The year", when)] if when else []),
        section("Try a catch", some("catch")),
        section("The risk", [limit, limits, *some("years"), slot("conditions")]),
        fold("Your objectives", objectives.controls(linked(query)), opened=True),
        fold(
            "Rebuilding",
            some("rebuild_by", "confidence"),
            opened=bool(form.texts[f"{PREFIX}rebuild_by"]),
        ),
    ]


def recommendation_card(query: Query) -> Component:
    (reason,) = _form(query).controls(AdviceSettings, PREFIX, ["reason"])
    brief = buttons(
        button("Brief (two pages)", "download", "report", "primary"),
        button("Brief with an appendix", "download", "appendix"),
    )
    return card(
        html.H2("Your recommendation"),
        slot("recommended"),
        html.Div(reason, className="wide"),
        brief,
    )


def read(fields: Mapping[str, str], before: Scenario, reply: Reply) -> Scenario:
    """The scenario with what the controls hold. A value that is refused stays as it was."""
    was = with_units(texts(before))
    typed = with_units(fields)
    scenario = before
    for key in (LIMIT, *(PREFIX + name for name in _ASKED)):
        if typed.get(key, was[key]) != was[key]:
            # The one box holds a catch or a schedule.
            cleared = {f"{PREFIX}schedule": ()} if key == f"{PREFIX}catch" else {}
            try:
                scenario = with_changes(scenario, {key: typed[key], **cleared})
            except InputError as error:
                reply.refuse(InputError(Problem(key, p.message) for p in error.problems))
    if YEAR not in typed:
        return scenario
    try:
        return _in_its_year(scenario, typed, was, reply)
    except InputError as error:
        reply.refuse(error)
        return scenario


def _in_its_year(
    scenario: Scenario, typed: Mapping[str, str], was: Mapping[str, str], reply: Reply
) -> Scenario:
    """A new year adds or drops catches; else the catches tell the year."""
    start = at_the_end_of_the_data(scenario)
    first, last = start.simulation.first_year or 0, start.management.last_catch
    catches = catches_in(start, typed.get(BETWEEN, ""), BETWEEN)
    if typed[YEAR] != was[YEAR]:
        try:
            years = int(_year(first).check(typed[YEAR]) or 0) - first
        except ValueError as error:
            raise InputError([Problem(YEAR, str(error))]) from None
        if years and not catches and last is None:
            raise InputError([Problem(BETWEEN, f"This is empty. Enter the catch of {first}.")])
        usual = catches[-1] if catches else float(f"{(last or 0) * start.stock.K:.6g}")
        catches = [*catches, *[usual] * years][:years]
    if tuple(catches) != scenario.interim.catches:
        scenario = carried_forward(scenario, catches, BETWEEN)
        now = year_texts(scenario)
        retyped = len(catches) != len(catches_in(start, typed.get(BETWEEN, ""), BETWEEN))
        reply.texts = (reply.texts or {}) | (now if retyped else {YEAR: now[YEAR]})
    return scenario

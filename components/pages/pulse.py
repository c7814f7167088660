"""Pulse quota: how long will the fishery stay closed?"""

from typing import Annotated

from dash.development.base_component import Component

from harvest_core.compute import Service
from harvest_core.errors import InputError, Problem
from harvest_core.presentation.common import csv_text, flattened
from harvest_core.presentation.papers import pulse as words
from harvest_core.presentation.papers import pulse_charts as figures
from harvest_core.pulse import (
    EXAMPLE_SETTINGS,
    PulseSettings,
    PulseStudy,
    simulation_steps,
    study_pulse,
)
from harvest_core.scenario import (
    GROWTH_LAWS,
    PULSE_EXAMPLE,
    Choice,
    Scenario,
    Stock,
    load_scenario,
    scenario_to_link,
    with_changes,
)
from harvest_core.scenario.schema import Table

from ..page import Page, Query, Reply, Request, file_name, scenario_in
from ..widgets.controls import Form, button, fold, section, slot, texts_of
from ..widgets.frame import answer, card, tools
from ..widgets.settings import Settings


class _Source(Table):
    stock: Annotated[
        str,
        Choice(
            label="Stock",
            options={"compare": "The one in Compare", "example": "The paper's example"},
            help="",
        ),
    ] = "compare"


_SOURCE = Settings(_Source, "pulse-source.")
_RULE = Settings(PulseSettings, "pulse.")
# Where the address keeps each stock. The sliders for r and σ change it there.
_LINK_KEYS = {"compare": "s", "example": "pulse-example"}
_SLIDERS = ("stock.r", "stock.sigma")
_MOST_STEPS = 2e8


def _stock_of(source: str, query: Query) -> Scenario:
    if source == "example" and not query.get(_LINK_KEYS[source]):
        return load_scenario(PULSE_EXAMPLE)
    return scenario_in(query, _LINK_KEYS[source])


def _slider_texts(scenario: Scenario) -> dict[str, str]:
    return {
        key: text for key, text in texts_of(scenario.stock, "stock.").items() if key in _SLIDERS
    }


def _with_sliders(scenario: Scenario, request: Request) -> Scenario:
    typed = {key: request.fields[key] for key in _SLIDERS if key in request.fields}
    return with_changes(scenario, typed)


def controls(_scenario: Scenario, query: Query) -> list[Component]:
    source = _SOURCE.linked(query)
    scenario = _stock_of(source.stock, query)
    texts = _RULE.texts(_RULE.linked(query), scenario) | _slider_texts(scenario)
    form = Form(_SOURCE.texts(source) | texts, scenario.units, scenario.conversions)
    stock = [
        *form.controls(_Source, _SOURCE.prefix),
        *form.controls(Stock, "stock.", ["r", "sigma"]),
    ]
    return [
        section("The stock", stock),
        section("The rule", form.controls(PulseSettings, "pulse.", ["threshold", "quota"])),
        fold("Simulation", form.controls(PulseSettings, "pulse.", ["closures", "max_years"])),
    ]


def layout(*_: object) -> list[Component]:
    return [
        answer(),
        card(slot("switches", "bar"), slot("charts")),
        card(slot("numbers")),
        card(slot("maps")),
        tools(
            button("Numbers (CSV)", "download", "numbers"), button("Map (CSV)", "download", "map")
        ),
    ]


def _study(scenario: Scenario, settings: PulseSettings, service: Service) -> PulseStudy:
    steps = simulation_steps(scenario, settings)
    if steps > _MOST_STEPS:
        most = int(settings.closures * _MOST_STEPS / steps)
        remedy = (
            f"Simulate at most {most:,}, follow them for less long, or use the harvest command."
        )
        raise InputError(
            [Problem("pulse.closures", f"{settings.closures:,} is too many here. {remedy}")]
        )
    return study_pulse(scenario, settings, memo=service.cache)


def _update(request: Request, service: Service) -> Reply:
    reply = Reply(errors={}, stale=False)
    source = _SOURCE.read(request, reply).stock
    scenario = _stock_of(source, request.query)
    if source != _SOURCE.linked(request.query).stock:
        # A new stock brings its own values; the page asks again once the controls show them.
        rule = EXAMPLE_SETTINGS if source == "example" else PulseSettings()
        reply.texts = _RULE.texts(rule, scenario) | _slider_texts(scenario)
        reply.again = True
        reply.allow_undo(f"The stock is now {scenario.name}, with its own rule.")
        return reply
    try:
        scenario = _with_sliders(scenario, request)
    except InputError as error:
        reply.refuse(error)
    reply.query[_LINK_KEYS[source]] = scenario_to_link(scenario)
    study = _study(scenario, _RULE.read(request, reply, scenario), service)

    law = GROWTH_LAWS[scenario.stock.growth]
    shared = " These two sliders change it in Compare too." if source == "compare" else ""
    hint = {"pulse-source.stock": f"{scenario.name}. Growth: {law}.{shared}"}
    reply.hints = (reply.hints or {}) | hint
    path = request.count("pulse-path", 100)
    reply.tell(words.finding(study), words.notes(study))
    reply.show("switches", "widgets.another_path", key="pulse-path", path=(path + 1) % 100)
    reply.draw("charts", [figures.saw_tooth(study, path), figures.closures(study)])
    reply.show("numbers", "parts.grid", grid=words.grid(study))
    reply.draw(
        "maps", figures.maps(study), "Every threshold and quota has an infinite mean closure."
    )
    return reply


def _download(request: Request, service: Service) -> Reply:
    scenario = _with_sliders(_stock_of(_SOURCE.linked(request.query).stock, request.query), request)
    study = _study(scenario, _RULE.shown(request, scenario), service)
    reply = Reply()
    name = "map" if request.value == "map" else "numbers"
    records = words.map_records(study) if name == "map" else [flattened(study.to_dict())]
    reply.offer(file_name(scenario, f"-pulse-{name}.csv"), csv_text(records))
    return reply


PAGE = Page(
    path="/pulse",
    title="Pulse quota",
    question="How long does a closure last?",
    controls=controls,
    results=layout,
    actions={"": _update, "download": _download},
    warns=True,
)

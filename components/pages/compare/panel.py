"""The controls on the left of Compare."""

from functools import cache

from dash import html
from dash.development.base_component import Component

from harvest_core.scenario import PRESETS, Scenario, load_scenario
from harvest_core.scenario.policies import STEP
from harvest_core.scenario.tables import (
    LAW_PARAMETERS,
    Economics,
    Fleet,
    Management,
    Simulation,
    Stock,
    Units,
    laws_offering,
    parameters,
)

from ...controls import Form, fold, only_when, remark, section, slot
from ...page import Query, Reply
from . import policy_editor, tuning
from .form import scenario_texts


@cache
def presets() -> dict[str, Scenario]:
    return {name: load_scenario(name) for name in PRESETS}


def show_presets(scenario: Scenario, reply: Reply) -> None:
    """Once a preset is changed the picker lets go of it, so that it can be chosen again."""
    names = {name: preset.name for name, preset in presets().items()}
    chosen = next((name for name, preset in presets().items() if preset == scenario), "")
    if not chosen:
        names[""] = scenario.name + " (edited)" * (scenario.name in names.values())
    reply.show("presets", "compare.presets", options=names, chosen=chosen)


def controls(scenario: Scenario, _query: Query) -> list[Component]:
    return [
        slot("presets", "presets"),
        html.Div(scenario_controls(scenario), id="scenario-controls"),
    ]


def scenario_controls(scenario: Scenario) -> list[Component]:
    form = Form(scenario_texts(scenario), scenario.units)

    stock = [
        *form.controls(Stock, "stock.", ["growth", "r", "K", "sigma"]),
        *(
            only_when(
                "stock.growth",
                " ".join(laws_offering(keys[0])),
                form.controls(Stock, "stock.", keys),
            )
            for keys in LAW_PARAMETERS.values()
        ),
    ]
    policies = [
        form.control("step", STEP),
        fold("Add and edit policies", policy_editor.controls(form)),
        fold("Tune a control rule", tuning.controls()),
        fold(
            "Imperfect management",
            [
                remark("These act on stepwise policies and control rules, not on the others."),
                *form.controls(Management, "management."),
            ],
        ),
    ]
    start = form.controls(Stock, "stock.", ["initial", "limit"])
    bounds = form.controls(Fleet, "fleet.", ["min_effort", "max_effort"])
    grid = form.controls(Simulation, "simulation.", ["time_steps", "stock_steps"])
    name = form.control("name", parameters(Scenario)["name"])
    return [
        section("The stock", stock),
        section("Policies", policies),
        section(
            "Fleet and market", [*form.controls(Fleet, "fleet.", ["q"]), *_money(form, scenario)]
        ),
        fold("Initial stock, limit and effort bounds", start + bounds),
        fold(
            "Horizon, simulation and method",
            [
                *form.controls(Simulation, "simulation.", ["horizon", "paths", "seed", "method"]),
                only_when("simulation.method", "published", grid),
            ],
        ),
        fold("Name and units", [name, *form.controls(Units, "units.")]),
    ]


def _money(form: Form, scenario: Scenario) -> list[Component]:
    telling = scenario.telling_sizes()
    return [
        form.control(f"economics.{key}", parameter, telling=telling.get(f"economics.{key}"))
        for key, parameter in parameters(Economics).items()
    ]

"""The controls on the left of Compare."""

from dataclasses import replace
from functools import cache

from dash import html
from dash.development.base_component import Component

from harvest_core.scenario import (
    GROWTH_LAWS,
    LAWS,
    LISTS,
    PAPERS_PRESETS,
    PRESETS,
    SPREADS,
    Economics,
    Fleet,
    Management,
    Productivity,
    Scenario,
    Simulation,
    Stock,
    Uncertainty,
    Units,
    laws_offering,
    load_scenario,
)
from harvest_core.scenario.ages import AGE_STRUCTURED
from harvest_core.scenario.policies import STEP
from harvest_core.scenario.schema import parameters

from ...page import Query, Reply
from ...widgets import objectives, older_limits
from ...widgets.controls import Form, fold, hidden, only_when, only_with, remark, section, slot
from ...widgets.lists import Texts
from . import ages, policy_editor, tuning
from .form import scenario_texts

# Other pages set these, and Compare must hand them on.
_KEPT = ("history.", "interim.", "advice.")
_EXAMPLES = {
    "What does a steady fleet give up? The papers' stocks": PAPERS_PRESETS,
    "What does it cost to rebuild an overfished harbour?": ("coastal",),
    "Would a larger mesh pay?": ("cod",),
    "Why does open access waste the rent?": ("open-access",),
}
# By the page that each leads to.
OWN_DATA = {"/data": "Your own catches…", "/new": "Your own assessment…"}
_WHOLE_STEP = replace(STEP, scale="linear", low=1, whole=True)


@cache
def presets() -> dict[str, Scenario]:
    return {name: load_scenario(name) for name in PRESETS}


def show_presets(scenario: Scenario, reply: Reply) -> None:
    """Once a preset is changed the picker lets go of it, so that it can be chosen again."""
    names = {name: preset.name for name, preset in presets().items()}
    chosen = next((name for name, preset in presets().items() if preset == scenario), "")
    reply.html["example"] = "yes" if scenario.name in names.values() else ""
    edited = f"{scenario.name} (edited)" if scenario.name in names.values() else scenario.name
    groups = {question: {key: names[key] for key in keys} for question, keys in _EXAMPLES.items()}
    groups["What about my own fishery?"] = OWN_DATA
    reply.show(
        "presets", "compare.presets", groups=groups, chosen=chosen, own=edited * (not chosen)
    )


def controls(scenario: Scenario, query: Query) -> list[Component]:
    scenario = older_limits.of_compare(scenario, query)
    return [
        slot("presets", "presets"),
        html.Div(
            scenario_controls(scenario, tuning.texts(scenario, query)), id="scenario-controls"
        ),
    ]


def scenario_controls(scenario: Scenario, tuning_texts: Texts) -> list[Component]:
    """The sliders that matter most come first, and fit on one screen."""
    preset = next((one for one in presets().values() if one.name == scenario.name), scenario)
    start = {k: text for k, text in scenario_texts(preset).items() if not k.startswith("policies.")}
    form = Form(scenario_texts(scenario), scenario.units, scenario.conversions, start)
    aged = scenario.has_ages
    stock, biology = ages.stock_controls(form, scenario) if aged else _growth(form, scenario)
    errors = [
        "survey_cv",
        "survey_bias",
        "survey_drift",
        "survey_power",
        "lag",
        "implementation_cv",
        "implementation_bias",
        "stock_estimate",
    ]
    management = [
        remark("These act on the policies that decide from a survey, not on the others."),
        *form.controls(Management, "management.", errors),
    ]
    levers = bool(policy_editor.with_levers(scenario))
    editor = fold("Add and edit policies", policy_editor.controls(form, scenario), opened=levers)
    policies = [
        form.control("step", _WHOLE_STEP if aged else STEP),
        *([] if levers else [editor]),
        fold("Your objectives", objectives.controls(scenario)),
        fold("Tune a control rule", tuning.controls(scenario, tuning_texts)),
        fold("Imperfect management", management),
    ]
    today = form.controls(Stock, "stock.", ["limit"] if aged else ["initial", "limit"])
    bounds = form.controls(Fleet, "fleet.", ["min_effort", "max_effort", "creep"])
    timing = ["horizon", "first_year", "paths", "seed", *["method"] * (not aged)]
    grid = form.controls(Simulation, "simulation.", ["time_steps", "stock_steps"])
    name = form.control("name", parameters(Scenario)["name"])
    price, cost, discount = _money(form, scenario, "p1", "c1", "delta")
    market = [*form.controls(Fleet, "fleet.", ["q"]), price, only_with("priced", cost), discount]
    return [
        *([editor] if levers else []),
        *stock,
        section("Fleet and market", market),
        section("Policies", policies),
        fold(f"{'Limit' if aged else 'Initial stock, limit'} and effort bounds", today + bounds),
        *biology,
        only_with(
            "priced",
            fold("More on prices and costs", _money(form, scenario, "p2", "c2", "idle_cost")),
        ),
        fold(
            "Horizon, simulation and method",
            [
                *form.controls(Simulation, "simulation.", timing[:1]),
                *([] if aged else form.controls(Economics, "economics.", ["stock_left"])),
                *form.controls(Simulation, "simulation.", timing[1:]),
                only_when("simulation.method", "published", grid),
            ],
        ),
        fold("Name and units", [name, *form.controls(Units, "units.")]),
        *(hidden(key, text) for key, text in form.texts.items() if key.startswith(_KEPT)),
    ]


def _growth(form: Form, scenario: Scenario) -> tuple[list[Component], list[Component]]:
    """The section and the folds of a stock without ages."""
    exponents = [
        only_when(
            "stock.growth", " ".join(laws_offering(keys[0])), form.controls(Stock, "stock.", keys)
        )
        for growth in LAWS.values()
        if (keys := [key for key in growth.defaults() if key in parameters(Stock)])
    ]
    # A stock with ages needs figures of its own, so it starts from its preset or from a table.
    laws = {name: title for name, title in GROWTH_LAWS.items() if name != AGE_STRUCTURED}
    law = form.control("stock.growth", replace(parameters(Stock)["growth"], options=laws))  # type: ignore[call-arg]
    conditions = [*form.controls(Productivity, "productivity."), slot("conditions")]
    sliders = form.controls(Stock, "stock.", ["r", "K", "sigma"])
    return [
        section("The stock", [*sliders, fold("Growth law and its exponents", [law, *exponents])])
    ], [
        fold("Good and bad years", conditions),
        fold("Doubt about the stock", _doubt(form, scenario)),
    ]


def _doubt(form: Form, scenario: Scenario) -> list[Component]:
    """The switch that counts the doubt is above the table."""
    listed = scenario.uncertainty.listed
    unseen = [*LISTS, "counted", *(SPREADS if listed else ())]
    kept = [hidden(key, form.texts[key]) for key in (f"uncertainty.{name}" for name in unseen)]
    if listed:
        words = f"This scenario lists {listed:,} plausible stocks, which follow the sliders."
        return [remark(words), *kept]
    words = (
        "Each future then lives in its own stock, while the policies are planned for the sliders."
    )
    return [remark(words), *form.controls(Uncertainty, "uncertainty.", SPREADS), *kept]


def _money(form: Form, scenario: Scenario, *keys: str) -> list[Component]:
    telling = scenario.telling_sizes()
    declared = dict(parameters(Economics))
    cost = declared["c1"]
    declared["c1"] = replace(cost, help=f"{cost.help} Or type a share of revenue, such as 60%.")
    return [
        form.control(f"economics.{key}", declared[key], telling=telling.get(f"economics.{key}"))
        for key in keys
    ]

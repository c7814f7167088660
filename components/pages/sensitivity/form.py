"""The controls of the Sensitivity page, whose choices depend on the scenario."""

import contextlib
from collections.abc import Iterable
from dataclasses import replace
from typing import Annotated, Any

import orjson
from dash.development.base_component import Component

from harvest_core.errors import InputError
from harvest_core.presentation.common import equivalents, shown, title_of
from harvest_core.presentation.sensitivity import STUDY_MEASURES, study_measures
from harvest_core.scenario import (
    MONEY_KEYS,
    Amount,
    Choice,
    Number,
    Scenario,
    Text,
    table_from_dict,
)
from harvest_core.scenario.policies import MAX_POLICIES
from harvest_core.scenario.schema import Table, parameters
from harvest_core.studies.sensitivity import (
    USUAL_STRESS,
    VARIABLES,
    StressCase,
    present_values,
    usual_range,
)

from ...page import Query
from ...widgets.controls import Form, only_when, remark, section
from ...widgets.settings import Settings
from . import survey

PAGE_POINTS = 1000
STUDIES = {
    "one": "One parameter",
    "tornado": "Tornado",
    "two": "Two parameters",
    "laws": "Growth laws",
    "stress": "Stress test",
    "survey": "Worth of a survey",
}
_TITLES = {key: title_of(number) for key, number in VARIABLES.items()}
_MOST_CASES = 8


def _end(label: str) -> Text:
    """Text, because what it may hold depends on the parameter chosen."""
    return Text(label=label, longest=60, help="")


def _points(label: str, slider: tuple[int, int], help: str) -> Number:
    return Number(label=label, low=2, high=PAGE_POINTS, whole=True, slider=slider, help=help)


class Study(Table):
    x: Annotated[str, Choice(label="Parameter", options=_TITLES, help="")] = "stock.sigma"
    x_from: Annotated[str, _end("From")] = ""
    x_to: Annotated[str, _end("To")] = ""
    y: Annotated[str, Choice(label="Second parameter", options=_TITLES, help="")] = "stock.r"
    y_from: Annotated[str, _end("From")] = ""
    y_to: Annotated[str, _end("To")] = ""
    points: Annotated[int, _points("Points", (3, 61), "How many values to try.")] = 13
    side: Annotated[int, _points("Points a side", (3, 31), "15 makes a map of 225 points.")] = 9
    measure: Annotated[
        str,
        Choice(label="Measure", options={k: m.label for k, m in STUDY_MEASURES.items()}, help=""),
    ] = "expected_profit"
    policy: Annotated[
        int, Number(label="Policy", low=1, high=MAX_POLICIES, whole=True, help="")
    ] = MAX_POLICIES


STUDY = Settings(Study, "vary.")
STRESS = Settings(StressCase, "sea.", USUAL_STRESS)
_LISTED = ("name", "growth", "noise", "capacity", "initial", "catchability")


def fitted_cases(query: Query) -> list[StressCase]:
    """The stress cases that a fit left in the address. Damaged ones are ignored."""
    with contextlib.suppress(ValueError, TypeError, KeyError, InputError):
        return [
            table_from_dict(StressCase, _named(case) | {"limit": "share"})
            for case in orjson.loads(query["seas"])[:_MOST_CASES]
        ]
    return []


def cases_text(cases: Iterable[StressCase]) -> str:
    """For the address. Without their keys they take a third of the room."""
    return orjson.dumps([[getattr(case, key) for key in _LISTED] for case in cases]).decode()


def _named(case: list[object] | dict[str, object]) -> dict[str, object]:
    return case if isinstance(case, dict) else dict(zip(_LISTED, case, strict=True))


def linked_study(scenario: Scenario, query: Query) -> Study:
    """The address may name a parameter of the other kind of stock."""
    study = STUDY.linked(query)
    usual = (
        ("ages.recruitment_sd", "economics.delta") if scenario.has_ages else (Study().x, Study().y)
    )
    for side, key in zip("xy", usual, strict=True):
        chosen = getattr(study, side)
        if chosen not in present_values(scenario) and (scenario.has_ages or "ages." in chosen):
            study = study.model_copy(update={side: key, f"{side}_from": "", f"{side}_to": ""})
    return study


def controls(scenario: Scenario, query: Query) -> list[Component]:
    study = linked_study(scenario, query)
    labels = scenario.labels()
    texts = STUDY.texts(study) | STRESS.texts(STRESS.linked(query))
    form = Form(texts | {"vary.policy": str(min(study.policy, len(labels)))})
    policies = Choice(
        label="Policy", options={str(n): name for n, name in enumerate(labels, 1)}, help=""
    )

    # A fishery without prices is offered nothing in money.
    varied = {
        k: text
        for k, text in _TITLES.items()
        if (scenario.priced or k.split(".")[1] not in MONEY_KEYS)
        and (k in present_values(scenario) if scenario.has_ages else not k.startswith("ages."))
    }
    offered = {
        "x": varied,
        "y": varied,
        "measure": {k: m.label for k, m in study_measures(scenario).items()},
    }

    def during(studies: str, *keys: str) -> Component:
        declared: dict[str, Any] = dict(parameters(Study))
        declared |= {key: replace(declared[key], options=offered[key]) for key in offered}
        return only_when("study", studies, [form.control(f"vary.{k}", declared[k]) for k in keys])

    cases = [
        remark("Each difference in the stock is tried alone, then all four together."),
        *form.controls(StressCase, "sea.", ["growth", "noise", "capacity", "allee"]),
        remark("The papers assume that none of these happens:"),
        *form.controls(StressCase, "sea.", ["bad_years", "creep", "survey_drift"]),
    ]
    if fitted_cases(query):
        cases.append(remark("The ends of your fit's intervals are tried too."))
    return [
        section("The fishery", [remark(f"{scenario.name}, with the policies set in Compare.")]),
        section(
            "The study",
            [
                during("one two", "x", "x_from", "x_to"),
                during("one", "points"),
                during("two", "y", "y_from", "y_to", "side"),
                during("one tornado laws", "measure"),
                only_when("study", "tornado", [form.control("vary.policy", policies)]),
                only_when("study", "stress", cases),
                only_when("study", "survey", survey.controls(scenario, query)),
                remark("All points share the same weather, so differences are not luck."),
            ],
        ),
    ]


def hints_for(scenario: Scenario, study: Study) -> dict[str, str]:
    hints = {}
    values = present_values(scenario)
    for side, key in (("x", study.x), ("y", study.y)):
        if key in values:
            number = VARIABLES[key]
            unit = scenario.units.fill(number.unit)
            hints[f"vary.{side}"] = f"Now {shown(number, values[key])} {unit}"
            if isinstance(number, Amount) and (words := equivalents(number, values[key], scenario)):
                hints[f"vary.{side}"] = f"Now {words}. The ends take these units; bare, {unit}."
            for end, value in zip(("from", "to"), usual_range(scenario, key), strict=True):
                hints[f"vary.{side}_{end}"] = f"Left empty, {shown(number, float(value))}."
    return hints

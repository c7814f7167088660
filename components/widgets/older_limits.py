"""Limits that older links hold beside their scenario, which become its objectives."""

import contextlib
from collections.abc import Iterator

from harvest_core.errors import InputError
from harvest_core.scenario import Scenario, readings, scenario_from_dict, table_from_dict
from harvest_core.studies.strategy import LIMITED, LIVEABLE, Goal, SurveyGoal

from ..page import Query
from .controls import under
from .settings import EMPTY

GOAL_KEYS = ("max_risk", "risk", "max_catch_variability", "max_time_closed")
_Written = dict[str, object]
ON_COMPARE = (*LIMITED, *(f"goal.{key}" for key in GOAL_KEYS))
ON_SENSITIVITY = tuple(f"survey.{key}" for key in GOAL_KEYS)


def of_compare(scenario: Scenario, query: Query) -> Scenario:
    """Those under Trade-offs or, without any, those of Tune."""
    typed = list(_under_trade_offs(scenario, query))
    usual = Goal().describing(LIVEABLE)
    return _with(scenario, typed or _of_a_search(usual, "goal.", scenario, query))


def of_the_survey_study(scenario: Scenario, query: Query) -> Scenario:
    return _with(scenario, _of_a_search(SurveyGoal(), "survey.", scenario, query))


def _under_trade_offs(scenario: Scenario, query: Query) -> Iterator[_Written]:
    """Their boxes named a unit, so a bare number is in that."""
    for key, measure in LIMITED.items():
        if not (text := query.get(key, "").strip()[:80]):
            continue
        unit = scenario.conversions.usual_unit("catch") if key == "least_catch" else "%"
        whole = f"{text} {unit}" if readings(text) and "%" not in text else text
        yield {"measure": measure, "at_least" if key == "least_catch" else "at_most": whole}


def _of_a_search(usual: Goal, prefix: str, scenario: Scenario, query: Query) -> list[_Written]:
    """None if they are as the boxes started."""
    held = {k: "" if text == EMPTY else text for k, text in under(prefix, query).items()}
    before = usual.model_dump(include=set(GOAL_KEYS))
    try:
        goal = table_from_dict(Goal, before | {k: held[k] for k in GOAL_KEYS if k in held})
    except InputError:
        return []
    if goal.model_dump(include=set(GOAL_KEYS)) == before:
        return []
    return [{"measure": one.measure, "at_most": one.level} for one in goal.criteria(scenario)]


def _with(scenario: Scenario, objectives: list[_Written]) -> Scenario:
    """A limit that could not be read was left out then too."""
    if scenario.objectives:
        return scenario
    for objective in objectives:
        data = scenario.to_dict()
        with contextlib.suppress(InputError):
            scenario = scenario_from_dict(
                data | {"objectives": [*data.get("objectives", ()), objective]}
            )
    return scenario

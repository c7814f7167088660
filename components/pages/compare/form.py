"""A scenario as the text in the controls, and back.

One slider, "step", serves every policy whose own step is left empty.
"""

from collections.abc import Mapping
from typing import Any

from harvest_core.compute import check_page_limits
from harvest_core.errors import InputError, Problem
from harvest_core.presentation.common import percent
from harvest_core.presentation.compare import idle_settings
from harvest_core.scenario import (
    LAWS,
    TABLES,
    MainStep,
    Scenario,
    Units,
    implied_changes,
    readings,
    scenario_from_dict,
)
from harvest_core.scenario.policies import STEP, Policy
from harvest_core.scenario.schema import parameters

from ...page import Reply, Request
from ...widgets import objectives
from ...widgets.controls import texts_of, under
from ...widgets.lists import Texts, cards_in, with_cards
from ...widgets.stops import text_of
from ...widgets.units import UNIT, with_units
from . import ages

_SHOWN_TABLES = [name for name in TABLES if name != "main_step"]


def scenario_texts(scenario: Scenario) -> Texts:
    main_step = text_of(main_step_of(scenario))
    texts = {"name": scenario.name, "step": main_step}
    for name in _SHOWN_TABLES:
        texts |= texts_of(getattr(scenario, name), f"{name}.", scenario.conversions)
    del texts["economics.cost_share"]
    texts = ages.for_the_stock(texts, scenario)
    price = float(f"{scenario.economics.p1 * scenario.units.price_size:.12g}")
    texts["economics.p1"] = text_of(price) if scenario.priced else ""
    policies = [
        policy_texts(policy, "" if number in scenario.main_step.own else main_step, scenario)
        for number, policy in enumerate(scenario.policies, 1)
    ]
    return with_cards("policies", texts, policies) | objectives.texts(scenario)


def main_step_of(scenario: Scenario) -> float:
    """In years."""
    return scenario.main_step.years or _first_step(scenario)


def _first_step(scenario: Scenario) -> float:
    return next((policy.step for policy in scenario.policies if hasattr(policy, "step")), 1.0)


def _with_main_step(scenario: Scenario, years: float, policies: list[Texts]) -> Scenario:
    """Note only what the policies' own steps do not tell."""
    own = tuple(
        number
        for number, (policy, texts) in enumerate(zip(scenario.policies, policies, strict=True), 1)
        if texts.get("step", "").strip() and getattr(policy, "step", None) == years
    )
    main_step = MainStep(years=None if years == _first_step(scenario) else years, own=own)
    return scenario.model_copy(update={"main_step": main_step})


def policy_texts(policy: Policy, shared_step: str, scenario: Scenario) -> Texts:
    texts = {"kind": policy.kind, **texts_of(policy, "", scenario.conversions)}
    texts = ages.for_a_policy(texts, policy, scenario)
    return texts | {"step": ""} if texts.get("step") == shared_step else texts


def implied_texts(fields: Mapping[str, str], before: Scenario) -> Texts:
    """What some controls must now show, given which others changed."""
    return _law_texts(fields, before) | _estimate_texts(fields, before)


def _estimate_texts(fields: Mapping[str, str], before: Scenario) -> Texts:
    """An estimate that was today's stock follows it."""
    if before.management.stock_estimate is None or before.ages.numbers:
        return {}
    stock = "stock.initial"
    estimate = "management.stock_estimate"
    was = texts_of(before.stock, "stock.", before.conversions)
    was |= texts_of(before.management, "management.", before.conversions)
    pairs = [(estimate + part, stock + part) for part in ("", UNIT)]
    tied = all(was[one] == was[other] == fields.get(one) for one, other in pairs)
    moved = {
        one: fields[other] for one, other in pairs if fields.get(other, was[other]) != was[other]
    }
    return moved if tied else {}


def _law_texts(fields: Mapping[str, str], before: Scenario) -> Texts:
    was, now = texts_of(before.stock, ""), under("stock.", fields)
    if now.get("growth") not in LAWS:
        return {}
    changes = {
        key: next(iter(readings(now[key])), now[key])
        for key in was
        if now.get(key, was[key]) != was[key]
    }
    implied = {key: text_of(v) for key, v in implied_changes(now["growth"], changes).items()}
    return {f"stock.{key}": text for key, text in implied.items() if text != now.get(key)}


def read_scenario(fields: Mapping[str, str], linked: Scenario | None = None) -> Scenario:
    """Compare has no controls for models, so they come from the `linked` scenario."""
    problems: list[Problem] = []
    fields = ages.with_whole_curves(with_units(fields))
    try:
        step = STEP.check(fields.get("step"))
    except ValueError as error:
        step = 1.0
        problems = [Problem("step", str(error))]
    data: dict[str, Any] = {name: under(f"{name}.", fields) for name in _SHOWN_TABLES}
    data["economics"] = _market(data["economics"], data["units"])
    data["name"] = fields.get("name", "")
    data["policies"] = [
        {**texts, "step": step} if not texts.get("step", "none").strip() else texts
        for texts in cards_in("policies", fields)
    ]
    data["objectives"] = objectives.listed_in(fields)
    data["models"] = [model.to_dict() for model in linked.models] if linked else []
    try:
        scenario = scenario_from_dict(data)
        check_page_limits(scenario)
    except InputError as error:
        problems += map(_beside_its_box, error.problems)
    if problems:
        raise InputError(problems)
    return _with_main_step(scenario, step or 1.0, cards_in("policies", fields))


def _beside_its_box(problem: Problem) -> Problem:
    if problem.field.startswith("models."):
        where = f"This does not go with model {problem.field.split('.')[1]}, on the Scorecard page"
        return Problem(problem.field, f"{where}: {problem.message}")
    boxes = {"economics.cost_share": "economics.c1"}
    return Problem(boxes.get(problem.field, problem.field), problem.message)


def _market(texts: Texts, units: Texts) -> dict[str, object]:
    """The price box is in the unit that it was typed in, and the cost's may hold a share."""
    market: dict[str, object] = dict(texts)
    size = Units.model_construct(**units).price_size  # type: ignore[arg-type]
    if size != 1 and len(price := readings(texts.get("p1", ""))) == 1 and price[0] > 0:
        market["p1"] = float(f"{price[0] / size:.12g}")
    if texts.get("c1", "").strip().endswith("%") and texts.get("p1", "").strip():
        market["cost_share"] = market.pop("c1")
    return market


def explain_controls(scenario: Scenario, request: Request, reply: Reply) -> None:
    """Each box's unit, what was understood of it, and why it cannot matter if it cannot."""
    tables = {name: getattr(scenario, name) for name in _SHOWN_TABLES}
    tables |= {f"policies.{n}": policy for n, policy in enumerate(scenario.policies, 1)}
    hints = idle_settings(scenario)
    for name, table in tables.items():
        reply.echo(table, f"{name}.", scenario, request)
        for key, parameter in parameters(table.__class__).items():
            if "{" in (unit := getattr(parameter, "unit", "")):
                hints[f"unit:{name}.{key}"] = scenario.units.fill(unit)
    hints["unit:economics.p1"] = scenario.units.price
    if not scenario.priced:
        hints["economics.p1"] = "Without one, policies are judged by catch."
    elif "economics.c1" not in hints and scenario.economics.c1:
        share = percent(scenario.economics.c1 / scenario.revenue_of_effort())
        when = "in the last years of data" if scenario.history.catch else "at today's stock"
        hints["economics.c1"] = f"That is {share} of revenue {when}."
    reply.hints = (reply.hints or {}) | hints
    objectives.describe(scenario, request, reply)

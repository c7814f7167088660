"""Models of a fishery from elsewhere: the rows of a table, or a whole other fit."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..reading import Draws
from ..scenario import MODEL_KEYS, Scenario, in_unit, quoted, scenario_from_dict, tonnes_in
from ..scenario.numbers import significant
from .assessment import Assessment, brought_to_today, scenario_of, stock_table
from .market import Market

# A survey's bias, which a model of another size needs, lies within this factor of 1.
_MOST_BIAS = 10


def from_models(table: Draws, given: Assessment, market: Market) -> Scenario:
    """One reference model as the scenario, and the other rows as its models.

    It is the heaviest and, of those, the most central, since the policies are planned for it.
    """
    table, given, warnings = brought_to_today(table, given)
    own = _planned_row(table)
    row = _row(table, own)
    names = _names(table)
    stock_table_of(table, own)  # So that a refusal names the row.
    scenario = scenario_of(row, row, given, market, warnings)
    past = scenario.history.model_copy(update={"model": names[own]})
    scenario = scenario.model_copy(update={"history": past})
    models = _models(table, scenario, given, table.models[own].weight)
    return with_models(scenario, models[:own] + models[own + 1 :])


def with_table_of_models(scenario: Scenario, table: Draws, given: Assessment) -> Scenario:
    """With every row as one more model. The mean reference row weighs as much as the scenario."""
    first = given.first_year or scenario.simulation.first_year
    table, given, _ = brought_to_today(table, given.model_copy(update={"first_year": first}))
    weights = [row.weight for row in table.models if row.role == "reference"] or [1.0]
    return with_models(scenario, _models(table, scenario, given, float(np.mean(weights))))


def with_models(scenario: Scenario, models: Sequence[dict[str, Any]]) -> Scenario:
    """The scenario with these `models` too, each as a scenario file holds it."""
    data = scenario.to_dict()
    return scenario_from_dict(data | {"models": [*data.get("models", ()), *models]})


def _names(table: Draws) -> list[str]:
    named = (f"Model {row.name}" if row.name.isdecimal() else row.name for row in table.models)
    return [name or f"Model {n}" for n, name in enumerate(named, 1)]


def _row(table: Draws, place: int) -> Draws:
    one = slice(place, place + 1)
    peaks = None if table.bmsy_over_k is None else table.bmsy_over_k[one]
    rows = {"fmsy": table.fmsy[one], "bmsy": table.bmsy[one], "status": table.status[one]}
    return replace(table, bmsy_over_k=peaks, **rows)  # type: ignore[arg-type]


def _planned_row(table: Draws) -> int:
    weights = np.array([row.weight * (row.role == "reference") for row in table.models])
    if not weights.any():
        raise InputError(
            f"Every model of {table.source} is for robustness. Make at least one a reference."
        )
    logs = np.log([table.fmsy, table.bmsy, table.status])
    distances = np.abs(logs - np.median(logs[:, weights > 0], axis=1, keepdims=True)).sum(axis=0)
    return int(np.argmin(np.where(weights == weights.max(), distances, np.inf)))


def stock_table_of(table: Draws, place: int) -> dict[str, Any]:
    """The keys of [stock] that give one row its reference points and its state."""
    row = _row(table, place)
    try:
        stock = stock_table(row, row)[0]
    except InputError as error:
        raise InputError(f"In the model {quoted(_names(table)[place])}: {error}") from None
    return stock if "b" in stock else {k: v for k, v in stock.items() if k not in ("a", "c")}


def _models(
    table: Draws, scenario: Scenario, given: Assessment, usual_weight: float
) -> list[dict[str, Any]]:
    models = []
    for place, (name, row) in enumerate(zip(_names(table), table.models, strict=True)):
        stock = stock_table_of(table, place)
        stock["K"] = _mass(stock["K"], given.unit, scenario)
        values = {f"stock.{key}": value for key, value in stock.items()}
        if scenario.uncertainty.given:
            values["uncertainty.counted"] = False
        weight = significant([row.weight / usual_weight], 9)[0] if row.role == "reference" else 1
        about = {"name": name, "weight": weight, "role": row.role}
        models.append(about | {"first_year": given.first_year, "set": values})
    return models


def _mass(value: float, unit: str, scenario: Scenario) -> float | str:
    """In the scenario's own unit, unless it names another."""
    own = scenario.units.biomass
    if not unit or unit == own:
        return value
    if not (tonnes_in(unit) and tonnes_in(own)):
        raise InputError(
            f"Masses in {quoted(unit)} cannot be converted to this fishery's, {quoted(own)}. "
            "Give both the same biomass unit."
        )
    return in_unit(value, unit, 9)


def _every_key_of_the_ages(other: Scenario, scenario: Scenario) -> dict[str, Any]:
    """Defaults too, or the scenario's own values would show through them."""
    ages = other.ages.model_dump(exclude=set(other.ages.unused()), exclude_none=True)
    units = (tonnes_in(other.units.biomass) or 1, tonnes_in(scenario.units.biomass) or 1)
    if all(one.units.biomass for one in (other, scenario)):
        ages["numbers"] = significant(np.multiply(other.ages.numbers, units[0] / units[1]), 9)
    return {f"ages.{key}": value for key, value in ages.items()}


def with_another_fit(scenario: Scenario, other: Scenario) -> Scenario:
    """With the stock of another scenario as one more reference model, doubt and all.

    Both read the same index. So its survey is scaled to show today what the scenario's does, and
    a rule does not learn from it that the stock is another size.
    """
    data = other.to_dict()
    values = {
        f"{name}.{key}": value
        for name in ("ages", "productivity", "uncertainty")
        for key, value in data.get(name, {}).items()
    }
    unused = other.unused_keys()
    values |= {f"stock.{k}": v for k, v in data["stock"].items() if f"stock.{k}" not in unused}
    del values["stock.limit"]
    values["stock.K"] = _mass(float(other.stock.K), other.units.biomass, scenario)
    if not other.ages.numbers:
        values["stock.initial"] = float(other.stock.initial)
    if other.has_ages:
        values |= _every_key_of_the_ages(other, scenario)
    values["uncertainty.counted"] = other.uncertainty.counted
    values["fleet.creep"] = other.fleet.creep
    for key in (key for key in MODEL_KEYS if key.startswith("productivity.")):
        values.setdefault(key, getattr(other.productivity, key.partition(".")[2]))
    size = (tonnes_in(other.units.biomass) or 1) / (tonnes_in(scenario.units.biomass) or 1)
    theirs = other.stock.K * other.stock.initial * (size if other.units.biomass else 1)
    bias = scenario.management.survey_bias * scenario.stock.K * scenario.stock.initial / theirs
    if not 1 / _MOST_BIAS <= bias <= _MOST_BIAS:
        raise InputError(
            f"Today's stock in {quoted(other.name)} is {1 / bias:.3g} times this fishery's. Give "
            "a fit of the same fishery, in the same unit."
        )
    values["management.survey_bias"] = significant([bias], 4)[0]
    name = "Another fit" if other.name == scenario.name else other.name[:80]
    if other.history.unsafe:
        name = f"{name.removesuffix(' (poorly determined fit)')[:66]} (unsafe fit)"
    first = other.simulation.first_year
    return with_models(scenario, [{"name": name, "first_year": first, "set": values}])

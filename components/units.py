"""A box for a stock, catch or effort: a number, and beside it a list of units.

The two are separate fields, so that a number typed alone means what the list shows.
"""

from collections.abc import Mapping
from typing import get_args

from harvest_core.presentation.settings import equivalents
from harvest_core.scenario import Scenario
from harvest_core.scenario.numbers import readings
from harvest_core.scenario.quantities import (
    BARE_UNITS,
    Amount,
    Conversions,
    Kind,
    Quantity,
    joined,
    split,
    tonnes_in,
)
from harvest_core.scenario.schema import Table, parameters
from harvest_core.scenario.tables import Units

from .stops import text_of

UNIT = ":unit"
# By a unit's text, which is empty for a bare number: its label, and the bare number in one of it.
Options = dict[str, tuple[str, float]]


def options_for(kind: Kind, conversions: Conversions) -> Options:
    offered = conversions.offered(kind)
    bare = BARE_UNITS.get(kind) or next(iter(offered))
    labels = {
        "K": "× K",
        "r/q": "× r/q",
        conversions.effort: Units(effort=conversions.effort).efforts,
    }
    return {
        "" if unit == bare else unit: (labels.get(unit, unit), size)
        for unit, size in offered.items()
    }


def all_options(conversions: Conversions) -> dict[str, Options]:
    return {kind: options_for(kind, conversions) for kind in get_args(Kind)}


def _option_for(value: Quantity, kind: Kind, conversions: Conversions) -> str | None:
    """The listed unit that the quantity is written in."""
    unit = (split(value.text) or ("", ""))[1]
    for option in filter(None, options_for(kind, conversions)):
        same_mass = tonnes_in(option) is not None and tonnes_in(option) == tonnes_in(unit)
        if same_mass or option.lower() == unit.lower():
            return option
    return None


def texts_for(key: str, amount: Amount, value: object, conversions: Conversions) -> dict[str, str]:
    """An empty box starts in F or biomass."""
    text, unit = text_of(value), ""
    if value is None:
        unit = conversions.usual_unit(amount.kind)
    elif isinstance(value, Quantity) and (option := _option_for(value, amount.kind, conversions)):
        text, unit = (split(value.text) or (text, ""))[0], option
    return {key: text, key + UNIT: unit}


def with_units(texts: Mapping[str, str]) -> dict[str, str]:
    """Each number joined to its unit. A unit that is typed in the box overrides the list."""
    return {
        key: joined(text.strip(), texts.get(key + UNIT, "")) if readings(text) else text
        for key, text in texts.items()
        if not key.endswith(UNIT)
    }


def amounts_in(table: Table) -> dict[str, tuple[Amount, float]]:
    return {
        key: (amount, value)
        for key, amount in parameters(type(table)).items()
        if isinstance(amount, Amount) and (value := getattr(table, key)) is not None
    }


def echoes(table: Table, prefix: str, scenario: Scenario) -> dict[str, str]:
    """What was understood of each box."""
    shares = {
        prefix + key: f"That is {100 * value:g}%."
        for key, number in parameters(type(table)).items()
        if getattr(number, "unit", "") in ("share", "chance") and (value := getattr(table, key))
    }
    return shares | {
        prefix + key: words
        for key, (amount, value) in amounts_in(table).items()
        if (words := equivalents(amount, value, scenario))
    }


def typed_units(
    table: Table, prefix: str, fields: Mapping[str, str], conversions: Conversions
) -> dict[str, str]:
    """New choices for the lists beside which another unit was typed."""
    return {
        prefix + key + UNIT: option
        for key, (amount, value) in amounts_in(table).items()
        if isinstance(value, Quantity)
        and (option := _option_for(value, amount.kind, conversions) or "")
        != fields.get(prefix + key + UNIT, option)
    }

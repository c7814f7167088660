"""A box for a stock, catch or effort: a number, and beside it a list of units.

The two are separate fields, so that a number typed alone means what the list shows.
"""

from collections.abc import Mapping
from typing import get_args

from harvest_core.presentation.common import equivalents
from harvest_core.scenario import (
    BARE_UNITS,
    Amount,
    Amounts,
    Conversions,
    Kind,
    Quantity,
    Scenario,
    Units,
    joined,
    members,
    readings,
    split,
    tonnes_in,
)
from harvest_core.scenario.schema import Table, parameters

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


def amount_of(parameter: object) -> Amount | None:
    """What a box with a list of units holds, once or several times."""
    each = parameter.each if isinstance(parameter, Amounts) else parameter
    return each if isinstance(each, Amount) else None


def texts_for(key: str, amount: Amount, value: object, conversions: Conversions) -> dict[str, str]:
    """An empty box starts in biomass, and in boats or else F."""
    values = value if isinstance(value, tuple) else () if value is None else (value,)
    texts = list(map(text_of, values))
    unit = "" if values else conversions.usual_unit(amount.kind)
    if unit == "F" and conversions.counts_boats:
        unit = conversions.effort
    options = {
        _option_for(one, amount.kind, conversions) if isinstance(one, Quantity) else None
        for one in values
    }
    if len(options) == 1 and (option := options.pop()):
        texts = [(split(text) or (text, ""))[0] for text in texts]
        unit = option
    return {key: "; ".join(texts), key + UNIT: unit}


def with_units(texts: Mapping[str, str]) -> dict[str, str]:
    """Each number joined to its unit. A unit that is typed in the box overrides the list."""

    def whole(text: str, unit: str | None) -> str:
        if readings(text):
            return joined(text.strip(), unit or "")
        if unit is None or len(parts := members(text)) < 2:
            return text
        return "; ".join(whole(part, unit) for part in parts)

    return {
        key: whole(text, texts.get(key + UNIT))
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

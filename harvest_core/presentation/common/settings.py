"""A scenario's settings in words: what was assumed, and what changed."""

from collections.abc import Iterator

from ...scenario import Scenario
from ...scenario.ages import LengthsAt
from ...scenario.numbers import grouped
from ...scenario.parameters import Choice, Number, Parameter
from ...scenario.policies import MARKS, level_words
from ...scenario.quantities import Amount, Amounts, Quantity
from ...scenario.scenario import MODEL_TABLES, TABLES
from ...scenario.schema import Table, parameters
from .rounding import magnitude


def title_of(parameter: Parameter) -> str:
    """A parameter's label, with its symbol in brackets."""
    symbol = parameter.symbol if isinstance(parameter, Number) else ""
    return f"{parameter.label} ({symbol})" if symbol else parameter.label


def in_use(scenario: Scenario) -> Iterator[tuple[str, Parameter, object]]:
    """The dotted key, declaration and value of each setting that bears on the result."""
    unused = scenario.unused_keys()
    for name in MODEL_TABLES:
        for key, parameter in parameters(TABLES[name]).items():
            if f"{name}.{key}" not in unused:
                yield f"{name}.{key}", parameter, getattr(getattr(scenario, name), key)


def shown(parameter: Parameter, value: object) -> str:
    """A parameter's value, as people read it."""
    if isinstance(parameter, Choice):
        return parameter.options[str(value)]
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(parameter, LengthsAt) and isinstance(value, tuple) and value:
        return f"{value[0]:g}" + "".join(f" (95% at {most:g})" for most in value[1:])
    if isinstance(value, tuple):
        return f"{len(value)} values" if value else "none"
    if isinstance(value, float) and not isinstance(value, Quantity):
        return f"{value:,.10g}" if 1e4 <= value < 1e15 else f"{value:.6g}".replace("e-0", "e-")
    return "none" if value is None else str(value)


def described(parameter: Parameter, value: object, scenario: Scenario) -> str:
    """With its unit. A stock, catch or effort is as written, or else in biomass or F."""
    if isinstance(parameter, Amounts) and isinstance(value, tuple):
        return ", then ".join(described(parameter.each, one, scenario) for one in value)
    if not isinstance(value, float | int) or not isinstance(parameter, Number):
        return shown(parameter, value)
    if isinstance(parameter, Amount) and parameter.kind != "capacity":
        return scenario.conversions.words(value, parameter.kind)
    if isinstance(parameter, Amount) and not isinstance(value, Quantity):
        scale = magnitude("biomass", value, scenario)
        return f"{shown(parameter, value / scale.divisor)} {scale.unit}".strip()
    if parameter.symbol == "p1":
        return f"{shown(parameter, value * scenario.units.price_size)} {scenario.units.price}"
    if parameter.unit in ("share", "chance"):
        return level_words(value)
    unit = "" if isinstance(value, Quantity) else scenario.units.fill(parameter.unit)
    unit = "year" if (unit, value) == ("years", 1) else unit
    return f"{shown(parameter, value)} {unit}".strip()


def equivalents(parameter: Amount, value: float, scenario: Scenario) -> str:
    """What was understood of a stock, catch or effort, in each unit that a manager may think in.

    `value` is bare: a share of K, or a multiple of r/q.
    """
    conversions = scenario.conversions
    kind = parameter.kind
    if kind == "capacity" and not isinstance(value, Quantity):
        return ""
    masses = [] if kind == "effort" else [conversions.usual_unit(kind)]
    units = {
        "stock": ["Bmsy", "K"],
        "threshold": ["K"],
        "catch": ["MSY"],
        "effort": ["F", "Fmsy"],
    }.get(kind, [])
    texts = [conversions.quantity(value, kind, unit).text for unit in masses + units]
    if kind == "effort":
        effort = value * scenario.effort_unit / scenario.fleet.q
        texts.append(f"{grouped(effort, 3)} {scenario.units.efforts or 'units of effort'}")
    return " = ".join(texts)


def assumptions(scenario: Scenario) -> Iterator[tuple[str, str]]:
    """The title and the value of each setting that is in use."""
    for key, parameter, value in in_use(scenario):
        idle = key.startswith("uncertainty.") and not (value and scenario.uncertainty.given)
        idle = idle or (key.startswith("productivity.") and scenario.productivity_is_idle)
        if value is not None and not idle:
            yield title_of(parameter), described(parameter, value, scenario)


def policy_settings(policy: Table, scenario: Scenario) -> str:
    """A policy's settings in one line, in the scenario's units."""
    declared = parameters(type(policy)).items()
    unsaid = ["label", *MARKS, *["closed_months"] * (not getattr(policy, "closed_months", 0))]
    pairs = [(p, getattr(policy, key)) for key, p in declared if key not in unsaid]
    return "; ".join(
        f"{parameter.label.lower()} {described(parameter, value, scenario)}"
        for parameter, value in pairs
        if value is not None and value is not False and value != ()
    )


def changes_between(before: Scenario, after: Scenario) -> list[str]:
    """A few words for each setting that differs."""
    earlier = {key: value for key, _, value in in_use(before)}

    def words(parameter: Parameter, value: object, scenario: Scenario) -> str:
        has_unit = isinstance(parameter, Amount) or getattr(parameter, "symbol", "") == "p1"
        return described(parameter, value, scenario) if has_unit else shown(parameter, value)

    changes = [
        f"{title_of(parameter)} {then} → {now}"
        for key, parameter, value in in_use(after)
        if earlier.get(key, value) != value
        and (then := words(parameter, earlier[key], before))
        != (now := words(parameter, value, after))
    ]
    if before.priced != after.priced:
        changes.append("a price was given" if after.priced else "the price was removed")
    return changes if before.policies == after.policies else [*changes, "the policies"]

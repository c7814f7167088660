"""A scenario's settings in words: what was assumed, and what changed."""

from collections.abc import Iterator

from ..scenario import Scenario
from ..scenario.parameters import Choice, Number, Parameter
from ..scenario.scenario import TABLES
from ..scenario.tables import LAW_PARAMETERS, Table, parameters
from .rounding import amount


def title_of(parameter: Parameter) -> str:
    symbol = parameter.symbol if isinstance(parameter, Number) else ""
    return f"{parameter.label} ({symbol})" if symbol else parameter.label


def in_use(scenario: Scenario) -> Iterator[tuple[str, Parameter, object]]:
    """The dotted key, declaration and value of each setting that bears on the result."""
    unused = {
        k for law, keys in LAW_PARAMETERS.items() if law != scenario.stock.growth for k in keys
    }
    if scenario.simulation.method != "published":
        unused |= {"time_steps", "stock_steps"}
    for name, table in TABLES.items():
        for key, parameter in parameters(table).items():
            if name != "units" and key not in unused:
                yield f"{name}.{key}", parameter, getattr(getattr(scenario, name), key)


def shown(parameter: Parameter, value: object) -> str:
    if isinstance(parameter, Choice):
        return parameter.options[str(value)]
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.10g}" if 1e5 <= value < 1e10 else f"{value:.6g}".replace("e-0", "e-")
    return "none" if value is None else str(value)


def absolute(parameter: Parameter, value: object, scenario: Scenario) -> str:
    """A share of K or a multiple of r/q in the scenario's own units; else nothing."""
    if not isinstance(parameter, Number) or not isinstance(value, float):
        return ""
    stock, units = scenario.stock, scenario.units
    if parameter.unit.startswith("share of K"):
        return amount(value * stock.K, units.biomass + parameter.unit.removeprefix("share of K"))
    if parameter.unit == "× r/q":
        return amount(value * stock.r / scenario.fleet.q, units.effort or "units")
    return ""


def assumptions(scenario: Scenario) -> Iterator[tuple[str, str]]:
    for _, parameter, value in in_use(scenario):
        unit = scenario.units.fill(parameter.unit) if isinstance(parameter, Number) else ""
        other = absolute(parameter, value, scenario)
        yield title_of(parameter), f"{shown(parameter, value)} {unit}" + f" = {other}" * bool(other)


def policy_settings(policy: Table) -> str:
    pairs = [(p, getattr(policy, k)) for k, p in parameters(type(policy)).items() if k != "label"]
    return "; ".join(f"{p.label.lower()} {shown(p, v)}" for p, v in pairs if v not in (None, False))


def changes_between(before: Scenario, after: Scenario) -> list[str]:
    earlier = {key: value for key, _, value in in_use(before)}
    changes = [
        f"{title_of(parameter)} {shown(parameter, earlier[key])} → {shown(parameter, value)}"
        for key, parameter, value in in_use(after)
        if earlier.get(key, value) != value
    ]
    return changes + ["the policies"] * (before.policies != after.policies)

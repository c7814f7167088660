"""From plain data to a `Scenario`, with every problem reported at once in plain words."""

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from ..errors import InputError, Problem
from .ages import AGE_STRUCTURED, Ages, checks
from .laws import implied_changes
from .models import MAX_MODELS, Model
from .objectives import MAX_OBJECTIVES, Objective
from .parameters import Number, Parameter, quoted, suggest
from .policies import MAX_POLICIES, POLICY_KINDS, Constant, OpenAccess, Periodic
from .scenario import FORMAT_VERSION, LISTS, TABLES, AnyTable, Scenario
from .schema import Table, parameters
from .stress import STRESS_NEEDS_A_LAW, StressCase
from .tables import Productivity
from .uncertainty import Uncertainty

_COUNTS = {
    "policies": (1, MAX_POLICIES),
    "objectives": (0, MAX_OBJECTIVES),
    "models": (0, MAX_MODELS),
}


def scenario_from_dict(data: Mapping[str, Any]) -> Scenario:
    """Validate the contents of a scenario file. Policies are numbered from 1 in messages.

    Parameters
    ----------
    data
        A dict for each table, and a list of them for "policies", "objectives" and "models". A bare
        stock or yearly catch is a share of K, and a bare effort a multiple of r/q. Text may give a
        unit, as in "150 kt".

    Returns
    -------
    Scenario
        Frozen and valid. An `InputError` names every value that is not.
    """
    fields = dict(data)
    version = fields.pop("version", FORMAT_VERSION)
    if isinstance(version, bool) or version not in (FORMAT_VERSION, str(FORMAT_VERSION)):
        remedy = f"This release reads version {FORMAT_VERSION}; a newer file needs a newer release."
        raise InputError([Problem("version", f"{quoted(version)} is not known. {remedy}")])
    for name, (fewest, most) in _COUNTS.items():
        if (
            isinstance(listed := fields.get(name), list | tuple)
            and not fewest <= len(listed) <= most
        ):
            message = f"There are {len(listed)} {name}. Give from {fewest} to {most}."
            raise InputError([Problem(name, message)])
    scenario = table_from_dict(Scenario, fields)
    problems = list(_unpublished(scenario)) if scenario.simulation.method == "published" else []
    for number, model in enumerate(scenario.models, 1):
        try:
            as_in_model(scenario, model, f"models.{number}.set.")
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
    return scenario


def as_in_model(scenario: Scenario, model: Model, prefix: str = "") -> Scenario:
    """The scenario with the values that a model sets. `prefix` is for messages.

    It describes a true world, and nothing is planned for it. So the fleet's bounds keep their F
    when r differs, and the policies and today's estimate stay in the terms of the planned stock.
    """
    other = scenario.alone().model_copy()
    for name in dict.fromkeys(key.partition(".")[0] for key, _ in model.set):
        values = model.values_in(name)
        # Lists of plausible stocks cannot be mixed with another fit's.
        base = {} if name == "uncertainty" else dict(getattr(scenario, name))
        # Nor can one description of the ages with another.
        if name == "ages" and ("weight" if scenario.ages.by_length else "max_length") in values:
            base = {}
        if name == "stock":
            base |= dict(base.pop("others"))
            values |= {} if "growth" in values else implied_changes(base["growth"], values)
        if name == "economics" and not scenario.priced:
            message = "The scenario has no price, so a model can set no money. Give it one."
            raise InputError([Problem(f"{prefix}economics.{next(iter(values))}", message)])
        if name == "fleet":
            base = {key: base[key] for key in ("q", "creep")} | {"max_effort": 2}
        other.__dict__[name] = table_from_dict(TABLES[name], base | values, f"{prefix}{name}.")
    _settle_the_kind(other, model, prefix)
    other.__dict__["stock"] = other.converted(other.stock, f"{prefix}stock.")
    bounds = ("min_effort", "max_effort")
    own = [key for key in bounds if key in model.values_in("fleet")]
    ratio = scenario.effort_unit / other.effort_unit
    kept = {key: getattr(scenario.fleet, key) * ratio for key in bounds if key not in own}
    fleet = other.fleet.model_copy(update=kept)
    other.__dict__["fleet"] = other.converted(fleet, f"{prefix}fleet.") if own else fleet
    if other.fleet.min_effort > other.fleet.max_effort:
        message = "The least effort is then above the greatest. Set both."
        raise InputError([Problem(f"{prefix}fleet.{own[0]}", message)])
    if other.uncertain and scenario.simulation.method == "published" and not scenario.uncertain:
        message = "The published scheme takes the stock as known. Use the accurate method."
        raise InputError([Problem(f"{prefix}uncertainty", message)])
    return other


def _settle_the_kind(world: Scenario, model: Model, prefix: str) -> None:
    """A model with ages leaves behind what only the scenario's growth law could follow."""
    own = model.values_in("stock")
    if model.values_in("ages") and "growth" not in own:
        world.__dict__["stock"] = world.stock.model_copy(update={"growth": AGE_STRUCTURED})
    if not world.has_ages:
        world.__dict__["ages"] = Ages()
        world.settle_the_stock(prefix)
        return
    if model.stress != StressCase():
        raise InputError([Problem(prefix.replace("set.", "stress"), STRESS_NEEDS_A_LAW)])
    money = world.economics.model_copy(update={"stock_left": "worthless"})
    world.__dict__.update(uncertainty=Uncertainty(), productivity=Productivity(), economics=money)
    if "initial" in own and "numbers" not in model.values_in("ages"):
        world.__dict__["ages"] = world.ages.model_copy(update={"numbers": ()})
    world.settle_the_stock(prefix)
    problems = [*checks.beyond_whole_years(world, planned_for=False), *world.gears_beyond_use()]
    if problems:
        where = f"In the model {quoted(model.name)}" if model.name else "In a model with ages"
        raise InputError(Problem(p.field, f"{where}: {p.message}") for p in problems)


def _unpublished(scenario: Scenario) -> Iterator[Problem]:
    """What the papers' scheme cannot do."""
    remedy = "Use the accurate method"
    if scenario.economics.stock_left == "valued":
        message = f'"valued" is not part of the published scheme. {remedy}, or "worthless".'
        yield Problem("economics.stock_left", message)
    if scenario.uncertain:
        message = f'"published" takes the stock as known. {remedy}, or do not count the doubt.'
        yield Problem("simulation.method", message)
    yield from _off_the_grid(scenario)


def _off_the_grid(scenario: Scenario) -> Iterator[Problem]:
    """The published scheme can decide and record only on its own time steps."""
    horizon = scenario.simulation.horizon
    count = scenario.simulation.time_steps
    if count < horizon:
        remedy = f"Risk is judged each year, so use at least {math.ceil(horizon)}."
        yield Problem("simulation.time_steps", f"{count} is too few for the horizon. {remedy}")
        return
    steps = [getattr(policy, "step", 0) for policy in scenario.policies]
    for policy in scenario.policies:
        by_the_calendar = isinstance(policy, Constant) and not policy.steady
        if by_the_calendar or isinstance(policy, Periodic | OpenAccess):
            steps += [1.0, policy.planned_closure]
    for step in dict.fromkeys(steps):
        multiple = step * count / horizon
        if not math.isclose(multiple, round(multiple), rel_tol=1e-3):
            fitting = Fraction(horizon / step).limit_denominator(1000).numerator
            yield Problem(
                "simulation.time_steps",
                f"{count} gives time steps of {horizon / count:.4g} years, and a policy's step of "
                f"{step:.4g} is not a multiple of that. Use a multiple of {fitting}, or another "
                "step.",
            )


def table_from_dict(table: type[AnyTable], data: Mapping[str, Any], prefix: str = "") -> AnyTable:
    """The `data` as any declared `table`, validated. `prefix` goes before the keys in messages."""
    try:
        return table.model_validate(data)
    except ValidationError as error:
        problems = []
        for details in error.errors():
            cause = details.get("ctx", {}).get("error")
            if isinstance(cause, InputError):
                problems += cause.problems
            else:
                problems.append(_explain(details, table, data, prefix))
        raise InputError(problems) from None


def with_changes(scenario: Scenario, changes: Mapping[str, object]) -> Scenario:
    """Copy a scenario with some new values.

    Parameters
    ----------
    scenario
        It stays as it is.
    changes
        Keyed like "stock.sigma" or "policies.2.step", in the units of a file. "policies.step"
        changes every policy that has a step. An exponent makes the logistic law the generalized
        one.

    Returns
    -------
    Scenario
        Frozen and valid. An `InputError` names every value that is not.
    """
    data = scenario.to_dict()
    if "economics.p1" in changes:
        data["economics"].pop("priced", None)
    if "advice.option" in changes:
        data.get("advice", {}).pop("marked", None)
    for key, value in changes.items():
        *path, last = key.split(".")
        if path[:1] == ["models"] and path[2:3] == ["set"]:
            last = ".".join([*path[3:], last])
            del path[3:]
        for table in _tables_at(data, path, key):
            table[last] = value
    changed = scenario_from_dict(data)
    values = vars(changed.stock) | dict(changed.stock.others)
    moved = {key: value for key, value in values.items() if f"stock.{key}" in changes}
    if "growth" in moved:
        # A program that names the law keeps all else as it is.
        return changed
    implied = implied_changes(changed.stock.growth, moved)
    return (
        with_changes(changed, {f"stock.{k}": v for k, v in implied.items()}) if implied else changed
    )


def parameter_at(scenario: Scenario, key: str) -> Parameter:
    """The declaration behind a key of `with_changes`."""
    *path, last = key.split(".")
    data = _tables_at(scenario.to_dict(), path, key)[0]
    table = POLICY_KINDS.get(data.get("kind", "")) or TABLES.get("".join(path), Scenario)
    if last not in parameters(table):
        raise InputError([Problem(key, _unknown_key(last, table))])
    return parameters(table)[last]


def _tables_at(data: dict[str, Any], path: list[str], key: str) -> list[dict[str, Any]]:
    policies = data["policies"]
    match path:
        case [] if key not in (*TABLES, "policies"):
            return [data]
        case [table] if table in TABLES:
            return [data.setdefault(table, {})]
        case ["policies", number] if number in map(str, range(1, len(policies) + 1)):
            return [policies[int(number) - 1]]
        case ["policies", _]:
            message = f"There is no such policy. Number them from 1 to {len(policies)}."
        case ["objectives" | "models" as name, number, *inner] if inner in (
            [],
            ["set"],
            ["stress"],
        ):
            listed = data.get(name, [])
            if number in map(str, range(1, len(listed) + 1)):
                found = listed[int(number) - 1]
                return [found.setdefault(inner[0], {}) if inner else found]
            message = f"There is no such one among the {len(listed)} {name}. They count from 1."
        case ["policies"]:
            field = key.removeprefix("policies.")
            fields = [POLICY_KINDS.get(p["kind"], Table).model_fields for p in policies]
            if having := [p for p, own in zip(policies, fields, strict=True) if field in own]:
                return having
            message = f"No policy has this key. {suggest(field, [k for f in fields for k in f])}"
        case [table]:
            message = f"{quoted(table)} is not a table. {suggest(table, [*TABLES, *LISTS])}"
        case _:
            message = "This is not one value. Write it as table.key, such as stock.sigma."
    raise InputError([Problem(key, message)])


def _explain(
    error: ErrorDetails, root: type[Table], data: Mapping[str, Any], prefix: str
) -> Problem:
    path, table = _locate(error["loc"], root, data)
    key = "".join(path[-1:])
    value = error["input"]
    context = error.get("ctx", {})
    match error["type"]:
        case "value_error":
            message = str(context["error"])
        case "conflict":
            path.append(context["field"])
            message = error["msg"]
        case "extra_forbidden":
            message = _unknown_key(key, table)
        case "missing":
            declared = parameters(table).get(key)
            wanted = declared.allowed if isinstance(declared, Number) else f"a [{key}] table"
            message = f"This is missing. Add {wanted}."
        case _ if len(path) > 2:
            message = f"{quoted(value)} does not fit here: {error['msg'].lower()}."
        case _:
            header = f"[[{path[0]}]]" if path[0] in LISTS else f"[{path[0]}]"
            message = f"{quoted(value)} does not fit here. Write keys under a {header} line."
    return Problem(prefix + ".".join(quoted(part)[1:-1] for part in path), message)


def _locate(
    location: tuple[int | str, ...], root: type[Table], data: Mapping[str, Any]
) -> tuple[list[str], type[Table]]:
    """The dotted key's parts, and the table that its last part belongs to."""
    match location:
        case (str(name), int(index)):
            return [name, str(index + 1)], Scenario
        case ("objectives" | "models" as name, int(index), *rest):
            table = Objective if name == "objectives" else StressCase if rest[1:] else Model
            return [name, str(index + 1), *map(str, rest)], table
        case ("policies", int(index), *rest):
            kind = POLICY_KINDS[data["policies"][index]["kind"]]
            return ["policies", str(index + 1), *map(str, rest)], kind
        case (str(table), key):
            return [table, str(key)], TABLES[table]
    return list(map(str, location)), root


def _unknown_key(key: str, table: type[Table]) -> str:
    homes = [name for name, other in TABLES.items() if key in other.model_fields]
    if homes and table not in (*POLICY_KINDS.values(), Uncertainty, Objective, Model, StressCase):
        return f'This key is not known here. Did you mean "{homes[0]}.{key}"?'
    choices = (["version"] if table is Scenario else []) + [
        k for k, f in table.model_fields.items() if not f.exclude and k != "priced"
    ]
    return f"This key is not known. {suggest(key, choices)}"

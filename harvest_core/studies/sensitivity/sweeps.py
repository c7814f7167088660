"""One scenario at many settings. Every point keeps the seed, so all share their weather."""

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ...errors import InputError, Problem
from ...evaluation import Evaluation, PolicyResult, judge
from ...model.plausible import paths_in
from ...operating import Weather
from ...scenario import Scenario, with_changes
from ...scenario.laws import laws_offering
from ...scenario.numbers import readings
from ...scenario.parameters import Number, Parameter, quoted
from ...scenario.quantities import Amount, Quantity, as_written, joined, split
from ...scenario.validation import parameter_at

MAX_POINTS = 1_000_000
_REMEDY = 'Give values such as {"stock.sigma": [0.1, 0.2]}.'
Changes = dict[str, Any]
# What a point yields: "changes", with "policies" and "best" or with "error". It is plain data.
Run = dict[str, Any]


@dataclass(frozen=True)
class Axis:
    """A key such as "stock.sigma", and the values that it takes."""

    key: str
    values: Sequence[Any]


def axes_of(scenario: Scenario, values: Mapping[str, Iterable[Any] | str]) -> list[Axis]:
    """An axis for each dotted key in `values`, from a list or from text such as "0.1:0.4:15".

    Refuses what would spoil every point, or too many points.
    """
    axes = [
        axis_from_text(scenario, key, given)
        if isinstance(given, str)
        else _axis(scenario, key, given)
        for key, given in values.items()
    ]
    if not axes:
        raise InputError(f"Nothing is varied. {_REMEDY}")
    refuse_unused(scenario, axes)
    count_points(axes)
    return axes


def listed_points(given: object) -> list[Changes]:
    """The points of a sweep that are given one by one, each as its changes."""
    points = list(given) if isinstance(given, Iterable) else []
    if not points or not all(isinstance(point, Mapping) for point in points):
        raise InputError(f"{quoted(given)} is not a list of points. {_REMEDY}")
    return [{key: _plain(value) for key, value in point.items()} for point in points]


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def _axis(scenario: Scenario, key: str, given: Iterable[Any]) -> Axis:
    values = list(given) if isinstance(given, Iterable) else []
    if not values:
        raise InputError([Problem(key, f"{quoted(given)} is not a list of values. Give one.")])
    values = list(map(_plain, values))
    try:
        parameter = parameter_at(scenario, key)
    except InputError:
        # A user's own law or policy need not declare a range, but it must have the key.
        with_changes(scenario.alone(), {key: values[0]})
        return Axis(key, values)
    try:
        return Axis(key, [as_written(parameter.check(value)) for value in values])
    except ValueError as error:
        raise InputError([Problem(key, str(error))]) from None


def axis_from_text(scenario: Scenario, key: str, text: str) -> Axis:
    """Values such as 0.1,0.2 or, with decimal commas, 0,1;0,2; or FROM:TO:COUNT, evenly spaced."""
    parameter = parameter_at(scenario, key)
    try:
        if ":" in text and isinstance(parameter, Number):
            return Axis(key, _range_from_text(parameter, text))
        return Axis(key, _list_from_text(parameter, text))
    except ValueError as error:
        raise InputError([Problem(key, str(error))]) from None


def _list_from_text(parameter: Parameter, text: str) -> list[Any]:
    words = text.strip(" ;,").split(";" if ";" in text else ",")
    if isinstance(parameter, Amount) and re.search(r"\d,\d{3}\s*[^\W\d]", text) and ";" not in text:
        raise ValueError(f"{quoted(text)} has thousands marks. Put semicolons between its values.")
    if len(set(words)) < len(words):
        remedy = "List each once, and with decimal commas put semicolons between values."
        raise ValueError(f"{quoted(text)} repeats a value. {remedy}")
    return [as_written(parameter.check(word)) for word in words]


def _range_from_text(number: Number, text: str) -> list[Any]:
    *ends, count = text.split(":")
    if len(ends) != 2 or not all(map(str.strip, ends)) or not count.strip().isdecimal():
        raise ValueError(f"{quoted(text)} is not a range. Write FROM:TO:COUNT, such as 0.1:0.5:9.")
    if not 2 <= int(count) <= MAX_POINTS:
        raise ValueError(f"A range has from 2 to {MAX_POINTS:,} points, not {int(count):,}.")
    low, high = (number.check(end) or 0 for end in ends)
    if isinstance(low, Quantity) or isinstance(high, Quantity):
        return _range_with_unit(ends, int(count))
    return spaced(number, low, high, int(count))


def _range_with_unit(ends: list[str], count: int) -> list[str]:
    (low, unit), (high, other) = (split(end) or (end, "") for end in ends)
    if unit != other:
        raise ValueError(f"{quoted(':'.join(ends))} mixes units. Give both ends the same one.")
    # Beside a unit, a comma before three digits marks thousands.
    first, last = (readings(end)[-1] for end in (low, high))
    return [joined(f"{value:.10g}", unit) for value in np.linspace(first, last, count)]


def spaced(
    number: Number, low: float, high: float, count: int, *, log: bool = False
) -> list[float]:
    """Up to `count` rounded values from `low` to `high`, within the parameter's range.

    They are evenly spaced or, with `log`, in even ratios.
    """
    values = (np.geomspace if log else np.linspace)(low, high, count).tolist()
    rounded = (round(v) if number.whole else float(f"{v:.10g}") for v in values)
    return list(dict.fromkeys(min(max(v, number.low), number.high) for v in rounded))


def count_points(axes: Sequence[Axis], most: int = MAX_POINTS) -> int:
    """How many points the axes make. More than `most` are refused."""
    count = math.prod(len(axis.values) for axis in axes)
    if count > most:
        raise InputError(f"That is {count:,} points, and the limit is {most:,}. Use fewer values.")
    return count


def idle_with_its_kind(scenario: Scenario) -> set[str]:
    """The keys that the scenario's stock has no use for, because it has ages or has none."""
    idle = {key for key in scenario.unused_keys() if key.startswith("ages.")}
    if scenario.has_ages:
        idle |= {"stock.r", "stock.sigma", *["stock.initial"] * bool(scenario.ages.numbers)}
    return idle


def refuse_unused(scenario: Scenario, axes: Sequence[Axis]) -> None:
    """Varying what the growth law ignores would give equal rows, which read as "no effect"."""
    laws = next((a.values for a in axes if a.key == "stock.growth"), [scenario.stock.growth])
    for axis in axes:
        if axis.key in idle_with_its_kind(scenario):
            kind = "a stock with ages" if scenario.has_ages else "a stock without ages"
            raise InputError([Problem(axis.key, f"This has no effect on {kind} like this one.")])
        offering = laws_offering(axis.key.removeprefix("stock."))
        if not set(laws) & set(offering):
            remedy = f"Set stock.growth={offering[0]} first."
            raise InputError([Problem(axis.key, f"The {laws[0]} law does not use this. {remedy}")])


def points_of(axes: Sequence[Axis]) -> Iterator[Changes]:
    """Every combination of the values of the `axes`, the last changing fastest."""
    keys = [axis.key for axis in axes]
    for values in itertools.product(*(axis.values for axis in axes)):
        yield dict(zip(keys, values, strict=True))


def name_of(changes: Mapping[str, Any]) -> str:
    """A point's changes, as key=value."""
    return ", ".join(f"{key}={value}" for key, value in changes.items())


@lru_cache(maxsize=2)
def shared_weather(seed: int, paths: int) -> Weather:
    return Weather(seed, paths)


def run_point(scenario: Scenario) -> Run:
    """Compare the scenario's policies, as the plain data of one run."""
    weather = shared_weather(scenario.simulation.seed, paths_in(scenario))
    policies, optimum, _ = judge(Evaluation(scenario, weather=weather))
    return summary(policies, optimum, scenario)


def summary(policies: list[PolicyResult], optimum: PolicyResult, scenario: Scenario) -> Run:
    """`best` has the places of the most profitable workable policy, and of its ties."""
    workable = [i for i, result in enumerate(policies) if result.workable]
    workable.sort(key=lambda i: -policies[i].expected_profit)
    best = [i for i in workable if (gap := policies[i].against(policies[workable[0]])) and gap.tie]
    gaps = [result.against(optimum) for result in policies]
    rows = [
        result.to_dict() | {"gives_up_percent": None if gap is None else 0.0 - gap.percent}
        for result, gap in zip(policies, gaps, strict=True)
    ]
    return {"policies": rows, "best": best, "years": scenario.simulation.years}


def value_in(policy: Mapping[str, Any], measure: str) -> float | None:
    """A measure, or "expected_profit" or "gives_up_percent", from a policy's plain data."""
    if measure.startswith("risk_"):
        return policy["risk"][measure.removeprefix("risk_")]
    found = policy[measure]
    return found["mean"] if isinstance(found, dict) else found


def scenarios_at(scenario: Scenario, points: Iterable[Changes]) -> Iterator[Scenario]:
    """The scenario at each of the `points` that is valid."""
    for changes in points:
        try:
            yield with_changes(scenario.alone(), changes)
        except InputError:
            continue

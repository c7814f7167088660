"""The values that a scenario had when it was fitted, against which later changes show."""

import contextlib

from ..errors import InputError
from .quantities import as_written
from .scenario import MODEL_TABLES, TABLES, Scenario
from .validation import scenario_from_dict


def values_of(scenario: Scenario) -> dict[str, str]:
    """Each single value of the model that is not the default, as text under its dotted key."""
    return {
        f"{name}.{key}": str(as_written(value))
        for name in MODEL_TABLES
        for key, value in getattr(scenario, name)
        if not isinstance(value, tuple) and value != TABLES[name].model_fields[key].default
    }


def fitted_values(scenario: Scenario) -> dict[str, str]:
    """What `recorded` wrote down."""
    pairs = (text.partition("=") for text in scenario.history.as_fitted)
    return {key: value for key, _, value in pairs}


def recorded(scenario: Scenario, values: dict[str, str] | None = None) -> Scenario:
    """The scenario with its values, or these, written down as those of the fit."""
    given = values_of(scenario) if values is None else values
    listed = tuple(
        f"{key}={value}"[:80] for key, value in given.items() if key != "economics.priced"
    )
    past = scenario.history.model_copy(update={"as_fitted": listed[:40]})
    return scenario.model_copy(update={"history": past})


def as_fitted(scenario: Scenario) -> Scenario | None:
    """The scenario with the values that were written down; None if there are none."""
    data = scenario.alone().to_dict()
    values = fitted_values(scenario)
    for name in MODEL_TABLES:
        data[name] = {k: v for k, v in data.get(name, {}).items() if isinstance(v, list)}
    for key, value in values.items():
        name, _, field = key.partition(".")
        if name in MODEL_TABLES:
            data[name][field] = value
    del data["policies"]
    with contextlib.suppress(InputError):
        return scenario_from_dict(data) if values else None
    return None

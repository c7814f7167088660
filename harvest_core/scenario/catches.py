"""Catches as people give them to a command or a box: bare in the biomass unit, or with a unit."""

from collections.abc import Iterable

from ..errors import InputError, Problem
from .decision import AdviceSettings
from .numbers import readings
from .quantities import in_unit, members
from .scenario import Scenario
from .validation import table_from_dict

Catches = Iterable[float | str] | float | str


def catches_in(scenario: Scenario, given: Catches, field: str) -> list[float]:
    """The catches that were `given`, in the biomass unit. `field` names them in an error.

    Text may hold several, as in "40 kt; 32 kt".
    """
    texts = [given] if isinstance(given, str | float | int) else given
    try:
        unit = scenario.units.biomass
        texts = [text if isinstance(text, str) else in_unit(text, unit, 12) for text in texts]
        return [_catch(scenario, part) for text in texts for part in members(text)]
    except InputError as error:
        raise InputError(Problem(field, problem.message) for problem in error.problems) from None


def _catch(scenario: Scenario, text: str) -> float:
    text = f"{text} {scenario.units.biomass or 'biomass'}" if readings(text) else text
    share = scenario.converted(table_from_dict(AdviceSettings, {"catch": text})).catch
    if share is None:
        raise InputError("A catch is left empty. Enter one for each year, with 0 for none.")
    return float(f"{share * scenario.stock.K:.10g}")

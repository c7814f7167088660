"""Which operating model a scenario has."""

from collections.abc import Callable
from typing import Any, TypeVar

from ..errors import InputError
from ..scenario import Scenario
from ..scenario.ages import AGE_STRUCTURED
from ..scenario.laws import GROWTH_LAWS, LAWS
from ..scenario.stock_kinds import STOCK_KINDS
from ..support.installation import note_extension
from .ages.model import AgeStructured
from .model import OperatingModel
from .production.model import ProductionModel

Kind = TypeVar("Kind", bound=type[OperatingModel])


def model_of(scenario: Scenario) -> OperatingModel:
    """The true world that the scenario describes."""
    kind: Any = STOCK_KINDS.get(scenario.stock.growth, ProductionModel)
    kind = AgeStructured if scenario.has_ages else kind
    return kind.of(scenario)


def register_stock(name: str, title: str = "") -> Callable[[Kind], Kind]:
    """Make an `OperatingModel` available as `stock.growth = name`.

    Parameters
    ----------
    name
        What scenario files call the kind.
    title
        What the pages call it. By default, the name with a capital.

    Returns
    -------
    decorator
        For the class, which also needs the class method `maximum_yield(scenario)`.
    """

    def register(kind: Kind) -> Kind:
        if name.lower() in (*LAWS, AGE_STRUCTURED):
            raise InputError(f'"{name}" is a growth law or is built in. Choose another name.')
        if missing := sorted(kind.__abstractmethods__):
            raise InputError(f"{kind.__name__} lacks {', '.join(missing)}. Add each as a method.")
        registered: Any = kind
        registered.title = GROWTH_LAWS[name.lower()] = title or name.capitalize()
        STOCK_KINDS[name.lower()] = registered
        note_extension(kind)
        return kind

    return register

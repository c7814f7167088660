"""Names that a released manual shows, for the programs that were written against it.

Nothing in the package uses them.
"""

import sys
from collections.abc import Callable
from dataclasses import fields, replace
from functools import wraps
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from operator import attrgetter
from types import ModuleType
from typing import Any

from .analysis.evaluation import Evaluation
from .model.fishery import Fishery
from .model.mismatch import Mismatch
from .model.rule import Rule
from .model.terms import Terms
from .operating.production.model import ProductionModel
from .policies import Plan
from .scenario import Scenario


class Bench(Evaluation):
    def __init__(
        self, scenario: Scenario, *, sea: ProductionModel | None = None, **options: Any
    ) -> None:
        if sea:
            own = ProductionModel.of(scenario)
            sea = replace(
                sea, stocks=own.stocks, euler_steps=own.euler_steps, stock_steps=own.stock_steps
            )
        super().__init__(scenario, truth=sea, **options)


# By the old name of a module: what it held.
_MODULES: dict[str, Callable[[], dict[str, Any]]] = {
    "harvest_core.analysis.bench": lambda: {
        "Bench": Bench,
        "Evaluation": Evaluation,
        "OperatingModel": ProductionModel,
        "Sea": ProductionModel,
    },
    "harvest_core.fitting.reading": lambda: vars(import_module("harvest_core.tables")),
    "harvest_core.simulation.rule": lambda: vars(import_module("harvest_core.model.rule")),
}


class _OldModules(MetaPathFinder, Loader):
    """Makes each of those when it is imported, so that the others cost nothing."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _MODULES else None

    def exec_module(self, module: ModuleType) -> None:
        names = _MODULES[module.__name__]()
        vars(module).update({key: names[key] for key in names if not key.startswith("_")})


def _call_it_effort_too(table: Any) -> None:
    """`effort` is the old name of the field `mortality`, as a keyword and as an attribute."""
    plain = table.__init__

    @wraps(plain)
    def init(self: object, *arguments: object, **keywords: object) -> None:
        if "effort" in keywords:
            keywords["mortality"] = keywords.pop("effort")
        plain(self, *arguments, **keywords)

    table.__init__, table.effort = init, property(attrgetter("mortality"))


def _take_a_true_size_too(plan: Any) -> None:
    """`true_size`, the true K and q as multiples of the planned ones, stood for `mismatch`."""
    plain = plan.__init__

    @wraps(plain)
    def init(self: Any, *arguments: object, **keywords: Any) -> None:
        plain(self, *arguments, **{key: keywords[key] for key in keywords if key != "true_size"})
        if isinstance(size := keywords.get("true_size", self.mismatch), tuple):
            object.__setattr__(self, "mismatch", Mismatch(*size))

    plan.__init__ = init
    plan.true_size = property(attrgetter("mismatch.capacity", "mismatch.catchability"))


def _take_the_terms_in_order_too(fishery: Any) -> None:
    """The fields of `Terms` could follow `growth` and `sigma` without their names."""
    plain = fishery.__init__
    names = ("growth", "sigma", *(field.name for field in fields(Terms)))

    @wraps(plain)
    def init(self: object, *arguments: object, **keywords: object) -> None:
        plain(self, **dict(zip(names, arguments, strict=False)), **keywords)

    fishery.__init__ = init


sys.meta_path.append(_OldModules())
_call_it_effort_too(Rule)
_call_it_effort_too(Plan)
_take_a_true_size_too(Plan)
_take_the_terms_in_order_too(Fishery)
Rule.effort_at = Rule.mortality_at  # type: ignore[attr-defined]

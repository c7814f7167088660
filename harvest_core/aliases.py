"""Names that a released manual shows, for the programs that were written against it.

Nothing in the package uses them.
"""

import sys
from collections.abc import Callable
from functools import wraps
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from operator import attrgetter
from types import ModuleType
from typing import Any

from .analysis.evaluation import Evaluation
from .model.rule import Rule
from .operating.model import OperatingModel
from .policies import Plan
from .scenario import Scenario


class Bench(Evaluation):
    def __init__(
        self, scenario: Scenario, *, sea: OperatingModel | None = None, **options: Any
    ) -> None:
        super().__init__(scenario, truth=sea, **options)


# By the old name of a module: what it held.
_MODULES: dict[str, Callable[[], dict[str, Any]]] = {
    "harvest_core.analysis.bench": lambda: {
        "Bench": Bench,
        "Evaluation": Evaluation,
        "OperatingModel": OperatingModel,
        "Sea": OperatingModel,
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


sys.meta_path.append(_OldModules())
_call_it_effort_too(Rule)
_call_it_effort_too(Plan)
Rule.effort_at = Rule.mortality_at  # type: ignore[attr-defined]

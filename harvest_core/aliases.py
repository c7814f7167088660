"""Names that a released manual shows, for the programs that were written against it.

Nothing in the package uses them.
"""

import sys
from dataclasses import fields, replace
from functools import wraps
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from operator import attrgetter
from types import ModuleType
from typing import Any

from .evaluation import Evaluation, stressed
from .model import fishery, growth
from .model.fishery import Fishery
from .model.mismatch import Mismatch
from .model.rule import Rule
from .model.terms import Scales, Terms, decision_times
from .operating import ProductionModel
from .policies import Plan
from .scenario import Scenario
from .support.installation import PACKAGE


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


# As `analysis.bench` called it.
Sea = OperatingModel = ProductionModel
# As `analysis.stress` did.
operating_model = stressed

# By the old name of a package: those in which its modules now are, under the same names.
_PACKAGES = {
    "analysis": (
        "evaluation",
        "search",
        "studies.advice",
        "studies.game",
        "studies.sensitivity",
        "studies.strategy",
    ),
    "tables": ("reading.files", "reading.layout", "reading.roles", "reading.series", "reading"),
}
# By the old name of a module: where else its names now are.
_MODULES = {
    "analysis": (),
    "analysis.bench": ("aliases",),
    "analysis.classes": ("evaluation",),
    "analysis.limits": ("studies.strategy.flags",),
    "analysis.measures": ("evaluation.estimates",),
    "analysis.stress": ("aliases",),
    "analysis.tuning": ("search",),
    "fitting.reading": ("reading",),
    "simulation.rule": ("model.rule",),
    "tables": ("reading",),
    "tables.questions": ("reading.choices",),
}


def _homes_of(name: str) -> list[str]:
    """The modules that hold what an old one held."""
    package, _, module = name.partition(".")
    moved = [f"{home}.{module}" for home in _PACKAGES.get(package, ()) if module]
    files = {home: PACKAGE.joinpath(*home.split(".")).with_suffix(".py") for home in moved}
    return [*_MODULES.get(name, ()), *(home for home, file in files.items() if file.is_file())]


class _OldModules(MetaPathFinder, Loader):
    """Makes each of those when it is imported, so that the others cost nothing."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        package, _dot, old = name.partition(".")
        if package != __package__ or not (old in _MODULES or _homes_of(old)):
            return None
        return ModuleSpec(name, self, is_package=old in _PACKAGES)

    def exec_module(self, module: ModuleType) -> None:
        for home in _homes_of(module.__name__.partition(".")[2]):
            names = vars(import_module(f".{home}", __package__))
            vars(module).update({key: names[key] for key in names if not key.startswith("_")})
        _offer_old_modules(module)


def _call_it_effort_too(table: Any) -> None:
    """`effort` is the old name of the field `mortality`, as a keyword and as an attribute."""
    plain = table.__init__

    @wraps(plain)
    def init(self: object, *arguments: object, **keywords: object) -> None:
        if "effort" in keywords:
            keywords["mortality"] = keywords.pop("effort")
        plain(self, *arguments, **keywords)

    table.__init__ = init
    table.effort = property(attrgetter("mortality"))


def _take_a_true_size_too(plan: Any) -> None:
    """`true_size`, the true K and q as multiples of the planned ones, stood for `mismatch`."""
    plain = plan.__init__

    @wraps(plain)
    def init(self: Any, *arguments: object, **keywords: Any) -> None:
        size = keywords.pop("true_size", None)
        plain(self, *arguments, **keywords)
        if isinstance(size := size or self.mismatch, tuple):
            object.__setattr__(self, "mismatch", Mismatch(*size))

    plan.__init__ = init
    plan.true_size = property(attrgetter("mismatch.capacity", "mismatch.catchability"))


def _take_the_terms_in_order_too(kind: Any) -> None:
    """The fields of `Terms` could follow `growth` and `sigma` without their names."""
    plain = kind.__init__
    names = ("growth", "sigma", *(field.name for field in fields(Terms)))

    @wraps(plain)
    def init(self: object, *arguments: object, **keywords: object) -> None:
        if arguments:
            keywords = dict(zip(names, arguments, strict=False), **keywords)
        plain(self, **keywords)

    kind.__init__ = init


def _offer_old_modules(package: ModuleType) -> None:
    """As attributes too, since importing `harvest_core` used to load most of them."""

    def old_module(name: str) -> ModuleType:
        if _OldModules().find_spec(f"{package.__name__}.{name}"):
            return import_module(f"{package.__name__}.{name}")
        raise AttributeError(f"module {package.__name__!r} has no attribute {name!r}")

    vars(package)["__getattr__"] = old_module


sys.meta_path.append(_OldModules())
_offer_old_modules(sys.modules[__package__])
vars(fishery).update(Scales=Scales, decision_times=decision_times)
vars(growth).update(growth_of=attrgetter("law"))
_call_it_effort_too(Rule)
_call_it_effort_too(Plan)
_take_a_true_size_too(Plan)
_take_the_terms_in_order_too(Fishery)
Rule.effort_at = Rule.mortality_at  # type: ignore[attr-defined]

"""Names that a released manual shows, for the programs that were written against it.

Nothing in the package uses them.
"""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_MOVED = {"harvest_core.fitting.reading": "harvest_core.tables"}


class _MovedModules(MetaPathFinder, Loader):
    """Gives a module under its old name too, but loads it only when it is asked for."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:  # type: ignore[override]
        return ModuleSpec(name, self) if name in _MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        names = vars(import_module(_MOVED[module.__name__]))
        vars(module).update({key: names[key] for key in names if not key.startswith("_")})


sys.meta_path.append(_MovedModules())

"""Each package lists what others may import, and what a released manual shows still imports."""

import ast
from importlib import import_module
from importlib.util import resolve_name
from types import ModuleType

import pytest

import harvest_core
from harvest_core import Control, Plan, Rule
from harvest_core.model.fishery import Fishery
from harvest_core.model.mismatch import Mismatch

from .helpers import ROOT

# As the manuals of the commits 9a00bf6, 8f958c1 and 422a8e4 have them.
RELEASED = {
    "harvest_core": "Control Growth History Plan Policy Rule advise compare fit frontier "
    "load_scenario register_law register_policy register_procedure scenario_from_dict "
    "scenario_to_toml solve_optimal sweep with_changes",
    "harvest_core.analysis.bench": "Bench Sea",
    "harvest_core.analysis.evaluation": "Evaluation",
    "harvest_core.fitting.reading": "Choices read_tables sheets_of",
    "harvest_core.model.fishery": "Fishery",
    "harvest_core.model.growth": "Growth growth_of",
    "harvest_core.policies": "Plan",
    "harvest_core.scenario.policies": "Policy",
    "harvest_core.simulation.rule": "Control Rule",
    "harvest_core.solvers.hjb": "solve_hjb",
    "harvest_core.tables": "Choices read_tables sheets_of",
}


def imports_in(folder):
    """Each name that a file imports from the core: the file's module, the source and the name."""
    for file in (ROOT / folder).rglob("*.py"):
        module = ".".join(file.relative_to(ROOT).with_suffix("").parts)
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                relative = "." * node.level + (node.module or "")
                source = resolve_name(relative, module.rpartition(".")[0])
                if source.startswith("harvest_core."):
                    yield from ((module, source, one.name) for one in node.names)


def is_offered(importer, source, name):
    """Whether the package lists what is taken from it, unless the importer is part of it."""
    steps = [*source.split("."), name]
    depth = 3 if steps[1] in ("studies", "presentation") else 2
    package = import_module(".".join(steps[:depth]))
    if importer.startswith(f"{package.__name__}.") or not hasattr(package, "__path__"):
        return True
    return steps[depth] in package.__all__


@pytest.mark.parametrize("folder", ["harvest_core", "components"])
def test_only_what_a_package_lists_is_imported_from_it(folder):
    found = list(imports_in(folder))
    assert len(found) > 300
    assert [one for one in found if not is_offered(*one)] == []
    assert not is_offered("components.page", "harvest_core.operating.production.state", "CATCH")


def offered_by(package):
    """What it lists and, where that is a whole module, the public names that the module defines."""
    for name in getattr(package, "__all__", ()):
        listed = getattr(package, name, None)
        if listed is None or isinstance(listed, ModuleType):
            module = listed or import_module(f"{package.__name__}.{name}")
            for key, value in vars(module).items():
                if getattr(value, "__module__", "") == module.__name__ and key[0] != "_":
                    yield key, value
        elif getattr(listed, "__module__", "").startswith("harvest_core"):
            yield name, listed


def test_what_a_package_offers_has_a_docstring():
    bare = []
    for file in (ROOT / "harvest_core").rglob("__init__.py"):
        package = import_module(".".join(file.parent.relative_to(ROOT).parts))
        for name, offered in offered_by(package):
            # A dataclass without one is given its signature.
            if callable(offered) and (offered.__doc__ or name).split("(")[0] == name:
                bare.append(f"{offered.__module__}.{name}")
    assert bare == []


@pytest.mark.parametrize("module", RELEASED)
def test_every_import_of_a_released_manual_works(module):
    assert all(callable(getattr(import_module(module), name)) for name in RELEASED[module].split())


def test_a_module_that_moved_answers_to_its_old_name_and_no_other():
    moved = import_module("harvest_core.studies.sensitivity.stress")
    assert harvest_core.analysis.stress.StressCase is moved.StressCase
    assert import_module("harvest_core.tables.draws").read_draws
    with pytest.raises(ModuleNotFoundError):
        import_module("harvest_core.analysis.nothing")


def test_released_arguments_are_still_taken():
    fishery = Fishery("law", 0.1, 0.5, 0, 0.7, 0, 0.01, 0, 0.05, 20)
    assert (fishery.initial, fishery.most, fishery.cost, fishery.horizon) == (0.5, 0.7, 0.01, 20)
    plan = Plan(Rule(Control.HELD_EFFORT), true_size=(0.5, 2))
    assert (plan.mismatch, plan.true_size) == (Mismatch(capacity=0.5, catchability=2), (0.5, 2))

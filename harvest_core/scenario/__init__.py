"""Validated, frozen parameters; the presets; the file and link formats."""

from .files import PRESETS, load_scenario, scenario_from_toml, scenario_to_toml
from .link import scenario_from_link, scenario_to_link
from .scenario import Scenario
from .validation import scenario_from_dict, with_changes

__all__ = [
    "PRESETS",
    "Scenario",
    "load_scenario",
    "scenario_from_dict",
    "scenario_from_link",
    "scenario_from_toml",
    "scenario_to_link",
    "scenario_to_toml",
    "with_changes",
]

"""Pulse quotas in their instantaneous form: how long does the fishery stay closed?"""

from .study import (
    EXAMPLE_SETTINGS,
    MAP_QUOTAS,
    MAP_THRESHOLDS,
    PulseSettings,
    PulseStudy,
    simulation_steps,
    study_pulse,
)

__all__ = [
    "EXAMPLE_SETTINGS",
    "MAP_QUOTAS",
    "MAP_THRESHOLDS",
    "PulseSettings",
    "PulseStudy",
    "simulation_steps",
    "study_pulse",
]

"""Pulse quotas in their instantaneous form: how long does the fishery stay closed?"""

from .study import EXAMPLE_SETTINGS, PulseSettings, PulseStudy, study_pulse

__all__ = ["EXAMPLE_SETTINGS", "PulseSettings", "PulseStudy", "study_pulse"]

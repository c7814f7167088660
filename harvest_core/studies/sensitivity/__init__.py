"""What changes with the settings: sweeps, the stress test and the papers' figures."""

from .reproduction import AGREEMENT_PERCENT, printed_profits, reproduce
from .sensitivity import (
    GROWTH_CASES,
    TORNADO_SHARE,
    VARIABLES,
    present_values,
    tornado_points,
    usual_range,
)
from .stress import USUAL_STRESS, StressCase, as_model, one_by_one, stress_test, usual_models
from .sweeps import (
    Axis,
    Changes,
    Run,
    axes_of,
    count_points,
    listed_points,
    name_of,
    points_of,
    run_point,
    scenarios_at,
    spaced,
    value_in,
)

__all__ = [
    "AGREEMENT_PERCENT",
    "GROWTH_CASES",
    "TORNADO_SHARE",
    "USUAL_STRESS",
    "VARIABLES",
    "Axis",
    "Changes",
    "Run",
    "StressCase",
    "as_model",
    "axes_of",
    "count_points",
    "listed_points",
    "name_of",
    "one_by_one",
    "points_of",
    "present_values",
    "printed_profits",
    "reproduce",
    "run_point",
    "scenarios_at",
    "spaced",
    "stress_test",
    "tornado_points",
    "usual_models",
    "usual_range",
    "value_in",
]

"""Six policies over sets of models for 30 years, uncached, in a process of their own."""

import json
import subprocess
import sys
from collections.abc import Iterator

import numpy as np

import harvest_core
from harvest_core import Scenario, scenario_from_dict

from .common import Row, peak_megabytes, seconds

_RULE = {"kind": "control-rule", "control": "catch", "limit": "0.4 Bmsy", "trigger": "1 Bmsy"}
_POLICIES = [
    {"kind": "ices"},
    {"kind": "quota", "catch": "11,000 t"},
    {"kind": "constant", "effort": "0.7 Fmsy"},
    {"kind": "trend-rule", "max_rise": 0.2, "max_cut": 0.3},
    _RULE | {"target": "0.8 Fmsy", "step": 3},
    _RULE | {"target": "0.7 Fmsy", "step": 3, "max_change": 0.25},
]
_OBJECTIVES = [
    {"measure": "healthy_years", "at_least": 0.6, "years": [11, 30]},
    {"measure": "risk_ever", "at_most": 0.15},
    {"measure": "change_per_decision", "at_most": 0.25},
    {"measure": "mean_catch", "at_least": "8000 t", "years": [1, 10]},
]


def _over(count: int) -> Scenario:
    """The scenario is one of the `count`."""
    r, capacity, initial = np.random.default_rng(1).lognormal(0, 0.2, (3, count - 1)).tolist()
    models = [
        {"set": {"stock.r": 0.36 * a, "stock.K": 144e3 * b, "stock.initial": 0.55 * c}}
        for a, b, c in zip(r, capacity, initial, strict=True)
    ]
    return scenario_from_dict(
        {
            "stock": {"r": 0.36, "K": 144e3, "sigma": 0.1, "initial": 0.55},
            "fleet": {"q": 1, "max_effort": 1.5},
            "economics": {"stock_left": "valued"},
            "management": {"survey_cv": 0.2, "last_catch": "11,000 t"},
            "simulation": {"horizon": 30},
            "units": {"biomass": "t"},
            "policies": _POLICIES,
            "objectives": _OBJECTIVES,
            "models": models,
        }
    )


def _measured() -> list[float]:
    nine = _over(9)
    harvest_core.strategy(_over(2))
    card = seconds(lambda: harvest_core.strategy(nine, threads=1))
    tuning = seconds(lambda: harvest_core.tune(nine, control="catch", step=3))
    megabytes = peak_megabytes()
    ninety = seconds(lambda: harvest_core.strategy(_over(90), threads=1))
    return [card, tuning, megabytes, ninety]


def run() -> Iterator[Row]:
    call = [sys.executable, "-m", "benchmarks.scorecard"]
    card, tuning, megabytes, ninety = json.loads(
        subprocess.run(call, check=True, capture_output=True).stdout
    )
    yield Row("The scorecard of 9 models, on one core", f"{card:.1f} s", "about 5 s", card <= 6.25)
    yield Row("Tune over them", f"{tuning:.1f} s", "about 30 s", tuning <= 37.5)
    yield Row("The most memory in those", f"{megabytes:.0f} MB", "600 MB", megabytes <= 600)
    yield Row("90 models, over 9", f"{ninety / card:.1f} times", "11 times", ninety <= 11 * card)


if __name__ == "__main__":
    print(json.dumps(_measured()))

"""python run.py bench [NAME ...]: the speed benchmarks, or those named."""

import importlib
import platform
import sys

import psutil

from harvest_core.compute.pool import cores
from harvest_core.compute.warm_up import warm_up

SPEED = (
    "core",
    "peers",
    "studies",
    "fitting",
    "frontier",
    "best_rules",
    "scorecard",
    "ages",
    "tables",
    "browser",
    "classroom",
    "sea",
    "memory",
    "first_start",
)
SLOW = (
    "accuracy",
    "effort_table",
    "frontier_accuracy",
    "search_accuracy",
    "fit_coverage",
    "calibration",
    "real_stocks",
    "wild_values",
    "own_code",
)

names = sys.argv[1:] or SPEED
if unknown := set(names) - {*SPEED, *SLOW}:
    sys.exit(f"There is no benchmark {unknown.pop()}. Choose from {', '.join(SPEED + SLOW)}.")
warm_up()
print(f"Python {platform.python_version()} on {cores()} cores ({platform.machine()})")
for name in names:
    print(f"\n{name}")
    psutil.cpu_times_percent()
    for row in importlib.import_module(f"benchmarks.{name}").run():
        verdict = "" if row.met is None else f"  [{'met' if row.met else 'MISSED'}: {row.target}]"
        print(f"  {row.work}: {row.measured}{verdict}", flush=True)
    if (stolen := getattr(psutil.cpu_times_percent(), "steal", 0)) >= 1:
        print(f"  The host of this virtual machine took {stolen:.0f}% of its processor time.")

"""Constrained policies and whole frontiers on halibut, uncached, in a process of their own."""

import json
import subprocess
import sys
from collections.abc import Iterator
from functools import partial

from harvest_core import compare, frontier
from harvest_core.scenario.policies import BestStepwise

from .common import Row, peak_megabytes, seconds, side_by_side, unseen

_POLICIES = {
    "The best yearly quota": BestStepwise(control="catch"),
    "The best effort under a 15% cap": BestStepwise(max_change=0.15),
    "The best quota under a 15% cap": BestStepwise(control="catch", max_change=0.15),
    "The best effort at a risk of 5%": BestStepwise(max_risk=0.05),
    "The best effort under both": BestStepwise(max_change=0.15, max_risk=0.05),
}
_FRONTIERS = [
    (against, control) for against in ("risk", "change") for control in ("effort", "catch")
]


def _one(policy: BestStepwise) -> None:
    compare(unseen(stock__limit=0.35).model_copy(update={"policies": (policy,)}))


def _whole(against: str, control: str) -> None:
    # The optimum has no steps, which `best_rules` times.
    found = frontier(unseen(stock__limit=0.35), against, control=control, policy="Optimal")
    assert len(found.points) == 8


def run() -> Iterator[Row]:
    call = [sys.executable, "-m", "benchmarks.frontier"]
    ones, wholes, megabytes = json.loads(
        subprocess.run(call, check=True, capture_output=True).stdout
    )
    for (name, policy), time in zip(_POLICIES.items(), ones, strict=True):
        if policy.max_change and policy.max_risk:
            yield Row(name, f"{time:.2f} s")
        else:
            yield Row(name, f"{time:.2f} s", "about 1 s", time <= 1.1)
    for (against, control), time in zip(_FRONTIERS, wholes, strict=True):
        work = f"Eight points against {against}, setting {control}"
        yield Row(work, f"{time:.1f} s", "about 5 s", time <= 5.5)
    yield Row("The most memory in all that", f"{megabytes:.0f} MB", "500 MB", megabytes <= 500)


if __name__ == "__main__":
    ones = side_by_side(*(partial(_one, policy) for policy in _POLICIES.values()), rounds=3)
    wholes = [seconds(partial(_whole, *kind)) for kind in _FRONTIERS]
    print(json.dumps([ones, wholes, peak_megabytes()]))

"""What the studies share: their measures, and reading runs of which some may have failed."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...analysis.measures import MEASURES, Measure
from ...analysis.sweeps import Run, name_of, value_in
from ...arrays import Floats
from ...errors import HarvestError
from ...scenario import Scenario
from ...scenario.policies import POLICY_KINDS
from ..figures.base import Chart
from ..finding import Finding
from ..rounding import Magnitude, change, unit_label
from ..styles import Style, styles_for
from ..table import Grid

GIVES_UP = "gives_up_percent"
STUDY_MEASURES = {
    "expected_profit": Measure(
        "Expected profit",
        "profit",
        "money",
        True,
        "Discounted profit: exact where it can be, else simulated.",
    ),
    GIVES_UP: Measure(
        "Given up against the optimum",
        "profit",
        "percent",
        False,
        "How much less than the optimum a policy earns.",
    ),
    **MEASURES,
}
_MOST_NAMED = 6


@dataclass(frozen=True)
class Display:
    finding: Finding
    charts: list[Chart]
    grid: Grid | None = None
    notes: list[str] = field(default_factory=list)


class Runs:
    def __init__(self, scenario: Scenario, runs: Sequence[Run]) -> None:
        self.scenario, self.runs = scenario, runs
        self.styles: list[Style] = styles_for([policy.kind for policy in scenario.policies])
        good = [run for run in runs if "policies" in run]
        if not good:
            raise HarvestError(f"Every point failed. {self.failures()[0]}")
        # A name that follows a varied step would be wrong for most points.
        self.labels = [
            label
            if all(run["policies"][i]["label"] == label for run in good)
            else POLICY_KINDS[policy.kind].title
            for i, (label, policy) in enumerate(
                zip(scenario.labels(), scenario.policies, strict=True)
            )
        ]

    def values(self, measure: str) -> Floats:
        """By policy and run; NaN where the run failed or the measure does not apply."""
        blank = [None] * len(self.labels)
        rows = [
            [value_in(p, measure) for p in run.get("policies", [])] or blank for run in self.runs
        ]
        return np.array(rows, float).T

    def scale(self, measure: str) -> Magnitude:
        unit = STUDY_MEASURES[measure].unit
        if unit in ("share", "percent"):
            return Magnitude(0.01 if unit == "share" else 1, "%", 1)
        largest = np.nan_to_num(np.abs(self.values(measure))).max()
        return Magnitude.of(largest, unit_label(unit, self.scenario.units))

    def lead(self) -> int:
        """The policy that a sentence is about: constant effort, or else the last."""
        kinds = [policy.kind for policy in self.scenario.policies]
        return kinds.index("constant") if "constant" in kinds else len(kinds) - 1

    def failures(self) -> list[str]:
        failed = [
            f"Failed at {name_of(run['changes'])}: {run['error']}"
            for run in self.runs
            if "error" in run
        ]
        rest = len(failed) - _MOST_NAMED
        return failed[:_MOST_NAMED] + [f"{rest} more points failed; the CSV names them."] * (
            rest > 0
        )


def loss(percentage: float) -> str:
    """What is given up, where a trace under zero is only numerical error."""
    if np.isnan(percentage):
        return "–"
    return change(percentage, signed=percentage < -0.5) if abs(percentage) >= 0.02 else "0%"


def span_of(percentages: Floats) -> str:
    low, high = loss(float(np.nanmin(percentages))), loss(float(np.nanmax(percentages)))
    return low if low == high else f"{low} to {high}"

"""What the studies share: their measures, and reading runs of which some may have failed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...errors import HarvestError
from ...evaluation import MEASURES, Measure, compare
from ...scenario import Scenario, with_changes
from ...scenario.numbers import chance
from ...scenario.policies import Constant, Optimal
from ...studies.sensitivity import Run, name_of, value_in
from ...support.arrays import Floats
from ..common import (
    Chart,
    Finding,
    Grid,
    Magnitude,
    Style,
    change,
    magnitude,
    measures_of,
    styles_for,
    worth_of,
)

GIVES_UP = "gives_up_percent"
STUDY_MEASURES = {
    "expected_profit": Measure(
        label="Expected profit",
        group="profit",
        unit="money",
        higher_is_better=True,
        help="Discounted profit: exact where it can be, else simulated.",
    ),
    GIVES_UP: Measure(
        label="Given up against the optimum",
        group="profit",
        unit="percent",
        higher_is_better=False,
        help="How far a policy falls short of the optimum.",
        noun="shortfall from the optimum",
    ),
    **MEASURES,
}
_MOST_NAMED = 6
_TRACE = 1e-6  # a smaller share is numerical error
_STEP_IN_NAME = re.compile(r"(?<=\()[\d.-]*(yearly|quarterly|monthly)(, )?")


def study_measures(scenario: Scenario) -> dict[str, Measure]:
    """Those of `STUDY_MEASURES` that the scenario can show, in its words."""
    shown = measures_of(scenario)
    first = STUDY_MEASURES["expected_profit"] if scenario.priced else shown["discounted_profit"]
    rest = {key: one for key, one in shown.items() if one is not first}
    return {"expected_profit": first, GIVES_UP: STUDY_MEASURES[GIVES_UP], **rest}


@dataclass(frozen=True)
class Display:
    """All that the page shows of a study."""

    finding: Finding
    charts: list[Chart]
    grid: Grid | None = None
    notes: list[str] = field(default_factory=list)


class Runs:
    """A study's runs, read by measure as arrays of policy × run. A failed run is NaN."""

    def __init__(self, scenario: Scenario, runs: Sequence[Run]) -> None:
        self.scenario = scenario
        self.runs = runs
        self.worth = worth_of(scenario)
        self.measures = STUDY_MEASURES | study_measures(scenario)
        self.styles: list[Style] = styles_for([policy.kind for policy in scenario.policies])
        good = [run for run in runs if "policies" in run]
        if not good:
            raise HarvestError(f"Every point failed. {self.failures()[0]}")
        # A name that tells the step would be wrong for most points of a study that varies it.
        self.labels = scenario.labels()
        if any(key.endswith(".step") for run in runs for key in run["changes"]):
            bare = [
                label if policy.label else _STEP_IN_NAME.sub("", label).replace(" ()", "")
                for label, policy in zip(self.labels, scenario.policies, strict=True)
            ]
            self.labels = bare if len(set(bare)) == len(bare) else self.labels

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
        return magnitude(unit, largest, self.scenario)

    def touched(self) -> list[int]:
        """The policies whose own profit or risk differs between the runs."""
        moved = np.zeros(len(self.labels), bool)
        for values in map(self.values, ("expected_profit", "risk_ever")):
            spread = np.nanmax(values, axis=1) - np.nanmin(values, axis=1)
            moved |= spread > _TRACE * np.nanmax(np.abs(values), axis=1)
        return np.flatnonzero(moved).tolist()

    def lead(self) -> int:
        """The policy that a sentence is about: the user's newest, a constant one, or the last.

        Workable policies that the runs touch come before all others.
        """
        policies = self.scenario.policies
        newest = self.scenario.newest_own_policy()
        places = range(len(policies))
        constant = [place for place in places if isinstance(policies[place], Constant)]
        preferred = [*([] if newest is None else [newest]), *constant, *reversed(places)]
        touched = [place for place in self.touched() if policies[place].unnamed() != Optimal()]
        return next((place for place in preferred if place in touched), preferred[0])

    def risk_of(self, place: int) -> str:
        risks = self.values("risk_ever")[place]
        low, high = chance(np.nanmin(risks)), chance(np.nanmax(risks))
        span = low if low == high else f"{low} to {high}"
        return f"The risk that {self.labels[place]} ever takes the stock under the limit is {span}."

    def cause_of_gap(self, place: int) -> str:
        """What lies behind a policy's widest gap, if that is not the policy's own kind."""
        lost = self.values(GIVES_UP)[place]
        if not np.isfinite(lost).any():
            return ""
        widest = with_changes(self.scenario.alone(), self.runs[int(np.nanargmax(lost))]["changes"])
        alone = widest.taken_as_known().model_copy(update={"policies": (widest.policies[place],)})
        causes = compare(alone, series=False).causes
        if causes.gap_from_level:
            return "Its widest gap comes mostly from the level of effort, not from its constancy."
        if causes.gap_from_ending:
            return (
                "Much of its widest gap comes from counting the fish left at the end as worthless; "
                "in Compare, you can value them."
            )
        return ""

    def failures(self) -> list[str]:
        failed = [
            f"Failed at {name_of(run['changes'])}: {run['error']}"
            for run in self.runs
            if "error" in run
        ]
        rest = len(failed) - _MOST_NAMED
        more = [f"{rest} more points failed; the CSV names them."] if rest > 0 else []
        return failed[:_MOST_NAMED] + more


def loss(percentage: float) -> str:
    """What is given up, with a minus if the optimum is beaten. A trace is only numerical error."""
    if np.isnan(percentage):
        return "–"
    return change(percentage, signed=percentage < 0) if abs(percentage) >= 0.02 else "0%"


def span_of(percentages: Floats) -> str:
    low, high = loss(float(np.nanmin(percentages))), loss(float(np.nanmax(percentages)))
    return low if low == high else f"{low} to {high}"

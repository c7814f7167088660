"""The 60 profits that the three papers print, computed afresh by the accurate method."""

import csv
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...evaluation import Evaluation
from ...scenario import Scenario, load_scenario, scenario_from_dict, with_changes
from ...support.arrays import Memo, no_memo, plain_data
from .sweeps import shared_weather

# The printed figures are means of 1000 coarse Euler paths, so they are not exact themselves.
AGREEMENT_PERCENT = 1.3
_PATHS = 4000
_PAPERS_PATHS = 1000
_MISPRINTS = {
    "economics.c2=0.0075": "Printed as c2 = 0.075, but the profit is that of 0.0075.",
    "economics.c2=0.0125": "Printed as c2 = 0.125, but the profit is that of 0.0125.",
    "stock.r=0.99825": "Printed as r = 0.99, which stands for 0.75 r.",
    "stock.r=1.66375": "Printed as r = 1.66, which stands for 1.25 r.",
}


@dataclass(frozen=True)
class Printed:
    """One printed profit and its standard deviation, in millions."""

    source: str
    preset: str
    changes: str
    policy: str
    step: float | None
    published: float
    published_sd: float

    def scenario(self) -> Scenario:
        data = load_scenario(self.preset).to_dict()
        data["policies"] = [{"kind": self.policy} | ({"step": self.step} if self.step else {})]
        changes = dict(change.split("=") for change in self.changes.split())
        return with_changes(scenario_from_dict(data), changes | {"simulation.paths": _PATHS})


def printed_profits() -> list[Printed]:
    """Each profit that the papers print, with the settings that it is for."""
    with Path(__file__).with_name("published_profits.csv").open(encoding="utf-8") as file:
        return [
            Printed(
                **{key: row[key] for key in ("source", "preset", "changes", "policy")},
                step=float(row["step"]) if row["step"] else None,
                published=float(row["published_millions"]),
                published_sd=float(row["published_sd"]),
            )
            for row in csv.DictReader(file)
            if row["source"]
        ]


def reproduce(printed: Printed, memo: Memo = no_memo) -> dict[str, Any]:
    """The printed row with ours beside it. `computed` is exact where an equation gives it."""
    return plain_data(memo, ("reproduce", printed, printed.scenario()), lambda: _row(printed))


def _row(printed: Printed) -> dict[str, Any]:
    scenario = printed.scenario()
    weather = shared_weather(scenario.simulation.seed, _PATHS)
    policy = scenario.policies[0]
    result = Evaluation(scenario, weather=weather).result(policy)
    computed = result.expected_profit / 1e6
    sd = (result.discounted_profit.sd or 0) / 1e6
    gap = 100 * (computed / printed.published - 1)
    agrees = abs(gap) <= AGREEMENT_PERCENT
    explanation = _MISPRINTS.get(printed.changes, "")
    if not agrees:
        as_published = with_changes(scenario, {"simulation.method": "published"})
        theirs = (
            Evaluation(as_published, weather=weather).result(policy).discounted_profit.mean / 1e6
        )
        explanation = _explanation(printed, theirs, result.discounted_profit.mean / 1e6)
    return vars(printed) | {
        "computed": computed,
        "computed_sd": sd,
        "difference_percent": gap,
        "agrees": agrees,
        "explanation": explanation,
    }


def _explanation(printed: Printed, their_scheme: float, our_paths: float) -> str:
    start = f"The published scheme, run here on the paper's grid, earns {their_scheme:.1f}"
    ours = f"Simulating the converged policy earns {our_paths:.1f}."
    if abs(their_scheme - printed.published) <= 3 * printed.published_sd / _PAPERS_PATHS**0.5:
        return f"{start}, as printed: that coarse grid yields a poor policy. {ours}"
    return f"{start}, so it explains only part of the gap; the rest is unexplained. {ours}"

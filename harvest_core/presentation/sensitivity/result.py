"""A sweep as a program or a notebook gets it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...scenario import Scenario
from ...scenario.numbers import chance
from ...studies.sensitivity import Axis, Run, name_of
from ..common import (
    Chart,
    Finding,
    Grid,
    Presented,
    axis,
    figure,
    plain,
    policy_line,
    with_belief,
)
from ..compare import run_records
from .common import GIVES_UP, Runs, span_of

_ROWS_SHOWN = 30


@dataclass(frozen=True, repr=False)
class SweepResult(Presented):
    """What `sweep` returns."""

    scenario: Scenario
    axes: list[Axis]  # none if the points were listed
    runs: list[Run]  # each has "changes", with "policies" and "best" or with "error"

    @property
    def finding(self) -> Finding:
        if not self.runs:
            return Finding("The runs were streamed, so none is held here.", "")
        failed = [run for run in self.runs if "error" in run]
        if len(failed) == len(self.runs):
            return Finding("Every point failed.", failed[0]["error"])
        runs = Runs(self.scenario, self.runs)
        lead = runs.lead()
        lost = runs.values(GIVES_UP)[lead]
        label = runs.labels[lead]
        count = len(self.runs)
        outcome = "the optimum gains nothing"
        if np.isfinite(lost).any():
            outcome = f"{label} gives up {span_of(lost)} of the optimum's {runs.worth.noun}"
        headline = f"{f'Over {count:,} points' if count > 1 else 'At that point'}, {outcome}."
        return Finding(
            with_belief(headline, self.scenario), " ".join([runs.risk_of(lead), *runs.failures()])
        )

    def grid(self) -> Grid:
        runs = Runs(self.scenario, self.runs)
        scale = runs.scale("expected_profit")
        columns = (self.runs, runs.values("expected_profit").T, runs.values("risk_ever").T)
        rows = [
            [
                name_of(run["changes"]),
                *(
                    "failed" if np.isnan(risk) else f"{scale.number(profit)}\nrisk {chance(risk)}"
                    for profit, risk in zip(profits, risks, strict=True)
                ),
            ]
            for run, profits, risks in zip(*(c[:_ROWS_SHOWN] for c in columns), strict=True)
        ]
        if (more := len(self.runs) - _ROWS_SHOWN) > 0:
            rows.append([f"and {more:,} more points"])
        return Grid("Sweep", [scale.title(runs.worth.title), *runs.labels], rows)

    def chart(self) -> Chart:
        """Profit against the first axis, with a line for each combination of the others."""
        runs = Runs(self.scenario, self.runs)
        listed = Axis("Point", [name_of(run["changes"]) or "as it is" for run in self.runs])
        first, *others = self.axes or [listed]
        scale = runs.scale("expected_profit")
        count = len(first.values)
        numeric = all(isinstance(value, float | int) for value in first.values)
        x = first.values if numeric else range(count)
        data = []
        for place, profits in enumerate(runs.values("expected_profit") / scale.divisor):
            for n, values in enumerate(profits.reshape(count, -1).T):
                rest = {one.key: self.runs[n]["changes"][one.key] for one in others}
                name = ", ".join(filter(None, [runs.labels[place], name_of(rest)]))
                data.append(policy_line(x, values, name, runs.styles[place]))
        names = {"tickvals": list(x), "ticktext": [plain(str(value)) for value in first.values]}
        layout = {
            "xaxis": axis(first.key, **({} if numeric else names)),
            "yaxis": axis(scale.title(runs.worth.title)),
        }
        return Chart("sweep", "Sweep", "", figure(data, 420, showlegend=True, **layout))

    def to_records(self) -> list[dict[str, Any]]:
        return list(map(dict, run_records(self.runs)))

    def to_dict(self) -> dict[str, Any]:
        runs = [{"policies": [], **run} for run in self.runs]
        unsafe = self.scenario.history.unsafe
        return {"unsafe": unsafe, "scenario": self.scenario.to_dict(), "runs": runs}

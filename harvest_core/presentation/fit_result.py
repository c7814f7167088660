"""A fit as a program or a notebook gets it: with its finding, table, chart and scenario."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

from ..fitting import CatchSeries, Checklist, Fit, Market, check_fit, scenario_from_fit
from ..fitting.estimation import better_law
from ..fitting.export import interval_cases
from ..scenario import Scenario
from ..scenario.validation import table_from_dict
from ..support.progress import Progress, unwatched
from . import fit as words
from .figures.base import Chart
from .figures.fit import fit_chart
from .finding import Finding
from .fit_state import both_ways_grid
from .notebook import Presented
from .table import Grid


@dataclass(frozen=True, repr=False)
class FitResult(Presented):
    series: CatchSeries
    fit: Fit
    checks: Checklist | None = None

    @property
    def finding(self) -> Finding:
        return words.finding(self.fit, self.series)

    @property
    def notes(self) -> list[str]:
        return [*self.series.notes, *words.notes(self.fit, self.series)]

    def grid(self) -> Grid:
        return words.grid(self.fit, self.series)

    def both_ways(self) -> Grid | None:
        """The answer under another belief too, if today's state is the prior's."""
        return both_ways_grid(self.fit, self.series)

    def chart(self) -> Chart:
        return fit_chart(self.fit, self.series)

    def checked(self, progress: Progress = unwatched) -> Self:
        """With the checklist, which takes a few seconds."""
        return replace(self, checks=check_fit(self.fit, self.series, progress=progress))

    def better_law(self, progress: Progress = unwatched) -> str:
        """The logistic law or Gompertz's, if it fits clearly better than the other."""
        return better_law(self.fit, self.series, progress=progress)

    def scenario(self, **market: object) -> Scenario:
        """`market` may give name, price, currency, cost_share and catch_unit."""
        return scenario_from_fit(
            self.fit, self.series, table_from_dict(Market, market), self.checks
        )

    def to_records(self) -> list[dict[str, Any]]:
        """The fitted history, a row for each year."""
        return list(map(dict, words.history_records(self.fit, self.series)))

    def to_dict(self) -> dict[str, Any]:
        series = self.series
        indices = {
            name: [None if math.isnan(value) else value for value in index.tolist()]
            for name, index in series.indices.items()
        }
        return {
            **self.fit.to_dict(),
            "finding": self.finding.to_dict(),
            "notes": self.notes,
            "account": series.account.to_dict(),
            "seas": [stress.model_dump(exclude_none=True) for stress in interval_cases(self.fit)],
            "data": {
                "year": series.years.tolist(),
                "catch": series.catch.tolist(),
                "indices": indices,
                "next_indices": series.next_indices,
            },
            **({"checks": self.checks.to_dict()} if self.checks else {}),
        }

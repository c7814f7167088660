"""A fit as a program or a notebook gets it: with its finding, table, chart and scenario."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

from ...fitting import (
    CatchSeries,
    Checklist,
    Fit,
    Market,
    Update,
    better_law,
    check_fit,
    interval_cases,
    renewed,
    scenario_from_fit,
    what_changed,
    with_market,
)
from ...reading import reading_to_dict
from ...scenario import Scenario
from ...scenario.catches import Catches, catches_in
from ...scenario.validation import table_from_dict
from ...studies.advice import carried_forward
from ...support.lazy import cached_property
from ...support.progress import Progress, unwatched
from ..common import Chart, Finding, Grid, Presented
from . import summary as words
from .charts import fit_chart
from .state import both_ways_grid


@dataclass(frozen=True, repr=False)
class FitResult(Presented):
    """What `fit` returns."""

    series: CatchSeries
    fit: Fit
    checks: Checklist | None = None
    previous: Scenario | None = None  # the fishery that this fit updates
    interim_catch: tuple[float | str, ...] = ()

    @property
    def finding(self) -> Finding:
        return words.finding(self.fit, self.series)

    @property
    def notes(self) -> list[str]:
        return [*self.series.notes, *words.notes(self.fit, self.series)]

    def grid(self) -> Grid:
        return words.grid(self.fit, self.series)

    def both_ways(self) -> Grid | None:
        """The other answer too, if today's state is the prior's or is not the best fit's."""
        return both_ways_grid(self.fit, self.series)

    def chart(self) -> Chart:
        return fit_chart(self.fit, self.series)

    def checked(self, progress: Progress = unwatched) -> Self:
        """With the checklist, which takes a few seconds."""
        return replace(self, checks=check_fit(self.fit, self.series, progress=progress))

    def better_law(self, progress: Progress = unwatched) -> str:
        """The logistic law or Gompertz's, if it fits clearly better than the other."""
        return better_law(self.fit, self.series, progress=progress)

    def scenario(self, interim_catch: Catches | None = None, **market: object) -> Scenario:
        """The fitted fishery, from the year after its data or after any interim catches.

        Parameters
        ----------
        interim_catch
            The catch of each year after the data, in the catch's unit or as text such as "40 kt".
        **market
            `name`; `price` a tonne and its `currency`; `cost_share`, of revenue; and `catch_unit`.
            Without a price, policies are judged by catch. After an update, what is not given stays.
        """
        given = table_from_dict(Market, market)
        scenario = scenario_from_fit(self.fit, self.series, given, self.checks)
        if self.previous:
            scenario = with_market(renewed(self.previous, scenario), given)
        catches = self.interim_catch if interim_catch is None else interim_catch
        return carried_forward(scenario, catches_in(scenario, catches, "interim_catch"))

    @cached_property
    def update(self) -> Update | None:
        """What changed since the previous scenario, if there is one."""
        if self.previous is None:
            return None
        return what_changed(self.previous, self.scenario(), self.series, self.fit.settings)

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
            **reading_to_dict(series),
            "seas": [stress.model_dump(exclude_none=True) for stress in interval_cases(self.fit)],
            "data": {
                "year": series.years.tolist(),
                "catch": series.catch.tolist(),
                "indices": indices,
                "next_indices": series.next_indices,
            },
            "unsafe": bool(self.fit.unsafe),
            **({"update": self.update.to_dict()} if self.update else {}),
            **({"checks": self.checks.to_dict()} if self.checks else {}),
        }

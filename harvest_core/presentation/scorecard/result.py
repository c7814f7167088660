"""A scorecard as a program or a notebook gets it."""

from dataclasses import dataclass, replace
from typing import Any

from ...evaluation import Scorecard
from ..common import Chart, Finding, Grid, Presented, opening
from .charts import charts_caption, objective_charts
from .finding import scorecard_finding, scorecard_notes
from .tables import scorecard_grid, scorecard_records


@dataclass(frozen=True, repr=False)
class ScorecardResult(Presented, Scorecard):
    """What `strategy` returns."""

    @property
    def finding(self) -> Finding:
        return scorecard_finding(self).in_words()

    @property
    def notes(self) -> list[str]:
        return scorecard_notes(self)

    def grid(self) -> Grid:
        return scorecard_grid(self)

    def chart(self) -> Chart:
        """Of the objective that most policies miss."""
        misses = [sum(one in p.missed for p in self.policies) for one in self.criteria]
        return replace(
            objective_charts(self)[misses.index(max(misses))], caption=charts_caption(self)
        )

    def to_records(self) -> list[dict[str, Any]]:
        return list(scorecard_records(self))

    def to_dict(self) -> dict[str, Any]:
        return opening(self.finding, self.scenario) | {"notes": self.notes} | super().to_dict()

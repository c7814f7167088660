"""A comparison as a program or a notebook gets it: with its finding, table and chart."""

from dataclasses import dataclass, field, replace
from typing import Any

from ...evaluation import Comparison, Scorecard, score
from ...support.arrays import Memo, no_memo
from ...support.lazy import cached_property
from ..common import Chart, Finding, Grid, Presented, opening
from ..scorecard import scorecard_finding
from . import trade_off, yearly
from .finding import finding_of, lead_of
from .records import table_records
from .table import table_of


@dataclass(frozen=True, repr=False)
class ComparisonResult(Presented, Comparison):
    """What `compare` returns."""

    memo: Memo = field(default=no_memo, kw_only=True, compare=False)

    @cached_property
    def scorecard(self) -> Scorecard | None:
        """On the scenario's objectives, if it has any. It is found when it is first read."""
        return score(self.scenario, memo=self.memo) if self.scenario.objectives else None

    @property
    def finding(self) -> Finding:
        found = finding_of(self).in_words()
        if self.scorecard is None:
            return found
        return replace(found, detail=f"{scorecard_finding(self.scorecard).headline} {found.detail}")

    def grid(self) -> Grid:
        return table_of(self, "overview").as_grid("Policy")

    def chart(self) -> Chart:
        if self.optimum.series is None:
            return trade_off.chart(self)
        return yearly.chart(self, "stock", lead_of(self), legend=True, height=380)

    def to_records(self) -> list[dict[str, Any]]:
        return list(map(dict, table_records(self)))

    def to_dict(self) -> dict[str, Any]:
        judged = {"scorecard": self.scorecard.to_dict()} if self.scorecard else {}
        return opening(self.finding, self.scenario) | super().to_dict() | judged

"""A comparison as a program or a notebook gets it: with its finding, table and chart."""

from dataclasses import dataclass
from typing import Any

from ...evaluation import Comparison
from ..common import Chart, Finding, Grid, Presented, opening
from . import trade_off, yearly
from .finding import finding_of, lead_of
from .records import table_records
from .table import table_of


@dataclass(frozen=True, repr=False)
class ComparisonResult(Presented, Comparison):
    """What `compare` returns."""

    @property
    def finding(self) -> Finding:
        return finding_of(self).in_words()

    def grid(self) -> Grid:
        return table_of(self, "overview").as_grid("Policy")

    def chart(self) -> Chart:
        if self.optimum.series is None:
            return trade_off.chart(self)
        return yearly.chart(self, "stock", lead_of(self), legend=True, height=380)

    def to_records(self) -> list[dict[str, Any]]:
        return list(map(dict, table_records(self)))

    def to_dict(self) -> dict[str, Any]:
        return opening(self.finding, self.scenario) | super().to_dict()

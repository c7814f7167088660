"""Results as a program or a notebook gets them: with their finding, table and chart."""

from dataclasses import dataclass
from typing import Any

from ..analysis.advice import Advice
from ..analysis.results import Comparison
from . import advice
from .figures import advice as advice_figures
from .figures import through_time, trade_off
from .figures.base import Chart
from .finding import Finding, finding_of
from .notebook import Presented
from .spreadsheets import table_records
from .table import Grid, table_of


@dataclass(frozen=True, repr=False)
class ComparisonResult(Presented, Comparison):
    @property
    def finding(self) -> Finding:
        return finding_of(self).in_words()

    def grid(self) -> Grid:
        return table_of(self, "overview").as_grid("Policy")

    def chart(self) -> Chart:
        return through_time.chart(self) if self.optimum.series else trade_off.chart(self)

    def to_records(self) -> list[dict[str, Any]]:
        return list(map(dict, table_records(self)))

    def to_dict(self) -> dict[str, Any]:
        return {"finding": self.finding.to_dict(), **super().to_dict()}


@dataclass(frozen=True, repr=False)
class AdviceResult(Presented, Advice):
    @property
    def finding(self) -> Finding:
        return advice.finding(self)

    @property
    def notes(self) -> list[str]:
        return advice.notes(self)

    def grid(self) -> Grid:
        return advice.options_grid(self)

    def chart(self) -> Chart:
        return advice_figures.chart(self)

    def to_records(self) -> list[dict[str, Any]]:
        return list(map(dict, advice.records(self)))

    def to_dict(self) -> dict[str, Any]:
        return {"finding": self.finding.to_dict(), "notes": self.notes, **super().to_dict()}

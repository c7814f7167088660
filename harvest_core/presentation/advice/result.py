"""Advice as a program or a notebook gets it: with its finding, table and chart."""

from dataclasses import dataclass
from typing import Any

from ...studies.advice import Advice
from ..common import Chart, Finding, Grid, Presented, opening
from . import finding as advice_finding
from . import options as advice
from . import outlook_chart as advice_figures


@dataclass(frozen=True, repr=False)
class AdviceResult(Presented, Advice):
    """What `advise` returns."""

    @property
    def finding(self) -> Finding:
        return advice_finding.finding(self).in_words()

    @property
    def notes(self) -> list[str]:
        return advice_finding.notes(self)

    def grid(self) -> Grid:
        return advice.options_grid(self)

    def chart(self) -> Chart:
        return advice_figures.chart(self)

    def to_records(self) -> list[dict[str, Any]]:
        return list(map(dict, advice.records(self)))

    def to_dict(self) -> dict[str, Any]:
        return opening(self.finding, self.scenario) | {"notes": self.notes} | super().to_dict()

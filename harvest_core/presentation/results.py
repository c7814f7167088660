"""Results as a program or a notebook gets them: with their finding."""

from dataclasses import dataclass
from typing import Any

from ..analysis.results import Comparison
from .finding import Finding, finding_of


@dataclass(frozen=True)
class ComparisonResult(Comparison):
    @property
    def finding(self) -> Finding:
        return finding_of(self).in_words()

    def to_dict(self) -> dict[str, Any]:
        return {"finding": self.finding.to_dict(), **super().to_dict()}

"""Results as a program or a notebook gets them: with their finding, table and chart."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

from ..analysis.advice import Advice
from ..analysis.classes import PolicyClass
from ..analysis.comparison import compare
from ..analysis.frontier import Frontier
from ..analysis.limits import Limits, standings
from ..analysis.results import Comparison
from ..analysis.tuning import Tuning
from ..scenario import Scenario
from . import advice, advice_finding
from .belief import with_belief
from .figures import advice as advice_figures
from .figures import effort_rules, trade_off, yearly
from .figures import frontier as frontier_figures
from .figures.base import Chart
from .finding import Finding, finding_of, lead_of
from .frontier import frontier_finding, points_grid
from .notebook import Presented, opening
from .spreadsheets import flattened, policy_record, table_records
from .table import Grid, table_of
from .tuning import tuning_finding, tuning_grid


@dataclass(frozen=True, repr=False)
class ComparisonResult(Presented, Comparison):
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


@dataclass(frozen=True, repr=False)
class AdviceResult(Presented, Advice):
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


@dataclass(frozen=True, repr=False)
class TuningResult(Presented, Tuning):
    scenario: Scenario = field(kw_only=True)

    @property
    def finding(self) -> Finding:
        found = tuning_finding(self, self.scenario)
        return replace(found, headline=with_belief(found.headline, self.scenario))

    def grid(self) -> Grid:
        return tuning_grid(self, self.scenario)

    def chart(self) -> Chart:
        """The rule's shape, beside that of the best policy that is as safe."""
        kind = PolicyClass(step=self.rule.step, control=self.rule.control)
        policies = (self.rule, kind.best_at(self.gap.level)) if self.gap else (self.rule,)
        shown = self.scenario.model_copy(update={"policies": policies})
        return effort_rules.chart(compare(shown, series=False))

    def to_records(self) -> list[dict[str, Any]]:
        data = super().to_dict()
        return [dict(flattened(data | {"result": policy_record(data["result"])}))]

    def to_dict(self) -> dict[str, Any]:
        return {"finding": self.finding.to_dict(), **super().to_dict()}


@dataclass(frozen=True, repr=False)
class FrontierResult(Presented, Frontier):
    limits: Limits = field(default_factory=Limits, kw_only=True)

    @property
    def finding(self) -> Finding:
        found = frontier_finding(self)
        return replace(found, headline=with_belief(found.headline, self.comparison.scenario))

    def grid(self) -> Grid:
        return points_grid(self)

    def chart(self) -> Chart:
        return frontier_figures.chart(self)

    def to_records(self) -> list[dict[str, Any]]:
        kind = self.policy_class.model_dump(include={"against", "step", "control"})
        return [kind | asdict(point) | {"proven": self.proven} for point in self.points]

    def to_dict(self) -> dict[str, Any]:
        data = {"finding": self.finding.to_dict(), **super().to_dict()}
        if self.limits.given:
            data["limits"] = [one.to_dict() for one in standings(self.comparison, self.limits)]
        return data

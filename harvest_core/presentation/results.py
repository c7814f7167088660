"""Results as a program or a notebook gets them: with their finding, table and chart."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

from ..analysis.advice import Advice
from ..analysis.frontier import Frontier, gap_for
from ..analysis.gap import Gap
from ..analysis.limits import standings
from ..analysis.results import Comparison
from ..analysis.survey import SurveyStudy
from ..analysis.tuning import Tuning
from ..scenario import Scenario
from ..support.arrays import Memo, no_memo
from ..support.lazy import cached_property
from . import advice, advice_finding
from .belief import with_belief
from .figures import advice as advice_figures
from .figures import frontier as frontier_figures
from .figures import survey as survey_figures
from .figures import trade_off, tuned_rule, yearly
from .figures.base import Chart
from .finding import Finding, finding_of, lead_of
from .frontier import frontier_finding, points_grid
from .notebook import Presented, opening
from .spreadsheets import flattened, policy_record, table_records
from .survey import survey_finding, survey_grid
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
        return tuned_rule.chart(self, self.scenario)

    def to_records(self) -> list[dict[str, Any]]:
        data = super().to_dict()
        return [dict(flattened(data | {"result": policy_record(data["result"])}))]

    def to_dict(self) -> dict[str, Any]:
        return opening(self.finding, self.scenario) | super().to_dict()


@dataclass(frozen=True, repr=False)
class FrontierResult(Presented, Frontier):
    memo: Memo = field(default=no_memo, kw_only=True, compare=False)

    @cached_property
    def gap(self) -> Gap | None:
        """How near the user's rule comes to the frontier. It is found when it is first read."""
        return gap_for(self, self.memo)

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
        return [
            kind | point.figures() | {"proven": self.proven} | flattened(point.rule or {}, "rule_")
            for point in self.points
        ]

    def to_dict(self) -> dict[str, Any]:
        data = opening(self.finding, self.comparison.scenario) | super().to_dict()
        data["gap"] = self.gap and asdict(self.gap)
        if self.limits.given:
            data["limits"] = [one.to_dict() for one in standings(self.comparison, self.limits)]
        return data


@dataclass(frozen=True, repr=False)
class SurveyResult(Presented, SurveyStudy):
    @property
    def finding(self) -> Finding:
        return survey_finding(self)

    def grid(self) -> Grid:
        return survey_grid(self)

    def chart(self) -> Chart:
        return survey_figures.chart(self)

    def to_records(self) -> list[dict[str, Any]]:
        """A row for each survey, and a last one for none."""
        cases = (*self.rows, self.without_survey)
        rows = [flattened(one.to_dict() | {"same_as": one.same_as is not None}) for one in cases]
        columns = dict.fromkeys(key for row in rows for key in row)
        return [columns | row for row in rows]

    def to_dict(self) -> dict[str, Any]:
        return opening(self.finding, self.scenario) | super().to_dict()

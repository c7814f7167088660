"""What Tune, the frontier and the survey study give a program or a notebook."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

from ...evaluation import Scorecard
from ...scenario import Scenario
from ...search import Tunable
from ...studies.strategy import Frontier, Gap, Limits, SurveyStudy, Tuning, gap_for
from ...support.arrays import Memo, no_memo
from ...support.lazy import cached_property
from ..common import Chart, Finding, Grid, Presented, flattened, opening, with_belief
from ..compare import policy_record
from ..scorecard import objective_charts
from . import frontier_chart as frontier_figures
from . import survey_chart as survey_figures
from . import tuned_rule
from .frontier import frontier_finding, points_grid
from .survey import survey_finding, survey_grid
from .tuning import tuning_finding, tuning_grid


@dataclass(frozen=True, repr=False)
class TuningResult(Presented, Tuning):
    """What `tune` returns."""

    scenario: Scenario = field(kw_only=True)

    @property
    def finding(self) -> Finding:
        found = tuning_finding(self, self.scenario)
        return replace(found, headline=with_belief(found.headline, self.scenario))

    def grid(self) -> Grid:
        return tuning_grid(self, self.scenario)

    def chart(self) -> Chart:
        """The rule's curve or, of a policy that has none, its values beside the first level."""
        if isinstance(self.rule, Tunable):
            return tuned_rule.chart(self, self.scenario)
        return objective_charts(Scorecard(self.scenario, self.criteria, [self.standing], 0))[0]

    def to_records(self) -> list[dict[str, Any]]:
        data = super().to_dict()
        del data["models"], data["conflict"]
        marks = {f"objective_{n}": mark for n, mark in enumerate(data.pop("objectives"), 1)}
        return [dict(flattened(data | {"result": policy_record(data["result"])} | marks))]

    def to_dict(self) -> dict[str, Any]:
        return opening(self.finding, self.scenario) | super().to_dict()


@dataclass(frozen=True, repr=False)
class FrontierResult(Presented, Frontier):
    """What `frontier` returns."""

    memo: Memo = field(default=no_memo, kw_only=True, compare=False)
    limits: Limits = field(default=Limits(), kw_only=True)  # those given as flags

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
        if card := self.scorecard:
            data["scorecard"] = card.to_dict()
        if card and self.limits.given:
            data["limits"] = [
                {"label": result.label, "expected_profit": result.expected_profit}
                | self.limits.by_flag(standing)
                for result, standing in zip(self.comparison.policies, card.policies, strict=True)
            ]
        return data


@dataclass(frozen=True, repr=False)
class SurveyResult(Presented, SurveyStudy):
    """What `survey` returns."""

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

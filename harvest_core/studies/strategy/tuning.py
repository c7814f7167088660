"""The best rule that meets the objectives."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Any

from ...errors import TimeLimitError
from ...evaluation import (
    MOST_TIME_CLOSED,
    Criteria,
    Criterion,
    Estimate,
    PolicyResult,
    Standing,
    is_proven,
    measured_against,
)
from ...scenario import Scenario
from ...scenario.policies import Constant, ControlRule, Optimal, Policy
from ...search import RuleSearch, Tunable, Vary, aimed, own_numbers, search_for
from ...support.arrays import Memo, no_memo
from ...support.lazy import cached_property
from ...support.progress import Progress, part_of, unwatched
from .classes import PolicyClass
from .flags import Goal
from .gap import Gap, split_gap

# Defaults that a fleet could live with, for a page whose scenario has no objectives.
LIVEABLE = (
    Criterion(measure="risk_ever", level=Goal().max_risk, default=True),
    Criterion(measure="catch_variability", level=0.25, default=True),
    Criterion(measure="time_closed", level=MOST_TIME_CLOSED / 2, default=True),
)


@dataclass(frozen=True)
class Tuning:
    """On the scorecard's futures. Unless `met`, the rule came nearest to the criteria."""

    goal: Goal
    met: bool
    rule: Policy
    result: PolicyResult  # in the scenario's own model
    find_gap: Callable[[], Gap | None] = field(repr=False, compare=False)
    idle: bool = False  # whether it is the rule that fishes least
    least_risk: float | None = None  # set if even the least fishing is over a risk level
    pays: bool = True  # false if no rule does better than the least fishing, whatever the limits
    standing: Standing = field(kw_only=True)  # over the reference models
    out_of_reach: Criteria = field(default=(), kw_only=True)  # even with the least fishing
    conflict: Criteria = field(default=(), kw_only=True)  # no rule was found to meet these together
    varied: tuple[str, ...] = field(default=(), kw_only=True)  # if the user chose the numbers

    @cached_property
    def gap(self) -> Gap | None:
        """To the best policy of its step and control that is as safe; found when first read."""
        return self.find_gap() if self.met and not self.idle else None

    @property
    def criteria(self) -> Criteria:
        return tuple(mark.criterion for mark in self.standing.marks)

    @property
    def risk(self) -> Estimate:
        """Of the kind that is limited, in the scenario's own model."""
        return self.result.measures[f"risk_{self.goal.risk}"]

    @property
    def missed(self) -> list[str]:
        """The measures that are beyond their levels, by their names in `result`."""
        names = {"catch_variability": "pooled_catch_variability"}
        return [names.get(one.measure, one.measure) for one in self.standing.missed]

    def to_dict(self) -> dict[str, Any]:
        standing = self.standing.to_dict()
        return {
            **self.goal.model_dump(),
            "met": self.met,
            "least_risk": self.least_risk,
            "rule": self.rule.model_dump(exclude={"label"}),
            "paths": self.result.paths["discounted_profit"].size,
            "result": self.result.to_dict(),
            "gap": self.gap and asdict(self.gap),
            **{key: standing[key] for key in ("expected_profit", "objectives", "models")},
            "conflict": [one.to_dict() for one in self.conflict],
        }


def tune(
    scenario: Scenario,
    goal: Goal,
    template: Policy | None = None,
    *,
    criteria: Criteria = (),
    vary: Vary = (),
    weighs: bool = True,
    progress: Progress = unwatched,
    memo: Memo = no_memo,
) -> Tuning:
    """Search for the best policy like `template`. The criteria are by default the goal's.

    Of a control or trend rule, it searches the thresholds and the rate and, if it `weighs`, the
    weight on the newest survey. With `vary`, or of any other kind, it searches those numbers.
    """
    scenario = aimed(scenario, goal.aim)
    template = template or ControlRule()
    criteria = criteria or goal.criteria(scenario)
    goal = goal.describing(criteria)
    varied: tuple[str, ...] = ()
    new_search: Callable[[], RuleSearch]
    if isinstance(template, Tunable) and not vary:
        new_search = partial(search_for, scenario, template, criteria, weighs=weighs, memo=memo)
    else:
        family = own_numbers(template, vary, scenario)
        varied = tuple(one.key for one in family.ranges)
        new_search = partial(RuleSearch, scenario, family, criteria, memo)
    search = new_search()
    found = search.best(criteria, part_of(progress, 0, 0.9))
    rule = found.rule
    progress(0.9)
    conflict = found.out_of_reach
    if found.missed and not conflict:
        conflict = search.conflict(criteria, found.missed)
    yardsticks = search.fresh.result(Optimal()), search.fresh.result(Constant())
    result = measured_against(found.result, *yardsticks, found.result.label)

    def find_gap() -> Gap | None:
        if varied or scenario.reference_models > 1:
            return None
        if not is_proven(scenario):
            free = new_search().best(tuple(one for one in criteria if not one.is_risk))
            return Gap.between(goal.max_risk, free.result, result)
        # The bound is on the worst year's risk, and on other kinds only through that.
        level = min((one.level for one in criteria if one.is_yearly_risk), default=None)
        try:
            return split_gap(scenario, PolicyClass.of(rule), rule, level, memo=memo)
        except TimeLimitError:
            return None

    def fishing_pays() -> bool:
        free = new_search().best(())
        ahead = free.standing.profit > found.standing.profit
        return not free.idle and ahead and not free.standing.ties_with(found.standing)

    return Tuning(
        goal=goal if scenario.priced else goal.model_copy(update={"aim": "catch"}),
        met=not found.missed,
        rule=rule,
        result=result,
        find_gap=find_gap,
        idle=found.idle,
        least_risk=found.least_risk,
        pays=not found.idle or bool(found.missed) or fishing_pays(),
        standing=found.standing,
        out_of_reach=found.out_of_reach,
        conflict=conflict,
        varied=varied,
    )

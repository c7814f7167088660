"""The best rule whose risk, swings and closures stay within limits."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Annotated, Any

from ...errors import TimeLimitError
from ...evaluation import (
    MOST_TIME_CLOSED,
    RISKS,
    Estimate,
    PolicyResult,
    is_proven,
    measured_against,
)
from ...scenario import Scenario
from ...scenario.parameters import Choice, Number
from ...scenario.policies import Constant, ControlRule, Optimal
from ...scenario.schema import Table
from ...search import AIM, Tunable, aimed, missed, search_for
from ...support.arrays import Memo, no_memo
from ...support.lazy import cached_property
from ...support.progress import Progress, part_of, unwatched
from .classes import PolicyClass
from .gap import Gap, split_gap

RISK_KIND = Choice(
    label="Kind of risk",
    options=dict(zip(RISKS, ("In an average year", "Ever", "In the worst year"), strict=True)),
    help="When the stock is under the limit.",
)


def _limit(label: str, help: str, high: float) -> Number:
    help = f"{help} Left empty, there is no limit."
    return Number(
        label=label, unit="share", low=0, high=high, slider=(0, 0.5), optional=True, help=help
    )


class Goal(Table):
    """What a tuned rule aims at, and the limits that it must keep to, as shares."""

    max_risk: Annotated[
        float,
        Number(
            label="Acceptable risk",
            unit="chance",
            low=0,
            high=1,
            slider=(0, 0.5),
            help="0.05 accepts a 5% chance of a stock under the limit.",
        ),
    ] = 0.05
    risk: Annotated[str, RISK_KIND] = "ever"
    max_catch_variability: Annotated[
        float | None, _limit("Greatest catch variability", "0.2 accepts yearly swings of 20%.", 2)
    ] = None
    max_time_closed: Annotated[
        float | None, _limit("Greatest time closed", "0.05 accepts one year in twenty.", 1)
    ] = None
    aim: Annotated[str, AIM] = "profit"

    def limits(self) -> dict[str, float]:
        """The level asked for, by measure."""
        levels = {
            f"risk_{self.risk}": self.max_risk,
            "pooled_catch_variability": self.max_catch_variability,
            "time_closed": self.max_time_closed,
        }
        return {measure: level for measure, level in levels.items() if level is not None}


# Limits that a fleet could live with, which the page starts from.
LIVEABLE = Goal(max_catch_variability=0.25, max_time_closed=MOST_TIME_CLOSED / 2)


@dataclass(frozen=True)
class Tuning:
    """`result` is on fresh random numbers. Unless `met`, the rule came nearest to the limits."""

    goal: Goal
    met: bool
    rule: Tunable
    result: PolicyResult
    find_gap: Callable[[], Gap | None] = field(repr=False, compare=False)
    idle: bool = False  # whether it is the rule that fishes least
    least_risk: float | None = None  # set if even the least fishing is over the risk level
    pays: bool = True  # false if no rule does better than the least fishing, whatever the limits

    @cached_property
    def gap(self) -> Gap | None:
        """To the best policy of its step and control that is as safe; found when first read."""
        return self.find_gap() if self.met and not self.idle else None

    @property
    def risk(self) -> Estimate:
        return self.result.measures[f"risk_{self.goal.risk}"]

    @property
    def missed(self) -> list[str]:
        """The measures that are over their limits."""
        return missed(self.result.measures, self.goal.limits())

    def to_dict(self) -> dict[str, Any]:
        return {
            **self.goal.model_dump(),
            "met": self.met,
            "least_risk": self.least_risk,
            "rule": self.rule.model_dump(exclude={"label"}),
            "paths": self.result.paths["discounted_profit"].size,
            "result": self.result.to_dict(),
            "gap": self.gap and asdict(self.gap),
        }


def tune(
    scenario: Scenario,
    goal: Goal,
    template: Tunable | None = None,
    *,
    weighs: bool = True,
    progress: Progress = unwatched,
    memo: Memo = no_memo,
) -> Tuning:
    """Search a rule's thresholds and rate, and if it `weighs`, the weight on the newest survey.

    All other settings come from `template`.
    """
    scenario = aimed(scenario, goal.aim)
    template = template or ControlRule()
    new_search = partial(search_for, scenario, template, goal.limits(), weighs=weighs, memo=memo)
    search = new_search()
    found = search.best(goal.limits(), part_of(progress, 0, 0.9))
    rule = found.rule
    assert isinstance(rule, Tunable)
    progress(0.9)
    yardsticks = search.fresh.result(Optimal()), search.fresh.result(Constant())
    result = measured_against(found.result, *yardsticks, found.result.label)

    def find_gap() -> Gap | None:
        if not is_proven(scenario):
            free = new_search().best(goal.limits() | {f"risk_{goal.risk}": 1})
            return Gap.between(goal.max_risk, free.result, result)
        # The bound is on the worst year's risk, and on other kinds only through that.
        level = goal.max_risk if goal.risk == "worst_year" else None
        try:
            return split_gap(scenario, PolicyClass.of(rule), rule, level, memo=memo)
        except TimeLimitError:
            return None

    def fishing_pays() -> bool:
        free = new_search().best({f"risk_{goal.risk}": 1})
        return not free.idle and free.result.edge_over(found.result, "discounted_profit") > 0

    asked = goal if scenario.priced else goal.model_copy(update={"aim": "catch"})
    return Tuning(
        goal=asked,
        met=not found.missed,
        rule=rule,
        result=result,
        find_gap=find_gap,
        idle=found.idle,
        least_risk=found.least_risk,
        pays=not found.idle or found.least_risk is not None or fishing_pays(),
    )

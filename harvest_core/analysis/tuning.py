"""The best rule whose risk, swings and closures stay within limits."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from functools import partial
from types import MappingProxyType
from typing import Annotated, Any

from ..errors import InputError, Problem, TimeLimitError
from ..scenario import Scenario
from ..scenario.parameters import Choice, Number
from ..scenario.policies import Constant, ControlRule, Optimal, TrendRule
from ..scenario.schema import Table
from ..scenario.validation import table_from_dict
from ..support.arrays import Memo, no_memo
from ..support.lazy import cached_property
from ..support.progress import Progress, part_of, unwatched
from .classes import PolicyClass, is_proven
from .estimates import Estimate
from .evaluation import measured_against
from .families import KIND, Tunable, family_of
from .gap import Gap, split_gap
from .measures import RISKS
from .results import MOST_TIME_CLOSED, PolicyResult
from .scoring import Levels, is_risk, missed
from .search import AIM, RuleSearch, aimed

# The settings of a rule that the user fixes, besides its step.
TEMPLATE_KEYS = (
    *("control", "max_change", "max_rise", "max_cut"),
    *("cap_from", "min_catch", "max_catch"),
)
_NO_LEVELS: Levels = MappingProxyType({})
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


class RuleKind(Table):
    kind: Annotated[str, KIND] = "control-rule"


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


def template_from(settings: Mapping[str, object], prefix: str = "") -> Tunable:
    """A rule with the settings that were given. Those left empty have their defaults."""
    given = {key: value for key, value in settings.items() if value not in (None, "")}
    kind = table_from_dict(RuleKind, {"kind": given.pop("kind", "control-rule")}, prefix).kind
    if kind == "control-rule":
        return table_from_dict(ControlRule, given, prefix)
    if given.get("control") == "catch":
        del given["control"]
    if others := given.keys() & ControlRule.model_fields.keys() - TrendRule.model_fields.keys():
        message = "A trend rule sets a quota, and has no such setting. Leave it empty."
        raise InputError(Problem(prefix + key, message) for key in sorted(others))
    return table_from_dict(TrendRule, given, prefix)


def search_for(
    scenario: Scenario,
    template: Tunable,
    levels: Levels = _NO_LEVELS,
    *,
    weighs: bool = True,
    strict: bool = False,
    memo: Memo = no_memo,
) -> RuleSearch:
    """The search among rules like `template`, for limits on the measures that `levels` has.

    See `families.ControlRules` for the keywords.
    """
    if isinstance(template, TrendRule) and not scenario.management.last_catch:
        message = "A trend rule sets each quota from the last, so this must be above 0. Enter it."
        raise InputError([Problem("management.last_catch", message)])
    # With a survey that has no error, trusting it less can only serve to steady the catch.
    weighs = weighs and (scenario.management.survey_cv > 0 or "pooled_catch_variability" in levels)
    risk = next(filter(is_risk, levels), "worst_year").removeprefix("risk_")
    family = family_of(scenario.converted(template), scenario, weighs=weighs, strict=strict)
    return RuleSearch(scenario, family, risk, memo)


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
    scenario, template = aimed(scenario, goal.aim), template or ControlRule()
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

    asked = goal if scenario.priced else goal.model_copy(update={"aim": "catch"})
    return Tuning(asked, not found.missed, rule, result, find_gap, found.idle, found.least_risk)

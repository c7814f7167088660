"""Where the profit goes: five steps down from the optimum to one of the user's policies.

Every step is run on the comparison's own paths, on which no rule was searched for. So the ends
are the comparison's, and each cost is a difference in shared weather.
"""

import math
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from ...errors import ConvergenceError, TimeLimitError
from ...evaluation import (
    MOST_TIME_CLOSED,
    Comparison,
    Criteria,
    Criterion,
    Evaluation,
    PolicyResult,
    criteria_of,
    is_proven,
    is_tie,
    standard_error,
    usual_risk,
)
from ...model.rule import Control, Rule
from ...policies import Plan, rough_held_rule
from ...scenario.policies import BestStepwise, ControlRule, Policy, SurveyRule, TrendRule
from ...scenario.tables import Management
from ...search import TEMPLATE_KEYS, search_for
from ...support.arrays import Memo, no_memo, remembering
from ...support.progress import Progress, part_of, unwatched
from .classes import PolicyClass
from .gap import Gap, rounded_up

NAMES = ("optimum", "yearly", "surveyed", "limited", "rule")


@dataclass(frozen=True)
class Step:
    """In the scenario's money. `cost` is the fall from the step before, and `error` its standard
    error, or the grids' error if both are exact."""

    step: str
    value: float
    cost: float
    error: float
    risk: float  # in the worst year
    time_closed: float
    raised: bool = False  # whether a later step's policy clearly did better, and stands in
    first_catch: float = 0.0  # its quota or mean catch in the first year, in the biomass unit
    sets_quota: bool = False  # whether that is a quota


@dataclass(frozen=True)
class Steps:
    """`criteria` are those that the fourth step keeps to, over the reference models."""

    place: int
    policy_class: PolicyClass
    steps: tuple[Step, ...]
    criteria: Criteria
    caps: tuple[float | None, float | None]  # on a rise and on a cut, in the fourth step
    broken: tuple[str, ...]  # the limited measures, or "cap", that the user's policy is beyond
    exact: bool  # whether the middle steps are solved for, and not searched for
    paths: int
    met: bool = True  # whether the fourth step keeps to the limits
    out_of_reach: tuple[Criterion, float] | None = None  # a risk, and the least to be had

    def is_nothing(self, step: Step) -> bool:
        """Whether its cost is within its error."""
        return is_tie(step.cost, step.error, self.steps[0].value)

    def as_gap(self, comparison: Comparison) -> Gap:
        """The last three steps, under the names that a bound's figures have."""
        (_, _, free, bound, own) = self.steps
        result = comparison.policies[self.place]
        level = min((one.level for one in self.criteria if one.is_yearly_risk), default=1.0)
        return Gap(
            level=level,
            free=free.value,
            bound=bound.value,
            bound_risk=bound.risk,
            met=self.met,
            paths=self.paths,
            label=result.label,
            chosen=result.policy.chosen,
            capped=self.caps != (None, None),
            own_level=not self.broken,
            beyond=own.cost,
            beyond_error=2 * own.error,
            risk=own.risk,
        )


def has_steps(comparison: Comparison, place: int) -> bool:
    """Whether the policy holds its decisions, in a fishery where there is something to lose.

    The middle steps are solved for, which takes a growth law.
    """
    if not comparison.scenario.stock.has_growth_law:
        return False
    fleet = comparison.scenario.fleet
    policy = comparison.policies[place].policy
    choice = fleet.min_effort < fleet.max_effort
    return bool(choice and policy.decides and comparison.optimum.expected_profit > 0)


def find_steps(
    comparison: Comparison,
    place: int,
    criteria: Criteria = (),
    max_change: float | None = None,
    *,
    progress: Progress = unwatched,
    memo: Memo = no_memo,
) -> Steps | None:
    """The steps down to one policy; None unless it `has_steps`.

    Parameters
    ----------
    comparison
        Gives the first step, the last, and the paths.
    place
        Of the policy, counted from 0.
    criteria
        By default the scenario's objectives. To any others that have no risk among them, one is
        added: the policy's own level if it has one, or else the usual.
    max_change
        A cap with no exemption, as a share. By default the policy's own caps are kept to.
    """
    if not has_steps(comparison, place):
        return None
    scenario = comparison.scenario
    own = comparison.policies[place]
    memo = remembering(memo)
    policy = own.policy
    evaluation = Evaluation(scenario, memo=memo)
    if isinstance(policy, BestStepwise):
        max_change = policy.max_change if max_change is None else max_change
    objectives = criteria_of(scenario)
    criteria = criteria or objectives
    if not any(one.is_risk for one in criteria) and not (objectives and criteria == objectives):
        risk = usual_risk(scenario.advice)
        if (level := getattr(policy, "max_risk", None)) is not None:
            risk = Criterion(measure="risk_worst_year", level=level)
        criteria = (risk, *criteria)
    kind = PolicyClass.of(policy, scenario).model_copy(update={"max_change": max_change})
    capped = _capped_like(policy, kind)
    yearly = _knowing(kind, evaluation)
    # A closure lifts such caps, so a rule that closed all the time would not feel them.
    limits_closures = any(one.measure == "time_closed" for one in criteria)
    liftable = max_change is None and min(capped.caps) < math.inf and not limits_closures
    closures = Criterion(measure="time_closed", level=MOST_TIME_CLOSED, default=True)
    criteria = (*criteria, *[closures] * liftable)
    search = search_for(scenario, capped, criteria, strict=max_change is not None, memo=memo)
    own = _judged_closely(own, search.fresh)
    progress(0.1)

    # Beside a level that nothing can meet, a policy is set against those that are as safe as it.
    out_of_reach = None
    eased = []
    for mark, least in zip(
        search.standing(policy, criteria).marks, search.safest(criteria).marks, strict=True
    ):
        one = mark.criterion
        if one.is_risk and not least.met:
            out_of_reach = out_of_reach or (one, least.value)
            one = replace(one, level=rounded_up(max(mark.value, least.value)), default=False)
        elif one is closures:
            one = replace(one, level=max(one.level, rounded_up(mark.value)))
        eased.append(one)
    criteria = tuple(eased)
    plain = ControlRule(step=kind.step, control=kind.control)
    # The solver knows one model, a risk level and a strict cap, and no other limit.
    solvable = len(criteria) == 1 and criteria[0].is_yearly_risk and not out_of_reach
    solvable = solvable and (capped == plain or max_change is not None)
    solvable = solvable and is_proven(scenario) and scenario.reference_models == 1
    limited = _solved(kind.best_at(criteria[0].level), evaluation) if solvable else None
    if exact := limited is not None:
        surveyed = yearly
        met = True
    else:
        free = search_for(scenario.alone(), plain, memo=memo).best((), part_of(progress, 0.1, 0.4))
        found = search.best(criteria, part_of(progress, 0.4, 1))
        surveyed, limited = (
            _judged_closely(evaluation.result(one.rule), search.fresh) for one in (free, found)
        )
        met = not found.missed
    assert limited is not None

    broken = [one.measure for one in search.standing(policy, criteria).missed]
    if max_change is not None and not kind.covers(policy, scenario):
        broken.append("cap")
    rise, cut = (None if cap == math.inf else cap for cap in capped.caps)
    return Steps(
        place=place,
        policy_class=kind,
        steps=_steps(
            [comparison.optimum, yearly, surveyed, limited, own], within_limits=not broken
        ),
        criteria=criteria,
        caps=(rise, cut),
        broken=tuple(broken),
        exact=exact,
        paths=evaluation.weather.paths,
        met=met,
        out_of_reach=out_of_reach,
    )


def _judged_closely(result: PolicyResult, fresh: Evaluation) -> PolicyResult:
    """With all but its profit from many fresh paths. On a comparison's few, the worst of the
    years comes out too high, and a rule that keeps to its level would seem to break it."""
    if result.exact_risk is not None:
        return result
    profit = {"discounted_profit": result.discounted_profit}
    return replace(result, measures=fresh.result(result.policy).measures | profit)


def _capped_like(policy: Policy, kind: PolicyClass) -> ControlRule:
    """A control rule of the class, with the class's cap or else the policy's caps and bounds."""
    settings: dict[str, object] = {"max_change": kind.max_change}
    if kind.max_change is None and isinstance(policy, SurveyRule):
        settings = {key: getattr(policy, key, None) for key in TEMPLATE_KEYS[1:]}
        if isinstance(policy, TrendRule) and min(policy.caps) < math.inf:
            settings["cap_from"] = policy.trigger
    return ControlRule(step=kind.step, control=kind.control).model_copy(update=settings)


def _knowing(kind: PolicyClass, evaluation: Evaluation) -> PolicyResult:
    """The best policy of the class for a manager who knows the stock, and which one is true."""
    scenario = evaluation.scenario
    best = BestStepwise(step=kind.step, control=kind.control)
    perfect = Management(last_catch=scenario.management.last_catch)
    seeing = scenario.model_copy(update={"management": perfect})
    knowing = Evaluation(seeing, memo=evaluation.planner.memo, weather=evaluation.weather)
    by_catch = kind.control == "catch"
    rule_for = partial(rough_held_rule, step=kind.step, by_catch=by_catch)
    if knowing.stocks:
        control = Control.HELD_CATCH if by_catch else Control.HELD_EFFORT
        rule = Rule(control, knowing.planner.decision_times(kind.step))
        return knowing.follow(best, Plan(rule, rule_for=rule_for))
    solved = _solved(best, knowing)
    return solved or knowing.follow(best, Plan(rule_for(knowing.planner.fishery)))


def _solved(best: BestStepwise, evaluation: Evaluation) -> PolicyResult | None:
    """None if the solver gives no number."""
    try:
        return evaluation.result(best)
    except TimeLimitError:
        raise
    except ConvergenceError:
        return None


def _fall(upper: PolicyResult, lower: PolicyResult) -> tuple[float, float]:
    """How much less `lower` earns, and the error of that."""
    if upper is lower:
        return 0.0, 0.0
    if upper.converged_value is not None and lower.converged_value is not None:
        error = (upper.exact_error or 0) + (lower.exact_error or 0)
        return upper.converged_value - lower.converged_value, error
    leads = upper.paths["discounted_profit"] - lower.paths["discounted_profit"]
    return float(np.mean(leads)), standard_error(leads)


def _steps(results: list[PolicyResult], *, within_limits: bool) -> tuple[Step, ...]:
    """Whoever knows more, or is bound by less, could follow a later step's policy. So that policy
    stands in where it earns more, as it can against one planned for unchanging conditions."""
    raised = [False] * len(results)
    size = results[0].expected_profit
    for place in reversed(range(len(results) - 1)):
        for later in results[place + 1 :] if within_limits or NAMES[place] != "limited" else ():
            cost, error = _fall(results[place], later)
            if cost < 0:
                results[place] = later
                raised[place] |= not is_tie(cost, error, size)
    falls = [(0.0, 0.0), *(_fall(*pair) for pair in pairwise(results))]
    values = results[0].expected_profit - np.cumsum([cost for cost, _ in falls])
    return tuple(
        Step(
            step=name,
            value=float(value),
            cost=cost,
            error=error,
            risk=one.worst_risk,
            time_closed=one.measures["time_closed"].mean,
            raised=lifted,
            first_catch=one.opening_catch,
            sets_quota=one.first_quota is not None,
        )
        for name, value, (cost, error), one, lifted in zip(
            NAMES, values, falls, results, raised, strict=True
        )
    )

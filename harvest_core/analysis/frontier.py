"""The frontier: the most that any policy of a class earns, at each level of risk or of a cap."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from ..errors import ConvergenceError, InputError, Problem, TimeLimitError
from ..policies import plan_policy
from ..policies.best_stepwise import constrained
from ..scenario import Scenario
from ..scenario.schema import parameters
from ..support.arrays import Memo, no_memo
from ..support.progress import Progress, unwatched
from .classes import PolicyClass, is_proven, own_rule
from .evaluation import Evaluation
from .gap import USUAL_LEVELS, Gap, rounded_up, split_gap
from .results import Comparison

POINTS = 8
_CAPS = (0.0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 1.0)
_RISKS = [per_mille / 1000 for per_mille in (1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70)]
_RISKS += [percent / 100 for percent in (10, 15, 20, 30, 40, 50, 60, 70, 80, 90)]


@dataclass(frozen=True)
class Point:
    """The best policy at one level, in the scenario's money.

    On a proven frontier `value` is exact and `error` is the grid's. Otherwise the policy is
    simulated, `error` is a standard error, and `risk` may be far from a level.
    """

    level: float | None
    value: float
    error: float
    risk: float | None  # in the worst year, where it is known
    met: bool = True  # false if even closing cannot keep to the risk level


@dataclass(frozen=True)
class Curve:
    """`free` is the best policy without the constraint that varies."""

    free: Point
    least_risk: float | None  # in the worst year, with the least fishing allowed
    points: tuple[Point, ...] = ()
    refused: tuple[tuple[float, str], ...] = ()  # levels without a number, and why


@dataclass(frozen=True)
class Frontier:
    """`curve` is None, and then `gap`, until they have been found."""

    comparison: Comparison
    policy_class: PolicyClass
    curve: Curve | None = None
    gap: Gap | None = None

    @property
    def points(self) -> tuple[Point, ...]:
        return self.curve.points if self.curve else ()

    @property
    def proven(self) -> bool:
        return is_proven(self.comparison.scenario)

    def to_dict(self) -> dict[str, Any]:
        curve, best_at = self.curve, self.policy_class.best_at
        return {
            **self.policy_class.model_dump(),
            "proven": self.proven,
            "points": [
                asdict(point)
                | {"policy": best_at(point.level).model_dump(exclude={"label"}, exclude_none=True)}
                for point in self.points
            ],
            "free": curve and asdict(curve.free),
            "least_risk": curve and curve.least_risk,
            "refused": [{"level": at, "why": why} for at, why in (curve.refused if curve else ())],
            "gap": self.gap and asdict(self.gap),
        }


def checked_levels(policy_class: PolicyClass, levels: Sequence[object], field: str) -> list[float]:
    """Levels as they were typed, such as "5%", as numbers. `field` names them in an error."""
    try:
        found = [parameters(PolicyClass)[policy_class.varied].check(level) for level in levels]
    except ValueError as error:
        raise InputError([Problem(field, str(error))]) from None
    return [level for level in found if isinstance(level, float)]


def find_frontier(
    comparison: Comparison,
    policy_class: PolicyClass,
    levels: Sequence[float] = (),
    *,
    progress: Progress = unwatched,
    memo: Memo = no_memo,
    so_far: Callable[[Frontier], None] | None = None,
) -> Frontier:
    scenario = comparison.scenario
    for curve in trace_curve(scenario, policy_class, levels, progress=progress, memo=memo):
        found = Frontier(comparison, policy_class, curve)
        if so_far:
            so_far(found)
    return replace(found, gap=gap_for(scenario, policy_class, memo=memo))


def gap_for(scenario: Scenario, policy_class: PolicyClass, *, memo: Memo = no_memo) -> Gap | None:
    """That of the user's own rule or, without one, the cost of a usual level."""
    place = None if policy_class.holds_another else own_rule(scenario, policy_class)
    rule = None if place is None else scenario.policies[place]
    gap = split_gap(scenario, policy_class, rule, memo=memo)
    return replace(gap, label=scenario.labels()[place]) if gap and place is not None else gap


def trace_curve(
    scenario: Scenario,
    policy_class: PolicyClass,
    levels: Sequence[float] = (),
    *,
    progress: Progress = unwatched,
    memo: Memo = no_memo,
) -> Iterator[Curve]:
    """The curve so far, after each point. The loosest levels come first, being the quickest."""
    free, least_risk = _point(scenario, policy_class, None, memo), None
    if policy_class.against == "risk":
        unbound = constrained(policy_class.best_at(1.0), Evaluation(scenario, memo=memo).planner)
        least_risk, free_risk = unbound.least_risk, float(unbound.risks.max())
        free = replace(free, risk=free_risk) if free.risk is None else free
        levels = levels or _risk_levels(least_risk, free_risk)
    levels = sorted(set(levels or _CAPS), reverse=True)
    yield (curve := Curve(free, least_risk))
    for done, level in enumerate(levels, 1):
        progress(done / (len(levels) + 2))
        try:
            curve = replace(
                curve, points=(_point(scenario, policy_class, level, memo), *curve.points)
            )
        except TimeLimitError:
            raise  # It says nothing about the level, so it must not be kept as a result.
        except ConvergenceError as error:
            curve = replace(curve, refused=((level, str(error)), *curve.refused))
        yield curve
    progress((len(levels) + 1) / (len(levels) + 2))


def _point(scenario: Scenario, policy_class: PolicyClass, level: float | None, memo: Memo) -> Point:
    # An evaluation of its own lets go of the policy's table afterwards.
    evaluation, policy = Evaluation(scenario, memo=memo), policy_class.best_at(level)
    plan, money = plan_policy(policy, evaluation.planner), evaluation.scales.money
    met = policy.keeps_to(plan.risk)
    if is_proven(scenario) and plan.value is not None:
        return Point(level, plan.value * money, plan.value_error * money, plan.risk, met)
    result = evaluation.follow(policy, plan)
    profit = result.discounted_profit
    return Point(level, profit.mean, profit.se, result.risk.worst_year, met)


def _risk_levels(least: float, free: float) -> list[float]:
    """Round levels from the least risk that can be had to that of the best policy unconstrained."""
    top = max(rounded_up(free), _RISKS[0])
    inside = [level for level in _RISKS if 1.02 * least < level < 0.98 * free]
    if len(inside) >= POINTS:
        picks = np.linspace(0, len(inside), POINTS).round().astype(int)[:-1]
        usual, spread = USUAL_LEVELS["risk"], [inside[pick] for pick in picks]
        if usual in inside:
            spread[int(np.abs(np.log(np.divide(spread, usual))).argmin())] = usual
        return [*spread, top]
    levels = {*inside, top}
    if 1.02 * least < 0.98 * free and least > _RISKS[0]:
        between = [rounded_up(level) for level in np.linspace(least, free, POINTS + 1)[1:-1]]
        levels |= set([level for level in between if level not in levels][: POINTS - len(levels)])
    # Beyond the top the frontier is level, which is worth showing as far as usual levels go.
    beyond = [level for level in _RISKS if level > top]
    return [*levels, *beyond[: POINTS - len(levels)]]

"""The frontier: the most that a policy of a class earns, at each level of risk or of a cap.

Where the stock is known it is solved for, and is a bound. Elsewhere it is the best rule found.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from ...errors import ConvergenceError, InputError, Problem, TimeLimitError
from ...evaluation import Comparison, Criteria, Criterion, Evaluation, Scorecard
from ...policies import constrained, plan_policy
from ...scenario import Scenario
from ...scenario.policies import POLICY_KINDS, Policy
from ...scenario.schema import parameters
from ...search import Found, search_for
from ...support.arrays import Memo, no_memo
from ...support.progress import Progress, part_of, unwatched
from .classes import PolicyClass, own_rule
from .gap import USUAL_LEVELS, Gap, rounded_up, split_gap
from .steps import Steps, find_steps

POINTS = 8
SEARCHED_POINTS = 6
# A cost under this share of the profit is within the error of the solvers, or of the search.
NOTHING = 1e-4
NOTHING_SEARCHED = 1e-3
# Under the first, the search has too few futures that go wrong to tell its rules apart.
_SEARCHED_RISKS = (0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9)
_SEARCHED_CAPS = (0.05, 0.1, 0.15, 0.2, 0.3, 0.5)
_CAPS = (0.0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 1.0)
_RISKS = [per_mille / 1000 for per_mille in (1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70)]
_RISKS += [percent / 100 for percent in (10, 15, 20, 30, 40, 50, 60, 70, 80, 90)]


@dataclass(frozen=True)
class Point:
    """The best policy at one level, in the scenario's money.

    On a proven frontier `value` is exact and `error` is the grid's. Otherwise the point is a rule,
    its figures are from fresh paths, and `error` is a standard error.
    """

    level: float | None
    value: float
    error: float
    risk: float | None  # in the worst year, where it is known
    met: bool = True  # false if nothing was found that keeps to the level and the limits
    rule: dict[str, Any] | None = None  # as a scenario file holds it
    time_closed: float | None = None
    catch_variability: float | None = None

    def policy(self, policy_class: PolicyClass) -> Policy:
        """The policy that earns it."""
        if self.rule is None:
            return policy_class.best_at(self.level)
        return POLICY_KINDS[self.rule["kind"]].model_validate(self.rule)

    def figures(self) -> dict[str, Any]:
        """Its numbers. An exact point has none of a rule's."""
        searched = ("time_closed", "catch_variability") if self.rule else ()
        keys = ("level", "value", "error", "risk", "met", *searched)
        return {key: getattr(self, key) for key in keys}


@dataclass(frozen=True)
class Curve:
    """`free` is the best policy without the constraint that varies."""

    free: Point
    least_risk: float | None  # in the worst year, with the least fishing allowed
    points: tuple[Point, ...] = ()
    refused: tuple[tuple[float, str], ...] = ()  # levels without a number, and why


@dataclass(frozen=True)
class Frontier:
    """`curve` is None, and then `steps`, until they have been found."""

    comparison: Comparison
    policy_class: PolicyClass
    curve: Curve | None = None
    steps: Steps | None = None
    criteria: Criteria = ()  # the user's
    scorecard: Scorecard | None = None  # of the comparison's policies on those

    @property
    def risk_limit(self) -> float | None:
        """The user's level for the risk in every year."""
        return min((one.level for one in self.criteria if one.is_yearly_risk), default=None)

    @property
    def points(self) -> tuple[Point, ...]:
        return self.curve.points if self.curve else ()

    @property
    def proven(self) -> bool:
        return self.policy_class.is_exact(self.comparison.scenario)

    def is_free(self, point: Point) -> bool:
        """Whether keeping to its level costs nothing."""
        assert self.curve is not None
        free = self.curve.free.value
        nothing = NOTHING if self.proven else NOTHING_SEARCHED
        return point.met and free - point.value <= nothing * abs(free)

    @property
    def flat(self) -> bool:
        """Whether no level of risk costs anything, so that there is no line to draw."""
        whole = self.points and self.curve and not self.curve.refused
        return bool(whole and self.policy_class.against == "risk") and all(
            map(self.is_free, self.points)
        )

    def to_dict(self) -> dict[str, Any]:
        curve = self.curve
        kind = self.policy_class

        def described(point: Point) -> dict[str, Any]:
            policy = point.policy(kind).model_dump(exclude={"label"}, exclude_none=True)
            return point.figures() | {"policy": policy}

        return {
            **kind.model_dump(),
            "aim": "profit" if self.comparison.scenario.priced else "catch",
            "proven": self.proven,
            "points": list(map(described, self.points)),
            "free": curve and described(curve.free),
            "least_risk": curve and curve.least_risk,
            "refused": [{"level": at, "why": why} for at, why in (curve.refused if curve else ())],
            "steps": list(map(asdict, self.steps.steps)) if self.steps else [],
        }


def checked_levels(policy_class: PolicyClass, levels: Sequence[object], field: str) -> list[float]:
    """The `levels` as they were typed, such as "5%", as shares. `field` names them in an error."""
    try:
        found = [parameters(PolicyClass)[policy_class.varied].check(level) for level in levels]
    except ValueError as error:
        raise InputError([Problem(field, str(error))]) from None
    return [level for level in found if isinstance(level, float)]


def find_frontier(
    comparison: Comparison,
    policy_class: PolicyClass,
    levels: Sequence[float] = (),
    criteria: Criteria = (),
    about: int | None = None,
    *,
    progress: Progress = unwatched,
    memo: Memo = no_memo,
    so_far: Callable[[Frontier], None] | None = None,
) -> Frontier:
    """The curve, and then the steps down to the policy at the place `about`, if one is given.

    `levels` and `criteria` are as for `trace_curve`. `so_far` is given the frontier after each
    point.
    """
    scenario = comparison.scenario
    early = part_of(progress, 0, 0.8)
    for curve in trace_curve(scenario, policy_class, levels, criteria, progress=early, memo=memo):
        found = Frontier(comparison, policy_class, curve, criteria=criteria)
        if so_far:
            so_far(found)
    if len(levels) == 1 and policy_class.against == "risk":
        criteria = _with_a_risk(criteria, levels[0])
    late = part_of(progress, 0.8, 1)
    steps = steps_for(comparison, policy_class, about, criteria, progress=late, memo=memo)
    return replace(found, steps=steps)


def steps_for(
    comparison: Comparison,
    policy_class: PolicyClass,
    about: int | None,
    criteria: Criteria,
    *,
    progress: Progress = unwatched,
    memo: Memo = no_memo,
) -> Steps | None:
    """The steps down to the policy at the place `about`; None if there is none.

    They keep within the user's criteria, and the constraint that the class holds.
    """
    if about is None:
        return None
    criteria = _with_a_risk(criteria, policy_class.max_risk)
    cap = policy_class.max_change
    return find_steps(comparison, about, criteria, cap, progress=progress, memo=memo)


def _with_a_risk(criteria: Criteria, level: float | None) -> Criteria:
    """With this level for the risk in every year, unless they have one."""
    if level is None or any(one.is_yearly_risk for one in criteria):
        return criteria
    return *criteria, Criterion(measure="risk_worst_year", level=level)


def held_along(criteria: Criteria) -> Criteria:
    """The `criteria` that the rules of a searched frontier keep to.

    The frontier itself sets the yearly risk.
    """
    return tuple(one for one in criteria if not one.is_yearly_risk)


def gap_for(frontier: Frontier, memo: Memo = no_memo) -> Gap | None:
    """That of the user's own rule or, without one, the cost of a usual level."""
    scenario = frontier.comparison.scenario
    policy_class = frontier.policy_class
    if not frontier.proven:
        return frontier.steps.as_gap(frontier.comparison) if frontier.steps else None
    place = None if policy_class.holds_another else own_rule(scenario, policy_class)
    rule = None if place is None else scenario.policies[place]
    gap = split_gap(scenario, policy_class, rule, memo=memo)
    return replace(gap, label=scenario.labels()[place]) if gap and place is not None else gap


def trace_curve(
    scenario: Scenario,
    policy_class: PolicyClass,
    levels: Sequence[float] = (),
    criteria: Criteria = (),
    *,
    progress: Progress = unwatched,
    memo: Memo = no_memo,
) -> Iterator[Curve]:
    """The curve so far, after each point. The loosest levels come first, being the quickest.

    It is for the scenario's own model, in which a comparison's policies are drawn beside it.

    `levels` are risks or caps, as shares; by default the usual ones. Rules that are searched for
    also keep to `held_along(criteria)`.
    """
    if policy_class.is_exact(scenario):
        return _solved_curve(scenario, policy_class, levels, progress, memo)
    alone = scenario.alone()
    return _searched_curve(alone, policy_class, levels, criteria, progress, memo)


def _searched_curve(
    scenario: Scenario,
    kind: PolicyClass,
    levels: Sequence[float],
    criteria: Criteria,
    progress: Progress,
    memo: Memo,
) -> Iterator[Curve]:
    held = _with_a_risk(held_along(criteria), kind.max_risk)
    by_risk = kind.against == "risk"
    cap = kind.max_change
    search = search_for(
        scenario, kind.template(cap), _with_a_risk(held, 1), strict=cap is not None, memo=memo
    )
    free = _found_point(None, search.best(held, part_of(progress, 0, 0.15)))
    (safest,) = search.safest().marks
    least_risk = safest.value if by_risk else None
    if not levels and least_risk is not None:
        top = next((level for level in _SEARCHED_RISKS if level >= (free.risk or 0)), 1.0)
        # So near the least risk, the search's margin and not the level would set the cost.
        floor = least_risk + 3 * safest.se
        levels = _risk_levels(floor, top, SEARCHED_POINTS, _SEARCHED_RISKS)
    levels = sorted(set(levels or _SEARCHED_CAPS), reverse=True)
    yield Curve(free, least_risk)
    points = [free]
    for done, level in enumerate(levels):
        own = part_of(part_of(progress, 0.15, 1), done / len(levels), (done + 1) / len(levels))
        if not by_risk:
            capped = search_for(scenario, kind.template(level), held, strict=True, memo=memo)
            point = _found_point(level, capped.best(held, own))
        else:
            point = _found_point(level, search.best(_with_a_risk(held, level), own))
        # What keeps to a tighter level keeps to every looser one, so it serves there if better.
        better = [point.met and (not one.met or point.value > one.value) for one in points]
        points = [
            replace(point, level=one.level) if beaten else one
            for one, beaten in zip(points, better, strict=True)
        ]
        points.append(point)
        yield Curve(points[0], least_risk, tuple(points[:0:-1]))


def _found_point(level: float | None, found: Found) -> Point:
    profit = found.result.discounted_profit
    measures = found.result.measures
    return Point(
        level=level,
        value=profit.mean,
        error=profit.se,
        risk=found.result.risk.worst_year,
        met=not found.missed,
        rule=found.rule.model_dump(exclude={"label"}, exclude_none=True),
        time_closed=measures["time_closed"].mean,
        catch_variability=measures["pooled_catch_variability"].mean,
    )


def _solved_curve(
    scenario: Scenario,
    policy_class: PolicyClass,
    levels: Sequence[float],
    progress: Progress,
    memo: Memo,
) -> Iterator[Curve]:
    free = _point(scenario, policy_class, None, memo)
    least_risk = None
    if policy_class.against == "risk":
        unbound = constrained(policy_class.best_at(1.0), Evaluation(scenario, memo=memo).planner)
        least_risk = unbound.least_risk
        free_risk = float(unbound.risks.max())
        free = replace(free, risk=free_risk) if free.risk is None else free
        levels = levels or _risk_levels(least_risk, free_risk, POINTS, _RISKS)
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
    evaluation = Evaluation(scenario, memo=memo)
    policy = policy_class.best_at(level)
    plan = plan_policy(policy, evaluation.planner)
    money = evaluation.scales.money
    met = policy.keeps_to(plan.risk)
    if plan.value is not None:
        return Point(
            level=level,
            value=plan.value * money,
            error=plan.value_error * money,
            risk=plan.risk,
            met=met,
        )
    result = evaluation.follow(policy, plan)
    profit = result.discounted_profit
    return Point(
        level=level, value=profit.mean, error=profit.se, risk=result.risk.worst_year, met=met
    )


def _risk_levels(least: float, free: float, count: int, round_ones: Sequence[float]) -> list[float]:
    """Round levels from the least risk that can be had to that of the best policy unconstrained."""
    top = max(rounded_up(free), round_ones[0])
    inside = [level for level in round_ones if 1.02 * least < level < 0.98 * free]
    if len(inside) >= count:
        picks = np.linspace(0, len(inside), count).round().astype(int)[:-1]
        usual = USUAL_LEVELS["risk"]
        spread = [inside[pick] for pick in picks]
        if usual in inside:
            spread[int(np.abs(np.log(np.divide(spread, usual))).argmin())] = usual
        return [*spread, top]
    levels = {*inside, top}
    if 1.02 * least < 0.98 * free and least > round_ones[0]:
        between = [rounded_up(level) for level in np.linspace(least, free, count + 1)[1:-1]]
        levels |= set([level for level in between if level not in levels][: count - len(levels)])
    # Beyond the top the frontier is level, which is worth showing as far as usual levels go.
    beyond = [level for level in round_ones if level > top]
    return [*levels, *beyond[: count - len(levels)]]

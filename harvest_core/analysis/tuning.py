"""The most profitable control rule whose risk, swings and closures stay within limits.

Three sets of random numbers keep the search honest: one to search on, a larger one to confirm
that a candidate is safe with a margin, and a fresh one on which the answer is reported.
"""

import math
from dataclasses import asdict, dataclass, replace
from itertools import product
from typing import Annotated, Any

import numpy as np

from ..errors import TimeLimitError
from ..model.plausible import paths_in
from ..policies import plan_policy
from ..scenario import Scenario
from ..scenario.parameters import Choice, Number
from ..scenario.policies import Constant, ControlRule, Optimal
from ..scenario.schema import Table
from ..simulation.weather import Weather
from ..support.arrays import Floats, Memo, no_memo
from ..support.progress import Progress, unwatched
from .classes import PolicyClass
from .evaluation import Evaluation, measured_against
from .gap import Gap, split_gap
from .measures import RISKS, Estimate, estimates, path_values
from .outcome import outcome_of
from .results import PolicyResult

_SCAN_PATHS, _SEARCH_PATHS, CHECK_PATHS = 500, 2000, 10_000
_GENERATIONS, _POPULATION, _MOST_CHECKS = 14, 16, 24
# Standard errors kept between a candidate's risk and the level, so that it holds afresh too.
_MARGIN = 2.0
_HIGHEST_STOCK = 1.5
# The settings of a rule that the user fixes, besides its step.
TEMPLATE_KEYS = (
    *("control", "max_change", "max_rise", "max_cut"),
    *("cap_from", "min_catch", "max_catch"),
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
    risk: Annotated[
        str,
        Choice(
            label="Kind of risk",
            options=dict(
                zip(RISKS, ("In an average year", "Ever", "In the worst year"), strict=True)
            ),
            help="When the stock is under the limit.",
        ),
    ] = "ever"
    max_catch_variability: Annotated[
        float | None, _limit("Greatest catch variability", "0.2 accepts yearly swings of 20%.", 2)
    ] = None
    max_time_closed: Annotated[
        float | None, _limit("Greatest time closed", "0.05 accepts one year in twenty.", 1)
    ] = None

    def limits(self) -> dict[str, float]:
        """The level asked for, by measure."""
        levels = {
            f"risk_{self.risk}": self.max_risk,
            "pooled_catch_variability": self.max_catch_variability,
            "time_closed": self.max_time_closed,
        }
        return {measure: level for measure, level in levels.items() if level is not None}


@dataclass(frozen=True)
class Tuning:
    """`result` is on fresh random numbers. Unless `met`, the rule came nearest to the limits."""

    goal: Goal
    met: bool
    rule: ControlRule
    result: PolicyResult
    gap: Gap | None = None  # to the best policy of its step and control that is as safe

    @property
    def risk(self) -> Estimate:
        return self.result.measures[f"risk_{self.goal.risk}"]

    @property
    def missed(self) -> list[str]:
        """The measures that are over their limits."""
        found = self.result.measures
        return [key for key, level in self.goal.limits().items() if found[key].mean > level]

    def to_dict(self) -> dict[str, Any]:
        return {
            **self.goal.model_dump(),
            "met": self.met,
            "rule": self.rule.model_dump(exclude={"label"}),
            "paths": self.result.paths["discounted_profit"].size,
            "result": self.result.to_dict(),
            "gap": self.gap and asdict(self.gap),
        }


@dataclass(frozen=True)
class _Score:
    profit: float
    over: Floats  # how far each limited measure is above its level, or under it if negative
    se: Floats

    @property
    def worst(self) -> float:
        return float(self.over.max())


def tune(
    scenario: Scenario,
    goal: Goal,
    template: ControlRule | None = None,
    *,
    progress: Progress = unwatched,
    memo: Memo = no_memo,
) -> Tuning:
    """Search target, limit and trigger. All other settings come from `template`."""
    template = scenario.converted(template or ControlRule()).unnamed()
    seed = scenario.simulation.seed
    scan, search, check = (
        _Judge(scenario, goal, template, Weather(seed, paths_in(scenario, count), edition))
        for count, edition in ((_SCAN_PATHS, 1), (_SEARCH_PATHS, 1), (CHECK_PATHS, 2))
    )
    _evolve(search, _scan(scan, progress), progress)
    rule = _confirm(search, check, progress)

    fresh = Weather(seed, paths_in(scenario, CHECK_PATHS), edition=3)
    evaluation = Evaluation(scenario, memo=memo, weather=fresh)
    result = evaluation.result(rule)
    progress(0.95)
    result = measured_against(
        result, evaluation.result(Optimal()), evaluation.result(Constant()), result.label
    )
    tuning = Tuning(goal, True, rule, result)
    if tuning.missed or rule.target <= scenario.fleet.min_effort:
        return replace(tuning, met=not tuning.missed)
    # The bound is on the worst year's risk, and on other kinds only through that.
    level = goal.max_risk if goal.risk == "worst_year" else None
    policy_class = PolicyClass(step=rule.step, control=rule.control)
    try:
        return replace(tuning, gap=split_gap(scenario, policy_class, rule, level, memo=memo))
    except TimeLimitError:
        return tuning


class _Judge:
    """Scores rules in one weather. A point is (target, limit, trigger − limit)."""

    def __init__(self, scenario: Scenario, goal: Goal, template: ControlRule, weather: Weather):
        self.goal, self._template, self._weather = goal, template, weather
        self._evaluation = Evaluation(scenario)
        self.highest = np.array([scenario.fleet.max_effort, _HIGHEST_STOCK, _HIGHEST_STOCK])
        self.lowest = np.array([scenario.fleet.min_effort, 0.0, 0.0])
        self.scores: dict[ControlRule, _Score] = {}

    def rule_at(self, point: Floats) -> ControlRule:
        """Rounded first, so that the rule reported is exactly the rule that was tried."""
        target, limit, ramp = np.clip(point, self.lowest, self.highest).tolist()
        settings = {
            "target": float(np.clip(float(f"{target:.3g}"), self.lowest[0], self.highest[0])),
            "limit": round(limit, 3),
            "trigger": round(
                min(max(limit + ramp, self._template.ramp_from or 0), _HIGHEST_STOCK), 3
            ),
        }
        return self._template.model_copy(update=settings)

    def score(self, rule: ControlRule) -> _Score:
        if rule not in self.scores:
            evaluation = self._evaluation
            model = replace(evaluation.model, euler_steps=None)
            strategy = evaluation.strategy(rule, plan_policy(rule, evaluation.planner))
            outcome = outcome_of(model, strategy, self._weather)
            found = estimates(path_values(outcome, model.fishery), outcome["under_by_year"])
            limits = self.goal.limits()
            over, se = np.array([(found[k].mean - top, found[k].se) for k, top in limits.items()]).T
            self.scores[rule] = _Score(found["discounted_profit"].mean, over, se)
        return self.scores[rule]

    def rank(self, rule: ControlRule) -> tuple[float, float]:
        """Lower is better: first the excess over the limits, then the profit."""
        score = self.score(rule)
        # The margin is that of the confirming set, whichever set is being used.
        margin = _MARGIN * score.se * math.sqrt(self._weather.paths / CHECK_PATHS)
        excess = np.maximum(score.over + margin, 0)
        # No risk is above 1, whatever its error.
        excess[0] = min(excess[0], 1 - self.goal.max_risk)
        return float(excess.sum()), -score.profit


def _scan(judge: _Judge, progress: Progress) -> Floats:
    """The best points of a coarse lattice."""
    efforts = judge.lowest[0] + (judge.highest - judge.lowest)[0] * np.linspace(0, 1, 7)[1:] ** 1.5
    points = np.array(list(product(efforts, (0, 0.15, 0.3, 0.5, 0.8), (0, 0.25, 0.5, 1.0))))
    ranks = []
    for done, point in enumerate(points):
        progress(0.1 * done / len(points))
        ranks.append(judge.rank(judge.rule_at(point)))
    return points[sorted(range(len(points)), key=ranks.__getitem__)[:_POPULATION]]


def _evolve(judge: _Judge, points: Floats, progress: Progress) -> None:
    """Differential evolution, which needs no gradient: risk is a step function of the rule."""
    rng = np.random.default_rng(0)

    def rank(point: Floats) -> tuple[float, float]:
        return judge.rank(judge.rule_at(point))

    for done in range(_GENERATIONS * _POPULATION):
        progress(0.1 + 0.65 * done / (_GENERATIONS * _POPULATION))
        member, (one, other) = done % _POPULATION, rng.choice(points, 2, replace=False)
        trial = min(points, key=rank) + rng.uniform(0.3, 0.9) * (one - other)
        trial = np.clip(trial, judge.lowest, judge.highest)
        if rank(trial) <= rank(points[member]):
            points[member] = trial


def _confirm(search: _Judge, check: _Judge, progress: Progress) -> ControlRule:
    """The most profitable candidate within the limits in the larger set; else the nearest."""
    candidates, safest = [], math.inf
    for rule, score in sorted(search.scores.items(), key=lambda item: -item[1].profit):
        if score.worst < safest and (score.over <= 2 * score.se).all():
            candidates.append(rule)
        safest = min(safest, score.worst)
    if len(candidates) > _MOST_CHECKS:
        ranks = np.rint(np.geomspace(1, len(candidates), _MOST_CHECKS)).astype(int)
        candidates = [candidates[rank - 1] for rank in np.unique(ranks)]
    # Past the safest candidate, scale its effort down, in the end to the least allowed.
    last = min(search.scores, key=lambda rule: (search.scores[rule].worst, search.rank(rule)))
    for share in (1, 0.9, 0.75, 0.5, 0.25, 0):
        point = [share * last.target, last.limit, last.trigger - last.limit]
        candidates.append(check.rule_at(np.array(point)))
    for done, rule in enumerate(candidates):
        progress(0.75 + 0.15 * done / len(candidates))
        if check.rank(rule)[0] == 0:
            return rule
    return min(reversed(candidates), key=lambda rule: check.rank(rule)[0])

"""Trying any policy in one operating model and one weather, beside the yardsticks."""

import math
from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial

import numpy as np

from ..management.strategy import Strategy
from ..model.fishery import Fishery, Scales
from ..model.plausible import paths_in
from ..model.rule import Control, Rule
from ..operating.model import OperatingModel
from ..policies import Plan, Planner, plan_policy
from ..policies.best_stepwise import rough_held_rule
from ..policies.optimal import rough_rule
from ..scenario import Scenario
from ..scenario.policies import Constant, Optimal, Policy
from ..scenario.tables import Management
from ..simulation.weather import Weather
from ..solvers.published import PublishedGrid
from ..support.arrays import Arrays, Memo, no_memo, remembering
from .measures import difference, estimates, path_values, quadrants
from .outcome import outcome_of
from .results import Lines, PolicyResult, Series
from .series import SERIES, Detail

_PERFECT = Management()


class Evaluation:
    """One scenario's operating model and weather, in which any policy can be tried.

    Parameters
    ----------
    scenario
        What policies are planned for, and the errors of management.
    series
        Whether results hold the charts' data: True, False or "yearly".
    threads
        How many batches of paths run at once.
    memo
        Where solves and results are kept.
    weather
        By default, the scenario's seed and number of paths.
    truth
        The true world, if it is not the scenario's. The optimum is planned for it.
    """

    def __init__(
        self,
        scenario: Scenario,
        *,
        series: Detail = False,
        threads: int = 1,
        memo: Memo = no_memo,
        weather: Weather | None = None,
        truth: OperatingModel | None = None,
    ) -> None:
        self.scenario, settings = scenario, scenario.simulation
        self.model = OperatingModel.of(scenario)
        if truth:
            self.model = replace(
                truth, stocks=self.model.stocks, euler_steps=self.model.euler_steps
            )
        self.scales, self.stocks = self.model.scales, self.model.stocks
        grid = PublishedGrid(settings.time_steps, settings.stock_steps)
        published = grid if settings.method == "published" else None
        last_catch = scenario.management.last_catch
        last_catch = None if last_catch is None else float(last_catch)
        fishery, limit = self.model.fishery, self.model.limit
        self.planner = Planner(fishery, remembering(memo), published, last_catch, limit, scenario)
        self.weather = weather or Weather(settings.seed, paths_in(scenario))
        self._series, self._threads = series, threads
        self._results: dict[Policy, PolicyResult] = {}

    def without_series(self) -> "Evaluation":
        return Evaluation(
            self.scenario, memo=self.planner.memo, weather=self.weather, truth=self.model
        )

    def result(self, policy: Policy) -> PolicyResult:
        """Plan the policy and simulate it. The differences are left for the caller."""
        policy = self.scenario.converted(policy)
        unnamed = policy.unnamed()
        if unnamed not in self._results:
            self._results[unnamed] = self.follow(unnamed, plan_policy(unnamed, self.planner))
        return replace(self._results[unnamed], policy=policy)

    def strategy(self, policy: Policy, plan: Plan) -> Strategy:
        """The plan as the loop runs it."""
        management = self.scenario.management if policy.surveyed else _PERFECT
        rule_for = plan.rule_for if self.stocks else None
        return Strategy(plan.rule, management, plan.procedure, rule_for, *plan.true_size)

    def key_of(self, strategy: Strategy) -> Hashable:
        """All that the paths of a strategy depend on."""
        procedure, rule_for, weather = strategy.procedure, strategy.rule_for, self.weather
        return (
            *(self.model, weather.seed, weather.paths, weather.edition),
            *(
                strategy.rule.digest(),
                strategy.management,
                strategy.capacity,
                strategy.catchability,
            ),
            *(procedure.key if procedure else None, rule_for and self._rules_of(rule_for)),
        )

    def follow(self, policy: Policy, plan: Plan, planned_for: object = None) -> PolicyResult:
        """Simulate a plan. `planned_for` is not needed: a result is known by its rule."""
        fishery, scales, published = self.planner.fishery, self.scales, self.planner.published
        strategy = self.strategy(policy, plan)
        outcome = self.planner.memo(
            ("outcome", self.key_of(strategy), self._series),
            lambda: outcome_of(
                self.model, strategy, self.weather, series=self._series, threads=self._threads
            ),
        )
        paths = path_values(outcome, fishery, scales)
        measures = estimates(paths, outcome["under_by_year"])
        if not plan.rule.sets_catch:
            del measures["quota_shortfall"], paths["quota_shortfall"]
        # The backward equations know nothing of surveys, of doubt, or of a world that changes.
        as_planned = strategy.management.perfect and not self.stocks and self.model.steady
        value = plan.value if as_planned else None
        quota = first_quota(plan.rule, float(outcome["first_decision"]))
        # The published scheme has a value for the optimum alone, and its paths may not earn it.
        exact = value is not None and not published
        if published and policy.workable:
            value = None
        return PolicyResult(
            policy=policy,
            label=self.scenario.label_of(policy),
            exact_value=None if value is None else value * scales.money,
            exact_error=plan.value_error * scales.money if exact else None,
            effort=None if plan.mortality is None else plan.mortality * scales.effort,
            measures=measures,
            difference_from_optimal=None,
            difference_from_constant=None,
            planned_risk=plan.risk,
            first_quota=None if quota is None else quota * self.scenario.stock.K,
            rule=plan.rule,
            paths=paths,
            quadrants=quadrants(outcome),
            under_by_year=outcome["under_by_year"],
            series=_series(outcome, scales) if self._series else None,
        )

    def _rules_of(self, rule_for: Callable[[Fishery], Rule]) -> Hashable:
        """What determines each plausible stock's rule. Solved ones are too dear to make here."""
        if isinstance(rule_for, partial) and rule_for.func in (rough_rule, rough_held_rule):
            return tuple(rule_for.keywords.items())
        assert self.stocks is not None
        return tuple(rule_for(own).digest() for own in self.stocks.around(self.planner.fishery))


def first_quota(rule: Rule, first_decision: float) -> float | None:
    """The first year's quota as a share of K, if the rule sets the same one on all paths."""
    if rule.control == Control.QUOTA and not rule.limit:
        return rule.amount
    sets_one = rule.control == Control.HELD_CATCH and not math.isnan(first_decision)
    return first_decision if sets_one and not (rule.times[1:2] < 1).any() else None


def _series(outcome: Arrays, scales: Scales) -> Series:
    recorded = dict(zip(SERIES, outcome["lines"].astype(float), strict=True))
    share, mortality = outcome["own"].astype(float)
    scaled = {
        "stock": recorded["stock"] * scales.biomass,
        "effort": recorded["effort"] * scales.effort,
        "mortality": mortality,
        "catch": recorded["catch"] * scales.biomass,
        "profit": recorded["profit"] * scales.money,
        "share": share,
    }
    lines = {name: Lines(rows[0], rows[1], rows[2], rows[3:]) for name, rows in scaled.items()}
    return Series(outcome["times"], lines, outcome["kobe"] * np.array([[scales.biomass], [1]]))


def judge(evaluation: Evaluation) -> tuple[list[PolicyResult], PolicyResult, PolicyResult]:
    """The scenario's policies, the optimum and the sustainable effort, each beside the last two."""
    scenario, yardsticks = (
        evaluation.scenario,
        (evaluation.result(Optimal()), evaluation.result(Constant())),
    )
    policies = [
        measured_against(evaluation.result(policy), *yardsticks, label)
        for policy, label in zip(scenario.policies, scenario.labels(), strict=True)
    ]
    optimum, constant = (measured_against(one, *yardsticks, one.label) for one in yardsticks)
    return policies, optimum, constant


def measured_against(
    result: PolicyResult, optimum: PolicyResult, constant: PolicyResult, label: str
) -> PolicyResult:
    profit = result.paths["discounted_profit"]
    return replace(
        result,
        label=label,
        difference_from_optimal=difference(profit, optimum.paths["discounted_profit"]),
        difference_from_constant=difference(profit, constant.paths["discounted_profit"]),
    )

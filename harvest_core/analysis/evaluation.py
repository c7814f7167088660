"""Trying any policy in one operating model and one weather, beside the yardsticks."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from ..model.fishery import Fishery, Scales
from ..model.plausible import PlausibleStocks, paths_in
from ..policies import Plan, Planner, plan_policy
from ..policies.optimal import rough_rule
from ..scenario import Scenario
from ..scenario.policies import Constant, Optimal, Policy
from ..scenario.tables import Management
from ..simulation.rule import Control, Rule
from ..simulation.weather import Weather
from ..solvers.published import PublishedGrid
from ..support.arrays import Arrays, Memo, no_memo, remembering
from .measures import difference, estimates, path_values, quadrants
from .outcome import Trial, run_trial
from .results import Lines, PolicyResult, Series
from .series import SERIES, Detail

_PERFECT = Management()


@dataclass(frozen=True)
class OperatingModel:
    """The world as it is, which a stress test makes differ from the scenario."""

    fishery: Fishery
    scales: Scales
    limit: float

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        return cls(Fishery.of(scenario), Scales.of(scenario), float(scenario.stock.limit))


class Evaluation:
    """One scenario's operating model and weather, in which any policy can be tried."""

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
        self._truth = truth or OperatingModel.of(scenario)
        self.scales = self._truth.scales
        grid = PublishedGrid(settings.time_steps, settings.stock_steps)
        published = grid if settings.method == "published" else None
        last_catch = scenario.management.last_catch
        last_catch = None if last_catch is None else float(last_catch)
        fishery, limit = self._truth.fishery, self._truth.limit
        self.planner = Planner(fishery, remembering(memo), published, last_catch, limit)
        self.stocks = PlausibleStocks.of(scenario)
        self.weather = weather or Weather(settings.seed, paths_in(scenario))
        self._series, self._threads = series, threads
        self._results: dict[Policy, PolicyResult] = {}

    def without_series(self) -> "Evaluation":
        return Evaluation(
            self.scenario, memo=self.planner.memo, weather=self.weather, truth=self._truth
        )

    def result(self, policy: Policy) -> PolicyResult:
        """Plan the policy and simulate it. The differences are left for the caller."""
        policy = self.scenario.converted(policy)
        unnamed = policy.unnamed()
        if unnamed not in self._results:
            self._results[unnamed] = self.follow(unnamed, plan_policy(unnamed, self.planner))
        return replace(self._results[unnamed], policy=policy)

    def follow(self, policy: Policy, plan: Plan, planned_for: object = None) -> PolicyResult:
        """Simulate a plan. `planned_for` is not needed: a result is known by its rule."""
        fishery, scales, weather = self.planner.fishery, self.scales, self.weather
        management = self.scenario.management if policy.surveyed else _PERFECT
        published = self.planner.published
        steps = published.time_steps if published else None
        trial = Trial(fishery, management, self._truth.limit, steps, self.stocks)
        rule_for = plan.rule_for if self.stocks else None
        followed = (plan.rule.digest(), rule_for and self._rules_of(rule_for))
        outcome = self.planner.memo(
            ("trial", trial, followed, weather.seed, weather.paths, weather.edition, self._series),
            lambda: run_trial(
                trial,
                plan.rule,
                weather,
                series=self._series,
                threads=self._threads,
                rule_for=rule_for,
            ),
        )
        paths = path_values(outcome, fishery, scales)
        measures = estimates(paths, outcome["under_by_year"])
        if plan.rule.control not in (Control.HELD_CATCH, Control.QUOTA):
            del measures["quota_shortfall"], paths["quota_shortfall"]
        # The backward equations know nothing of surveys, or of a doubt about the stock.
        value = plan.value if management.perfect and not self.stocks else None
        # The published scheme has a value for the optimum alone, and its paths may not earn it.
        exact = value is not None and not published
        if published and policy.workable:
            value = None
        return PolicyResult(
            policy=policy,
            label=self.scenario.label_of(policy),
            exact_value=None if value is None else value * scales.money,
            exact_error=plan.value_error * scales.money if exact else None,
            effort=None if plan.effort is None else plan.effort * scales.effort,
            measures=measures,
            difference_from_optimal=None,
            difference_from_constant=None,
            planned_risk=plan.risk,
            rule=plan.rule,
            paths=paths,
            quadrants=quadrants(outcome),
            under_by_year=outcome["under_by_year"],
            series=_series(outcome, scales) if self._series else None,
        )

    def _rules_of(self, rule_for: Callable[[Fishery], Rule]) -> Hashable:
        """What determines each plausible stock's rule. The optimum's are too dear to make here."""
        if isinstance(rule_for, partial) and rule_for.func is rough_rule:
            return tuple(rule_for.keywords.items())
        assert self.stocks is not None
        return tuple(rule_for(own).digest() for own in self.stocks.around(self.planner.fishery))


def _series(outcome: Arrays, scales: Scales) -> Series:
    recorded = dict(zip(SERIES, outcome["lines"].astype(float), strict=True))
    share, mortality = outcome.get("own", outcome["lines"][:2]).astype(float)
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

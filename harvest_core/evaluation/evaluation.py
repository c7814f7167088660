"""Trying any policy in one operating model and one weather, beside the yardsticks."""

import math
from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial

import numpy as np

from ..errors import CancelledError
from ..management import Strategy
from ..model.fishery import Fishery
from ..model.plausible import paths_in
from ..model.rule import Control, Rule
from ..model.terms import Scales
from ..operating import OperatingModel, Record, Weather, model_of
from ..policies import Plan, Planner, plan_policy, rough_held_rule, rough_rule
from ..scenario import Scenario
from ..scenario.policies import Constant, OpenAccess, Optimal, Policy
from ..scenario.tables import Management
from ..simulation import Simulation
from ..support.arrays import Arrays, Memo, no_memo, remembering
from .estimates import difference, estimates_of, path_values, quadrants
from .outcome import outcome_of
from .per_path import PerPath
from .rent import Transfers
from .results import Lines, PolicyResult, Series
from .series import Detail
from .today import Flows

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
    flows
        Whether results hold each year's catch and profit, to be set against another's.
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
        flows: bool = False,
    ) -> None:
        self.scenario = scenario
        self.model = truth or model_of(scenario)
        self.scales = self.model.scales
        self.stocks = self.model.stocks
        self.planner = Planner(self.model, remembering(memo), scenario)
        self.weather = weather or Weather(scenario.simulation.seed, paths_in(scenario))
        self._series = series
        self._threads = threads
        self._flows = flows
        self._results: dict[Policy, PolicyResult] = {}

    def without_series(self) -> "Evaluation":
        """The same, for results that no chart draws."""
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

    def has_at_hand(self, policy: Policy) -> bool:
        """Whether the memo holds the policy's simulation already."""

        def refuse() -> Arrays:
            raise CancelledError("It is not at hand.")

        strategy = self.strategy(policy, plan_policy(policy, self.planner))
        try:
            self.planner.memo(self._outcome_key(strategy), refuse)
        except CancelledError:
            return False
        return True

    def _outcome_key(self, strategy: Strategy) -> Hashable:
        return "outcome", self.key_of(strategy), self._series, self._flows

    def strategy(self, policy: Policy, plan: Plan) -> Strategy:
        """The plan as the loop runs it."""
        management = policy.management_in(self.scenario) if policy.surveyed else _PERFECT
        rule_for = plan.rule_for if self.stocks else None
        return Strategy(
            rule=plan.rule,
            management=management,
            procedure=plan.procedure,
            rule_for=rule_for,
            mismatch=plan.mismatch,
            gear=policy.gear,
        )

    def record(self, policy: Policy) -> Record:
        """What happens under the policy in each year of each path, without units."""
        policy = self.scenario.converted(policy).unnamed()
        strategy = self.strategy(policy, plan_policy(policy, self.planner))
        return Simulation(self.model, strategy, self.weather).record()

    def key_of(self, strategy: Strategy) -> Hashable:
        """All that the paths of a strategy depend on."""
        return (
            self.model,
            self.weather.seed,
            self.weather.paths,
            self.weather.edition,
            strategy.rule.digest(),
            strategy.management,
            strategy.mismatch,
            strategy.gear,
            strategy.procedure.key if strategy.procedure else None,
            self._rules_of(strategy.rule_for) if strategy.rule_for else None,
        )

    def follow(self, policy: Policy, plan: Plan, planned_for: object = None) -> PolicyResult:
        """Simulate a plan. `planned_for` is not needed: a result is known by its rule."""
        scales = self.scales
        published = self.scenario.simulation.method == "published"
        strategy = self.strategy(policy, plan)
        outcome = self.planner.memo(
            self._outcome_key(strategy),
            lambda: outcome_of(
                self.model,
                strategy,
                self.weather,
                series=self._series,
                threads=self._threads,
                flows=self._flows,
            ),
        )
        per_path = PerPath(*outcome["per_path"])
        paths = path_values(per_path, scales)
        measures = estimates_of(paths, outcome["under_by_year"])
        if not plan.rule.sets_catch:
            del measures["quota_shortfall"], paths["quota_shortfall"]
        # The backward equations know nothing of surveys, of doubt, or of a world that changes.
        as_planned = strategy.management.perfect and not self.stocks and self.model.steady
        if as_planned and not (published and policy.workable):
            plan = plan.valued()
        value = plan.value if as_planned else None
        quota = first_quota(plan.rule, float(outcome["first_decision"]))
        # The published scheme has a value for the optimum alone, and its paths may not earn it.
        exact = value is not None and not published
        if published and policy.workable:
            value = None
        transfers = total_transfers = None
        if isinstance(policy, OpenAccess):
            accounts = (outcome["accounts"] * scales.money).tolist()
            rents = (measures[key].mean for key in ("discounted_profit", "total_profit"))
            transfers, total_transfers = (
                Transfers.of(policy, revenue=revenue, cost=cost, rent=rent)
                for (revenue, cost), rent in zip(accounts, rents, strict=True)
            )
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
            cycle=plan.cycle,
            transfers=transfers,
            total_transfers=total_transfers,
            first_quota=None if quota is None else quota * self.scenario.stock.K,
            rule=plan.rule,
            paths=paths,
            quadrants=quadrants(per_path),
            under_by_year=outcome["under_by_year"],
            series=_series(outcome, scales) if self._series else None,
            flows=_flows(outcome, scales) if self._flows else None,
        )

    def _rules_of(self, rule_for: Callable[[Fishery], Rule]) -> Hashable:
        """What determines each plausible stock's rule. Solved ones are too dear to make here."""
        if isinstance(rule_for, partial) and rule_for.func in (rough_rule, rough_held_rule):
            return tuple(rule_for.keywords.items())
        return tuple(rule_for(own).digest() for own in self.model.each_stock())


def first_quota(rule: Rule, first_decision: float) -> float | None:
    """The first year's quota as a share of K, if the rule sets the same one on all paths.

    `first_decision` is the outcome's: a share of K, or NaN if the paths differ.
    """
    if rule.control == Control.QUOTA and not rule.limit:
        return rule.amount
    sets_one = rule.control == Control.HELD_CATCH and not math.isnan(first_decision)
    return first_decision if sets_one and not (rule.times[1:2] < 1).any() else None


def _flows(outcome: Arrays, scales: Scales) -> Flows:
    catch, profit, effort = outcome["yearly"]
    catches, profits = outcome["yearly_by_path"].astype(float)
    return Flows(
        catch=catch * scales.biomass,
        profit=profit * scales.money,
        effort=effort * scales.effort,
        catch_by_path=catches * scales.biomass,
        profit_by_path=profits * scales.money,
    )


def _series(outcome: Arrays, scales: Scales) -> Series:
    stock = outcome["stock"].astype(float)
    effort = outcome["effort"].astype(float)
    scaled = {
        "stock": stock * scales.biomass,
        "effort": effort * scales.effort,
        "mortality": outcome.get("mortality", effort).astype(float),
        "catch": outcome["catch"].astype(float) * scales.biomass,
        "profit": outcome["profit"].astype(float) * scales.money,
        "share": outcome.get("share", stock).astype(float),
    }
    lines = {name: Lines(rows[0], rows[1], rows[2], rows[3:]) for name, rows in scaled.items()}
    kobe = outcome["kobe"] * np.array([[scales.biomass], [1]])
    return Series(outcome["times"], lines, kobe, outcome.get("final_numbers"))


def judge(
    evaluation: Evaluation, optimum: PolicyResult | None = None
) -> tuple[list[PolicyResult], PolicyResult, PolicyResult]:
    """The scenario's policies, the optimum and the sustainable effort, each beside the last two.

    An `optimum` that is given stands in for the true one.
    """
    scenario = evaluation.scenario
    yardsticks = (optimum or evaluation.result(Optimal()), evaluation.result(Constant()))
    policies = [
        measured_against(evaluation.result(policy), *yardsticks, label)
        for policy, label in zip(scenario.policies, scenario.labels(), strict=True)
    ]
    optimum, constant = (measured_against(one, *yardsticks, one.label) for one in yardsticks)
    return policies, optimum, constant


def measured_against(
    result: PolicyResult, optimum: PolicyResult, constant: PolicyResult, label: str
) -> PolicyResult:
    """The result under this label, with its differences from the two yardsticks."""
    profit = result.paths["discounted_profit"]
    return replace(
        result,
        label=label,
        difference_from_optimal=difference(profit, optimum.paths["discounted_profit"]),
        difference_from_constant=difference(profit, constant.paths["discounted_profit"]),
    )

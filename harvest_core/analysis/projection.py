"""The next years under a constant catch or a policy, over all the plausible stocks."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..model.fishery import Fishery, Scales
from ..model.plausible import PlausibleStocks
from ..model.reference_points import maximum_yield
from ..policies import Plan, plan_policy
from ..scenario import Scenario
from ..scenario.policies import Policy
from ..scenario.tables import Management
from ..simulation.clock import halvings_for
from ..simulation.lanes import CATCH, EFFORT, PROFIT, STOCK
from ..simulation.rule import Control, Rule
from ..simulation.uncertain import UncertainSimulator
from ..simulation.weather import Weather
from ..support.arrays import Arrays, Floats, Memo, no_memo, remembering
from ..support.budget import expect_to_take
from .evaluation import Evaluation
from .outcome import Trial

# A catch is taken in full up to this F. The fleet's bounds would hide a collapse.
HIGHEST_F = 3.0
LEAST_PATHS = 20_000
CHANCES = ("above_bmsy", "healthy", "under_limit")
BAND = (0.5, 0.025, 0.975)


@dataclass(frozen=True)
class Outlook:
    """In the scenario's units. Chances are at each year's end; the rest is of the first year."""

    catch: float  # the mean that is landed
    above_bmsy: Floats
    healthy: Floats
    under_limit: Floats
    stock: Floats  # the median and the ends of a 95% band, today and at each year's end
    catch_band: Floats  # the ends of a 95% band of what is landed
    mortality: float  # the median F
    f_over_fmsy: float
    b_over_bmsy: float  # the median at the year's end
    profit: float

    @property
    def worst_risk(self) -> float:
        return float(self.under_limit.max())


class Projector:
    """All its projections share their weather, so a larger catch never looks safer by luck."""

    def __init__(self, scenario: Scenario, years: int, memo: Memo = no_memo) -> None:
        self.scenario, self.years, self._memo = scenario, years, remembering(memo)
        self._stocks = PlausibleStocks.of(scenario) or PlausibleStocks.only_the_planned()
        fishery = replace(Fishery.of(scenario), horizon=float(years), later_fleet=None)
        self._trial = replace(Trial.of(scenario), fishery=fishery, stocks=self._stocks)
        paths = self._stocks.paths_for(max(scenario.simulation.paths, LEAST_PATHS))
        self._weather = Weather(scenario.simulation.seed, paths)
        self.peak = maximum_yield(fishery.growth).scaled(float(scenario.stock.K))

    @property
    def paths(self) -> int:
        return self._weather.paths

    def status_today(self) -> Floats:
        """B/Bmsy of each plausible stock."""
        own = self._stocks.around(self._trial.fishery)
        return np.array([one.initial / maximum_yield(one.growth.with_rate(1)).bmsy for one in own])

    def under_catch(self, catch: float) -> Outlook:
        rule = Rule(Control.QUOTA, amount=catch / self.scenario.stock.K)
        return self._outlook(self._unbounded(), Plan(rule))

    def under_policy(self, policy: Policy) -> Outlook:
        """Planned as in Compare, for the scenario's horizon or for these years if they are more."""
        planner = Evaluation(self.scenario, memo=self._memo).planner
        horizon = max(planner.fishery.horizon, self.years)
        planner = replace(
            planner, fishery=replace(planner.fishery, horizon=horizon), published=None
        )
        plan = plan_policy(policy, planner)
        if plan.rule.control != Control.FEEDBACK:
            times = plan.rule.times[plan.rule.times < self.years - 1e-6]
            rule = replace(plan.rule, times=times, effort=plan.rule.effort[: times.size])
            plan = replace(plan, rule=rule)
        trial = self._trial if policy.surveyed else replace(self._trial, management=Management())
        # What a manager can choose does not know which stock is true.
        return self._outlook(trial, replace(plan, rule_for=None))

    def catches_at(self, share_of_fmsy: float, percentiles: tuple[float, ...]) -> Floats:
        """Percentiles of the first year's catch, each stock being fished at a share of its Fmsy."""

        def rule_for(own: Fishery) -> Rule:
            fmsy = own.growth.r * maximum_yield(own.growth.with_rate(1)).fmsy
            return Rule(Control.HELD_EFFORT, effort=np.full((1, 2), share_of_fmsy * fmsy))

        def compute() -> Arrays:
            plan = Plan(Rule(Control.HELD_EFFORT), rule_for=rule_for)
            return {"catch": np.percentile(self._run(trial, plan)[CATCH][0], percentiles)}

        trial = self._unbounded()
        trial = replace(trial, fishery=replace(trial.fishery, horizon=1.0))
        key = ("catch at F", trial, share_of_fmsy, percentiles, self._weather.seed, self.paths)
        return self._memo(key, compute)["catch"] * self.scenario.stock.K

    def largest_catch(self, acceptable: Callable[[Outlook], bool]) -> float | None:
        """Rounded down to three digits. None if even no catch fails, and infinite if none does."""
        if not acceptable(self.under_catch(0.0)):
            return None
        low, high = 0.0, self.peak.msy
        while acceptable(self.under_catch(high)):
            if high > 100 * self.scenario.stock.K:
                return math.inf
            low, high = high, 4 * high
        while high - low > 1e-3 * max(low, 0.01 * self.peak.msy):
            middle = (low + high) / 2
            low, high = (middle, high) if acceptable(self.under_catch(middle)) else (low, middle)
        digit = 10.0 ** (math.floor(math.log10(high)) - 2)
        return float(f"{math.floor(low / digit) * digit:.3g}")

    def safe_catch(self, level: float) -> float | None:
        """The largest constant catch whose risk is at most `level` in every year."""
        return self.largest_catch(lambda outlook: outlook.worst_risk <= level)

    def _unbounded(self) -> Trial:
        most = HIGHEST_F / float(self._stocks.catchability.min())
        fishery = replace(self._trial.fishery, least=0.0, most=most)
        return replace(self._trial, fishery=fishery, management=Management())

    def _outlook(self, trial: Trial, plan: Plan) -> Outlook:
        key = ("outlook", trial, plan.rule.digest(), self._weather.seed, self.paths)
        found = self._memo(key, lambda: self._summary(trial, self._run(trial, plan)))
        scales, (catch, mortality, fishing, status, profit) = (
            Scales.of(self.scenario),
            found["first"],
        )
        above, healthy, under = found["chances"]
        return Outlook(
            float(catch * scales.biomass),
            above,
            healthy,
            under,
            found["stock"] * scales.biomass,
            found["catch"] * scales.biomass,
            *map(float, (mortality, fishing, status, profit * scales.money)),
        )

    def _run(self, trial: Trial, plan: Plan) -> list[Floats]:
        """By quantity, year and path: the stock today and at each year's end, and yearly sums."""
        expect_to_take(0)
        fishery, bounded = trial.fishery, trial.fishery == self._trial.fishery
        # Only a collapse is fished at the highest F, and its timing needs no finer steps.
        usual = replace(fishery, most=min(2 * maximum_yield(fishery.growth).fmsy, HIGHEST_F))
        simulator = UncertainSimulator(
            *(fishery, plan.rule, trial.management, self._stocks, self.paths),
            rule_for=plan.rule_for,
            highest_mortality=math.inf if bounded else HIGHEST_F,
            halvings=None if bounded else halvings_for(usual, False),
        )
        simulator.keep_only_years()
        blocks = []
        for block in self._weather.blocks:
            record = simulator.run(self._weather, block).record
            blocks.append((record[STOCK], record[EFFORT, :-1], *record[[CATCH, PROFIT], :1]))
        return [np.hstack(parts) for parts in zip(*blocks, strict=True)]

    def _summary(self, trial: Trial, yearly: list[Floats]) -> Arrays:
        seen, effort, catch, profit = yearly
        (limit, bmsy, fmsy), q = trial.lines(self.paths), trial.sizes(self.paths)[1]
        above = seen[1:] >= bmsy
        chances = [above, above & (effort <= fmsy), seen[1:] < limit]
        first = [effort[0] * q, effort[0] / fmsy, seen[1] / bmsy]
        return {
            "chances": np.array([chance.mean(axis=1) for chance in chances]),
            "stock": np.quantile(seen / q.astype(np.float32), BAND, axis=1).astype(float),
            "catch": np.quantile(catch, BAND[1:]).astype(float),
            "first": np.array([catch.mean(dtype=float), *np.median(first, axis=1), profit.mean()]),
        }

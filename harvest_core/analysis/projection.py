"""The next years under a catch or a policy, over all the plausible stocks."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass

import numpy as np

from ..management.strategy import Strategy
from ..model.reference_points import maximum_yield
from ..operating.growth_tables import each_stock
from ..operating.model import OperatingModel
from ..operating.state import CATCH, EFFORT, PROFIT, STOCK
from ..policies import plan_policy
from ..policies.ices_advice import advice_weather, without_the_fleet
from ..policies.quota import quota_rule
from ..scenario import Scenario, with_changes
from ..scenario.policies import Policy
from ..simulation.loop import Simulation
from ..simulation.weather import Weather
from ..support.arrays import Arrays, Floats, Memo, no_memo, remembering
from ..support.budget import expect_to_take
from .evaluation import Evaluation, first_quota
from .outcome import one_number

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
    catches: Floats  # the median that is landed in each year
    quota: float | None = None  # if one is set, and is the same in every future

    @property
    def worst_risk(self) -> float:
        return float(self.under_limit.max())


class Projector:
    """Looks `years` ahead. All catches share their weather, so a larger one never looks safer
    by luck."""

    def __init__(self, scenario: Scenario, years: int, memo: Memo = no_memo) -> None:
        self.scenario, self.years, self.memo = scenario, years, remembering(memo)
        self._model, self._weather = without_the_fleet(scenario, years), advice_weather(scenario)
        self.peak = maximum_yield(self._model.fishery.growth).scaled(float(scenario.stock.K))

    @property
    def paths(self) -> int:
        return self._weather.paths

    def status_today(self) -> float:
        """The median B/Bmsy. A fit's centre holds that of all its draws, of which the scenario
        keeps only a sample."""
        own = (self._model.fishery,) if self.scenario.history.biomass else each_stock(self._model)
        each = [one.initial / maximum_yield(one.growth.with_rate(1)).bmsy for one in own]
        return float(np.median(each))

    def under_catch(self, *catches: float) -> Outlook:
        """A catch for each year in the biomass unit, taken in full. The last one is held."""
        rule = quota_rule([catch / self.scenario.stock.K for catch in catches])
        key = (self._model, rule.digest(), self._weather.seed, self.paths)
        return self._outlook(self._model, Strategy(rule), self._weather, key)

    def under_policy(self, policy: Policy) -> Outlook:
        """The first years of the very futures that a comparison of the scenario simulates.

        If its horizon is too short, the policy is planned for these years instead.
        """
        scenario = self.scenario
        if scenario.simulation.horizon < self.years:
            longer = {"simulation.horizon": self.years, "simulation.method": "accurate"}
            scenario = with_changes(scenario, longer)
        evaluation, unnamed = Evaluation(scenario, memo=self.memo), policy.unnamed()
        strategy = evaluation.strategy(unnamed, plan_policy(unnamed, evaluation.planner))
        key = evaluation.key_of(strategy)
        return self._outlook(evaluation.model, strategy, evaluation.weather, key)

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

    def _outlook(
        self, model: OperatingModel, strategy: Strategy, weather: Weather, key: Hashable
    ) -> Outlook:
        found = self.memo(
            ("outlook", key, self.years), lambda: _summary(model, strategy, weather, self.years)
        )
        catch, mortality, fishing, status, profit, decision = found["first"].tolist()
        scales, quota = model.scales, first_quota(strategy.rule, decision)
        above, healthy, under = found["chances"]
        return Outlook(
            *(catch * scales.biomass, above, healthy, under),
            *(found["stock"] * scales.biomass, found["catch"] * scales.biomass),
            *(mortality, fishing, status, profit * scales.money),
            catches=found["catches"] * scales.biomass,
            quota=None if quota is None else quota * scales.biomass,
        )


def _summary(model: OperatingModel, strategy: Strategy, weather: Weather, years: int) -> Arrays:
    expect_to_take(0)
    simulation, parts = Simulation(model, strategy, weather), []
    for batch in simulation.batches():
        record = simulation.run(batch)
        stock, flows = record.rows[STOCK, : years + 1], record.rows[[EFFORT, CATCH], :years]
        parts.append((stock.copy(), *flows, record.rows[PROFIT, 0].copy(), record.first_decision))
    seen, effort, catches, profit, decision = map(np.hstack, zip(*parts, strict=True))
    catch = catches[0]
    effort *= model.creep_in(np.arange(years))[:, None].astype(np.float32)
    (limit, bmsy, fmsy), q = model.lines(weather.paths), model.sizes(weather.paths)[1]
    above = seen[1:] >= bmsy
    chances = [above, above & (effort <= fmsy), seen[1:] < limit]
    medians = np.median([effort[0] * q, effort[0] / fmsy, seen[1] / bmsy], axis=1)
    return {
        "chances": np.array([chance.mean(axis=1) for chance in chances]),
        "stock": np.quantile(seen / q.astype(np.float32), BAND, axis=1).astype(float),
        "catches": np.median(catches, axis=1).astype(float),
        "catch": np.quantile(catch, BAND[1:]).astype(float),
        "first": np.array([catch.mean(dtype=float), *medians, profit.mean(), one_number(decision)]),
    }

"""The next years under a catch or a policy, over all the plausible stocks."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass

import numpy as np

from ...evaluation import Evaluation, first_quota, one_number
from ...management import Strategy
from ...operating import MARGINS, OperatingModel, Record, Weather, model_of
from ...policies import advice_weather, plan_policy, quota_rule
from ...scenario import Scenario, with_changes
from ...scenario.policies import Policy
from ...scenario.tables import INITIAL_RANGE
from ...simulation import Simulation
from ...support.arrays import Arrays, Floats, Memo, no_memo, remembering
from ...support.budget import expect_to_take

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
        self.scenario = scenario
        self.years = years
        self.memo = remembering(memo)
        self._model = model_of(scenario).without_the_fleet(years)
        self._weather = advice_weather(scenario)
        self.peak = self._model.peak.scaled(float(scenario.stock.K))

    @property
    def paths(self) -> int:
        return self._weather.paths

    def status_today(self) -> float:
        """The median B/Bmsy. A fit's centre holds that of all its draws, of which the scenario
        keeps only a sample."""
        past = self.scenario.history
        if past.status is not None and self.scenario.stock.initial in INITIAL_RANGE:
            return past.status
        if past.biomass:
            return self._model.terms.initial / self._model.peak.bmsy
        return float(np.median(self._model.statuses()))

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
            scenario = with_changes(scenario.alone(), longer)
        evaluation = Evaluation(scenario, memo=self.memo)
        unnamed = policy.unnamed()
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
        scales = model.scales
        quota = first_quota(strategy.rule, float(found["first_decision"]))
        return Outlook(
            catch=float(found["catch"]) * scales.biomass,
            above_bmsy=found["above_bmsy"],
            healthy=found["healthy"],
            under_limit=found["under_limit"],
            stock=found["stock"] * scales.biomass,
            catch_band=found["catch_band"] * scales.biomass,
            mortality=float(found["mortality"]),
            f_over_fmsy=float(found["f_over_fmsy"]),
            b_over_bmsy=float(found["b_over_bmsy"]),
            profit=float(found["profit"]) * scales.money,
            catches=found["catches"] * scales.biomass,
            quota=None if quota is None else quota * scales.biomass,
        )


def _summary(model: OperatingModel, strategy: Strategy, weather: Weather, years: int) -> Arrays:
    """The fields of `Outlook`, without units."""
    expect_to_take(0)
    simulation = Simulation(model, strategy, weather)
    record = Record.joined([simulation.run(one).during(1, years) for one in simulation.batches()])
    catch = record.catch[0]
    mortality = record.mortality[0]
    catchability = record.sizes.catchability if record.sizes else 1.0
    found = {
        "catch": catch.mean(dtype=float),
        "above_bmsy": record.above_bmsy.mean(axis=1),
        "healthy": record.healthy.mean(axis=1),
        "under_limit": record.under_limit.mean(axis=1),
        "stock": np.quantile(record.true_stock(record.stock), BAND, axis=1),
        "catch_band": np.quantile(catch, BAND[1:]),
        "mortality": np.median(mortality * catchability),
        "f_over_fmsy": np.median(mortality / record.thresholds.fmsy) * MARGINS.fmsy,
        "b_over_bmsy": np.median(record.year_end_stock[0] / record.thresholds.bmsy) * MARGINS.bmsy,
        "profit": record.profit[0].mean(),
        "catches": np.median(record.catch, axis=1),
        "first_decision": one_number(record.first_decision),
    }
    return {key: np.array(value, float) for key, value in found.items()}

"""Next year's catch under the ICES rule for production models, as SPiCT computes it."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ..management.procedure import Decision, History
from ..management.strategy import Strategy
from ..model.fishery import Fishery
from ..model.growth import Gompertz, Logistic
from ..model.plausible import paths_in
from ..model.reference_points import maximum_yield, maximum_yield_with_noise
from ..model.rule import Control, Rule
from ..operating.clock import halvings_for
from ..operating.growth_tables import each_stock
from ..operating.model import OperatingModel
from ..operating.state import CATCH
from ..scenario import Scenario
from ..scenario.ready_made import ICES_LIMIT, ICES_TRIGGER
from ..simulation.loop import Simulation
from ..simulation.weather import Weather
from ..support.arrays import Arrays, Floats, Memo, no_memo
from ..support.budget import expect_to_take

# The rule advises this percentile of the catch at its F.
ICES_PERCENTILE = 35
# A catch is taken in full up to this F. The fleet's bounds would hide a collapse.
HIGHEST_F = 3.0
LEAST_PATHS = 20_000
_SMALLEST_BMSY = 1e-4


@dataclass(frozen=True)
class IcesAdvice:
    """Catches are shares of K. Fmsy and Bmsy are those with noise."""

    catch: float
    at_fmsy: float  # the median catch at Fmsy
    buffer: float  # the rule's percentile of the catch at Fmsy, over its median
    status: float  # the median B/Bmsy today


def ices_advice(scenario: Scenario, memo: Memo = no_memo) -> IcesAdvice:
    """The advice for the first year, over all the scenario's plausible stocks."""
    model, weather = without_the_fleet(scenario, 1), advice_weather(scenario)
    # No price or limit bears on the advice, so a change in one must not cost a new run.
    free = replace(model.fishery, price_fall=0.0, cost=0.0, cost_rise=0.0, delta=0.0)
    model = replace(model, fishery=free, limit=0.0)

    def compute() -> Arrays:
        expect_to_take(0)
        stocks = each_stock(model)
        fmsy, bmsy = np.array([reference_points(stock) for stock in stocks]).T
        status = float(np.median([stock.initial for stock in stocks] / bmsy))
        share = 0.0 if status < ICES_LIMIT else min(status / ICES_TRIGGER, 1.0)
        low, median = np.percentile(_catches(model, weather, fmsy), (ICES_PERCENTILE, 50))
        catch = low
        if share < 1:
            catch = np.percentile(_catches(model, weather, share * fmsy), ICES_PERCENTILE)
        return {"advice": np.array([catch, median, low / median if median else 1, status], float)}

    key = ("ices advice", model, weather.seed, weather.paths)
    return IcesAdvice(*memo(key, compute)["advice"].tolist())


def reference_points(fishery: Fishery) -> tuple[float, float]:
    """Fmsy a year and Bmsy as a share of K, with noise.

    Under an Allee effect a stock may have no long run, and those without noise then stand in.
    """
    law, r, loss = fishery.growth, fishery.growth.r, fishery.sigma**2 / 2
    if type(law) is Logistic:
        fmsy, bmsy = max(r - loss, 0) / 2, (1 - loss / r) / 2
    elif type(law) is Gompertz:
        fmsy, bmsy = r, math.exp(-1 - loss / (2 * r))
    else:
        fmsy, bmsy = _found_numerically(Fishery(law, fishery.sigma, 1, 0, 0, 0, 0, 0, 0, 1))
    return fmsy, max(bmsy, _SMALLEST_BMSY)


@lru_cache(maxsize=512)
def _found_numerically(fishery: Fishery) -> tuple[float, float]:
    calm = maximum_yield(fishery.growth)
    if calm.fmsy <= fishery.growth.at_zero <= fishery.sigma**2 / 2:
        return 0.0, 0.0  # The noise outweighs all growth.
    peak = maximum_yield_with_noise(fishery) or calm
    return peak.fmsy, peak.bmsy


def advice_weather(scenario: Scenario) -> Weather:
    """The scenario's weather, on enough paths to tell a risk of 5% from one of 5.5%."""
    settings = scenario.simulation
    return Weather(settings.seed, paths_in(scenario, max(settings.paths, LEAST_PATHS)))


def without_the_fleet(scenario: Scenario, years: int) -> OperatingModel:
    """The scenario's stocks for so many years, with any catch taken in full up to `HIGHEST_F`."""
    model = OperatingModel.of(scenario)
    fishery = replace(model.fishery, horizon=float(years), later_fleet=None, least=0.0)
    # Only a collapse is fished at the highest F, and its timing needs no finer steps.
    usual = replace(fishery, most=min(2 * maximum_yield(fishery.growth).fmsy, HIGHEST_F))
    most = HIGHEST_F / (float(model.stocks.catchability.min()) if model.stocks else 1.0)
    return replace(
        model,
        fishery=replace(fishery, most=most),
        creep=0.0,
        euler_steps=None,
        highest_mortality=HIGHEST_F,
        halvings=halvings_for(usual, False),
    )


@dataclass(frozen=True)
class _GivenEfforts:
    """No policy, since it knows each path's stock: it finds what an F would take from it."""

    efforts: Floats
    yearly = False

    @property
    def key(self) -> Hashable:
        return self.efforts.tobytes()

    def decide(self, history: History) -> Decision:
        efforts = self.efforts[history.paths]
        return Decision(efforts, np.zeros(efforts.size), efforts)


def _catches(model: OperatingModel, weather: Weather, mortality: Floats) -> Floats:
    """The first year's catch on each path, when each plausible stock is fished at its own F."""
    efforts = mortality[model.stock_of(weather.paths)] / model.sizes(weather.paths)[1]
    strategy = Strategy(Rule(Control.HELD_EFFORT, tabled=False), procedure=_GivenEfforts(efforts))
    simulation = Simulation(model, strategy, weather)
    return np.concatenate([simulation.run(batch).rows[CATCH, 0] for batch in simulation.batches()])

"""Next year's catch under the ICES rule for production models, as SPiCT computes it."""

from dataclasses import dataclass

import numpy as np

from ..management import GivenEfforts, Strategy
from ..model.plausible import paths_in
from ..model.rule import Control, Rule
from ..operating import OperatingModel, Weather, model_of
from ..scenario import Scenario
from ..scenario.ages import Gear
from ..scenario.ready_made import ICES_LIMIT, ICES_TRIGGER
from ..simulation import Simulation
from ..support.arrays import Arrays, Floats, Memo, no_memo
from ..support.budget import expect_to_take

# The rule advises this percentile of the catch at its F.
ICES_PERCENTILE = 35
LEAST_PATHS = 20_000


@dataclass(frozen=True)
class IcesAdvice:
    """Catches are shares of K. Fmsy and Bmsy are those with noise."""

    catch: float
    at_fmsy: float  # the median catch at Fmsy
    buffer: float  # the rule's percentile of the catch at Fmsy, over its median
    status: float  # the median B/Bmsy today


def ices_advice(scenario: Scenario, memo: Memo = no_memo, gear: Gear | None = None) -> IcesAdvice:
    """The advice for the first year, over all the scenario's plausible stocks."""
    # No price or limit bears on the advice, so a change in one must not cost a new run.
    model = model_of(scenario).with_gear(gear or Gear())
    model = model.without_the_fleet(years=1).without_money()
    weather = advice_weather(scenario)

    def compute() -> Arrays:
        expect_to_take(0)
        fmsy, bmsy, today = model.advice_points()
        status = float(np.median(today / bmsy))
        share = 0.0 if status < ICES_LIMIT else min(status / ICES_TRIGGER, 1.0)
        low, median = np.percentile(_catches(model, weather, fmsy), (ICES_PERCENTILE, 50))
        catch = low
        if share < 1:
            catch = np.percentile(_catches(model, weather, share * fmsy), ICES_PERCENTILE)
        return {"advice": np.array([catch, median, low / median if median else 1, status], float)}

    key = ("ices advice", model, weather.seed, weather.paths)
    return IcesAdvice(*memo(key, compute)["advice"].tolist())


def advice_weather(scenario: Scenario) -> Weather:
    """The scenario's weather, on enough paths to tell a risk of 5% from one of 5.5%."""
    settings = scenario.simulation
    return Weather(settings.seed, paths_in(scenario, max(settings.paths, LEAST_PATHS)))


def _catches(model: OperatingModel, weather: Weather, mortality: Floats) -> Floats:
    """The first year's catch on each path, when each plausible stock is fished at its own F."""
    stock_of = model.stock_of(weather.paths)
    sizes = model.sizes(stock_of)
    efforts = mortality[stock_of] / (sizes.catchability if sizes else 1)
    strategy = Strategy(
        Rule(Control.HELD_EFFORT, tabled=False), procedure=GivenEfforts(efforts[None])
    )
    simulation = Simulation(model, strategy, weather)
    return np.concatenate([simulation.run(batch).catch[0] for batch in simulation.batches()])

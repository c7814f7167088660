"""What the weather does to the stocks of an operating model."""

import numpy as np

from ...model.rule import Control, Rule
from ...support.arrays import Floats, Integers
from ..clock import Clock, clock_for, kinds_of_step
from ..weather import Weather, mirrored
from .time_steps import early_dates
from .world import World


def environment(
    model: World, clock: Clock, weather: Weather, batch: slice, stock_of: Integers
) -> tuple[Floats, Floats, Integers, Floats]:
    """The fields of `Paths` that hold the weather, as the model's scheme takes them.

    `stock_of` is the plausible stock of each path of the batch.
    """
    z = conditions_of(model, weather, batch, stock_of, int(clock.years[-2]) + 1)
    if not model.euler_steps:
        sigma = np.array([own.sigma for own in model.each_stock()])[stock_of]
        first, kind = kinds_of_step(clock, by_year=z.size > 0)
        rates = (z[clock.years[first]] if z.size else 0) - (sigma**2 / 2).astype(np.float32)
        drifts = np.exp(rates * clock.dt[first, None].astype(np.float32))
        return weather.shocks(batch, clock, sigma[::2]), drifts, kind, z
    # Euler steps are driven by the same Brownian motion as the accurate ones.
    at_each_step = Rule(Control.HELD_EFFORT, clock.times[:-1])
    fine = clock_for(model.fishery.horizon, at_each_step, early=early_dates(model.fishery, 1 / 12))
    changes = np.add.reduceat(weather.increments(batch, fine), fine.decisions)
    shocks = model.fishery.sigma * mirrored(changes)
    if z.size:
        shocks += z[clock.years[:-1]] * clock.dt[:, None]
    return shocks, z[:0], np.zeros(0, np.int64), z


def conditions_of(
    model: World, weather: Weather, batch: slice, stock_of: Integers, years: int
) -> Floats:
    """z for each of so many `years` and each path of the `batch`; no rows if it is always 0.

    z is extra growth a year, as a share of the stock. `stock_of` has the place of each path's
    plausible stock.
    """
    if (given := model.conditions) is None:
        return np.zeros((0, stock_of.size), np.float32)
    own = given._replace(sd=given.sd[stock_of], today=given.today[stock_of])
    return weather.conditions(batch, years, own)

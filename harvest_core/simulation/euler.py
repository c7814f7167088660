"""Paths as the papers simulate them: Euler steps, floored at 0, with profit at left endpoints.

They are driven by the same Brownian motion as the accurate paths.
"""

import math

import numpy as np

from ..arrays import Floats, Integers
from ..jit import kernel
from ..model.fishery import Fishery
from ..scenario.tables import Management
from .clock import SAME_TIME, Clock, clock_for
from .lookup import look_up, nodes_for
from .paths import Simulator, dynamics_of, orders_of
from .rule import Control, Rule
from .stepping import (
    CATCH,
    DISCOUNTED,
    EFFORT,
    FEEDBACK,
    FINAL_STOCK,
    HELD_CATCH,
    HELD_EFFORT,
    PROFIT,
    PULSE,
    QUOTA,
    SHORTFALL,
    STOCK,
    TIME_CLOSED,
    UNDISCOUNTED,
    Dynamics,
    Orders,
    Steps,
    copy,
    decide,
    interpolate,
)
from .weather import Weather

_MOST_MARKS = 400


@kernel
def _run_block(
    dynamics: Dynamics,
    steps: Steps,
    orders: Orders,
    shocks: Floats,
    survey_errors: Floats,
    implementation_errors: Floats,
    record: Floats,
) -> Floats:
    """As `stepping.run_block`, but `dynamics.growth` holds g itself and `shocks` is σ ΔW."""
    paths, control = shocks.shape[1], orders.control
    totals, x = np.zeros((4, paths)), np.full(paths, dynamics.initial)
    seen = np.empty((steps.decisions.size, paths))
    held, shut, previous = np.zeros(paths), np.zeros(paths), np.zeros(paths)
    surveyed, decided = 0, 0
    for n in range(steps.dt.size):
        dt, j, table = steps.dt[n], steps.interval[n], orders.effort[int(steps.table_row[n])]
        if n == 0 or j != steps.interval[n - 1]:
            copy(x, record[STOCK, j])
        while surveyed < steps.surveys.size and steps.surveys[surveyed] == n:
            for p in range(paths):
                seen[surveyed, p] = x[p] * survey_errors[surveyed, p]
            surveyed += 1
        while decided < steps.decisions.size and steps.decisions[decided] == n:
            errors = implementation_errors[decided]
            decide(dynamics, orders, decided, seen[decided], errors, previous, held, shut)
            decided += 1
        for p in range(paths):
            if control == QUOTA:
                held[p] = orders.amount if x[p] >= orders.limit else 0.0
            elif control == PULSE and held[p] <= 1e-12 and x[p] >= orders.limit:
                held[p] = orders.amount
            wanted = held[p]
            if control == FEEDBACK:
                near = look_up(orders.position, dynamics.span, x[p])
                wanted = interpolate(orders.stock, table, x[p], near)
            elif control != HELD_EFFORT:
                wanted /= (dt if control == PULSE else 1.0) * max(x[p], 1e-300)
            u = min(max(wanted, dynamics.least), dynamics.most)
            if control == PULSE:
                held[p] = max(held[p] - u * x[p] * dt, 0.0)
            elif control in (HELD_CATCH, QUOTA):
                record[SHORTFALL, j, p] += dt * max(held[p] - u * x[p], 0.0)
            rate = u * x[p]
            earned = dt * (
                rate - dynamics.price_fall * rate**2 - (dynamics.cost + dynamics.cost_rise * u) * u
            )
            record[EFFORT, j, p] += u * dt
            record[CATCH, j, p] += rate * dt
            record[PROFIT, j, p] += earned
            totals[DISCOUNTED, p] += steps.discount[n] * earned
            totals[UNDISCOUNTED, p] += earned
            totals[TIME_CLOSED, p] += dt * (
                min(wanted, dynamics.most) <= dynamics.least + 1e-7 * dynamics.most
            )
            g = look_up(dynamics.growth[0], dynamics.span, x[p])
            x[p] = max(x[p] * (1 + (g - u) * dt + shocks[n, p]), 0.0)
    copy(x, record[STOCK, -1])
    copy(x, totals[FINAL_STOCK])
    return totals


class EulerSimulator(Simulator):
    _kernel = staticmethod(_run_block)

    def __init__(self, fishery: Fishery, rule: Rule, management: Management, count: int) -> None:
        times, dt = np.linspace(0, fishery.horizon, count + 1), fishery.horizon / count

        def nearest(dates: Floats) -> Integers:
            return np.rint(np.maximum(dates, 0) / dt).astype(np.int64)

        held = rule.control in (Control.HELD_EFFORT, Control.HELD_CATCH)
        dates = rule.times if held else np.zeros(0)
        years = nearest(np.arange(math.floor(fishery.horizon + SAME_TIME) + 1.0))
        marks = np.union1d(np.arange(0, count, math.ceil(count / _MOST_MARKS)), [*years, count])
        self.clock = Clock(0, times, nearest(dates), nearest(dates - management.lag), marks, years)
        self._sigma, self._management = fishery.sigma, management
        self._weather_clock = clock_for(fishery, Rule(Control.HELD_EFFORT, times[:-1]), 0, 0)

        span, nodes = nodes_for(fishery)
        self._dynamics = dynamics_of(fishery, span, fishery.growth(nodes)[None])
        self._steps = Steps(
            dt=np.full(count, dt),
            discount=np.exp(-fishery.delta * times[:-1]),
            growth_row=np.zeros(count, np.int64),
            interval=np.searchsorted(marks, np.arange(count), side="right") - 1,
            table_row=np.rint(np.interp(times[:-1], rule.times, np.arange(len(rule.times))))
            * (not held),
            decisions=self.clock.decisions,
            surveys=self.clock.surveys,
        )
        self._orders = orders_of(rule, nodes)

    def _shocks(self, weather: Weather, block: int) -> Floats:
        clock = self._weather_clock
        return self._sigma * weather.increments_between(block, clock, clock.decisions)

"""Paths as the papers simulate them: Euler steps, floored at 0, with profit at left endpoints.

They are driven by the same Brownian motion as the accurate paths.
"""

import math

import numpy as np

from ..model.fishery import Fishery
from ..scenario.tables import Management
from ..support.arrays import Floats, Integers
from ..support.jit import kernel
from .clock import SAME_TIME, Clock, clock_for
from .controls import (
    FEEDBACK,
    HELD_CATCH,
    HELD_EFFORT,
    PULSE,
    QUOTA,
    closed_effort,
    decide,
    read_rule,
    survey,
)
from .inputs import Dynamics, Orders, Steps
from .lanes import Lanes, finish, record_flows, record_stock
from .lookup import look_up, nodes_for
from .paths import Simulator, dynamics_of, orders_of
from .rule import Control, Rule
from .weather import Weather

_MOST_RECORDED = 400


@kernel
def _run_block(
    dynamics: Dynamics,
    steps: Steps,
    orders: Orders,
    shocks: Floats,
    survey_errors: Floats,
    implementation_errors: Floats,
    lanes: Lanes,
    record: Floats,
    totals: Floats,
) -> None:
    """As `stepping.run_block`, but `dynamics.growth` holds g itself and `shocks` is σ ΔW."""
    control, x, held = orders.control, lanes.x[: lanes.paths], lanes.held
    seen = np.empty((steps.decisions.size, x.size))
    surveyed, decided, begun = 0, 0, False
    for n in range(steps.dt.size):
        dt, j = steps.dt[n], steps.row[n]
        if n == 0 or j != steps.row[n - 1]:
            record_stock(lanes, record, j)
            begun = False
        while surveyed < steps.surveys.size and steps.surveys[surveyed] == n:
            survey(lanes, survey_errors[surveyed], seen[surveyed])
            surveyed += 1
        while decided < steps.decisions.size and steps.decisions[decided] == n:
            decide(dynamics, orders, decided, seen[decided], implementation_errors[decided], lanes)
            decided += 1
        if control == FEEDBACK:
            read_rule(dynamics, orders, int(steps.table_row[n]), x, lanes)
        for p in range(x.size):
            if control == QUOTA:
                held[p] = orders.amount if x[p] >= orders.limit else 0.0
            elif control == PULSE and held[p] <= 1e-12 and x[p] >= orders.limit:
                held[p] = orders.amount
            wanted = held[p]
            if control == FEEDBACK:
                wanted = lanes.u[p]
            elif control != HELD_EFFORT:
                wanted /= (dt if control == PULSE else 1.0) * max(x[p], 1e-300)
            u = min(max(wanted, dynamics.least), dynamics.most)
            if control == PULSE:
                held[p] = max(held[p] - u * x[p] * dt, 0.0)
            elif control in (HELD_CATCH, QUOTA):
                lanes.shortfall[p] += dt * max(held[p] - u * x[p], 0.0)
            rate = u * x[p]
            earned = dt * (
                rate - dynamics.price_fall * rate**2 - (dynamics.cost + dynamics.cost_rise * u) * u
            )
            lanes.effort[p] += u * dt
            lanes.catch[p] += rate * dt
            lanes.profit[p] += earned
            lanes.discounted[p] += steps.discount[n] * earned
            lanes.time_closed[p] += dt * (u <= closed_effort(dynamics))
            g = look_up(dynamics.growth[0], dynamics.span, x[p])
            x[p] = max(x[p] * (1 + (g - u) * dt + shocks[n, p]), 0.0)
        if n + 1 == steps.dt.size or steps.interval[n] != steps.interval[n + 1]:
            record_flows(lanes, record, j, begun)
            begun = True
    finish(lanes, record, totals)


class EulerSimulator(Simulator):
    _kernel = staticmethod(_run_block)

    def __init__(self, fishery: Fishery, rule: Rule, management: Management, count: int) -> None:
        times, dt = np.linspace(0, fishery.horizon, count + 1), fishery.horizon / count

        def nearest(dates: Floats) -> Integers:
            return np.rint(np.maximum(dates, 0) / dt).astype(np.int64)

        held = rule.control in (Control.HELD_EFFORT, Control.HELD_CATCH)
        dates = rule.times if held else np.zeros(0)
        years = nearest(np.arange(math.floor(fishery.horizon + SAME_TIME) + 1.0))
        recorded = np.union1d(
            np.arange(0, count, math.ceil(count / _MOST_RECORDED)), [*years, count]
        )
        self.clock = Clock(
            0, times, nearest(dates), nearest(dates - management.lag), recorded, years
        )
        self.rows = recorded
        self._fishery, self._management, self._rule = fishery, management, rule
        self._weather_clock = clock_for(fishery, Rule(Control.HELD_EFFORT, times[:-1]), 0, 0)

        span, nodes = nodes_for(fishery)
        self._dynamics = dynamics_of(fishery, span, fishery.growth(nodes)[None])
        self._steps = Steps(
            dt=np.full(count, dt),
            discount=np.exp(-fishery.delta * times[:-1]),
            growth_row=np.zeros(count, np.int64),
            seamless=np.zeros(count, bool),
            interval=self.clock.intervals,
            row=self.clock.intervals,
            table_row=np.rint(np.interp(times[:-1], rule.times, np.arange(len(rule.times))))
            * (not held),
            decisions=self.clock.decisions,
            surveys=self.clock.surveys,
        )
        self._orders = orders_of(rule, nodes)

    def _shocks(self, weather: Weather, block: int) -> Floats:
        clock = self._weather_clock
        return self._fishery.sigma * weather.increments_between(block, clock, clock.decisions)

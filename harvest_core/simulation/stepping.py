"""The path kernel.

A step is a symmetric (Strang) splitting: growth, harvest, noise, harvest, growth. Each part
multiplies the stock by a positive factor, and the whole is of second order in the mean.
"""

import numpy as np

from ..support.arrays import Floats
from ..support.jit import kernel, kernel_part
from . import controls
from .closures import WAIT
from .controls import FEEDBACK, HELD_CATCH, HELD_EFFORT, PULSE, QUOTA, landed_share
from .inputs import Dynamics, Orders, Steps
from .lanes import Lanes, copy, finish, record_flows, record_stock, width
from .lookup import Span, fetch_own, interpolated, locate

# No growth in range lifts a stock from here within the horizon, so a collapse is final.
_FLOOR = 1e-300


@kernel
def run_block(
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
    """Fill the lanes' columns of `record[quantity, row, path]`, and `totals[total, path]`."""
    seen = np.empty((steps.decisions.size, lanes.paths))
    blended = np.empty((2, 2 * orders.stock.size), np.float32)
    surveyed, decided, priced_for, unbooked = 0, 0, 0.0, 0.0
    wait, begun = 0.0 if dynamics.calm else WAIT, False

    for n in range(steps.dt.size):
        h, j, growth = steps.dt[n] / 2, steps.row[n], dynamics.growth[steps.growth_row[n]]
        if n == 0 or j != steps.row[n - 1]:
            record_stock(lanes, record, j)
            begun = False
        while surveyed < steps.surveys.size and steps.surveys[surveyed] == n:
            controls.survey(lanes, survey_errors[surveyed], seen[surveyed])
            surveyed += 1
        if decided < steps.decisions.size and steps.decisions[decided] == n:
            if unbooked:
                _book_held(dynamics, unbooked, lanes)
            errors = implementation_errors[decided]
            controls.decide(dynamics, orders, decided, seen[decided], errors, lanes)
            decided, priced_for, unbooked = decided + 1, 0.0, 0.0

        copy(shocks[n], lanes.shock[:])
        if orders.control == HELD_EFFORT:
            if abs(h - priced_for) > 1e-12:
                _price(dynamics, h, lanes)
                priced_for = h
            if n == 0 or not steps.seamless[n - 1]:
                _grow(dynamics.span, growth, lanes)
            _fish_held(steps.discount[n], lanes)
            _grow(dynamics.span, dynamics.growth[-1] if steps.seamless[n] else growth, lanes)
            unbooked += 2 * h
        elif orders.control == FEEDBACK:
            if n == 0 or steps.table_row[n] != steps.table_row[n - 1]:
                controls.blend(orders.mean_effort, steps.table_row[n], blended[0])
                controls.blend(orders.closed, steps.table_row[n], blended[1])
            # The trapezoid rule's weight for the step's start, with the first term in τ.
            counted = h + (steps.dt[n - 1] / 2 if n else wait)
            _step_feedback(dynamics, orders, growth, blended, h, steps.discount[n], counted, lanes)
        else:
            _step_catch(dynamics, orders, growth, h, steps.discount[n], lanes)

        if n + 1 == steps.dt.size or steps.interval[n] != steps.interval[n + 1]:
            if unbooked:
                _book_held(dynamics, unbooked, lanes)
                unbooked = 0.0
            record_flows(lanes, record, j, begun)
            begun = True
    if orders.control == FEEDBACK:
        controls.blend(orders.closed, float(len(orders.closed) - 1), blended[1])
        locate(dynamics.span, lanes.x[: width(lanes)], lanes)
        controls.follow(dynamics, orders, blended[0], lanes)
        controls.add_closure(dynamics, blended[1], steps.dt[-1] / 2 - wait, lanes)
    finish(lanes, record, totals)


@kernel_part
def _fish_held(discount: float, lanes: Lanes) -> None:
    """Harvest, noise and harvest in one pass, with the effort's terms known from `_price`."""
    for p in range(width(lanes)):
        x, landed = lanes.x[p], lanes.landed[p]
        left = 1 - landed * lanes.q[p]
        shocked = x * (left * lanes.shock[p])
        taken = (x + shocked) * landed
        profit = taken - lanes.cost[p] - lanes.price_drop[p] * (_squared(x) + _squared(shocked))
        lanes.x[p] = shocked * left
        lanes.catch[p] += taken
        lanes.profit[p] += profit
        lanes.discounted[p] += discount * profit


@kernel_part
def _step_feedback(
    dynamics: Dynamics,
    orders: Orders,
    growth: Floats,
    blended: Floats,
    h: float,
    discount: float,
    counted: float,
    lanes: Lanes,
) -> None:
    _grow(dynamics.span, growth, lanes)
    # The effort is a mean over the half step, so it is read where the stock was before it grew.
    controls.follow(dynamics, orders, blended[0], lanes)
    controls.add_closure(dynamics, blended[1], counted, lanes)
    _harvest(dynamics, h, discount, True, lanes)

    locate(dynamics.span, lanes.x[: width(lanes)], lanes)
    controls.follow(dynamics, orders, blended[0], lanes)
    _harvest(dynamics, h, discount, False, lanes)
    _grow(dynamics.span, growth, lanes)


@kernel_part
def _step_catch(
    dynamics: Dynamics, orders: Orders, growth: Floats, h: float, discount: float, lanes: Lanes
) -> None:
    """For the rules that set a catch, and leave the fleet to find the effort."""
    for first_half in (True, False):
        if orders.control == QUOTA:
            controls.open_above_limit(dynamics, orders, h, lanes)
        elif orders.control == PULSE:
            controls.open_at_threshold(orders, lanes)
        if first_half:
            _grow(dynamics.span, growth, lanes)
        if orders.control in (HELD_CATCH, QUOTA):
            controls.land_steadily(dynamics, h, lanes)
        else:
            controls.land_at_once(dynamics, orders, h, lanes)
        _harvest(dynamics, h, discount, first_half, lanes)
    _grow(dynamics.span, growth, lanes)
    _book_closure(dynamics, 2 * h, lanes)


@kernel_part
def _grow(span: Span, growth: Floats, lanes: Lanes) -> None:
    locate(span, lanes.x[: width(lanes)], lanes)
    fetch_own(growth, lanes)
    for p in range(width(lanes)):
        lanes.x[p] = max(lanes.x[p] + lanes.x[p] * interpolated(lanes, p), _FLOOR)


@kernel_part
def _squared(x: float) -> float:
    # The square of a collapsed stock would be a subnormal number, which is very slow.
    return max(x, 1e-100) ** 2


@kernel_part
def _terms(
    dynamics: Dynamics, h: float, u: float, q: float, bunching: float
) -> tuple[float, float, float]:
    """The catch per x in the time h, what the price's fall takes per x², and the cost."""
    landed = landed_share(u * h, q)
    drop = dynamics.price_fall / h * (landed**2 + h**2 * bunching)
    return landed, drop, h * dynamics.cost * u + h * dynamics.cost_rise * (u**2 + bunching)


@kernel_part
def _price(dynamics: Dynamics, h: float, lanes: Lanes) -> None:
    for p in range(width(lanes)):
        landed, drop, cost = _terms(dynamics, h, lanes.u[p], lanes.q[p], 0.0)
        lanes.landed[p], lanes.price_drop[p], lanes.cost[p] = landed, drop, 2 * cost


@kernel_part
def _harvest(dynamics: Dynamics, h: float, discount: float, shock: bool, lanes: Lanes) -> None:
    """Fish for the time h, and then take the `shock` if one is due."""
    for p in range(width(lanes)):
        x, u, q = lanes.x[p], lanes.u[p], lanes.q[p]
        landed, drop, cost = _terms(dynamics, h, u, q, lanes.bunching[p])
        profit = x * landed - drop * _squared(x) - cost
        lanes.x[p] = (x - x * landed * q) * (lanes.shock[p] if shock else np.float32(1))
        lanes.effort[p] += u * h
        lanes.catch[p] += x * landed
        lanes.profit[p] += profit
        lanes.discounted[p] += discount * profit


@kernel_part
def _book_closure(dynamics: Dynamics, dt: float, lanes: Lanes) -> None:
    """Closed by a decision, or at the least effort for any other reason."""
    closed = controls.closed_effort(dynamics)
    for p in range(width(lanes)):
        lanes.time_closed[p] += dt * (1.0 if lanes.u[p] <= closed else lanes.shut[p])


@kernel_part
def _book_held(dynamics: Dynamics, dt: float, lanes: Lanes) -> None:
    """What a held effort adds is the same at each step, so it is added when it is needed."""
    _book_closure(dynamics, dt, lanes)
    for p in range(width(lanes)):
        lanes.effort[p] += dt * lanes.u[p]

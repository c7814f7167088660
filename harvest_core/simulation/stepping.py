"""The path kernel.

A step is a symmetric (Strang) splitting: growth, harvest, noise, harvest, growth. Each part
multiplies the stock by a positive factor, and the whole is of second order in the mean. Every
loop runs over the paths of one block, so that it can use SIMD.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..jit import kernel, kernel_part
from .lookup import Places, Span, locate, look_up, read

# The values of `Control`, repeated because a kernel's constants must live in a kernel's file.
FEEDBACK, HELD_EFFORT, HELD_CATCH, QUOTA, PULSE = range(5)
# What is recorded for each interval: the stock at its start, and integrals over it.
STOCK, EFFORT, CATCH, PROFIT, SHORTFALL = range(5)
# What is returned for each path.
DISCOUNTED, UNDISCOUNTED, TIME_CLOSED, FINAL_STOCK = range(4)
# No growth in range lifts a stock from here within the horizon, so a collapse is final.
_FLOOR = 1e-300


class Dynamics(NamedTuple):
    initial: float
    least: float
    most: float
    price_fall: float
    cost: float
    cost_rise: float
    calm: bool
    span: Span
    growth: Floats  # factors for half a step, one row for each length of step


class Steps(NamedTuple):
    dt: Floats
    discount: Floats  # the mean discount factor over the step
    growth_row: Integers
    interval: Integers
    table_row: Floats  # where the step falls among a feedback table's rows
    decisions: Integers
    surveys: Integers


class Orders(NamedTuple):
    control: int
    stock: Floats
    effort: Floats
    mean_effort: Floats  # feedback only: over half a step
    position: Floats  # a stock's place among the table's stocks, for `look_up`
    limit: float
    amount: float
    max_change: float


@kernel
def run_block(
    dynamics: Dynamics,
    steps: Steps,
    orders: Orders,
    shocks: Floats,
    survey_errors: Floats,
    implementation_errors: Floats,
    record: Floats,
) -> Floats:
    """Add to `record[quantity, interval, path]`, and return the totals for each path."""
    paths, control = shocks.shape[1], orders.control
    totals = np.zeros((4, paths))
    x, seen = np.full(paths, dynamics.initial), np.empty((steps.decisions.size, paths))
    u, held, shut = np.zeros(paths), np.zeros(paths), np.zeros(paths)
    previous, bunching, profit = np.zeros(paths), np.zeros(paths), np.zeros(paths)
    flows = np.zeros((3, paths))  # effort and catch since the last record, and profit in this step
    blended = np.empty((2, orders.stock.size))
    places = Places(np.empty(paths, np.uint32), np.empty(paths))
    surveyed, decided = 0, 0

    for n in range(steps.dt.size):
        h, j, growth = steps.dt[n] / 2, steps.interval[n], dynamics.growth[steps.growth_row[n]]
        if n == 0 or j != steps.interval[n - 1]:
            copy(x, record[STOCK, j])
        while surveyed < steps.surveys.size and steps.surveys[surveyed] == n:
            for p in range(paths):
                seen[surveyed, p] = x[p] * survey_errors[surveyed, p]
            surveyed += 1
        if decided < steps.decisions.size and steps.decisions[decided] == n:
            errors = implementation_errors[decided]
            decide(dynamics, orders, decided, seen[decided], errors, previous, held, shut)
            decided += 1
            copy(held, u)
        if control == FEEDBACK:
            _blend(orders, steps.table_row[n], blended)

        for half in range(2):
            if control == FEEDBACK:
                _follow(dynamics, orders, blended, x, u, shut, half == 1, places)
            elif control == QUOTA:
                _open_above_limit(dynamics, orders, h, x, held, shut)
            elif control == PULSE:
                _open_at_threshold(orders, x, held)
            if half == 0:
                _grow(growth, dynamics.span, x, places)
            if control in (HELD_CATCH, QUOTA):
                _land_steadily(dynamics, h, x, held, u, record[SHORTFALL, j])
            elif control == PULSE:
                _land_at_once(dynamics, orders, h, x, held, u, shut, bunching)
            _harvest(dynamics, h, x, u, bunching, flows)
            if half == 0:
                for p in range(paths):
                    x[p] *= shocks[n, p]
            else:
                _grow(growth, dynamics.span, x, places)
        _add_closure(dynamics, steps.dt[n], shut, u, totals[TIME_CLOSED])
        add(flows[2], steps.discount[n], totals[DISCOUNTED])
        add(flows[2], 1.0, profit)
        flows[2].fill(0.0)
        if n + 1 == steps.dt.size or j != steps.interval[n + 1]:
            add(profit, 1.0, totals[UNDISCOUNTED])
            for quantity, sums in ((EFFORT, flows[0]), (CATCH, flows[1]), (PROFIT, profit)):
                copy(sums, record[quantity, j])
                sums.fill(0.0)
    copy(x, record[STOCK, -1])
    copy(x, totals[FINAL_STOCK])
    return totals


@kernel_part
def copy(source: Floats, target: Floats) -> None:
    """Slice assignment does the same, and takes seconds to compile."""
    for p in range(source.size):
        target[p] = source[p]


@kernel_part
def _grow(factors: Floats, span: Span, x: Floats, places: Places) -> None:
    locate(span, x, places)
    read(factors, places, places.weight)
    for p in range(x.size):
        x[p] = max(x[p] * places.weight[p], _FLOOR)


@kernel
def _caught_share(z: float) -> float:
    """1 − exp(−z), to a part in 10⁷ for the z < 0.1 of a half step."""
    return z * (1 - z * (1 / 2 - z * (1 / 6 - z * (1 / 24 - z * (1 / 120)))))


@kernel
def _mortality(share: float) -> float:
    """The inverse of `_caught_share`."""
    return share * (1 + share * (1 / 2 + share * (1 / 3 + share * (1 / 4 + share * (1 / 5)))))


@kernel_part
def _harvest(
    dynamics: Dynamics, h: float, x: Floats, u: Floats, bunching: Floats, flows: Floats
) -> None:
    """Fish for the time h at the mean effort u, whose variance within that time is `bunching`."""
    price_fall, cost, cost_rise = dynamics.price_fall, dynamics.cost, dynamics.cost_rise
    per_h = 1 / h
    for p in range(x.size):
        # The square of a collapsed stock would be a subnormal number, which is very slow.
        share, squared = _caught_share(u[p] * h), max(x[p], 1e-100) ** 2
        glut = price_fall * squared * ((share * per_h) ** 2 + bunching[p])
        taken = x[p] * share
        x[p] -= taken
        flows[0, p] += u[p] * h
        flows[1, p] += taken
        flows[2, p] += taken - h * (glut + cost * u[p] + cost_rise * (u[p] ** 2 + bunching[p]))


@kernel_part
def add(source: Floats, weight: float, target: Floats) -> None:
    for p in range(source.size):
        target[p] += weight * source[p]


@kernel_part
def _add_closure(dynamics: Dynamics, dt: float, shut: Floats, u: Floats, total: Floats) -> None:
    """Closed by a decision, or at the least effort for any other reason."""
    closed = dynamics.least + 1e-7 * dynamics.most
    for p in range(u.size):
        total[p] += dt * (1.0 if u[p] <= closed else shut[p])


@kernel_part
def _blend(orders: Orders, place: float, blended: Floats) -> None:
    """The feedback tables at one time, between two of their rows."""
    row = int(place)
    later, weight = min(row + 1, orders.effort.shape[0] - 1), place - row
    for which, table in enumerate((orders.mean_effort, orders.effort)):
        for i in range(table.shape[1]):
            blended[which, i] = (1 - weight) * table[row, i] + weight * table[later, i]


@kernel_part
def _follow(
    dynamics: Dynamics,
    orders: Orders,
    blended: Floats,
    x: Floats,
    u: Floats,
    shut: Floats,
    judge: bool,
    places: Places,
) -> None:
    """Closure is judged just after the noise, when no stock rests exactly on the switch."""
    mean, wish = blended[0], blended[1]
    least, most, last = dynamics.least, dynamics.most, mean.size - 1.000001
    locate(dynamics.span, x, places)
    read(orders.position, places, u)
    for p in range(x.size):
        place = min(u[p], last)
        places.cell[p], places.weight[p] = np.int32(place), place - np.int32(place)
    if judge:
        read(mean if dynamics.calm else wish, places, shut)
        for p in range(x.size):
            shut[p] = min(shut[p], most) <= least + 1e-7 * most
    read(mean, places, u)
    for p in range(x.size):
        u[p] = min(max(u[p], least), most)


@kernel_part
def decide(
    dynamics: Dynamics,
    orders: Orders,
    k: int,
    seen: Floats,
    errors: Floats,
    previous: Floats,
    held: Floats,
    shut: Floats,
) -> None:
    """Set the effort or catch rate to hold. `previous` is 0 at first and after a closure."""
    stock, effort = orders.stock, orders.effort[min(k, orders.effort.shape[0] - 1)]
    closed = dynamics.least + 1e-7 * dynamics.most
    for p in range(seen.size):
        near = look_up(orders.position, dynamics.span, seen[p])
        wanted = min(max(interpolate(stock, effort, seen[p], near), dynamics.least), dynamics.most)
        per_effort = seen[p] if orders.control == HELD_CATCH else 1.0
        decision = wanted * per_effort
        if previous[p] > 0 and seen[p] > orders.limit:
            room = orders.max_change * previous[p]
            decision = min(max(decision, previous[p] - room), previous[p] + room)
        shut[p] = decision <= closed * per_effort
        previous[p] = 0.0 if shut[p] else decision
        held[p] = decision * errors[p]
        if orders.control == HELD_EFFORT:
            held[p] = min(max(held[p], dynamics.least), dynamics.most)


@kernel_part
def interpolate(stock: Floats, effort: Floats, x: float, near: float) -> float:
    """The effort at x, which lies about `near` places into `stock`."""
    if x <= stock[0]:
        return effort[0]
    if x >= stock[-1]:
        return effort[-1]
    i = min(int(near), stock.size - 2)
    while stock[i] >= x:
        i -= 1
    while stock[i + 1] < x:
        i += 1
    return effort[i] + (effort[i + 1] - effort[i]) * (x - stock[i]) / (stock[i + 1] - stock[i])


@kernel_part
def _open_above_limit(
    dynamics: Dynamics, orders: Orders, h: float, x: Floats, rate: Floats, shut: Floats
) -> None:
    # Without noise the stock rests on the limit, so the steps must not carry it under.
    margin = orders.amount * h if dynamics.calm and orders.limit > 0 else 0.0
    for p in range(x.size):
        rate[p] = orders.amount if x[p] >= orders.limit + margin else 0.0
        shut[p] = rate[p] == 0


@kernel_part
def _land_steadily(
    dynamics: Dynamics, h: float, x: Floats, rate: Floats, u: Floats, short: Floats
) -> None:
    """The effort that lands `rate`, within the bounds, and what the cap left in the dynamics."""
    largest = _caught_share(dynamics.most * h)
    for p in range(x.size):
        u[p] = min(max(_mortality(min(rate[p] * h / x[p], 0.5)) / h, dynamics.least), dynamics.most)
        short[p] += max(rate[p] * h - largest * x[p], 0.0)


@kernel_part
def _open_at_threshold(orders: Orders, x: Floats, left: Floats) -> None:
    for p in range(x.size):
        if left[p] <= 0 and x[p] >= orders.limit:
            left[p] = orders.amount


@kernel_part
def _land_at_once(
    dynamics: Dynamics,
    orders: Orders,
    h: float,
    x: Floats,
    left: Floats,
    u: Floats,
    shut: Floats,
    bunching: Floats,
) -> None:
    """The whole fleet fishes until nothing is `left`, which may be part of the half step."""
    largest = _caught_share(dynamics.most * h)
    for p in range(x.size):
        # While the stock stays above the threshold, one quota follows another without a pause.
        spare = min(largest * x[p], x[p] - orders.limit) - left[p]
        if left[p] > 0 and spare >= 0:
            left[p] += orders.amount * (np.floor(spare / orders.amount) + 1)
        share = min(left[p] / (largest * x[p] + 1e-300), 1.0)
        left[p] = max(left[p] - largest * x[p], 0.0)
        u[p] = dynamics.least + share * (dynamics.most - dynamics.least)
        shut[p], bunching[p] = (
            1 - share,
            share * (1 - share) * (dynamics.most - dynamics.least) ** 2,
        )

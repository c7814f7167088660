"""How each kind of rule sets the effort on a block of paths."""

import numpy as np

from ..support.arrays import Floats
from ..support.jit import kernel_part
from .inputs import Dynamics, Orders
from .lanes import Lanes, width
from .lookup import fetch, interpolated, locate
from .rule import Control

FEEDBACK, HELD_EFFORT, HELD_CATCH, QUOTA, PULSE = map(int, Control)


@kernel_part
def closed_effort(dynamics: Dynamics) -> float:
    """Up to this effort the fishery counts as closed."""
    return dynamics.least + 1e-7 * dynamics.most


@kernel_part
def landed_share(z: float, q: float) -> float:
    """(1 − exp(−q z))/q, to a part in 10⁷ for the q z < 0.1 of a half step."""
    y = q * z
    return z * (1 - y * (1 / 2 - y * (1 / 6 - y * (1 / 24 - y * (1 / 120)))))


@kernel_part
def _effort_for(landed: float, q: float) -> float:
    """The inverse of `landed_share`, or more than any fleet has."""
    y = min(q * landed, 0.5)
    return min(landed, 1e30) * (1 + y * (1 / 2 + y * (1 / 3 + y * (1 / 4 + y * (1 / 5)))))


@kernel_part
def blend(table: Floats, place: float, pieces: Floats) -> None:
    """A feedback table at one time, between two of its rows."""
    row = min(int(place), table.shape[0] - 1)
    early, late = table[row], table[min(row + 1, table.shape[0] - 1)]
    weight, last = np.float32(place - row), early.size - 1
    for i in range(last):
        value = early[i] + weight * (late[i] - early[i])
        above = early[i + 1] + weight * (late[i + 1] - early[i + 1])
        pieces[2 * i], pieces[2 * i + 1] = value, above - value
    pieces[-2], pieces[-1] = early[last] + weight * (late[last] - early[last]), 0.0


@kernel_part
def follow(dynamics: Dynamics, orders: Orders, mean: Floats, lanes: Lanes) -> None:
    """Set the effort for the stocks that were located, and leave their places in its table."""
    fetch(orders.position, lanes)
    last = np.float32(orders.stock.size - 1)
    for p in range(width(lanes)):
        place = min(interpolated(lanes, p), last)
        lanes.cell[p], lanes.weight[p] = np.int32(place), place - np.float32(np.int32(place))
    fetch(mean, lanes)
    least, most = dynamics.least, dynamics.most
    for p in range(width(lanes)):
        lanes.u[p] = min(max(interpolated(lanes, p), least), most)


@kernel_part
def add_closure(dynamics: Dynamics, chances: Floats, years: float, lanes: Lanes) -> None:
    """Add to the time closed, from the places and the effort that `follow` left.

    Without noise a stock rests on the switch at a steady effort, so the effort alone tells.
    """
    fetch(chances, lanes)
    closed = closed_effort(dynamics)
    for p in range(width(lanes)):
        shut = np.float32(lanes.u[p] <= closed) if dynamics.calm else interpolated(lanes, p)
        lanes.time_closed[p] += years * shut


@kernel_part
def survey(lanes: Lanes, errors: Floats, seen: Floats) -> None:
    for p in range(seen.size):
        seen[p] = lanes.x[p] * errors[p]


@kernel_part
def read_rule(dynamics: Dynamics, orders: Orders, row: int, seen: Floats, lanes: Lanes) -> None:
    """Set u to what the table says for each stock, exactly, and not yet within the bounds."""
    stock, effort = orders.stock, orders.effort[min(row, orders.effort.shape[0] - 1)]
    one, top = np.uint64(1), np.uint64(stock.size - 2)
    locate(dynamics.span, seen, lanes)
    fetch(orders.position, lanes)
    for p in range(seen.size):
        x, i = seen[p], min(np.uint64(np.int32(interpolated(lanes, p))), top)
        while stock[i] >= x and i:
            i -= one
        while stock[i + one] < x and i < top:
            i += one
        # A control rule's ramp may have no width.
        share = min(max(x - stock[i], 0.0) / (stock[i + one] - stock[i] + 1e-300), 1.0)
        if orders.aims.size:
            effort = orders.aims[row, np.searchsorted(orders.between, lanes.previous[p])]
        lanes.u[p] = (1 - share) * effort[i] + share * effort[i + one]


@kernel_part
def decide(
    dynamics: Dynamics, orders: Orders, k: int, seen: Floats, errors: Floats, lanes: Lanes
) -> None:
    """Set the effort or catch rate to hold. `previous` is 0 at first and after a closure."""
    read_rule(dynamics, orders, k, seen, lanes)
    if orders.aims.size:
        _decide_as_planned(dynamics, orders, seen, errors, lanes)
        return
    least, most, closed = dynamics.least, dynamics.most, closed_effort(dynamics)
    by_catch, rise, cut = orders.control == HELD_CATCH, 1 + orders.max_rise, 1 - orders.max_cut
    for p in range(seen.size):
        per_effort, previous = seen[p] if by_catch else 1.0, lanes.previous[p]
        effort = min(max(lanes.u[p], least), most) if seen[p] > orders.limit else least
        decision = effort * per_effort
        if seen[p] > orders.limit:
            if previous > 0 and seen[p] > orders.cap_from:
                decision = min(max(decision, previous * cut), previous * rise)
            decision = min(max(decision, orders.min_catch), orders.max_catch)
        # A quota that only the cap keeps small is no closure, and does not release the cap.
        shut, realised = effort <= closed and decision <= closed * per_effort, decision * errors[p]
        lanes.shut[p], lanes.previous[p] = shut, 0.0 if shut else decision
        lanes.u[p] = lanes.held[p] = realised if by_catch else min(max(realised, least), most)


@kernel_part
def _decide_as_planned(
    dynamics: Dynamics, orders: Orders, seen: Floats, errors: Floats, lanes: Lanes
) -> None:
    """Move toward the aim that `read_rule` left, as far as the cap allows."""
    least, most, closed = dynamics.least, dynamics.most, closed_effort(dynamics)
    by_catch, rise, cut = orders.control == HELD_CATCH, 1 + orders.max_rise, 1 - orders.max_cut
    for p in range(seen.size):
        per_effort, previous = seen[p] if by_catch else 1.0, lanes.previous[p]
        decision = lanes.u[p] * per_effort
        if previous > 0:
            decision = min(max(decision, previous * cut), previous * rise)
        decision = decision if by_catch else min(max(decision, least), most)
        lanes.shut[p], lanes.previous[p] = decision <= closed * per_effort, decision
        realised = decision * errors[p]
        lanes.u[p] = lanes.held[p] = realised if by_catch else min(max(realised, least), most)


@kernel_part
def open_above_limit(dynamics: Dynamics, orders: Orders, h: float, lanes: Lanes) -> None:
    # Without noise the stock rests on the limit, so the steps must not carry it under.
    margin = orders.amount * h if dynamics.calm and orders.limit > 0 else 0.0
    for p in range(width(lanes)):
        rate = orders.amount if lanes.x[p] >= orders.limit + margin else 0.0
        lanes.held[p], lanes.shut[p] = rate, rate == 0


@kernel_part
def land_steadily(dynamics: Dynamics, h: float, lanes: Lanes) -> None:
    """The effort that lands the rate held, within the bounds, and what the cap left in the sea."""
    for p in range(width(lanes)):
        x, wanted, q = lanes.x[p], lanes.held[p] * h, lanes.q[p]
        most = min(dynamics.most, dynamics.highest_mortality / q)
        lanes.u[p] = min(max(_effort_for(wanted / x, q) / h, dynamics.least), most)
        lanes.shortfall[p] += max(wanted - landed_share(most * h, q) * x, 0.0)


@kernel_part
def open_at_threshold(orders: Orders, lanes: Lanes) -> None:
    for p in range(width(lanes)):
        opens = (lanes.held[p] <= 0) & (lanes.x[p] >= orders.limit)
        lanes.held[p] = orders.amount if opens else lanes.held[p]


@kernel_part
def land_at_once(dynamics: Dynamics, orders: Orders, h: float, lanes: Lanes) -> None:
    """The whole fleet fishes until nothing held is left, which may be part of the half step."""
    spread = dynamics.most - dynamics.least
    for p in range(width(lanes)):
        x, left, largest = lanes.x[p], lanes.held[p], landed_share(dynamics.most * h, lanes.q[p])
        # While the stock stays above the threshold, one quota follows another without a pause.
        spare = min(largest * x, (x - orders.limit) / lanes.q[p]) - left
        if (left > 0) & (spare >= 0):
            left += orders.amount * (np.floor(spare / orders.amount) + 1)
        share = min(left / (largest * x + 1e-300), 1.0)
        lanes.held[p], lanes.u[p] = max(left - largest * x, 0.0), dynamics.least + share * spread
        lanes.shut[p], lanes.bunching[p] = 1 - share, share * (1 - share) * spread**2

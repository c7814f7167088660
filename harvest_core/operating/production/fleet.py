"""How the fleet sets its effort from instant to instant, under each kind of rule."""

import numpy as np

from ...model.rule import Control
from ...support.arrays import Floats
from ...support.jit import kernel_part
from .inputs import Bioeconomics, HarvestControl
from .lookup import fetch, fetch_own, interpolated
from .state import StockState, width

FEEDBACK, HELD_EFFORT, HELD_CATCH, QUOTA, PULSE = map(int, list(Control)[: Control.FORESIGHT])


@kernel_part
def closed_effort(terms: Bioeconomics) -> float:
    """Up to this effort the fishery counts as closed."""
    return terms.least + 1e-7 * terms.most


@kernel_part
def landed_share(z: float, q: float) -> float:
    """(1 − exp(−q z))/q, to a part in 10⁷ for the q z < 0.1 of a half step."""
    y = q * z
    return z * (1 - y * (1 / 2 - y * (1 / 6 - y * (1 / 24 - y * (1 / 120)))))


@kernel_part
def effort_for(landed: float, q: float) -> float:
    """The inverse of `landed_share`, or more than any fleet has."""
    y = min(q * landed, 0.5)
    return min(landed, 1e30) * (1 + y * (1 / 2 + y * (1 / 3 + y * (1 / 4 + y * (1 / 5)))))


@kernel_part
def blend(table: Floats, place: float, pieces: Floats) -> None:
    """A feedback table at one time, between two of its rows."""
    row = min(int(place), table.shape[0] - 1)
    early, late = table[row], table[min(row + 1, table.shape[0] - 1)]
    weight = np.float32(place - row)
    last = early.size - 1
    for i in range(last):
        value = early[i] + weight * (late[i] - early[i])
        above = early[i + 1] + weight * (late[i + 1] - early[i + 1])
        pieces[2 * i] = value
        pieces[2 * i + 1] = above - value
    pieces[-2] = early[last] + weight * (late[last] - early[last])
    pieces[-1] = 0.0


@kernel_part
def follow(terms: Bioeconomics, control: HarvestControl, mean: Floats, state: StockState) -> None:
    """Set the effort for the stocks that were located, and leave their places in its table."""
    if control.starts.size:
        fetch_own(control.position, state)
    else:
        fetch(control.position, state)
    last = np.float32(control.stock.size - 1)
    for p in range(width(state)):
        place = min(interpolated(state, p), last)
        state.cell[p] = state.rule[p] + np.uint32(np.int32(place))
        state.weight[p] = place - np.float32(np.int32(place))
    fetch(mean, state)
    least, most = terms.least, terms.most
    for p in range(width(state)):
        state.u[p] = min(max(interpolated(state, p), least), most)


@kernel_part
def add_closure(terms: Bioeconomics, chances: Floats, years: float, state: StockState) -> None:
    """Add to the time closed, from the places and the effort that `follow` left.

    Without noise a stock rests on the switch at a steady effort, so the effort alone tells.
    """
    fetch(chances, state)
    closed = closed_effort(terms)
    for p in range(width(state)):
        shut = np.float32(state.u[p] <= closed) if terms.calm else interpolated(state, p)
        state.time_closed[p] += years * shut


@kernel_part
def add_closure_drift(
    slopes: Floats, z: Floats, creep: float, years: float, state: StockState
) -> None:
    """The same, for the drift that the rule was not planned for: see `closures`."""
    fetch(slopes, state)
    for p in range(state.paths):
        drift = (z[p] if z.size else 0.0) - (creep - 1) * state.q[p] * state.u[p]
        state.time_closed[p] += years * drift * interpolated(state, p)


@kernel_part
def open_above_limit(
    terms: Bioeconomics, limit: float, amount: float, h: float, state: StockState
) -> None:
    # Without noise the stock rests on the limit, so the steps must not carry it under.
    margin = amount * h if terms.calm and limit > 0 else 0.0
    for p in range(width(state)):
        rate = amount if state.x[p] >= limit + margin else 0.0
        state.held[p] = rate
        state.shut[p] = rate == 0


@kernel_part
def open_at_threshold(control: HarvestControl, state: StockState) -> None:
    for p in range(width(state)):
        opens = (state.held[p] <= 0) & (state.x[p] >= control.limit)
        state.held[p] = control.amounts[0] if opens else state.held[p]


@kernel_part
def land_at_once(
    terms: Bioeconomics, control: HarvestControl, h: float, creep: float, state: StockState
) -> None:
    """The whole fleet fishes until nothing held is left, which may be part of the half step."""
    spread = terms.most - terms.least
    quota = control.amounts[0]
    most = min(terms.most * creep, terms.most_with_creep)
    for p in range(width(state)):
        x = state.x[p]
        left = state.held[p]
        largest = landed_share(most * h, state.q[p])
        # While the stock stays above the threshold, one quota follows another without a pause.
        spare = min(largest * x, (x - control.limit) / state.q[p]) - left
        if (left > 0) & (spare >= 0):
            left += quota * (np.floor(spare / quota) + 1)
        share = min(left / (largest * x + 1e-300), 1.0)
        state.held[p] = max(left - largest * x, 0.0)
        state.u[p] = terms.least + share * spread
        state.shut[p] = 1 - share
        state.bunching[p] = share * (1 - share) * spread**2

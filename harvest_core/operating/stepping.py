"""The accurate scheme's kernel, which moves the stocks from one time step to a later one.

A step is a symmetric (Strang) splitting: growth, harvest, noise, harvest, growth. Each part
multiplies the stock by a positive factor, and the whole is of second order in the mean.
"""

import numpy as np

from ..support.arrays import Floats
from ..support.jit import kernel, kernel_brief, kernel_part
from . import fleet
from .closures import WAIT
from .fleet import FEEDBACK, HELD_CATCH, HELD_EFFORT, PULSE, QUOTA, landed_share
from .inputs import Bioeconomics, HarvestControl, Inputs, Paths, Steps, named
from .lookup import fetch_own, interpolated, locate
from .state import (
    BLOCK,
    StockState,
    StockStates,
    copy,
    finish,
    record_flows,
    record_stock,
    take_decision,
    width,
)

# No growth in range lifts a stock from here within the horizon, so a collapse is final.
_FLOOR = 1e-300
# Only the wildest good years lift a stock to here. Its square still fits single precision.
_CEILING = 1e12


@kernel
def advance(
    inputs: Inputs,
    states: StockStates,
    held: Floats,
    shut: Floats,
    biomass: Floats,
    start: int,
    end: int,
) -> None:
    """Take the steps from `start` to before `end` under the decisions `held`, of which those that
    are `shut` close the fishery. It leaves each path's stock in `biomass`."""
    terms, steps, control, paths = named(inputs)
    blended = np.empty((3, 2 * control.stock.size), np.float32)
    for block in range(states.size):
        state, first = states[block], block * BLOCK
        if control.kind in (HELD_EFFORT, HELD_CATCH):
            take_decision(held[first:], shut[first:], state)
        _advance_block(terms, steps, control, paths, state, blended, start, end)
        copy(state.x[: state.paths], biomass[first:])


@kernel_brief
def advance_briefly(
    inputs: Inputs,
    states: StockStates,
    held: Floats,
    shut: Floats,
    biomass: Floats,
    start: int,
    end: int,
) -> None:
    """The same, for a stretch too short to hand the interpreter to another thread."""
    advance(inputs, states, held, shut, biomass, start, end)


@kernel_part
def _advance_block(
    terms: Bioeconomics,
    steps: Steps,
    control: HarvestControl,
    paths: Paths,
    state: StockState,
    blended: Floats,
    start: int,
    end: int,
) -> None:
    columns, wait = slice(state.first, state.first + state.paths), 0.0 if terms.calm else WAIT
    priced_for, priced_at, unbooked = 0.0, 0.0, 0.0
    for n in range(start, end):
        h, creep, growth = steps.dt[n] / 2, steps.creep[n], steps.growth_row[n]
        if n == 0 or steps.row[n] != steps.row[n - 1]:
            record_stock(state, paths.record, steps.row[n])
        copy(paths.shocks[n, columns], state.shock[:])
        if control.kind == HELD_EFFORT:
            if abs(h - priced_for) > 1e-12 or creep != priced_at:
                _price(terms, h, creep, state)
                priced_for, priced_at = h, creep
            if n == 0 or not steps.seamless[n - 1]:
                _grow(terms, growth, state)
            growth = -1 if steps.seamless[n] else growth
            gain = terms.logistic[growth] if terms.logistic.size else 0.0
            _fish_held(steps.discount[n], gain, state)
            if not terms.logistic.size:
                _grow(terms, growth, state)
            unbooked += 2 * h
        elif control.kind == FEEDBACK:
            if n == start or steps.table_row[n] != steps.table_row[n - 1]:
                fleet.blend(control.mortality, steps.table_row[n], blended[0])
                fleet.blend(control.closed, steps.table_row[n], blended[1])
                if control.closed_slope.size:
                    fleet.blend(control.closed_slope, steps.table_row[n], blended[2])
            # The effort is a mean over the half step, so it is read where the stock was before.
            if terms.logistic.size:
                locate(terms.span, state.x[: width(state)], state)
            _grow(terms, growth, state)
            fleet.follow(terms, control, blended[0], state)
            # The trapezoid rule's weight for the step's start, with the first term in τ.
            fleet.add_closure(terms, blended[1], h + (steps.dt[n - 1] / 2 if n else wait), state)
            if control.closed_slope.size:
                z = paths.conditions
                now = z[steps.year[n], columns] if z.size else blended[2, :0]
                fleet.add_closure_drift(blended[2], now, creep, 2 * h * wait, state)
            _harvest(terms, h, creep, steps.discount[n], True, state)
            locate(terms.span, state.x[: width(state)], state)
            fleet.follow(terms, control, blended[0], state)
            _harvest(terms, h, creep, steps.discount[n], False, state)
            _grow(terms, growth, state)
        else:
            _step_catch(terms, steps, control, n, state)

        if unbooked and (steps.books[n] or n + 1 == end):
            _book_held(terms, unbooked, state)
            unbooked = 0.0
        if steps.books[n]:
            record_flows(state, paths.record, steps.row[n], steps.adds[n])
    if end == steps.dt.size:
        if control.kind == FEEDBACK:
            fleet.blend(control.closed, float(len(control.closed) - 1), blended[1])
            locate(terms.span, state.x[: width(state)], state)
            fleet.follow(terms, control, blended[0], state)
            fleet.add_closure(terms, blended[1], steps.dt[-1] / 2 - wait, state)
        finish(state, paths.record, paths.totals)


@kernel_part
def _fish_held(discount: float, gain: float, state: StockState) -> None:
    """Harvest, noise, harvest and any logistic growth in one pass. `_price` has set the terms."""
    for p in range(width(state)):
        x, landed = state.x[p], state.landed[p]
        left = 1 - landed * state.q[p]
        shocked = x * (left * state.shock[p])
        taken = (x + shocked) * landed
        profit = taken - state.cost[p] - state.price_drop[p] * (_squared(x) + _squared(shocked))
        state.x[p] = _grown(shocked * left, gain)
        state.catch[p] += taken
        state.profit[p] += profit
        state.discounted[p] += discount * profit


@kernel_part
def _step_catch(
    terms: Bioeconomics, steps: Steps, control: HarvestControl, n: int, state: StockState
) -> None:
    """For the rules that set a catch, and leave the fleet to find the effort."""
    h, creep, growth = steps.dt[n] / 2, steps.creep[n], steps.growth_row[n]
    amount = control.amounts[min(steps.year[n], control.amounts.size - 1)]
    for first_half in (True, False):
        if control.kind == QUOTA:
            fleet.open_above_limit(terms, control.limit, amount, h, state)
        elif control.kind == PULSE:
            fleet.open_at_threshold(control, state)
        if first_half:
            _grow(terms, growth, state)
        if control.kind in (HELD_CATCH, QUOTA):
            fleet.land_steadily(terms, h, creep, state)
        else:
            fleet.land_at_once(terms, control, h, creep, state)
        _harvest(terms, h, creep, steps.discount[n], first_half, state)
    _grow(terms, growth, state)
    _book_closure(terms, 2 * h, state)


@kernel_part
def _grow(terms: Bioeconomics, row: int, state: StockState) -> None:
    """For the length of time of this row. If that is by a table, the stocks are left located."""
    if terms.logistic.size:
        gain = terms.logistic[row]
        for p in range(width(state)):
            state.x[p] = _grown(state.x[p], gain)
        return
    locate(terms.span, state.x[: width(state)], state)
    fetch_own(terms.growth[row], state)
    for p in range(width(state)):
        state.x[p] = min(max(state.x[p] + state.x[p] * interpolated(state, p), _FLOOR), _CEILING)


@kernel_part
def _grown(x: float, gain: float) -> float:
    """The logistic law's exact solution, where `gain` is exp(r t) − 1."""
    return min(max(x * (1 + gain) / (1 + gain * x), _FLOOR), _CEILING)


@kernel_part
def _squared(x: float) -> float:
    # The square of a collapsed stock would be a subnormal number, which is very slow.
    return max(x, 1e-100) ** 2


@kernel_part
def _takings(
    terms: Bioeconomics, h: float, creep: float, u: float, q: float, bunching: float
) -> tuple[float, float, float]:
    """The catch per x in the time h, what the price's fall takes per x², and the cost."""
    landed = landed_share(min(u * creep, terms.most_with_creep) * h, q)
    drop = terms.price_fall / h * (landed**2 + (h * creep) ** 2 * bunching)
    return landed, drop, h * terms.cost * u + h * terms.cost_rise * (u**2 + bunching)


@kernel_part
def _price(terms: Bioeconomics, h: float, creep: float, state: StockState) -> None:
    for p in range(width(state)):
        landed, drop, cost = _takings(terms, h, creep, state.u[p], state.q[p], 0.0)
        state.landed[p], state.price_drop[p], state.cost[p] = landed, drop, 2 * cost


@kernel_part
def _harvest(
    terms: Bioeconomics, h: float, creep: float, discount: float, shock: bool, state: StockState
) -> None:
    """Fish for the time h, and then take the `shock` if one is due."""
    for p in range(width(state)):
        x, u, q = state.x[p], state.u[p], state.q[p]
        landed, drop, cost = _takings(terms, h, creep, u, q, state.bunching[p])
        profit = x * landed - drop * _squared(x) - cost
        state.x[p] = (x - x * landed * q) * (state.shock[p] if shock else np.float32(1))
        state.effort[p] += u * h
        state.catch[p] += x * landed
        state.profit[p] += profit
        state.discounted[p] += discount * profit


@kernel_part
def _book_closure(terms: Bioeconomics, dt: float, state: StockState) -> None:
    """Closed by a decision, or at the least effort for any other reason."""
    closed = fleet.closed_effort(terms)
    for p in range(width(state)):
        state.time_closed[p] += dt * (1.0 if state.u[p] <= closed else state.shut[p])


@kernel_part
def _book_held(terms: Bioeconomics, dt: float, state: StockState) -> None:
    """What a held effort adds is the same at each step, so it is added when it is needed."""
    _book_closure(terms, dt, state)
    for p in range(width(state)):
        state.effort[p] += dt * state.u[p]

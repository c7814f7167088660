"""The published scheme's kernel: Euler steps, floored at 0, with profit at left endpoints."""

import numpy as np

from ...support.arrays import Floats
from ...support.interpolation import look_up, read_table
from ...support.jit import kernel, kernel_part
from ..weather import BLOCK
from .fleet import FEEDBACK, HELD_CATCH, HELD_EFFORT, PULSE, QUOTA, closed_effort
from .inputs import Bioeconomics, HarvestControl, Inputs, Steps, ends_a_year, named
from .state import (
    StockState,
    StockStates,
    copy,
    record_final_stock,
    record_flows,
    record_stock,
    record_year,
    take_decision,
)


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
    """As `stepping.advance`, but `terms.growth` is g itself, and a path's shock is σ ΔW + z Δt."""
    terms, steps, control, paths = named(inputs)
    for block in range(states.size):
        state = states[block]
        first = block * BLOCK
        if control.kind in (HELD_EFFORT, HELD_CATCH):
            take_decision(held[first:], shut[first:], state)
        for n in range(start, end):
            if n == 0 or steps.row[n] != steps.row[n - 1]:
                record_stock(state, paths.record, steps.row[n])
            _step(terms, steps, control, paths.shocks[n, state.first :], n, state)
            if steps.books[n]:
                record_flows(state, paths.record, steps.row[n], steps.adds[n])
            if ends_a_year(steps, n):
                record_year(state, paths.yearly, steps.year[n])
        if end == steps.dt.size:
            record_final_stock(state, paths.record)
        copy(state.x[: state.paths], biomass[first:])


@kernel_part
def _step(
    terms: Bioeconomics,
    steps: Steps,
    control: HarvestControl,
    shocks: Floats,
    n: int,
    state: StockState,
) -> None:
    kind = control.kind
    x = state.x
    held = state.held
    dt = steps.dt[n]
    creep = steps.creep[n]
    amount = control.amounts[min(steps.year[n], control.amounts.size - 1)]
    row = min(int(steps.table_row[n]), len(control.mortality) - 1)
    for p in range(state.paths):
        if kind == QUOTA:
            held[p] = amount if x[p] >= control.limit else 0.0
        elif kind == PULSE and held[p] <= 1e-12 and x[p] >= control.limit:
            held[p] = amount
        wanted = held[p]
        if kind == FEEDBACK:
            guess = int(np.searchsorted(control.stock, x[p]))
            wanted = read_table(control.stock, control.mortality[row], guess, x[p])
        elif kind != HELD_EFFORT:
            wanted /= (dt if kind == PULSE else 1.0) * creep * max(x[p], 1e-300)
        u = min(max(wanted, terms.least), terms.most)
        rate = u * creep * x[p]
        if kind == PULSE:
            held[p] = max(held[p] - rate * dt, 0.0)
        elif kind in (HELD_CATCH, QUOTA):
            state.shortfall[p] += dt * max(held[p] - rate, 0.0)
        cost = (terms.cost + terms.cost_rise * u) * u
        earned = dt * (rate - terms.price_fall * rate**2 - cost)
        state.spent[p] += dt * cost
        state.effort[p] += u * dt
        state.catch[p] += rate * dt
        state.profit[p] += earned
        state.discounted[p] += steps.discount[n] * earned
        state.time_closed[p] += dt * (u <= closed_effort(terms))
        g = look_up(terms.growth[0], terms.span, x[p])
        x[p] = max(x[p] * (1 + (g - u * creep) * dt + shocks[p]), 0.0)

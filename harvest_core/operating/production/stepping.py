"""The accurate scheme's kernel, which moves the stocks from one time step to a later one.

A step is a symmetric (Strang) splitting: growth, harvest, noise, harvest, growth. Each part
multiplies the stock by a positive factor, and the whole is of second order in the mean.
"""

import numpy as np

from ...support.arrays import Floats
from ...support.jit import kernel, kernel_brief, kernel_part
from ..weather import BLOCK
from . import fleet, harvest
from .closures import WAIT
from .fleet import FEEDBACK, HELD_CATCH, HELD_EFFORT, PULSE, QUOTA
from .growth_step import grow
from .inputs import Bioeconomics, HarvestControl, Inputs, Paths, Steps, ends_a_year, named
from .lookup import locate
from .state import (
    COST,
    StockState,
    StockStates,
    add_time_closed_to,
    copy,
    record_final_stock,
    record_flows,
    record_stock,
    record_year,
    take_decision,
    width,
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
    """Take the steps from `start` to before `end` under the decisions `held`, of which those that
    are `shut` close the fishery. It leaves each path's stock in `biomass`."""
    terms, steps, control, paths = named(inputs)
    blended = np.empty((3, 2 * control.stock.size), np.float32)
    for block in range(states.size):
        state = states[block]
        first = block * BLOCK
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
    set_for = set_at = unbooked = held_for = 0.0
    keeps_accounts = paths.yearly.shape[0] > COST
    for n in range(start, end):
        h = steps.dt[n] / 2
        creep = steps.creep[n]
        growth = steps.growth_row[n]
        if n == 0 or steps.row[n] != steps.row[n - 1]:
            record_stock(state, paths.record, steps.row[n])
        _take_weather(paths, n, state)
        if abs(h - set_for) > 1e-12 or creep != set_at:
            set_for = h
            set_at = creep
            if control.kind == HELD_EFFORT:
                harvest.price_effort(terms, h, creep, state)
            elif control.kind in (HELD_CATCH, QUOTA):
                harvest.bound_catch(terms, h, creep, state)
        if control.kind == HELD_EFFORT:
            if n == 0 or not steps.seamless[n - 1]:
                grow(terms, growth, state)
            after = len(terms.growth) - 1 if steps.seamless[n] else growth
            harvest.fish_held(terms, h, steps.discount[n], after, state)
            unbooked += 2 * h
            held_for += 2 * h
        elif control.kind == FEEDBACK:
            if n == start or steps.table_row[n] != steps.table_row[n - 1]:
                fleet.blend(control.mortality, steps.table_row[n], blended[0])
                fleet.blend(control.closed, steps.table_row[n], blended[1])
                if control.closed_slope.size:
                    fleet.blend(control.closed_slope, steps.table_row[n], blended[2])
            _step_feedback(terms, steps, control, paths, blended, n, state)
        else:
            _step_catch(terms, steps, control, n, keeps_accounts, state)

        if unbooked and (steps.books[n] or n + 1 == end):
            harvest.book_effort(unbooked, state)
            if keeps_accounts:
                harvest.book_cost(terms, unbooked, state)
            unbooked = 0.0
        if steps.books[n]:
            record_flows(state, paths.record, steps.row[n], steps.adds[n])
        if held_for and (ends_a_year(steps, n) or n + 1 == end):
            harvest.book_closure(terms, held_for, state)
            held_for = 0.0
        if ends_a_year(steps, n):
            record_year(state, paths.yearly, steps.year[n])
    if end == steps.dt.size:
        if control.kind == FEEDBACK:
            fleet.blend(control.closed, float(len(control.closed) - 1), blended[1])
            locate(terms.span, state.x[: width(state)], state)
            fleet.follow(terms, control, blended[0], state)
            fleet.add_closure(terms, blended[1], steps.dt[-1] / 2 - _wait(terms), state)
            add_time_closed_to(state, paths.yearly, steps.year[-1])
        record_final_stock(state, paths.record)


@kernel_part
def _take_weather(paths: Paths, n: int, state: StockState) -> None:
    shocks = paths.shocks[n, state.first // 2 :]
    drifts = paths.drifts[paths.kinds[n], state.first :]
    for pair in range(state.paths // 2):
        state.shock[2 * pair] = drifts[2 * pair] * shocks[pair]
        state.shock[2 * pair + 1] = drifts[2 * pair + 1] / shocks[pair]


@kernel_part
def _step_feedback(
    terms: Bioeconomics,
    steps: Steps,
    control: HarvestControl,
    paths: Paths,
    blended: Floats,
    n: int,
    state: StockState,
) -> None:
    h = steps.dt[n] / 2
    creep = steps.creep[n]
    growth = steps.growth_row[n]
    wait = _wait(terms)
    # The effort is a mean over the half step, so it is read where the stock was before.
    if terms.logistic.size:
        locate(terms.span, state.x[: width(state)], state)
    grow(terms, growth, state)
    fleet.follow(terms, control, blended[0], state)
    # The trapezoid rule's weights for the step's start. Each year has a term in τ at both ends.
    earlier = steps.dt[n - 1] / 2 if n else wait
    if n and ends_a_year(steps, n - 1):
        fleet.add_closure(terms, blended[1], earlier - wait, state)
        add_time_closed_to(state, paths.yearly, steps.year[n - 1])
        earlier = wait
    fleet.add_closure(terms, blended[1], h + earlier, state)
    if control.closed_slope.size:
        z = paths.conditions
        now = z[steps.year[n], state.first :] if z.size else blended[2, :0]
        fleet.add_closure_drift(blended[2], now, creep, 2 * h * wait, state)
    harvest.fish(terms, h, creep, steps.discount[n], True, state)
    locate(terms.span, state.x[: width(state)], state)
    fleet.follow(terms, control, blended[0], state)
    harvest.fish(terms, h, creep, steps.discount[n], False, state)
    grow(terms, growth, state)


@kernel_part
def _wait(terms: Bioeconomics) -> float:
    """τ, as `closures` has it."""
    return 0.0 if terms.calm else WAIT


@kernel_part
def _step_catch(
    terms: Bioeconomics,
    steps: Steps,
    control: HarvestControl,
    n: int,
    keeps_accounts: bool,
    state: StockState,
) -> None:
    """For the rules that set a catch, and leave the fleet to find the effort."""
    h = steps.dt[n] / 2
    creep = steps.creep[n]
    growth = steps.growth_row[n]
    amount = control.amounts[min(steps.year[n], control.amounts.size - 1)]
    for first_half in (True, False):
        if control.kind == QUOTA:
            fleet.open_above_limit(terms, control.limit, amount, h, state)
        elif control.kind == PULSE:
            fleet.open_at_threshold(control, state)
        if first_half:
            grow(terms, growth, state)
        if control.kind == PULSE:
            fleet.land_at_once(terms, control, h, creep, state)
            harvest.charge_for_bunching(terms, h, creep, steps.discount[n], state)
            harvest.fish(terms, h, creep, steps.discount[n], first_half, state)
        else:
            harvest.land(terms, h, creep, steps.discount[n], first_half, state)
            if keeps_accounts:
                harvest.book_cost(terms, h, state)
    grow(terms, growth, state)
    harvest.book_closure(terms, 2 * h, state)

"""Fishing for half a time step, h years: what it takes from the stock, and what it earns.

`creep` is the true catchability as a multiple of the first year's, and `discount` the step's mean
discount factor. A `shock` multiplies the stock between the two halves of a step.
"""

import numpy as np

from ...support.jit import kernel_part
from .fleet import closed_effort, effort_for, landed_share
from .growth_step import fetch_logistic, grow, grown
from .inputs import Bioeconomics
from .state import StockState, width


@kernel_part
def _landed(terms: Bioeconomics, h: float, creep: float, u: float, q: float) -> float:
    """The catch for each unit of stock."""
    return landed_share(min(u * (creep * h), terms.most_with_creep * h), q)


@kernel_part
def _cost(terms: Bioeconomics, h: float, u: float) -> float:
    return u * (h * terms.cost + h * terms.cost_rise * u)


@kernel_part
def _revenue(terms: Bioeconomics, h: float, catch: float) -> float:
    # In this order, since the square of a collapsed stock would be a subnormal number, and slow.
    return catch * (1 - terms.price_fall / h * catch)


@kernel_part
def _book(catch: float, profit: float, discount: float, state: StockState, p: int) -> None:
    state.catch[p] += catch
    state.profit[p] += profit
    state.discounted[p] += discount * profit


@kernel_part
def fish(
    terms: Bioeconomics, h: float, creep: float, discount: float, shock: bool, state: StockState
) -> None:
    """At the effort that each path has been given."""
    for p in range(width(state)):
        x = state.x[p]
        u = state.u[p]
        q = state.q[p]
        catch = x * _landed(terms, h, creep, u, q)
        state.x[p] = (x - catch * q) * (state.shock[p] if shock else np.float32(1))
        state.effort[p] += u * h
        _book(catch, _revenue(terms, h, catch) - _cost(terms, h, u), discount, state, p)


@kernel_part
def charge_for_bunching(
    terms: Bioeconomics, h: float, creep: float, discount: float, state: StockState
) -> None:
    """An effort that varies within the half step costs more, and lowers the price more."""
    for p in range(width(state)):
        rates = terms.price_fall * creep**2 * max(state.x[p], 1e-100) ** 2 + terms.cost_rise
        _book(0.0, -h * rates * state.bunching[p], discount, state, p)


@kernel_part
def bound_catch(terms: Bioeconomics, h: float, creep: float, state: StockState) -> None:
    """Set what `land` needs, which holds for as long as h and the creep do."""
    for p in range(width(state)):
        q = state.q[p]
        state.most[p] = most = min(terms.most, terms.highest_mortality / q)
        state.least_landed[p] = _landed(terms, h, creep, terms.least, q)
        state.most_landed[p] = _landed(terms, h, creep, most, q)


@kernel_part
def land(
    terms: Bioeconomics, h: float, creep: float, discount: float, shock: bool, state: StockState
) -> None:
    """The catch rate that is held, as far as the fleet's bounds allow."""
    per_landed = 1 / (h * creep)
    # It ends as `fish` does. With those lines in a function of their own, the loop loses its SIMD.
    for p in range(width(state)):
        x = state.x[p]
        wanted = state.held[p] * h
        q = state.q[p]
        largest = state.most_landed[p] * x
        catch = min(max(wanted, state.least_landed[p] * x), largest)
        u = min(max(effort_for(wanted / x, q) * per_landed, terms.least), state.most[p])
        state.x[p] = (x - catch * q) * (state.shock[p] if shock else np.float32(1))
        state.u[p] = u
        state.effort[p] += u * h
        state.shortfall[p] += max(wanted - largest, 0.0)
        _book(catch, _revenue(terms, h, catch) - _cost(terms, h, u), discount, state, p)


@kernel_part
def price_effort(terms: Bioeconomics, h: float, creep: float, state: StockState) -> None:
    """Set what `fish_held` needs, which holds for as long as h, the creep and the effort do."""
    for p in range(width(state)):
        state.landed[p] = landed = _landed(terms, h, creep, state.u[p], state.q[p])
        state.left[p] = 1 - landed * state.q[p]
        state.cost[p] = 2 * _cost(terms, h, state.u[p])


@kernel_part
def fish_held(terms: Bioeconomics, h: float, discount: float, row: int, state: StockState) -> None:
    """Both halves of a step under a held effort, and then the growth of this row."""
    if terms.logistic.size:
        place = fetch_logistic(terms, row, state)
        for p in range(width(state)):
            state.x[p] = grown(_left_after_step(terms, h, discount, state, p), state, place, p)
        return
    for p in range(width(state)):
        state.x[p] = _left_after_step(terms, h, discount, state, p)
    grow(terms, row, state)


@kernel_part
def _left_after_step(
    terms: Bioeconomics, h: float, discount: float, state: StockState, p: int
) -> float:
    """Book what the path p lands under its held effort, and return the stock that is left."""
    x = state.x[p]
    landed = state.landed[p]
    left = state.left[p]
    shocked = x * (left * state.shock[p])
    first, second = x * landed, shocked * landed
    revenue = _revenue(terms, h, first) + _revenue(terms, h, second)
    _book(first + second, revenue - state.cost[p], discount, state, p)
    return shocked * left


@kernel_part
def book_closure(terms: Bioeconomics, dt: float, state: StockState) -> None:
    """Closed by a decision, or at the least effort for any other reason."""
    closed = closed_effort(terms)
    for p in range(width(state)):
        state.time_closed[p] += dt * max(state.shut[p], np.float64(state.u[p] <= closed))


@kernel_part
def book_effort(dt: float, state: StockState) -> None:
    """A held effort adds the same at each step, so it is added when it is needed."""
    for p in range(width(state)):
        state.effort[p] += dt * state.u[p]


@kernel_part
def book_cost(terms: Bioeconomics, dt: float, state: StockState) -> None:
    """Of the present effort. The profit already counts it, and only the accounts need it apart."""
    for p in range(width(state)):
        state.spent[p] += _cost(terms, dt, state.u[p])

"""Unfished growth within a time step: in closed form for logistic stocks, and else by a table."""

from ...support.jit import kernel_part
from .inputs import Bioeconomics
from .lookup import fetch_own, interpolated, locate
from .state import StockState, width

# No growth in range lifts a stock from here within the horizon, so a collapse is final.
_FLOOR = 1e-300
# Only the wildest good years lift a stock to here. Its square still fits single precision.
_CEILING = 1e12


@kernel_part
def grow(terms: Bioeconomics, row: int, state: StockState) -> None:
    """For the length of time of this row. If that is by a table, the stocks are left located."""
    if terms.logistic.size:
        place = fetch_logistic(terms, row, state)
        for p in range(width(state)):
            state.x[p] = grown(state.x[p], state, place, p)
        return
    locate(terms.span, state.x[: width(state)], state)
    fetch_own(terms.growth[row], state)
    for p in range(width(state)):
        state.x[p] = min(max(state.x[p] + state.x[p] * interpolated(state, p), _FLOOR), _CEILING)


@kernel_part
def fetch_logistic(terms: Bioeconomics, row: int, state: StockState) -> int:
    """Give each path its own stock's terms for this row, and return their place in the state.

    The last row, a full step, has a place of its own, since it takes turns with a half step.
    """
    place = int(row == len(terms.logistic) - 1)
    if state.logistic_row[place] != row:
        state.logistic_row[place] = row
        for p in range(width(state)):
            state.decay[place, p] = terms.logistic[row, 0, state.stock[p]]
            state.crowding[place, p] = terms.logistic[row, 1, state.stock[p]]
    return place


@kernel_part
def grown(x: float, state: StockState, place: int, p: int) -> float:
    """The logistic law's exact solution for the path p."""
    return min(max(x / (state.decay[place, p] + state.crowding[place, p] * x), _FLOOR), _CEILING)

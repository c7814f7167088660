"""What a manager expects of the planned stock without noise."""

from functools import lru_cache

import numpy as np

from ...model.fishery import Fishery
from ...support.arrays import Floats
from ...support.interpolation import Span, look_up, nodes_between
from ...support.jit import kernel_brief, kernel_part


@lru_cache(maxsize=4)
def _growth(fishery: Fishery) -> tuple[Floats, Span]:
    span, nodes = nodes_between(-12.0, 5.0, bits=8)
    return fishery.growth(nodes), span


def expected_stock(
    fishery: Fishery, stock: Floats, decision: Floats, by_catch: bool, years: float
) -> Floats:
    """The stock after `years` under a quota or an F a year, within the fleet's bounds.

    Stocks and quotas are shares of K. It errs by less than a part in a thousand.
    """
    bounds = (fishery.least, fishery.most)
    return _carried(*_growth(fishery), stock, decision, by_catch, *bounds, years, 0.5)[0]


def catch_over_a_year(fishery: Fishery, stock: Floats, mortality: Floats) -> Floats:
    """What each F takes in a year from each stock, whatever the fleet, as a share of K."""
    return _carried(*_growth(fishery), stock, mortality, False, 0.0, np.inf, 1.0, 0.05)[1]


@kernel_part
def _mortality(x: float, decision: float, by_catch: bool, least: float, most: float) -> float:
    return min(max(decision / (x + 1e-300) if by_catch else decision, least), most)


@kernel_brief
def _carried(
    g: Floats,
    span: Span,
    stock: Floats,
    decision: Floats,
    by_catch: bool,
    least: float,
    most: float,
    years: float,
    fineness: float,
) -> tuple[Floats, Floats]:
    """The final stocks and the catches, by Runge–Kutta steps of `fineness` over the pace."""
    final = stock.copy()
    catch = np.zeros(stock.size)
    left = np.full(stock.size, years)
    unfinished = True
    # A step for each path in turn lets the processor work on several at once.
    while unfinished:
        unfinished = False
        for p in range(stock.size):
            if left[p] <= 0:
                continue
            x = final[p]
            held = decision[p]
            g1 = look_up(g, span, x)
            u1 = _mortality(x, held, by_catch, least, most)
            pace = max(abs(g1 - u1), u1) + 50 * abs(look_up(g, span, 1.02 * x) - g1)
            dt = min(left[p], fineness / (pace + 1e-9))
            k1 = x * (g1 - u1)
            x2 = x + dt / 2 * k1
            u2 = _mortality(x2, held, by_catch, least, most)
            k2 = x2 * (look_up(g, span, x2) - u2)
            x3 = x + dt / 2 * k2
            u3 = _mortality(x3, held, by_catch, least, most)
            k3 = x3 * (look_up(g, span, x3) - u3)
            x4 = x + dt * k3
            u4 = _mortality(x4, held, by_catch, least, most)
            k4 = x4 * (look_up(g, span, x4) - u4)
            final[p] += dt / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
            catch[p] += dt / 6 * (x * u1 + 2 * x2 * u2 + 2 * x3 * u3 + x4 * u4)
            left[p] -= dt
            unfinished |= left[p] > 0
    return final, catch

"""The fishery that never ends: its optimum, and what it makes the stock left at a horizon worth.

Its value solves δ J = max over u of { π(u, x) + x (g − u) J_x + ½ σ² x² J_xx }. With the valued
ending a path gains exp(−δT) (J(X_T) − J(X_0)), so the optimum earns (1 − exp(−δT)) J(X_0).
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ..errors import ConvergenceError
from ..model.fishery import Fishery
from ..model.reach import DEEPEST
from ..support.arrays import Floats
from ..support.jit import kernel, kernel_part
from .chain import Chain, Grids, kept_nodes
from .policy_iteration import settle, stretches_of
from .refinement import QUIET_SIGMA, Solution, refine
from .reward import Reward, reward_on

# Discounting this much slower than growth stands in for the long-run average.
_VANISHING_DISCOUNT = 1e-5
_ROUGH = 4
_FINE = 6
_FINE_WHEN_QUIET = 8
_MOST_STOCKS_KEPT = 512


def far_sighted_discount(fishery: Fishery) -> float:
    """The discount rate a year, kept just above 0 so that an endless fishery has a value."""
    return max(fishery.delta, _VANISHING_DISCOUNT * fishery.growth.r)


def endless_value(fishery: Fishery, chain: Chain) -> tuple[Floats, Floats]:
    """The value at each node, and the unclipped effort."""
    reward = reward_on(fishery, chain.x)
    rho = far_sighted_discount(fishery)
    settled, value, wish = _settled(chain, reward, rho, float(fishery.cost))
    if not settled:
        raise ConvergenceError("The far-sighted policy did not converge, so no number is given.")
    return value, wish


@kernel
def _settled(chain: Chain, reward: Reward, rho: float, cost: float) -> tuple[bool, Floats, Floats]:
    n = chain.x.size
    stretches = stretches_of(chain, reward)
    value = np.zeros(n)
    source = np.zeros(n)
    u = np.zeros(n)
    wish = np.zeros(n)
    scratch = np.zeros(n)
    # The switch moves by only a node or so in each iteration, so it must start near its place.
    switch = _golden_rule(chain.x, chain.g, cost, rho)
    for i in range(n):
        u[i] = reward.most if chain.x[i] > switch else reward.least
    return settle(chain, reward, stretches, rho, source, 1e-7, value, u, wish, scratch), value, wish


@kernel_part
def _golden_rule(x: Floats, g: Floats, cost: float, delta: float) -> float:
    """The best stock to hold if there were no noise and profit were linear in effort (Clark)."""
    best = 1.0
    most = -math.inf
    for i in range(1, x.size):
        if x[i] > cost and g[i] > 0:
            rent = g[i] * (x[i] - cost) - delta * (x[i] - cost * math.log(x[i]))
            best, most = (x[i], rent) if rent > most else (best, most)
    return best


def solve_endless(fishery: Fishery, level: int = _FINE) -> Solution:
    """The far-sighted optimum, on the grid of this `level`.

    Its value is that of the endless fishery, not of the horizon.
    """
    chain = Grids(fishery).chain(level)
    value, wish = endless_value(fishery, chain)
    return _solution(chain, level, float(value[chain.start]), wish)


def _solution(chain: Chain, level: int, value: float, wish: Floats) -> Solution:
    nodes = kept_nodes(chain, 1400)
    effort = wish[None, nodes].astype(np.float32)
    return Solution(
        value=value,
        error=math.nan,
        level=level,
        times=np.zeros(1),
        stock=chain.x[nodes],
        effort=effort,
    )


@dataclass(frozen=True)
class StockValue:
    """J − J(x₀) at each of the stocks `x`, and the endless optimum, valued over the horizon."""

    x: Floats
    gain: Floats
    optimum: Solution

    def __call__(self, x: Floats) -> Floats:
        return np.interp(x, self.x, self.gain)


def stock_value_at(fishery: Fishery, level: int) -> StockValue:
    """What each stock is worth beside today's, in units of p1 K, on the grid of this `level`.

    `fishery.later_fleet` fishes the stock, if there is one; else the present fleet.
    """
    least, most = fishery.later_fleet or (fishery.least, fishery.most)
    fishery = replace(fishery, least=least, most=most)
    # A ruinous policy can leave a stock far under any that the optimum meets.
    chain = Grids(fishery, DEEPEST).chain(level)
    # Without discounting, falling off the grid into an empty sea would cost all the future.
    chain.w_down[1] = 0.0
    value, wish = endless_value(fishery, chain)
    today = float(value[chain.start])
    earned = today * far_sighted_discount(fishery) * fishery.annuity
    return StockValue(chain.x[1:], value[1:] - today, _solution(chain, level, earned, wish))


def stock_value(fishery: Fishery) -> StockValue:
    """On a fine grid, which all the policies of a fishery share."""
    least, most = fishery.later_fleet or (fishery.least, fishery.most)
    return _fine_value(replace(fishery, least=least, most=most))


@lru_cache(maxsize=8)
def _fine_value(fishery: Fishery) -> StockValue:
    return stock_value_at(fishery, _FINE_WHEN_QUIET if fishery.sigma < QUIET_SIGMA else _FINE)


@lru_cache(maxsize=_MOST_STOCKS_KEPT)
def rough_stock_value(fishery: Fishery) -> StockValue:
    """On a coarse grid, for one of many plausible stocks. It gives that stock's optimum too."""
    return stock_value_at(fishery, rough_level(fishery))


def rough_level(fishery: Fishery) -> int:
    """The coarse grid's level. A stock with little noise needs a finer one."""
    return _ROUGH + (fishery.sigma < QUIET_SIGMA)


def terminal_value(fishery: Fishery, x: Floats) -> Floats:
    """What the stock x adds at the horizon: nothing, unless the ending is the valued one."""
    return stock_value(fishery)(x) if fishery.later_fleet else np.zeros(x.size)


def solve_valued(fishery: Fishery) -> Solution:
    """The optimum with the valued ending: the endless one, with its value refined."""
    settled = refine(
        lambda level: stock_value_at(fishery, level).optimum, fishery, "the optimal policy"
    )
    return replace(stock_value(fishery).optimum, value=settled.value, error=settled.error)

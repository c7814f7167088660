"""The stock as a Markov chain on a grid, which every backward equation is built on.

From each node the chain jumps one node up or down, at rates that give dx its true mean and
variance. That is central differencing, exact for 1, x and x². Where a rate would be negative,
the variance is raised just enough to keep it at zero, so the scheme is always monotone.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..jit import kernel, kernel_part
from ..model.fishery import Fishery
from ..model.reach import log_stock_span


class Chain(NamedTuple):
    x: Floats  # node 0 is an empty sea, which stays empty
    g: Floats
    variance: Floats
    h_up: Floats  # distances to the neighbours, over x
    h_down: Floats
    w_up: Floats  # 1 / (h (h_up + h_down)), or 0 where there is no neighbour
    w_down: Floats
    start: int  # the node of the initial stock


Node = tuple[float, float, float, float, float, float]


@kernel_part
def node_of(chain: Chain, i: int) -> Node:
    _, g, variance, h_up, h_down, w_up, w_down, _ = chain
    return g[i], variance[i], h_up[i], h_down[i], w_up[i], w_down[i]


@kernel
def jump_rates(node: Node, u: float) -> tuple[float, float]:
    """The rates up and down from a node under the fishing mortality u."""
    g, variance, h_up, h_down, w_up, w_down = node
    forward, backward = (g - u) * h_up, (g - u) * h_down
    s = max(variance, forward, -backward)
    return (s + backward) * w_up, (s - forward) * w_down


class Grids:
    """Nested grids for one fishery. Each level halves every cell of the one before.

    Nodes are evenly spaced in a sum of asinh((ln x − centre)/width), so they crowd where the
    value bends and thin out geometrically in the tails.
    """

    def __init__(self, fishery: Fishery) -> None:
        self.fishery = fishery
        start = math.log(fishery.initial)
        travel = fishery.sigma * math.sqrt(fishery.horizon) + fishery.pace * fishery.horizon
        foci = [(-0.6, 0.7, 4.0), (start, min(max(travel / 2, 0.02), 0.7), 2.0)]
        if tipping := fishery.growth.tipping_point:
            foci.append((math.log(tipping), max(0.02, fishery.sigma / 2), 1.5))
        if 0.3 * min(fishery.initial, 1) < fishery.cost < 3:
            foci.append((math.log(fishery.cost), max(0.1, fishery.sigma), 1.5))
        self._centres, self._widths, self._weights = np.array(foci).T[:, :, None]
        low, high = log_stock_span(fishery)
        first, last = np.arcsinh(np.array([low - start, high - start]) / 0.02)
        self._y = start + 0.02 * np.sinh(np.linspace(first, last, 400))
        self._origin = self._stretch(np.array([start]))[0]
        self._xi = self._stretch(self._y) - self._origin

    def _stretch(self, y: Floats) -> Floats:
        return (self._weights * np.arcsinh((y - self._centres) / self._widths)).sum(axis=0)

    def chain(self, level: int) -> Chain:
        cells = 2**level
        below, above = math.ceil(-self._xi[0]) * cells, math.ceil(self._xi[-1]) * cells
        xi = np.arange(-below, above + 1) / cells
        y = np.interp(xi, self._xi, self._y)
        for _ in range(3):
            slope = (self._weights / np.hypot(y - self._centres, self._widths)).sum(axis=0)
            y -= (self._stretch(y) - self._origin - xi) / slope
        x = np.exp(y)
        x[below] = self.fishery.initial
        return _chain_on(self.fishery, x, below)


def _chain_on(fishery: Fishery, stock: Floats, start: int) -> Chain:
    x = np.concatenate([[0.0], stock])
    h_up, h_down = np.ones_like(x), np.ones_like(x)
    h_down[1:] = np.diff(x) / stock
    h_up[1:-1] = np.diff(stock) / stock[:-1]
    h_up[-1] = h_down[-1]
    w_up, w_down = 1 / (h_up * (h_up + h_down)), 1 / (h_down * (h_up + h_down))
    w_up[[0, -1]] = w_down[0] = 0
    # At the top the value is taken to be linear in x, so noise does not change it.
    variance = np.full_like(x, fishery.sigma**2)
    variance[-1] = 0
    g = np.concatenate([[0.0], fishery.growth(stock)])
    return Chain(x, g, variance, h_up, h_down, w_up, w_down, start + 1)


def kept_nodes(chain: Chain, most: int = 700) -> slice:
    """Enough nodes to describe a policy, the initial stock among them."""
    stride = math.ceil(chain.x.size / most)
    return slice((chain.start - 1) % stride + 1, None, stride)

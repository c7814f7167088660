"""The stock as a Markov chain on a grid, which every backward equation is built on.

From each node the chain jumps one node up or down, at rates that give dx its true mean and
variance. That is central differencing, exact for 1, x and x². Where a rate would be negative,
the variance is raised just enough to keep it at zero, so the scheme is always monotone.
"""

import math
from typing import NamedTuple

import numpy as np

from ..model.fishery import Fishery
from ..model.reach import log_stock_span
from ..support.arrays import Floats
from ..support.jit import kernel, kernel_brief, kernel_part

# So many nodes in a cell of level 0 are placed exactly, and finer ones in between.
_KNOTS = 4


class Chain(NamedTuple):
    """A value for each node: the stock `x` as a share of K, its growth `g` a year, and spacings."""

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
    """The growth, variance and spacings of node `i`."""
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

    def __init__(self, fishery: Fishery, depth: float = math.inf, limit: float = 0.0) -> None:
        """The grids reach at least down to ln x = `depth`, and crowd at a `limit` on risk."""
        self.fishery = fishery
        start = math.log(fishery.initial)
        travel = fishery.sigma * math.sqrt(fishery.horizon) + fishery.pace * fishery.horizon
        foci = [(-0.6, 0.7, 4.0), (start, min(max(travel / 2, 0.02), 0.7), 2.0)]
        if tipping := fishery.growth.tipping_point:
            foci.append((math.log(tipping), max(0.02, fishery.sigma / 2), 1.5))
        if 0.3 * min(fishery.initial, 1) < fishery.cost < 3:
            foci.append((math.log(fishery.cost), max(0.1, fishery.sigma), 1.5))
        if limit:
            foci.append((math.log(limit), max(0.03, fishery.sigma / 2), 2.0))
        low, high = log_stock_span(fishery)
        self._knots, self._below = _knots(np.array(foci), min(low, depth), high, start)
        self._chains: dict[int, Chain] = {}

    def chain(self, level: int) -> Chain:
        if level not in self._chains:
            x = _stocks(self._knots, 2**level)
            start = self._below * 2**level + 1
            x[start] = self.fishery.initial
            g = np.zeros(x.size)
            g[1:] = self.fishery.growth(x[1:])
            self._chains[level] = Chain(x, g, *_spacings(x, self.fishery.sigma), start)
        return self._chains[level]


@kernel_part
def _stretch(foci: Floats, y: float) -> tuple[float, float]:
    """The coordinate in which nodes are evenly spaced, and its derivative."""
    xi = 0.0
    slope = 0.0
    for k in range(foci.shape[0]):
        centre = foci[k, 0]
        width = foci[k, 1]
        weight = foci[k, 2]
        distance = math.sqrt((y - centre) ** 2 + width**2)
        xi += weight * math.copysign(math.log((abs(y - centre) + distance) / width), y - centre)
        slope += weight / distance
    return xi, slope


@kernel_brief
def _knots(foci: Floats, low: float, high: float, start: float) -> tuple[Floats, int]:
    """ln x and its slope at `_KNOTS` places in each cell of level 0, each found by Newton from the
    last; and how many of those cells lie under `start`."""
    origin, pace = _stretch(foci, start)
    below = math.ceil(origin - _stretch(foci, low)[0]) * _KNOTS
    above = math.ceil(_stretch(foci, high)[0] - origin) * _KNOTS
    knots = np.empty((2, below + above + 1))
    knots[0, below] = start
    knots[1, below] = 1 / (_KNOTS * pace)
    for sign, count in ((-1, below), (1, above)):
        y = start
        rise = knots[1, below]
        earlier = knots[1, below]
        for k in range(1, count + 1):
            y += sign * rise * math.sqrt(rise / earlier)
            for _ in range(30):
                xi, slope = _stretch(foci, y)
                miss = origin + sign * k / _KNOTS - xi
                y += miss / slope
                # What this step leaves is of the order of its square.
                if abs(miss) < 1e-4:
                    break
            earlier = rise
            rise = 1 / (_KNOTS * slope)
            knots[0, below + sign * k] = y
            knots[1, below + sign * k] = rise
    return knots, below // _KNOTS


@kernel_brief
def _stocks(knots: Floats, cells: int) -> Floats:
    """An empty sea and then the nodes, which follow a cubic from one knot to the next."""
    y = knots[0]
    rise = knots[1]
    last = knots.shape[1] - 1
    x = np.zeros(last // _KNOTS * cells + 2)
    for node in range(x.size - 1):
        place = node * (_KNOTS / cells)
        i = min(int(place), last - 1)
        t = place - i
        chord = y[i + 1] - y[i]
        bend = (1 - t) * (rise[i] - chord) - t * (rise[i + 1] - chord)
        x[node + 1] = math.exp(y[i] + t * (chord + (1 - t) * bend))
    return x


@kernel_brief
def _spacings(x: Floats, sigma: float) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    n = x.size
    h_up = np.ones(n)
    h_down = np.ones(n)
    variance = np.zeros(n)
    w_up = np.zeros(n)
    w_down = np.zeros(n)
    for i in range(1, n):
        h_up[i] = h_down[i] = (x[i] - x[i - 1]) / x[i]
        # At the top the value is taken to be linear in x, so noise does not change it.
        if i < n - 1:
            variance[i], h_up[i] = sigma**2, (x[i + 1] - x[i]) / x[i]
            w_up[i] = 1 / (h_up[i] * (h_up[i] + h_down[i]))
        w_down[i] = 1 / (h_down[i] * (h_up[i] + h_down[i]))
    return variance, h_up, h_down, w_up, w_down


def kept_nodes(chain: Chain, most: int = 700) -> slice:
    """At `most` so many nodes, which describe a policy. The initial stock is among them."""
    stride = math.ceil(chain.x.size / most)
    return slice((chain.start - 1) % stride + 1, None, stride)

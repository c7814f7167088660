"""The full age-time equation, followed along its characteristics.

Age and time advance by the same step, so cohorts move from node to node without smearing.
Mortality is integrated by the trapezium rule, and the integrals over age use weights that are
exact for a piecewise-linear density, whatever ages fall between nodes. All is of second order.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..support.arrays import Floats
from ..support.budget import expect_to_take
from ..support.jit import kernel, kernel_part
from .equilibrium import Ages, breaks, gauss_points

_SETTLED = 2e-8
_MOST_LIFETIMES = 120
_NODES_A_SECOND = 1e9


@dataclass(frozen=True)
class Pattern:
    """A periodic effort, given by its integral from the start of a cycle to each share of it."""

    period: float
    integral: Callable[[Floats], Floats]

    @property
    def mean(self) -> float:
        return float(self.integral(np.ones(1))[0])


def sine_wave(period: float, mean: float, amplitude: float) -> Pattern:
    return Pattern(period, lambda s: mean * s + amplitude * np.sin(np.pi * s) ** 2 / np.pi)


def open_and_closed(period: float, effort_when_open: float, open_share: float) -> Pattern:
    return Pattern(period, lambda s: effort_when_open * np.minimum(s, open_share))


class _Mesh(NamedTuple):
    h: float
    breeding: Floats
    mass: Floats
    fishable: Floats
    entry: int  # the cell in which cohorts reach the minimum age
    entry_share: float  # how much of that cell is fished
    mortality: float
    crowding: float


@dataclass(frozen=True)
class Trajectory:
    """Rates are means over each step. `density[step, node]` is n at the step's start."""

    times: Floats
    ages: Floats
    effort: Floats
    biomass: Floats
    catch: Floats
    density: Floats


class Transport:
    """One model on a grid that fits a whole number of steps into `period`."""

    def __init__(self, ages: Ages, period: float, fineness: float = 1.0) -> None:
        self.ages = ages
        model = ages.model
        fastest = ages.equilibrium(0.0).crowding_mortality + model.mortality
        # Coarse where life is slow and long; a fish of the first node may not replace itself.
        wanted = min(model.max_age / 300, period / 12, 0.03 / (fastest + 1e-9))
        self.steps = math.ceil(period / max(wanted, model.max_age / 1500) * fineness)
        h = period / self.steps
        self.nodes = h * np.arange(math.ceil(model.max_age / h) + 1)
        a, width = gauss_points(np.union1d(breaks(model), self.nodes[self.nodes < model.max_age]))
        cell, place = np.divmod(a / h, 1)

        def weights(density: Floats) -> Floats:
            shares = np.concatenate([1 - place, place]) * np.tile(density * width, 2)
            nodes = np.concatenate([cell, cell + 1]).astype(int)
            return np.bincount(nodes, shares, self.nodes.size + 1)[:-1].astype(float)

        entry, part = divmod(model.min_age / h, 1)
        self._mesh = _Mesh(
            h=h,
            breeding=weights(model.fertility * ((a > model.fertile_from) & (a < model.fertile_to))),
            mass=weights(model.size(a)),
            fishable=weights(model.size(a) * (a > model.min_age)),
            entry=int(entry),
            entry_share=1 - part,
            mortality=model.mortality,
            crowding=model.crowding,
        )

    def mean_profit(self, pattern: Pattern) -> float:
        """The long-run average, from running cycle after cycle until they repeat."""
        model = self.ages.model
        v = self._efforts(pattern)
        cycles = math.ceil(_MOST_LIFETIMES * model.max_age / pattern.period)
        expect_to_take(cycles * self.steps * self.nodes.size / _NODES_A_SECOND)
        catch = _settle(self._mesh, v, self._start(pattern.mean), cycles, _SETTLED * pattern.period)
        return catch - model.cost * pattern.mean

    def history(self, pattern: Pattern, years: float, from_effort: float) -> Trajectory:
        """From the equilibrium under the constant effort `from_effort`."""
        count = math.ceil(years / self._mesh.h)
        v = np.resize(self._efforts(pattern), count)
        density = np.empty((count, self.nodes.size))
        flows = np.empty((2, count))
        _run(self._mesh, v, self._start(from_effort), flows, density)
        return Trajectory(
            times=self._mesh.h * np.arange(count),
            ages=self.nodes,
            effort=v,
            biomass=flows[0],
            catch=flows[1],
            density=density,
        )

    def _efforts(self, pattern: Pattern) -> Floats:
        return np.diff(pattern.integral(np.linspace(0, 1, self.steps + 1))) * self.steps

    def _start(self, effort: float) -> Floats:
        state = self.ages.equilibrium(effort)
        # Bursts may spare a stock that their mean effort would wipe out.
        births = state.births or 0.01 * self.ages.equilibrium(0.0).births
        return births * self.ages.survival(effort, state.crowding_mortality, self.nodes)


@kernel_part
def _weighted(weights: Floats, n: Floats) -> float:
    """A dot product in four running sums, which need not wait for each other."""
    a = 0.0
    b = 0.0
    c = 0.0
    d = 0.0
    whole = n.size - n.size % 4
    for j in range(0, whole, 4):
        a += weights[j] * n[j]
        b += weights[j + 1] * n[j + 1]
        c += weights[j + 2] * n[j + 2]
        d += weights[j + 3] * n[j + 3]
    for j in range(whole, n.size):
        a += weights[j] * n[j]
    return a + b + c + d


@kernel
def _run(mesh: _Mesh, v: Floats, n: Floats, flows: Floats, density: Floats) -> None:
    """Advance n through the efforts v. Fill in biomass, catch and any rows of `density`."""
    h, breeding, mass, fishable, entry, entry_share, mortality, crowding = mesh
    z = _weighted(mass, n)
    exposed = _weighted(fishable, n)
    moved = np.zeros(n.size)
    for k in range(v.size):
        if k < density.shape[0]:
            for j in range(n.size):
                density[k, j] = n[j]
        spared = math.exp(-v[k] * h)
        grazed = math.exp(-v[k] * h * entry_share)
        moved[0] = 0.0
        for j in range(n.size - 1):
            moved[j + 1] = n[j] * (1.0 if j < entry else grazed if j == entry else spared)
        moved[0] = _weighted(breeding, moved) / (1 - breeding[0])
        # Natural and crowding mortality spare no age, so they are one factor, found by Newton.
        unthinned = _weighted(mass, moved) * math.exp(-h * (mortality + crowding * z / 2))
        after = z
        for _ in range(3):
            thinned = unthinned * math.exp(-h * crowding * after / 2)
            after -= (after - thinned) / (1 + h * crowding * thinned / 2)
        kept = math.exp(-h * (mortality + crowding * (z + after) / 2))
        for j in range(n.size):
            n[j] = moved[j] * kept
        still_exposed = _weighted(fishable, n)
        flows[0, k], flows[1, k] = (z + after) / 2, v[k] * (exposed + still_exposed) / 2
        z = after
        exposed = still_exposed


@kernel
def _settle(mesh: _Mesh, v: Floats, n: Floats, cycles: int, tolerance: float) -> float:
    """The mean catch of a cycle once n repeats; failing that, over the last third of them."""
    flows = np.empty((2, v.size))
    no_density = np.empty((0, n.size))
    first = n[0]
    late_catch = 0.0
    late_cycles = 0
    for cycle in range(cycles):
        before = n.copy()
        _run(mesh, v, n, flows, no_density)
        catch = flows[1].sum() / v.size
        change = 0.0
        largest = 0.0
        for j in range(n.size):
            change = max(change, abs(n[j] - before[j]))
            largest = max(largest, n[j])
        if change <= tolerance * largest or largest < 1e-12 * first:
            return catch
        if 3 * (cycle + 1) > 2 * cycles:
            late_catch, late_cycles = late_catch + catch, late_cycles + 1
    return late_catch / late_cycles

"""An uncertain stock: equally likely stocks, and which simulated path lives in which."""

import hashlib
import math
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import pairwise
from typing import Self

import numpy as np
from scipy.special import ndtri

from ..scenario import Scenario
from ..scenario.uncertainty import LISTS, Uncertainty
from ..support.arrays import Floats, Integers
from ..support.lazy import cached_property
from .fishery import Fishery
from .mismatch import Mismatch

# Spreads become the points of a Korobov lattice, which fill the space more evenly than random
# ones. These are its size and its multiplier, up to so many paths and beyond.
_LATTICE = (250, 17)
_FINE_LATTICE = (1000, 163)
_MANY_PATHS = 10_000
# What the solvers can take. A factor that leads beyond is cut short.
_RANGES = {"r": (0.001, 10.0), "sigma": (0.0, 1.0), "initial": (0.001, 3.0)}
_CROWDING = (0.02, 20.0)
# Neighbouring paths share a stock, so that its optimum can be simulated for all of them at once.
_LONGEST_RUN = 25


@dataclass(frozen=True)
class PlausibleStocks:
    """`factors` has a column for each stock, and a row for each list of [uncertainty]."""

    digest: str
    factors: Floats = field(repr=False, compare=False)

    @classmethod
    def of(cls, scenario: Scenario) -> Self | None:
        if not scenario.uncertain:
            return None
        given = scenario.uncertainty
        if given.listed:
            factors = _unchanged(given.listed)
            for row, key in enumerate(LISTS):
                factors[row] = getattr(given, key) or factors[row]
        else:
            many = scenario.simulation.paths > _MANY_PATHS
            factors = _spread(given, _FINE_LATTICE if many else _LATTICE)
        return cls(hashlib.sha256(factors.tobytes()).hexdigest(), factors)

    def __len__(self) -> int:
        return self.factors.shape[1]

    @property
    def capacity(self) -> Floats:
        return self.row("K")

    @property
    def catchability(self) -> Floats:
        return self.row("q")

    @cached_property
    def mismatches(self) -> tuple[Mismatch, ...]:
        """Of each stock with the central one. Each is judged by a share of its own K."""
        return tuple(map(Mismatch, self.capacity.tolist(), self.catchability.tolist()))

    def row(self, key: str) -> Floats:
        return self.factors[LISTS.index(key)]

    def around(self, centre: Fishery) -> tuple[Fishery, ...]:
        """Each stock as a fishery in its own units."""
        return _around(self, centre)

    def share_cut_short(self, centre: Fishery) -> float:
        wanted = _wanted(self, centre)
        beyond = [
            (wanted[key] < low) | (wanted[key] > high) for key, (low, high) in _RANGES.items()
        ]
        return float(np.any(beyond, axis=0).mean())

    def paths_for(self, wanted: int) -> int:
        """Every stock gets the same number of mirrored pairs."""
        pair_each = 2 * len(self)
        return math.ceil(max(wanted, 4) / pair_each) * pair_each

    def run_length(self, paths: int) -> int:
        """How many pairs in a row live in one stock, before the next has its turn."""
        pairs_each = paths // (2 * len(self))
        longest = max(min(_LONGEST_RUN, _MANY_PATHS // (2 * len(self))), 1)
        return max(run for run in range(1, longest + 1) if pairs_each % run == 0)

    def of_paths(self, paths: int) -> Integers:
        return np.arange(paths) // (2 * self.run_length(paths)) % len(self)


def _unchanged(count: int) -> Floats:
    factors = np.ones((len(LISTS), count))
    factors[LISTS.index("productivity_today")] = 0
    return factors


def lattice_normals(rows: int, lattice: tuple[int, int] = _LATTICE) -> Floats:
    """So many `rows` of standard normal values, as near to independent as so few can be.

    `lattice` is the number of values in a row, and the Korobov multiplier.
    """
    count, multiplier = lattice
    # The shift keeps one stock from being the least in everything.
    ranks = [(np.arange(count) * multiplier**n + n * count // 3) % count for n in range(rows)]
    normals = ndtri((np.array(ranks) + 0.5) / count)
    return np.array([row / row.std() for row in normals])


def _spread(given: Uncertainty, lattice: tuple[int, int]) -> Floats:
    """Independent lognormal factors with a median of 1."""
    factors = _unchanged(lattice[0])
    for key, normal in zip(
        ("r", "K", "initial", "sigma"), lattice_normals(4, lattice), strict=True
    ):
        sd = math.sqrt(math.log1p(getattr(given, f"{key}_cv") ** 2))
        factors[LISTS.index(key)] = np.exp(sd * normal)
    return factors


def _wanted(stocks: PlausibleStocks, centre: Fishery) -> dict[str, Floats]:
    values = {"r": centre.growth.r, "sigma": centre.sigma, "initial": centre.initial}
    return {key: value * stocks.row(key) for key, value in values.items()}


@lru_cache(maxsize=4)
def _around(stocks: PlausibleStocks, centre: Fishery) -> tuple[Fishery, ...]:
    own = [np.clip(values, *_RANGES[key]) for key, values in _wanted(stocks, centre).items()]
    crowding = np.clip(stocks.row("b"), *_CROWDING)
    rows = np.array([*own, crowding]).T.tolist()
    return tuple(
        replace(
            mismatch.true_terms(centre),
            growth=centre.growth.with_rate(r).with_crowding(b),
            sigma=sigma,
            initial=initial,
        )
        for (r, sigma, initial, b), mismatch in zip(rows, stocks.mismatches, strict=True)
    )


def paths_in(scenario: Scenario, wanted: int | None = None) -> int:
    """The scenario's number of paths, or the one wanted, made up to suit its stocks."""
    stocks = PlausibleStocks.of(scenario)
    paths = wanted or scenario.simulation.paths
    return stocks.paths_for(paths) if stocks else paths


def runs_of(stock_of: Integers) -> list[slice]:
    """The runs of neighbouring paths that live in one plausible stock.

    `stock_of` has the place of each path's stock.
    """
    changes = (np.flatnonzero(np.diff(stock_of)) + 1).tolist()
    return [slice(start, end) for start, end in pairwise([0, *changes, stock_of.size])]

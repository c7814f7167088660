"""What a constrained policy must keep to, and that problem laid out on one grid."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from ..errors import ConvergenceError
from ..model.fishery import Fishery
from ..model.reference_points import maximum_yield
from ..model.terms import decision_times
from ..support.arrays import Floats
from ..support.lazy import cached_property
from .chain import Chain, Grids, kept_nodes
from .ending import terminal_value
from .held import has_cliff, substeps_for
from .ladder import Ladder
from .passes import Choices, Problem, Spells, risks_ahead, values_back
from .period import time_scheme
from .refinement import QUIET_SIGMA
from .reward import reward_on

# A capped decision can never leave zero, so the lowest is this share of a usual one.
_LOWEST = 1e-6
_MOST_AIMS = 2e6
_MOST_CHOICES = 3e7
_TABLE_STOCKS = 1600


@dataclass(frozen=True)
class Constraints:
    """`previous` is the decision before the first: a catch rate, or a fishing mortality."""

    step: float
    by_catch: bool = False
    max_change: float | None = None
    previous: float | None = None
    max_risk: float | None = None
    limit: float = 0.0


class Discretised:
    """The problem on one chain, with `rungs` decisions and `finer` times the usual substeps.

    Until `closed_years` have ended, every decision is the lowest that is allowed.
    """

    def __init__(
        self,
        grids: Grids,
        wanted: Constraints,
        rungs: int,
        finer: int,
        level: int,
        closed_years: int,
    ) -> None:
        fishery = grids.fishery
        chain = grids.chain(level)
        self._times = times = decision_times(wanted.step, fishery.horizon)
        self._ladder = ladder = _ladder_for(fishery, wanted, chain, rungs, closed_years > 0)
        self._wanted = wanted
        self._terminal = terminal_value(fishery, chain.x)
        years = np.arange(1.0, 0 if wanted.max_risk is None else fishery.horizon + 1e-7)
        self._forced = int(np.sum(times < closed_years - 1e-7))
        # Up to the first decision that is both free and made by chance, no year needs a price.
        self.priced = years > np.append(times, math.inf)[max(self._forced, 1)] + 1e-7
        decisions = ladder.decision(np.arange(rungs))
        cap = wanted.max_change
        low, high = np.zeros(1), np.full(1, rungs - 1.0)
        self._first = 0.0, rungs - 1.0
        if cap is not None:
            low, high = ladder.position(np.outer([1 - cap, 1 + cap], decisions))
            if wanted.previous is not None:
                ends = ladder.position([(1 - cap) * wanted.previous, (1 + cap) * wanted.previous])
                self._first = float(ends[0]), float(ends[1])
        self.priced &= cap != 0  # The first decision is then the only one.
        self._widest, self._position = self._first[1], self._first[0]
        self._problem = Problem(
            chain,
            reward_on(fishery, chain.x),
            float(fishery.delta),
            decisions,
            wanted.by_catch,
            _spells(fishery, times, years, level, finer),
            *time_scheme(monotone=has_cliff(fishery)),
            low,
            high,
            _shares_under(chain.x, wanted.limit),
        )

    @cached_property
    def _choices(self) -> Choices:
        chain = self._problem.chain
        width = self._problem.low.size
        periods = self._times.size
        columns = np.unique(np.linspace(0, width - 1, min(width, 64)).round().astype(np.int64))
        most = int(np.clip(_MOST_AIMS / (periods * columns.size), 100, 700))
        nodes = np.arange(*kept_nodes(chain, most).indices(chain.x.size))
        shape = (periods, chain.x.size, width if self.priced.size else 0)
        if math.prod(shape) > _MOST_CHOICES:
            raise ConvergenceError(
                "A cap and a risk level together need too much memory for so many decisions, so "
                "no number is given. Try longer steps or a shorter horizon, or drop one of them."
            )
        aim = np.empty((periods, nodes.size, columns.size), np.float32)
        return Choices(aim, nodes, columns, *np.empty((2, *shape), np.float32))

    def value(self, prices: Floats, allowed: Floats) -> float:
        """Find the best policy at these prices of risk, which `risks` and `table` then describe."""
        value, self._position = values_back(
            self._problem, self._first, self._forced, prices, allowed, self._terminal, self._choices
        )
        return value

    def risks(self) -> Floats:
        risks = np.empty(self.priced.size)
        if risks.size:
            risks_ahead(self._problem, self._position, self._forced, self._choices, risks)
        return risks

    def safest(self, first: float | None = None) -> Floats:
        """Each year's risk when every decision, or every one after `first`, is the lowest."""
        risks = np.empty(self.priced.size)
        nothing = np.empty((0, 0, 0), np.float32)
        nowhere = np.empty(0, np.int64)
        unused = Choices(
            aim=nothing, nodes=nowhere, columns=nowhere, position=nothing, switch=nothing
        )
        first = self._first[0] if first is None else first
        risks_ahead(self._problem, first, self._times.size, unused, risks)
        return risks

    def bound_first_decision(self, allowed: Floats) -> None:
        """To what leaves the level within reach. That alone keeps the first period to it."""
        low, high = self._first

        def excess(first: float) -> float:
            return float(np.max(self.safest(first) - allowed))

        if not self._forced and excess(high) > 0:
            self._first = low, low if excess(low) >= 0 else brentq(excess, low, high, xtol=1e-6)

    @property
    def held_back(self) -> bool:
        """Whether the risk level forces or bounds the first decision."""
        return self._forced > 0 or self._first[1] <= self._position < self._widest

    def table(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The times, the stocks, the aims as efforts, and the previous decisions."""
        aim, nodes, columns, position, switch = self._choices
        x = self._problem.chain.x
        if position.shape[2] == 1:
            stock, decisions = self._sharpened(x[1:], position[:, 1:, 0], switch[:, 1:-1, 0])
        else:
            stock = x[nodes]
            decisions = self._decisions(aim.transpose(0, 2, 1))
        if self._wanted.by_catch:
            decisions /= stock
        return self._times, stock, decisions, self._problem.rungs[columns]

    def _decisions(self, positions: Floats) -> Floats:
        decisions = np.empty(positions.shape, np.float32)
        for k, row in enumerate(positions):
            decisions[k] = self._ladder.decision(row)
        return decisions

    def _sharpened(self, x: Floats, position: Floats, switch: Floats) -> tuple[Floats, Floats]:
        """Finer stocks, so that a jump stays a jump, and where the forward pass had it."""
        parts = max(int(min(_TABLE_STOCKS, _MOST_AIMS / self._times.size) / x.size), 1)
        share = np.arange(parts, dtype=np.float32) / parts
        at_nodes = self._decisions(position)
        jumps = np.abs(np.diff(position)) > self._ladder.rungs / 16
        passed = np.clip((share - switch[..., None]) * parts + 0.5, 0, 1) * (share > 0)
        weight = np.where(jumps[..., None], passed, share)
        decisions = at_nodes[:, :-1, None] + weight * np.diff(at_nodes)[..., None]
        stock = x[:-1, None] + share * np.diff(x)[:, None]
        return stock.ravel(), decisions.reshape(self._times.size, 1, -1)


def _ladder_for(
    fishery: Fishery, wanted: Constraints, chain: Chain, rungs: int, closes: bool
) -> Ladder:
    calm = maximum_yield(fishery.growth)
    reward = reward_on(fishery, chain.x)
    low, high = fishery.least, fishery.most
    if low == 0:
        # More than is best for today, at any stock, cannot be best for tomorrow either.
        high = min(high, max(1.2 * float((reward.gain / (2 * reward.curve + 1e-30)).max()), 0.0))
    usual = min(max(calm.fmsy, 0.1 * fishery.growth.r, low), high)
    if wanted.by_catch:
        low, high = 0.0, fishery.most * min(float(chain.x[-1]), 1e12)
        if fishery.price_fall and not fishery.least:
            high = min(high, 0.6 / fishery.price_fall)
        usual = min(usual * max(calm.bmsy, 0.2), high)
    usual = usual or fishery.growth.r
    if wanted.max_change is None:
        # Under the offset, rungs are about evenly spaced.
        small = min(fishery.initial**2, 1 / 8) if wanted.by_catch else 1.0
        offset = min(1 / min(wanted.step, fishery.horizon), small * usual)
        return Ladder(low=low, high=high, centre=usual, offset=offset, rungs=rungs)
    if wanted.previous is not None:
        high = max(high, wanted.previous if wanted.by_catch else min(wanted.previous, fishery.most))
    elif closes and low == 0:
        # The cap knows no exemption, so a fishery that starts closed stays closed.
        high = 0.0
    lowest = min(_LOWEST * usual, wanted.previous or math.inf, high)
    return Ladder(
        low=max(low, lowest), high=high, centre=usual, offset=1e-3 * lowest or usual, rungs=rungs
    )


def _spells(fishery: Fishery, times: Floats, years: Floats, level: int, finer: int) -> Spells:
    cuts = np.sort(np.concatenate([times, years, [fishery.horizon]]))
    cuts = cuts[np.diff(cuts, prepend=-1) > 1e-7]
    decision, year = np.full((2, cuts.size - 1), -1)
    decision[np.searchsorted(cuts, times - 1e-7)] = np.arange(times.size)
    year[np.searchsorted(cuts, years - 1e-7) - 1] = np.arange(years.size)
    lengths = np.diff(cuts)
    counts = substeps_for(fishery, cuts[:-1], lengths.round(9), level, monotone=has_cliff(fishery))
    if years.size and not has_cliff(fishery):
        # A tail's chance is lost if a step carries the stock further than the noise spreads it.
        wanted = fishery.pace * np.sqrt(lengths.round(9)) / (2 * max(fishery.sigma, QUIET_SIGMA))
        counts = np.maximum(counts, np.ceil(np.minimum(wanted, 32)))
    return Spells(lengths, finer * counts.astype(np.int64), decision, year)


def _shares_under(x: Floats, limit: float) -> Floats:
    """The share of each node's hat function that is under the limit. Unlike the share of its
    cell, that errs alike wherever the limit falls, so the error can be extrapolated away."""
    widths = np.diff(x)
    part = np.clip((limit - x[:-1]) / widths, 0, 1)
    rising = widths * part**2
    falling = widths * part * (2 - part)
    return (np.append(0, rising) + np.append(falling, 0)) / np.convolve(widths, [1, 1])

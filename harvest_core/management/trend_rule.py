"""The procedure that follows the trend of the surveys, with no model of the stock."""

import math
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from ..support.arrays import Floats
from .procedure import Decision, History

# The newest surveys are set against those before them.
NEWER = 2
OLDER = 3
# A quota of this many K is beyond any fleet, and must not grow on to overflow.
_LARGEST = 1e6


@dataclass(frozen=True)
class FollowTheTrend:
    """The last quota × `multiplier` × the surveys' trend × min(1, newest survey / `trigger`).

    Parameters
    ----------
    multiplier
        A factor on every quota.
    trigger
        The survey under which the quota is cut further and no cap applies, as a share of K.
    max_rise, max_cut
        The caps on one change, as shares of the last quota.
    past
        The index in the years before the start, as shares of K. Its earliest value, or else the
        first survey, stands in for any year before that.
    observed
        The newest years of the index, with 0 for a gap. If given, the first quota reads only these.
    """

    multiplier: float
    trigger: float
    max_rise: float = math.inf
    max_cut: float = math.inf
    past: tuple[float, ...] = ()
    observed: tuple[float, ...] = ()
    yearly = True
    reads_accounts = False

    @property
    def key(self) -> Hashable:
        return self

    def decide(self, history: History) -> Decision:
        newest, trend = self._read(history)
        factor = self.multiplier * trend
        if self.trigger:
            factor *= np.minimum(newest / self.trigger, 1)
        capped = np.clip(factor, 1 - self.max_cut, 1 + self.max_rise)
        quota = history.previous * np.where(newest > self.trigger, capped, factor)
        quota = np.minimum(quota, _LARGEST)
        return Decision(quota, np.zeros(quota.size), quota)

    def _read(self, history: History) -> tuple[Floats, Floats]:
        """The newest value of the index, and its trend."""
        if history.number == 0 and self.observed:
            newer = [value for value in self.observed[-NEWER:] if value]
            older = [value for value in self.observed[:-NEWER] if value] or newer
            each = np.ones(history.previous.size)
            return newer[-1] * each, np.mean(newer) / np.mean(older) * each
        surveys = history.surveys[-NEWER - OLDER :]
        earlier = (*self.past[:1] * (NEWER + OLDER), *self.past) or (surveys[0],) * (NEWER + OLDER)
        index = [*earlier, *surveys][-NEWER - OLDER :]
        before = np.maximum(sum(index[:OLDER]) / OLDER, 1e-300)
        return surveys[-1], sum(index[OLDER:]) / NEWER / before

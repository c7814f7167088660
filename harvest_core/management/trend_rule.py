"""The procedure that follows the trend of the surveys, with no model of the stock."""

import math
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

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
    """

    multiplier: float
    trigger: float
    max_rise: float = math.inf
    max_cut: float = math.inf
    past: tuple[float, ...] = ()
    yearly = True
    reads_accounts = False

    @property
    def key(self) -> Hashable:
        return self

    def decide(self, history: History) -> Decision:
        surveys = history.surveys[-NEWER - OLDER :]
        earlier = (*self.past[:1] * (NEWER + OLDER), *self.past) or (surveys[0],) * (NEWER + OLDER)
        index = [*earlier, *surveys][-NEWER - OLDER :]
        newer, older = sum(index[OLDER:]) / NEWER, sum(index[:OLDER]) / OLDER
        factor = self.multiplier * newer / np.maximum(older, 1e-300)
        newest = surveys[-1]
        if self.trigger:
            factor *= np.minimum(newest / self.trigger, 1)
        capped = np.clip(factor, 1 - self.max_cut, 1 + self.max_rise)
        quota = history.previous * np.where(newest > self.trigger, capped, factor)
        quota = np.minimum(quota, _LARGEST)
        return Decision(quota, np.zeros(quota.size), quota)

"""When a simulation steps, decides, surveys and records.

Steps are a month or a power of two less, with a policy's own dates added. No policy's steps
depend on which others are being compared.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ..errors import InputError
from ..model.fishery import Fishery
from ..model.growth import stiffness
from ..support.arrays import Flags, Floats, Integers
from .rule import Control, Rule

# Dates closer than this many years are one date.
SAME_TIME = 1e-7
# A step that an odd date cuts short grows for the nearest whole number of these parts.
PARTS = 64
_CHART_POINTS, _MOST_DECISIONS_CHARTED = 250, 640


@dataclass(frozen=True, eq=False)
class Clock:
    """Everything but `times` is an index into `times`."""

    halvings: int  # how many times the month is halved
    times: Floats
    decisions: Integers
    surveys: Integers
    recorded: Integers  # the ends of the intervals that are recorded
    year_ends: Integers
    parts: int = PARTS

    @property
    def full_step(self) -> float:
        return 1 / (12 << self.halvings)

    @cached_property
    def dt(self) -> Floats:
        return np.diff(self.times)

    @cached_property
    def intervals(self) -> Integers:
        """For each step, the recorded interval that it lies in."""
        return np.searchsorted(self.recorded, np.arange(self.dt.size), side="right") - 1

    @cached_property
    def lengths(self) -> tuple[tuple[float, ...], Integers, Flags]:
        """The rising lengths that steps grow for, each step's among them, and which steps are
        seamless: full, followed by a full one, and with nothing to see or decide in between."""
        # Rounding the dates, not the lengths, keeps the rounding errors from adding up.
        parts = np.diff(np.rint(self.times / self.full_step * self.parts))
        seamless = parts + np.append(parts[1:], 0) == 2 * self.parts
        seamless[np.concatenate([self.recorded, self.decisions, self.surveys]) - 1] = False
        kinds, kind = np.unique(parts, return_inverse=True)
        return tuple((kinds * self.full_step / self.parts).tolist()), kind, seamless


def halvings_for(fishery: Fishery, switches: bool) -> int:
    """Enough to keep the splitting error in mean profit to a few parts in ten thousand."""
    rate_squared = (stiffness(fishery.growth) + fishery.most) * (fishery.most + fishery.sigma**2)
    needed = math.ceil(math.log(max(rate_squared / 144 / 0.008, 1), 4))
    # A rule that switches at a threshold is only as sharp as the step.
    return min(max(needed, 3 * switches), 4)


def clock_for(fishery: Fishery, rule: Rule, lag: float, halvings: int) -> Clock:
    if not -SAME_TIME < rule.times[0] < fishery.horizon:
        raise InputError(
            f"A rule's times start at {rule.times[0]:g}. Count them in years from 0, up to the "
            f"horizon of {fishery.horizon:g}."
        )
    held = rule.control in (Control.HELD_EFFORT, Control.HELD_CATCH)
    decisions = rule.times[rule.times < fishery.horizon].tolist() if held else ()
    early = _early_dates(fishery, 1 / (12 << halvings))
    return _clock(fishery.horizon, halvings, lag, tuple(decisions), early)


@lru_cache(maxsize=16)
def _clock(
    horizon: float, halvings: int, lag: float, dates: tuple[float, ...], early: tuple[float, ...]
) -> Clock:
    decisions, regular = np.array(dates, float), _ticks(12 << halvings, horizon)
    surveys = np.maximum(decisions - lag, 0)
    times = np.sort(np.concatenate([regular, early, [horizon], decisions, surveys]))
    times = times[np.diff(times, prepend=-1) > SAME_TIME]

    def index(dates: Floats) -> Integers:
        return np.searchsorted(times, dates - SAME_TIME)

    per_year = next((n for n in (12, 6, 4, 3) if n * horizon <= _CHART_POINTS), 2)
    charted = decisions if decisions.size <= _MOST_DECISIONS_CHARTED else decisions[:0]
    recorded = np.unique(index(np.concatenate([_ticks(per_year, horizon), [horizon], charted])))
    return Clock(
        halvings, times, index(decisions), index(surveys), recorded, index(_ticks(1, horizon))
    )


def _early_dates(fishery: Fishery, step: float) -> tuple[float, ...]:
    """A stock that starts out crashing earns its profit at once, so the first steps are short."""
    crash = -float(fishery.growth(fishery.initial))
    if crash * step < 0.02:
        return ()
    part = step / PARTS
    lengths = max(0.01 / crash, part) * 1.05 ** np.arange(100)
    dates = np.rint(np.cumsum(lengths[lengths < step]) / part) * part
    return tuple(dates[dates < fishery.horizon].tolist())


def _ticks(per_year: int, horizon: float) -> Floats:
    return np.arange(math.floor((horizon + SAME_TIME) * per_year) + 1) / per_year

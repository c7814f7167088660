"""When a simulation steps, decides, surveys and records.

Steps are a month or a power of two less, with a policy's own dates added. No policy's steps
depend on which others are being compared.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..errors import InputError
from ..model.fishery import Fishery
from ..model.growth import stiffness
from ..model.rule import Rule
from ..support.arrays import Flags, Floats, Integers
from ..support.lazy import cached_property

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
    surveys: Integers  # when the stock is seen
    reports: Integers  # when the manager gets each survey: at each decision, and maybe each year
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
    def years(self) -> Integers:
        """For each of `times`, the year that it lies in, counted from 0."""
        return np.searchsorted(self.year_ends, np.arange(self.times.size), side="right") - 1

    @cached_property
    def stops(self) -> list[int]:
        """The steps before which something is surveyed or decided."""
        steps = np.union1d(self.surveys, self.reports)
        return steps[steps < self.dt.size].tolist()

    @cached_property
    def lengths(self) -> tuple[tuple[float, ...], Integers, Flags]:
        """The rising lengths that steps grow for, each step's among them, and which steps are
        seamless: full, followed by a full one, and with nothing to see or decide in between."""
        # Rounding the dates, not the lengths, keeps the rounding errors from adding up.
        parts = np.diff(np.rint(self.times / self.full_step * self.parts))
        seamless = parts + np.append(parts[1:], 0) == 2 * self.parts
        seamless[np.concatenate([self.recorded, self.reports, self.surveys]) - 1] = False
        kinds, kind = np.unique(parts, return_inverse=True)
        return tuple((kinds * self.full_step / self.parts).tolist()), kind, seamless


@lru_cache(maxsize=16)
def kinds_of_step(clock: Clock, *, by_year: bool) -> tuple[Integers, Integers]:
    """The first step of each kind, and each step's kind. Steps of one kind are equally long and,
    with `by_year`, lie in one year."""
    labels = np.round(clock.dt + by_year * clock.years[:-1], 10)
    return np.unique(labels, return_index=True, return_inverse=True)[1:]


def halvings_for(fishery: Fishery, switches: bool) -> int:
    """Enough to keep the splitting error in mean profit to a few parts in ten thousand."""
    rate_squared = (stiffness(fishery.growth) + fishery.most) * (fishery.most + fishery.sigma**2)
    needed = math.ceil(math.log(max(rate_squared / 144 / 0.008, 1), 4))
    # A rule that switches at a threshold is only as sharp as the step.
    return min(max(needed, 3 * switches), 4)


def survey_dates(fishery: Fishery, rule: Rule, yearly: bool) -> tuple[Floats, Floats]:
    """The dates of the decisions and of the surveys' reports, in years from the start."""
    if not -SAME_TIME < rule.times[0] < fishery.horizon:
        raise InputError(
            f"A rule's times start at {rule.times[0]:g}. Count them in years from 0, up to the "
            f"horizon of {fishery.horizon:g}."
        )
    decisions = rule.times[rule.times < fishery.horizon] if rule.held else np.zeros(0)
    if not yearly:
        return decisions, decisions
    years = np.arange(math.floor(decisions[-1] + SAME_TIME) + 1.0)
    return decisions, _merged(decisions, years)


def clock_for(
    fishery: Fishery, rule: Rule, lag: float, halvings: int, yearly_surveys: bool = False
) -> Clock:
    dates = (tuple(d.tolist()) for d in survey_dates(fishery, rule, yearly_surveys))
    early = _early_dates(fishery, 1 / (12 << halvings))
    return _clock(fishery.horizon, halvings, lag, early, *dates)


@lru_cache(maxsize=16)
def _clock(
    horizon: float,
    halvings: int,
    lag: float,
    early: tuple[float, ...],
    decided: tuple[float, ...],
    reported: tuple[float, ...],
) -> Clock:
    decisions, reports = np.array(decided, float), np.array(reported, float)
    surveys, regular = np.maximum(reports - lag, 0), _ticks(12 << halvings, horizon)
    times = _merged(regular, np.array([*early, horizon]), decisions, surveys)

    def index(dates: Floats) -> Integers:
        return np.searchsorted(times, dates - SAME_TIME)

    per_year = next((n for n in (12, 6, 4, 3) if n * horizon <= _CHART_POINTS), 2)
    charted = decisions if decisions.size <= _MOST_DECISIONS_CHARTED else decisions[:0]
    recorded = np.unique(index(np.concatenate([_ticks(per_year, horizon), [horizon], charted])))
    dates = (index(decisions), index(surveys), index(reports))
    return Clock(halvings, times, *dates, recorded, index(_ticks(1, horizon)))


def _merged(*dates: Floats) -> Floats:
    times = np.sort(np.concatenate(dates))
    return times[np.diff(times, prepend=-1) > SAME_TIME]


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

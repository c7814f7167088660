"""When a simulation steps, decides, surveys and records.

Steps are a month or a power of two less, with a policy's own dates added. No policy's steps
depend on which others are being compared.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..model.rule import Control, Rule
from ..support.arrays import Flags, Floats, Integers
from ..support.lazy import cached_property

# Dates closer than this many years are one date.
SAME_TIME = 1e-7
# A step that an odd date cuts short grows for the nearest whole number of these parts.
PARTS = 64
_CHART_POINTS = 250
_MOST_DECISIONS_CHARTED = 640
_MOST_EVEN_ROWS = 400


class Stop(NamedTuple):
    """What happens before one time step, in this order. Each range numbers its events from 0."""

    step: int
    time: float  # in years from the start
    year: int  # counted from 0
    surveys: range
    reports: range
    decisions: range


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
    def stops(self) -> list[Stop]:
        """Each time at which something is surveyed, reported or decided."""

        def numbers_at(step: int, dates: Integers) -> range:
            return range(*np.searchsorted(dates, [step, step + 1]).tolist())

        steps = np.union1d(self.surveys, self.reports)
        return [
            Stop(
                step=step,
                time=float(self.times[step]),
                year=int(self.years[step]),
                surveys=numbers_at(step, self.surveys),
                reports=numbers_at(step, self.reports),
                decisions=numbers_at(step, self.decisions),
            )
            for step in steps[steps < self.dt.size].tolist()
        ]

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


def survey_dates(horizon: float, rule: Rule, yearly: bool) -> tuple[Floats, Floats]:
    """The dates of the decisions and of the surveys' reports, in years from the start."""
    if not -SAME_TIME < rule.times[0] < horizon:
        raise InputError(
            f"A rule's times start at {rule.times[0]:g}. Count them in years from 0, up to the "
            f"horizon of {horizon:g}."
        )
    decisions = rule.times[rule.times < horizon] if rule.held else np.zeros(0)
    if not yearly:
        return decisions, decisions
    years = np.arange(math.floor(decisions[-1] + SAME_TIME) + 1.0)
    return decisions, _merged(decisions, years)


def clock_for(
    horizon: float,
    rule: Rule,
    *,
    lag: float = 0.0,
    halvings: int = 0,
    yearly_surveys: bool = False,
    early: tuple[float, ...] = (),
) -> Clock:
    """Steps of a month, halved so often; with more at `early` dates, decisions and surveys."""
    dates = (tuple(d.tolist()) for d in survey_dates(horizon, rule, yearly_surveys))
    return _clock(horizon, halvings, lag, early, *dates)


def even_clock(horizon: float, steps: int, rule: Rule, lag: float, yearly_surveys: bool) -> Clock:
    """So many equal steps, with every date moved to the nearest."""

    def nearest(dates: Floats) -> Integers:
        return np.rint(np.maximum(dates, 0) / (horizon / steps)).astype(np.int64)

    decisions, reports = survey_dates(horizon, rule, yearly_surveys)
    years = nearest(np.arange(math.floor(horizon + SAME_TIME) + 1.0))
    charted = np.arange(0, steps, math.ceil(steps / _MOST_EVEN_ROWS))
    return Clock(
        halvings=0,
        times=np.linspace(0, horizon, steps + 1),
        decisions=nearest(decisions),
        surveys=nearest(reports - lag),
        reports=nearest(reports),
        recorded=np.union1d(charted, [*years, steps]),
        year_ends=years,
    )


def yearly_clock(
    horizon: float, rule: Rule, lag: float, yearly_surveys: bool, seasons: bool = False
) -> Clock:
    """For a stock that moves in whole years. With `seasons`, a calendar may part them."""
    if rule.control in (Control.FEEDBACK, Control.PULSE):
        raise InputError(
            "This stock moves in whole years, so a pulse or a FEEDBACK rule cannot act on it "
            "at every instant. Use a policy that decides each year."
        )
    decisions, reports = survey_dates(horizon, rule, yearly_surveys)
    by_the_calendar = seasons and rule.idle.size
    dates = np.array([horizon, lag, *([] if by_the_calendar else decisions)])
    if np.abs(dates - dates.round()).max() > 1e-5:
        raise InputError(
            "This stock moves in whole years. Give whole years for the horizon, each policy's "
            "step and the lag."
        )
    return _yearly_clock(round(horizon), lag, tuple(decisions.tolist()), tuple(reports.tolist()))


@lru_cache(maxsize=16)
def _yearly_clock(
    horizon: int, lag: float, decided: tuple[float, ...], reported: tuple[float, ...]
) -> Clock:
    years = np.arange(horizon + 1.0)
    decisions, reports = (np.array(dates, float).round(5) for dates in (decided, reported))
    times = _merged(years, decisions)

    def index(dates: Floats) -> Integers:
        return np.searchsorted(times, dates - SAME_TIME)

    return Clock(
        halvings=0,
        times=times,
        decisions=index(decisions),
        surveys=index(np.maximum(reports - lag, 0)),
        reports=index(reports),
        recorded=index(years),
        year_ends=index(years),
    )


@lru_cache(maxsize=16)
def _clock(
    horizon: float,
    halvings: int,
    lag: float,
    early: tuple[float, ...],
    decided: tuple[float, ...],
    reported: tuple[float, ...],
) -> Clock:
    decisions = np.array(decided, float)
    reports = np.array(reported, float)
    surveys = np.maximum(reports - lag, 0)
    regular = _ticks(12 << halvings, horizon)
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


def _ticks(per_year: int, horizon: float) -> Floats:
    return np.arange(math.floor((horizon + SAME_TIME) * per_year) + 1) / per_year

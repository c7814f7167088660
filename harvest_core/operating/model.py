"""The true world in which a policy is tried."""

import math
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from ..model.fishery import Fishery, Scales
from ..model.plausible import PlausibleStocks
from ..model.reference_points import maximum_yield
from ..scenario import Scenario
from ..scenario.tables import Productivity
from ..support.arrays import Floats, Integers
from ..support.lazy import cached_property

# On Blim, Bmsy and Fmsy. They keep single precision from deciding a stock that rests on a line.
_MARGINS = np.array([[1 - 1e-6], [1 - 1e-3], [1 + 1e-3]])


class Conditions(NamedTuple):
    """The good and bad years of each stock or path. All but ρ are in growth per head a year."""

    autocorrelation: float
    sd: Floats
    today: Floats
    lasting: float  # what is added in every year

    def swing(self, sds: float) -> Floats:
        """How far z strays from 0, within so many standard deviations."""
        spread = self.sd * (self.autocorrelation < 1)
        return abs(self.lasting) + np.abs(self.today) + sds * spread


@dataclass(frozen=True)
class OperatingModel:
    """The stock, fleet and market as they are, which may differ from what a policy assumes.

    Parameters
    ----------
    fishery
        The stock with z = 0 and the first year's catchability, without units.
    scales
        The units, on which no path depends.
    limit
        Blim, as a share of K.
    stocks
        The plausible stocks around `fishery`, if it is uncertain. A path lives in one for good.
    productivity
        The runs of good and bad years.
    lasting_growth
        Added to growth per head for good, a year.
    creep
        The share by which catchability rises each year.
    euler_steps
        Set to take the papers' Euler steps.
    highest_mortality
        A bound on the true F at which a catch is landed, a year.
    halvings
        How often the month is halved for a time step. By default, as the fishery needs.
    """

    fishery: Fishery
    scales: Scales = field(repr=False, compare=False)
    limit: float
    stocks: PlausibleStocks | None = None
    productivity: Productivity = field(default_factory=Productivity)
    lasting_growth: float = 0.0
    creep: float = 0.0
    euler_steps: int | None = None
    highest_mortality: float = math.inf
    halvings: int | None = None

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        """The world that the scenario describes."""
        settings = scenario.simulation
        return cls(
            Fishery.of(scenario),
            Scales.of(scenario),
            float(scenario.stock.limit),
            PlausibleStocks.of(scenario),
            scenario.productivity,
            creep=scenario.fleet.creep,
            euler_steps=settings.time_steps if settings.method == "published" else None,
        )

    @cached_property
    def conditions(self) -> Conditions | None:
        """For each plausible stock, or for the one that is known. None if z is always 0."""
        given, stocks = self.productivity, self.stocks
        sd = given.sd * (stocks.row("productivity_sd") if stocks else np.ones(1))
        today = given.today + (stocks.row("productivity_today") if stocks else np.zeros(1))
        found = Conditions(given.autocorrelation, sd, today, self.lasting_growth)
        return found if found.swing(1).any() else None

    @property
    def steady(self) -> bool:
        """Whether growth and catchability stay as they are, as the backward equations assume."""
        return not self.creep and self.conditions is None

    def creep_in(self, years: Integers) -> Floats:
        """The true catchability in these years, counted from 0, as a multiple of the first's."""
        return (1 + self.creep) ** years.astype(float)

    def stock_of(self, paths: int) -> Integers:
        """Which plausible stock each of so many paths lives in."""
        return self.stocks.of_paths(paths) if self.stocks else np.zeros(paths, np.int64)

    def sizes(self, paths: int) -> Floats:
        """Each path's K, q, Bmsy and Fmsy, as multiples of the planned ones."""
        if self.stocks is None:
            return np.ones((4, paths))
        return _sizes(self.stocks, self.fishery)[:, self.stock_of(paths)]

    def lines(self, paths: int) -> Floats:
        """Each path's own Blim, Bmsy and Fmsy, in the terms of the record."""
        (capacity, q, bmsy, fmsy), peak = self.sizes(paths), maximum_yield(self.fishery.growth)
        lines = [self.limit * capacity * q, peak.bmsy * bmsy * q, peak.fmsy * fmsy / q]
        return (_MARGINS * lines).astype(np.float32)


@lru_cache(maxsize=4)
def _sizes(stocks: PlausibleStocks, centre: Fishery) -> Floats:
    # The peak's place does not depend on r, so stocks that differ in no exponent share it.
    own, planned = stocks.around(centre), maximum_yield(centre.growth)
    peaks = [maximum_yield(one.growth.with_rate(1.0)) for one in own]
    bmsy = [peak.bmsy / planned.bmsy for peak in peaks] * stocks.capacity
    fmsy = [peak.fmsy * one.growth.r / planned.fmsy for peak, one in zip(peaks, own, strict=True)]
    return np.array([stocks.capacity, stocks.catchability, bmsy, fmsy])

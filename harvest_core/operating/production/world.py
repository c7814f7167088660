"""The settings of a production model, which its schemes read."""

import math
from dataclasses import dataclass, field

import numpy as np

from ...model.fishery import Fishery
from ...model.plausible import PlausibleStocks
from ...model.terms import Scales
from ...scenario.tables import Productivity
from ...support.arrays import Floats, Integers
from ...support.lazy import cached_property
from ..model import OperatingModel
from ..weather import Conditions


@dataclass(frozen=True)
class World(OperatingModel):
    """A stock that is one number, and grows by a law. `ProductionModel` completes it.

    Parameters
    ----------
    fishery
        The stock with z = 0 and the first year's catchability, without units.
    scales, limit, stocks
        As for any `OperatingModel`.
    productivity
        The runs of good and bad years.
    lasting_growth
        Added to growth per head for good, a year.
    creep
        The share by which catchability rises each year.
    euler_steps, stock_steps
        Set to take the papers' Euler steps, and to solve for the optimum on their grid.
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
    stock_steps: int = 0

    @cached_property
    def conditions(self) -> Conditions | None:
        """For each plausible stock, or for the one that is known. None if z is always 0."""
        given = self.productivity
        stocks = self.stocks
        sd = given.sd * (stocks.row("productivity_sd") if stocks else np.ones(1))
        today = given.today + (stocks.row("productivity_today") if stocks else np.zeros(1))
        found = Conditions(given.autocorrelation, sd, today, self.lasting_growth)
        return found if found.swing(1).any() else None

    @property
    def steady(self) -> bool:
        return not self.creep and self.conditions is None

    def creep_in(self, years: Integers) -> Floats:
        """The true catchability in these years, counted from 0, as a multiple of the first's."""
        return (1 + self.creep) ** years.astype(float)

    def each_stock(self) -> tuple[Fishery, ...]:
        """Each plausible stock in its own units, or the one that is known."""
        return self.stocks.around(self.fishery) if self.stocks else (self.fishery,)

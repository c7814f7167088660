"""The second stage of the loop: what the manager is told of the stock."""

import numpy as np

from ..scenario.tables import Management
from ..support.arrays import Floats, Integers


class Survey:
    """The surveys of a batch of paths.

    Parameters
    ----------
    management
        The survey's bias, drift and power, and any estimate that stands in for the first.
    errors
        Surveys × paths: random factors with a mean of 1. It has no rows if all are 1.
    years
        The year in which each survey is made, counted from 0.
    scale
        The true K times the true q, as a multiple of the planned.
    start
        The true biomass of each path on the first day, from which a power measures its change.
    """

    def __init__(
        self, management: Management, errors: Floats, years: Integers, scale: float, start: Floats
    ) -> None:
        self._power = management.survey_power
        self._start = np.array(start)
        self._first = management.stock_estimate
        self._errors = errors
        drift = (1 + management.survey_drift) ** years.astype(float)
        self._factors = (management.survey_bias * scale * drift).tolist()

    def take(self, number: int, biomass: Floats) -> Floats:
        """The survey of this number, of a true `biomass`. Both are shares of K, for each path."""
        if number == 0 and self._first is not None:
            return np.full(biomass.size, float(self._first))
        if self._power != 1:
            biomass = self._start * (biomass / self._start) ** self._power
        seen = biomass * self._factors[number]
        return seen * self._errors[number] if self._errors.size else seen

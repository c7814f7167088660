"""The course of an open-access fleet without noise, which shows whether it comes to rest."""

from typing import NamedTuple

import numpy as np

from ..operating import Weather
from ..scenario import Scenario
from ..scenario.policies import OpenAccess
from ..support.arrays import Floats
from .evaluation import Evaluation

YEARS = 120
_AT_REST = 0.01


class CalmPath(NamedTuple):
    """By year: the effort as an F, and the stock in mid-year as a share of K."""

    mortality: Floats
    stock: Floats

    @property
    def settles(self) -> bool:
        """Whether the fleet's swings have died away, or are dying."""
        _, middle, last = (np.ptp(part) for part in np.array_split(self.mortality, 3))
        return bool(last <= max(0.7 * middle, _AT_REST * self.mortality.max()))


def calm_path(scenario: Scenario, policy: OpenAccess) -> CalmPath:
    """Over `YEARS` years, from today's central stock."""
    calm = scenario.alone().without_noise()
    settings = calm.simulation.model_copy(update={"horizon": YEARS, "method": "accurate"})
    money = calm.economics.model_copy(update={"stock_left": "worthless"})
    calm = calm.model_copy(update={"simulation": settings, "economics": money})
    record = Evaluation(calm, weather=Weather(0, 4)).record(policy)
    stock = record.stock[:, 0].astype(float)
    return CalmPath(record.effort[:, 0].astype(float), (stock[:-1] + stock[1:]) / 2)

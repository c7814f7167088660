"""Who gets the rent. A tax or a subsidy only moves money, so a policy's profit is all of it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..model.terms import Terms, annuity
from ..operating import Record
from ..scenario.policies import OpenAccess
from ..support.arrays import Floats


@dataclass(frozen=True)
class Transfers:
    """Means in the money unit. The rent is `fleet_profit` + `tax` − `subsidy`."""

    tax: float
    subsidy: float
    fleet_profit: float

    @classmethod
    def of(cls, policy: OpenAccess, *, revenue: float, cost: float, rent: float) -> Self:
        tax = policy.tax * revenue
        subsidy = policy.subsidy * cost
        return cls(tax=tax, subsidy=subsidy, fleet_profit=rent - tax + subsidy)


def accounts_in(record: Record, terms: Terms) -> Floats:
    """Of a fleet that holds each effort for a year, summed over the paths.

    The first row has the discounted revenue and cost, and the second the same undiscounted.
    """
    starts = record.times[:-1]
    lengths = np.diff(record.times)
    cost_a_year = terms.cost_of(record.effort / lengths[:, None]).sum(axis=1)
    if record.from_mid_year:
        weights = lengths * np.exp(-record.delta * (starts + 0.5))
    else:
        weights = np.exp(-record.delta * starts) * [annuity(record.delta, one) for one in lengths]
    costs = np.array([weights @ cost_a_year, lengths @ cost_a_year])
    profits = [flow.sum(dtype=float) for flow in (record.discounted_profit, record.profit)]
    return np.column_stack([profits + costs, costs])

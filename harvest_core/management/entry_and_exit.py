"""No manager's procedure, but the fleet's own: it grows while fishing pays."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from .procedure import Decision, History


@dataclass(frozen=True)
class EntryAndExit:
    """Last year's effort × exp(`speed` × (income − outlay) / the greater of the two).

    Parameters
    ----------
    speed
        A rate a year.
    tax
        The share of the revenue that is no income.
    subsidy
        The share of the cost that is no outlay.
    """

    speed: float
    tax: float
    subsidy: float
    yearly = True
    reads_accounts = True

    @property
    def key(self) -> Hashable:
        return self

    def decide(self, history: History) -> Decision:
        effort = history.previous
        if history.number:
            income = (1 - self.tax) * history.revenue[-1]
            outlay = (1 - self.subsidy) * history.cost[-1]
            greater = np.maximum(income, outlay)
            margin = np.sign(income - outlay)
            np.divide(income - outlay, greater, out=margin, where=greater > 0)
            effort = history.carried_out * np.exp(self.speed * margin)
        return Decision(effort, np.zeros(effort.size), effort)

"""No policy, but a way to try many efforts at once: each path follows its own."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from ..support.arrays import Floats
from .procedure import Decision, History


@dataclass(frozen=True)
class GivenEfforts:
    """`efforts` are an F for each decision and path."""

    efforts: Floats
    yearly = False
    reads_accounts = False

    @property
    def key(self) -> Hashable:
        return self.efforts.tobytes()

    def decide(self, history: History) -> Decision:
        efforts = self.efforts[history.number, history.paths]
        return Decision(efforts, np.zeros(efforts.size), efforts)

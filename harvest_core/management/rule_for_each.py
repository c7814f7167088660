"""The procedure of a yardstick that knows which plausible stock is true."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from ..model.plausible import runs_of
from ..support.arrays import Integers
from .procedure import Decision, History, Procedure


@dataclass(frozen=True)
class RuleForEach:
    """`procedures` has one for each plausible stock, and `stock_of` the stock of each path."""

    procedures: Sequence[Procedure]
    stock_of: Integers
    yearly = False
    reads_accounts = False

    @property
    def key(self) -> Hashable:
        return tuple(one.key for one in self.procedures)

    def decide(self, history: History) -> Decision:
        stock_of = self.stock_of[history.paths]
        parts = [
            self.procedures[stock_of[run.start]].decide(
                history._replace(surveys=history.surveys[:, run], previous=history.previous[run])
            )
            for run in runs_of(stock_of)
        ]
        return Decision(
            amount=np.concatenate([part.amount for part in parts]),
            closed=np.concatenate([part.closed for part in parts]),
            previous=np.concatenate([part.previous for part in parts]),
        )

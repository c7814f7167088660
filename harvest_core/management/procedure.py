"""The third stage of the loop: what a procedure is given, and what it answers."""

from collections.abc import Hashable
from typing import NamedTuple, Protocol

import numpy as np

from ..support.arrays import Floats

_NO_YEARS = np.zeros((0, 0))


class History(NamedTuple):
    """What a manager knows at a decision. It never holds the true stock.

    A procedure of one's own gets stocks and catches in the scenario's biomass unit, and a built-in
    one as shares of K.

    Attributes
    ----------
    surveys
        Years so far × paths, this year's last. A survey is of the stock `lag` years before.
    catches
        Years that have ended × paths: what was landed. At the start it has no rows.
    previous
        The last decision on each path. At the start it is last year's catch, or else 0.
    time
        Years since the start.
    number
        How many decisions came before this one.
    estimate
        The stock that the last decision assumed, if the procedure kept one.
    paths
        Which of the simulation's paths these are.
    effort, revenue, cost
        Like `catches`, for a procedure of one's own: in the fleet's unit of effort, and in the
        money unit. Without a price, the revenue is the catch.
    ages
        For a built-in procedure, where the stock has ages: ages × paths, in proportion to the
        numbers that the newest survey saw.
    carried_out
        For a built-in procedure that reads the accounts: last year's effort within the true
        fleet's bounds, in the terms of a decision.
    """

    surveys: Floats
    catches: Floats
    previous: Floats
    time: float
    number: int
    estimate: Floats | None
    paths: slice
    effort: Floats = _NO_YEARS
    revenue: Floats = _NO_YEARS
    cost: Floats = _NO_YEARS
    ages: Floats | None = None
    carried_out: Floats = _NO_YEARS


class Decision(NamedTuple):
    """Each has a value for each path."""

    amount: Floats  # an F a year, or a quota as a share of K a year
    closed: Floats  # 1 if it counts as a closure, and else 0
    previous: Floats  # what the next decision measures its change from; 0 for nothing
    estimate: Floats | None = None


class Procedure(Protocol):
    """Turns surveys and catches into a decision. It keeps no state, so threads may share it."""

    @property
    def yearly(self) -> bool:
        """Whether it needs every year's survey and catch. If not, it gets the newest survey."""

    @property
    def reads_accounts(self) -> bool:
        """Whether it also needs every year's effort, revenue and cost."""

    @property
    def key(self) -> Hashable:
        """With the rule, all that its decisions depend on. Results are kept under it."""

    def decide(self, history: History) -> Decision:
        """The effort or quota to hold until the next decision."""

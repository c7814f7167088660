"""The first stage of the loop: the true stocks of a batch of paths."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from ..support.arrays import Floats, Integers
from .inputs import Bioeconomics, HarvestControl, Paths, Steps
from .state import CATCH, new_states


class TrueStocks(Protocol):
    """All that the loop asks of an operating model. Every array has a value for each path."""

    @property
    def biomass(self) -> Floats:
        """What a perfect survey would see now, as a share of K."""

    def hold(self, decision: Floats, closed: Floats) -> None:
        """Fish by this decision until the next.

        Parameters
        ----------
        decision
            An effort, as the F that it gives a year; or a quota, as a share of K a year.
        closed
            1 where the decision counts as a closure, and else 0.
        """

    def advance(self, step: int) -> None:
        """Grow and fish until the time step of this number on the clock."""

    def catch_between(self, start: int, end: int) -> Floats:
        """What was landed between two past steps at which years end, as a share of K."""


class ProductionStocks:
    """Stocks that are one number each, moved by the kernel of a `Scheme`."""

    def __init__(
        self,
        kernel_for: Callable[[int], Callable[..., None]],
        inputs: tuple[Bioeconomics, Steps, HarvestControl, Paths],
        first: int,
        initial: Floats,
        q: Floats,
        tables: Integers,
    ) -> None:
        self.biomass: Floats = initial.copy()
        self._kernel_for, self._inputs = kernel_for, inputs
        self._plain = tuple(map(tuple, inputs))
        self._states = new_states(first, initial, q, tables)
        self._columns, self._step = slice(first, first + initial.size), 0
        self._held: Floats = np.zeros(initial.size)
        self._closed: Floats = np.zeros(initial.size)

    def hold(self, decision: Floats, closed: Floats) -> None:
        self._held, self._closed = decision, closed

    def advance(self, step: int) -> None:
        if step > self._step:
            kernel = self._kernel_for((step - self._step) * self.biomass.size)
            decided = (self._held, self._closed)
            kernel(self._plain, self._states, *decided, self.biomass, self._step, step)
            self._step = step

    def catch_between(self, start: int, end: int) -> Floats:
        _, steps, _, paths = self._inputs
        rows = paths.record[CATCH, steps.row[start] : steps.row[end - 1] + 1, self._columns]
        return rows[0] if len(rows) == 1 else rows.sum(axis=0)

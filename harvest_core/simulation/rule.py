"""A policy as data: all that the simulator needs to know about it."""

import math
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Self

import numpy as np

from ..arrays import Floats


class Control(IntEnum):
    FEEDBACK = 0  # effort follows the table at every instant
    HELD_EFFORT = 1  # the table is read at each decision, and the effort held
    HELD_CATCH = 2  # the same, but effort × surveyed stock is held as a catch rate
    QUOTA = 3  # `amount` a year while the stock is above `limit`
    PULSE = 4  # the whole fleet lands `amount` each time the stock reaches `limit`


@dataclass(frozen=True)
class Rule:
    """`effort[k, i]` is the fishing mortality at `times[k]` for the stock `stock[i]`.

    It is linear between stocks, level beyond them, and then clipped to the fleet's bounds.
    A single row serves at all times.
    """

    control: Control
    times: Floats = field(default_factory=lambda: np.zeros(1))
    stock: Floats = field(default_factory=lambda: np.array([0.0, 1.0]))
    effort: Floats = field(default_factory=lambda: np.zeros((1, 2)))
    limit: float = 0.0
    amount: float = 0.0
    max_change: float = math.inf

    def in_units_of(self, capacity: float) -> Self:
        """The same absolute rule, for a sea whose K is `capacity` times the planned one."""
        return replace(
            self,
            stock=self.stock / capacity,
            limit=self.limit / capacity,
            amount=self.amount / capacity,
        )

    def effort_at(self, row: int, stock: Floats, least: float, most: float) -> Floats | None:
        """The effort against stock at one of `times`; None for a pulse, which has a memory."""
        if self.control == Control.PULSE:
            return None
        if self.control == Control.QUOTA:
            wanted = np.where(stock < self.limit, least, self.amount / stock)
        else:
            wanted = np.interp(stock, self.stock, self.effort[min(row, len(self.effort) - 1)])
        return np.clip(wanted, least, most)

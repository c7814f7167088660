"""A policy as data: all that the simulator needs to know about it."""

import hashlib
import math
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Self

import numpy as np

from ..errors import InputError
from ..support.arrays import Floats


class Control(IntEnum):
    """What a `Rule` sets, and when."""

    FEEDBACK = 0  # effort follows the table at every instant
    HELD_EFFORT = 1  # the table is read at each decision, and the effort held
    HELD_CATCH = 2  # the same, but effort × surveyed stock is held as a catch rate
    QUOTA = 3  # `amount` a year while the stock is above `limit`
    PULSE = 4  # the whole fleet lands `amount` each time the stock reaches `limit`
    FORESIGHT = 5  # each year's effort is the best for a future that is known


@dataclass(frozen=True)
class Rule:
    """`mortality[k, i]` is the fishing mortality F, a year, at `times[k]` for the stock `stock[i]`.

    It is linear between stocks, level beyond them, and then clipped to the fleet's bounds.
    A single row serves at all times. Times are years from the start, and stocks, catches and
    quotas are shares of K.
    """

    control: Control
    times: Floats = field(default_factory=lambda: np.zeros(1))
    stock: Floats = field(default_factory=lambda: np.array([0.0, 1.0]))
    mortality: Floats = field(default_factory=lambda: np.zeros((1, 2)))
    limit: float = 0.0
    amount: float = 0.0
    # The rest is for held decisions. The tighter cap applies, while the stock is above `cap_from`.
    max_change: float = math.inf
    max_rise: float = math.inf
    max_cut: float = math.inf
    cap_from: float = 0.0
    min_catch: float = 0.0
    max_catch: float = math.inf
    previous: float = 0.0  # the decision before the first, or 0 for none
    # A planned policy has `aims[k, j, i]`: `mortality[k, i]` after a decision near `after[j]`.
    # Its cap has no exemption, and its quota may be more than the fleet can land at first.
    aims: Floats = field(default_factory=lambda: np.zeros((0, 0, 0), np.float32))
    after: Floats = field(default_factory=lambda: np.zeros(0))
    later_amounts: tuple[float, ...] = ()  # of a quota, from its second year; the last is held
    tabled: bool = True  # false if a procedure or a calendar decides, and no row speaks for it
    # From each of `times`, the F of the boats that lie in port, and the share of its cost they pay.
    idle: Floats = field(default_factory=lambda: np.zeros(0))
    idle_share: float = 0.0

    def __post_init__(self) -> None:
        """The kernels check no index, so a table of the wrong shape must not reach them."""
        for name in ("times", "stock", "mortality"):
            array = np.asarray(getattr(self, name))
            array = array if array.dtype.kind == "f" else array.astype(float)
            if not np.isfinite(array).all():
                raise InputError(f"A rule's {name} holds NaN or infinity. Give finite numbers.")
            object.__setattr__(self, name, np.atleast_2d(array) if name == "mortality" else array)
        for name, fewest in (("times", 1), ("stock", 2)):
            array = getattr(self, name)
            if array.ndim != 1 or array.size < fewest or (array[1:] < array[:-1]).any():
                raise InputError(f"A rule's {name} must be a rising list of {fewest} or more.")
        if self.mortality.shape not in ((1, self.stock.size), (self.times.size, self.stock.size)):
            raise InputError(
                f"A rule's mortality (or effort) has the shape {self.mortality.shape}. Give it a "
                f"column for each of the {self.stock.size} stocks, and one row, or one for each "
                "of the times."
            )

    @property
    def held(self) -> bool:
        """Whether it decides at its `times`. The other kinds act at every instant."""
        return self.control in (Control.HELD_EFFORT, Control.HELD_CATCH)

    @property
    def steady_feedback(self) -> bool:
        """Whether its effort follows the stock at every instant, in the same way at all times."""
        return self.control == Control.FEEDBACK and len(self.mortality) == 1

    @property
    def sets_catch(self) -> bool:
        """Whether it sets a catch a year, which the fleet may fail to land."""
        return self.control in (Control.HELD_CATCH, Control.QUOTA)

    @property
    def switches(self) -> bool:
        """Whether it opens and closes at a threshold, at any instant."""
        return self.control in (Control.PULSE, Control.QUOTA) and self.limit > 0

    def in_units_of(self, capacity: float, catchability: float = 1.0) -> Self:
        """The same absolute rule, for a stock whose K and q are these multiples of the planned.

        The stock is known only through an index, so the rule sees it times the factor on q.
        """
        seen = capacity * catchability
        per_decision = 1 / capacity if self.control == Control.HELD_CATCH else catchability
        return replace(
            self,
            stock=self.stock / seen,
            mortality=self.mortality * catchability,
            limit=self.limit / seen,
            amount=self.amount / capacity,
            later_amounts=tuple(amount / capacity for amount in self.later_amounts),
            cap_from=self.cap_from / seen,
            min_catch=self.min_catch / capacity,
            max_catch=self.max_catch / capacity,
            previous=self.previous * per_decision,
            aims=self.aims * catchability,
            after=self.after * per_decision,
            idle=self.idle * catchability,
        )

    def digest(self) -> str:
        """The same for rules that are the same, and for no others."""
        digest = hashlib.sha256()
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                digest.update(f"{value.dtype.str}{value.shape}".encode())
                digest.update(np.ascontiguousarray(value).data)
            else:
                digest.update(f"{value!r};".encode())
        return digest.hexdigest()

    def mortality_at(self, row: int, stock: Floats, least: float, most: float) -> Floats | None:
        """F against stock at one of `times`; None if it depends on the past, as a pulse does.

        `row` is the place of that time. `least` and `most` are the fleet's bounds on F.
        """
        if self.control == Control.PULSE or not self.tabled:
            return None
        if self.control == Control.QUOTA:
            wanted = np.where(stock < self.limit, least, self.amount / stock)
        else:
            table = self.mortality
            wanted = np.interp(stock, self.stock, table[min(row, len(table) - 1)])
        return np.clip(wanted, least, most)

"""What happened on some paths, year by year. Every measure is computed from this.

It has no units: stocks and catches are shares of K, an effort is the F that it gives a year, and
money is in units of p1 K. Paths come last in every array.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..model.terms import annuity
from ..support.arrays import Flags, Floats


class Thresholds(NamedTuple):
    """What each path is judged by, in the terms of the record's `stock` and `mortality`."""

    limit: Floats
    bmsy: Floats
    fmsy: Floats


class Sizes(NamedTuple):
    """Of each path's plausible stock, as multiples of the central stock's."""

    capacity: Floats
    catchability: Floats
    bmsy: Floats
    fmsy: Floats


class Trace(NamedTuple):
    """For charts: the stock at some times, and what flows from each time to the next."""

    times: Floats
    stock: Floats
    effort: Floats
    mortality: Floats
    catch: Floats
    profit: Floats


@dataclass(frozen=True, kw_only=True)
class Record:
    """A flow has a row for each year, of which the last may be only a part of one.

    Attributes
    ----------
    times
        When each year begins, and when the last ends, in years from the start.
    delta
        The discount rate.
    stock
        At each of `times`, as a perfect survey sees it.
    effort, mortality
        The fleet's effort, and the F that it gives with the creep of its year.
    catch, profit
        What is landed and earned.
    discounted_profit
        The profit, discounted to the start.
    time_closed
        In years.
    shortfall
        The part of a quota that the fleet could not land; None if no catch is set.
    final_stock
        The last row of `stock`, in double precision.
    gain_in_worth
        With the valued ending, how much more the stock is worth at the end, discounted.
    thresholds, sizes
        By path. There are no `sizes` if the stock is known.
    within_years
        A finer record, if one was asked for.
    first_decision
        By path; None for a rule that makes none.
    final_numbers
        Of a stock with ages, by age at the horizon.
    from_mid_year
        Whether a year's profit is discounted from its middle, and not as it is earned.
    """

    times: Floats
    delta: float
    stock: Floats
    effort: Floats
    mortality: Floats
    catch: Floats
    profit: Floats
    discounted_profit: Floats
    time_closed: Floats
    final_stock: Floats
    thresholds: Thresholds
    shortfall: Floats | None = None
    gain_in_worth: Floats | None = None
    sizes: Sizes | None = None
    within_years: Trace | None = None
    first_decision: Floats | None = None
    final_numbers: Floats | None = None
    from_mid_year: bool = False

    @property
    def paths(self) -> int:
        return self.stock.shape[1]

    @property
    def duration(self) -> float:
        """In years."""
        return float(self.times[-1] - self.times[0])

    @property
    def whole_years(self) -> int:
        """Risk, health and variability are judged on these alone."""
        return math.floor(self.duration + 1e-7)

    @property
    def annuity(self) -> float:
        """What one unit in each of its years is worth at the start."""
        return math.exp(-self.delta * self.times[0]) * annuity(self.delta, self.duration)

    @property
    def year_end_stock(self) -> Floats:
        """For each whole year."""
        return self.stock[1 : self.whole_years + 1]

    @property
    def under_limit(self) -> Flags:
        """By whole year, at its end."""
        return self.year_end_stock < self.thresholds.limit

    @property
    def above_bmsy(self) -> Flags:
        """By whole year, at its end."""
        return self.year_end_stock >= self.thresholds.bmsy

    @property
    def within_fmsy(self) -> Flags:
        """By whole year."""
        return self.mortality[: self.whole_years] <= self.thresholds.fmsy

    @property
    def healthy(self) -> Flags:
        """By whole year: in the green of the Kobe plot."""
        return self.above_bmsy & self.within_fmsy

    def true_stock(self, seen: Floats) -> Floats:
        """Some rows of `stock`, without the factor on q by which a survey misjudges them."""
        return seen if self.sizes is None else seen / self.sizes.catchability.astype(seen.dtype)

    @property
    def trace(self) -> Trace:
        """The finest that there is."""
        return self.within_years or Trace(*(getattr(self, name) for name in Trace._fields))

    def during(self, first: int, last: int) -> "Record":
        """The years `first` to `last`, counted from 1. Profit stays discounted to the start."""
        if not 1 <= first <= last <= self.whole_years:
            raise InputError(
                f"The years {first} to {last} are not among those simulated. Give years from 1 to "
                f"{self.whole_years}."
            )
        if (first, last) == (1, len(self.catch)):
            return self
        flows = {
            name: rows[first - 1 : last].copy()
            for name in _FLOWS
            if (rows := getattr(self, name)) is not None
        }
        return replace(
            self,
            times=self.times[first - 1 : last + 1],
            stock=self.stock[first - 1 : last + 1].copy(),
            final_stock=self.stock[last].astype(float),
            gain_in_worth=None,
            within_years=None,
            **flows,
        )

    def first(self, paths: int) -> "Record":
        """Of the first so many paths."""
        if paths >= self.paths:
            return self
        return _by_path([self], lambda arrays: arrays[0][..., :paths].copy())

    @staticmethod
    def joined(records: Sequence["Record"]) -> "Record":
        """The paths of all the records, which must cover the same years."""
        if len(records) == 1:
            return records[0]
        return _by_path(records, lambda arrays: np.concatenate(arrays, axis=-1))


_FLOWS = ("effort", "mortality", "catch", "profit", "discounted_profit", "time_closed", "shortfall")


def _by_path(parts: Sequence[Any], combine: Callable[[list[Floats]], Floats]) -> Any:
    """A record, or a tuple within one, with `combine` applied to each array that has paths."""
    first = parts[0]
    if isinstance(first, np.ndarray):
        return combine(list(parts))
    if not isinstance(first, Record | tuple):
        return first
    names = vars(first) if isinstance(first, Record) else first._fields  # type: ignore[attr-defined]
    combined: dict[str, Any] = {
        name: first.times  # type: ignore[union-attr]
        if name == "times"
        else _by_path([getattr(part, name) for part in parts], combine)
        for name in names
    }
    return type(first)(**combined)

"""The procedure that reads a table: estimate the stock, look it up, and keep within the caps."""

from collections.abc import Hashable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..model.fishery import Fishery
from ..model.rule import Control, Rule
from ..operating.lookup import Span, look_up, nodes_between, places_among, read_table
from ..support.arrays import Floats
from ..support.jit import kernel_brief
from .expectation import expected_stock, weighed
from .procedure import Decision, History


class _Bounds(NamedTuple):
    by_catch: bool
    least: float  # of the F that is read from the table
    most: float
    closed: float  # up to this F the fishery counts as closed
    limit: float
    rise: float  # factors on the last decision
    cut: float
    cap_from: float
    min_catch: float
    max_catch: float


class TableRule:
    """The procedure of a `Rule` that holds its decisions.

    Parameters
    ----------
    rule
        The table and its caps.
    fishery
        The planned one, whose fleet bounds the table and whose growth carries an estimate on.
    survey_weight
        Of the newest survey in the estimate. The rest goes to what was expected.
    advice
        The first quota, as a share of K a year, if it is known beforehand. The table then gives
        advice too, which takes no account of the fleet.
    """

    yearly = False

    def __init__(
        self, rule: Rule, fishery: Fishery, survey_weight: float = 1.0, advice: float | None = None
    ) -> None:
        self._rule, self._fishery, self._weight, self._advice = rule, fishery, survey_weight, advice
        least, most = (fishery.least, fishery.most) if advice is None else (0.0, np.inf)
        rise, cut = (min(cap, rule.max_change) for cap in (rule.max_rise, rule.max_cut))
        numbers = (least, most, least + 1e-7 * fishery.most, rule.limit, 1 + rise, 1 - cut)
        limits = (rule.cap_from, rule.min_catch, rule.max_catch)
        self._bounds = _Bounds(rule.control == Control.HELD_CATCH, *map(float, numbers + limits))
        stock, (span, nodes) = np.array(rule.stock, float), _guesses()
        table = rule.aims if rule.aims.size else rule.mortality[:, None]
        self._table = (
            *(span, places_among(stock, nodes), stock, np.array(table, np.float32, order="C")),
            (rule.after[1:] + rule.after[:-1]) / 2,
        )

    @property
    def key(self) -> Hashable:
        return self._weight, self._advice, self._fishery

    def decide(self, history: History) -> Decision:
        estimate, number = history.surveys[-1], history.number
        if self._weight < 1 and history.estimate is not None:
            years = float(self._rule.times[number] - self._rule.times[number - 1])
            last = (history.estimate, history.previous, self._bounds.by_catch)
            estimate = weighed(estimate, expected_stock(self._fishery, *last, years), self._weight)
        if number == 0 and self._advice is not None:
            quota = np.full(estimate.size, self._advice)
            return Decision(quota, (quota == 0).astype(float), quota, estimate)
        decide = _toward_the_aim if self._rule.aims.size else _within_the_caps
        wanted = _read(*self._table, number, estimate, history.previous)
        return Decision(*decide(tuple(self._bounds), wanted, estimate, history.previous), estimate)


@cache
def _guesses() -> tuple[Span, Floats]:
    """The stocks at which a place in the table is kept, for the search to start from."""
    return nodes_between(-7.0, 2.0, bits=7)


@kernel_brief
def _read(
    span: Span,
    places: Floats,
    stock: Floats,
    table: Floats,
    between: Floats,
    number: int,
    estimate: Floats,
    previous: Floats,
) -> Floats:
    """`table[decision, column, stock]`, whose columns part at the previous decisions `between`."""
    wanted, columns = np.empty(estimate.size), table[min(number, len(table) - 1)]
    # In two passes, so that no path's search waits for its own start.
    for p in range(wanted.size):
        wanted[p] = look_up(places, span, estimate[p])
    for p in range(wanted.size):
        column = np.searchsorted(between, previous[p]) if between.size else 0
        wanted[p] = read_table(stock, columns[column], int(wanted[p]), estimate[p])
    return wanted


@kernel_brief
def _within_the_caps(
    plain: tuple[Any, ...], wanted: Floats, estimate: Floats, previous: Floats
) -> tuple[Floats, Floats, Floats]:
    """`previous` is 0 at first and after a closure, and no cap then applies."""
    bounds = _Bounds(*plain)
    amount, closed, kept = np.empty(wanted.size), np.empty(wanted.size), np.empty(wanted.size)
    # Choices, not branches, so that the loop can use SIMD.
    for p in range(wanted.size):
        x, last, effort = estimate[p], previous[p], min(max(wanted[p], bounds.least), bounds.most)
        per_effort, is_open = x if bounds.by_catch else 1.0, x > bounds.limit
        free = effort * per_effort
        capped = min(max(free, last * bounds.cut), last * bounds.rise)
        decision = capped if (last > 0) & (x > bounds.cap_from) else free
        decision = min(max(decision, bounds.min_catch), bounds.max_catch)
        decision = decision if is_open else bounds.least * per_effort
        # A quota that only the cap keeps small is no closure, and does not release the cap.
        wants_none = (effort <= bounds.closed) | (not is_open)
        shut = wants_none & (decision <= bounds.closed * per_effort)
        amount[p], closed[p], kept[p] = decision, 1.0 if shut else 0.0, 0.0 if shut else decision
    return amount, closed, kept


@kernel_brief
def _toward_the_aim(
    plain: tuple[Any, ...], wanted: Floats, estimate: Floats, previous: Floats
) -> tuple[Floats, Floats, Floats]:
    """For a planned policy, whose cap has no exemption."""
    bounds = _Bounds(*plain)
    amount, closed = np.empty(wanted.size), np.empty(wanted.size)
    for p, x in enumerate(estimate):
        per_effort = x if bounds.by_catch else 1.0
        decision = wanted[p] * per_effort
        if previous[p] > 0:
            decision = min(max(decision, previous[p] * bounds.cut), previous[p] * bounds.rise)
        amount[p] = decision if bounds.by_catch else min(max(decision, bounds.least), bounds.most)
        closed[p] = amount[p] <= bounds.closed * per_effort
    return amount, closed, amount

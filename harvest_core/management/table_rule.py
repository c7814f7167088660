"""The procedure that reads a table: estimate the stock, look it up, and keep within the caps."""

from collections.abc import Hashable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..model.rule import Control, Rule
from ..model.terms import Terms
from ..operating import OperatingModel
from ..support.arrays import Floats
from ..support.interpolation import Span, look_up, nodes_between, places_among, read_table
from ..support.jit import kernel_brief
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
    terms
        The planned ones, whose fleet bounds the table.
    believed
        The stock as the manager believes it to be. It carries an estimate on, and gives a quota.
    survey_weight
        Of the newest survey in the estimate. The rest goes to what was expected.
    advice
        The first quota, as a share of K a year, if it is known beforehand. The table then gives
        advice too, which takes no account of the fleet.
    """

    yearly = False
    reads_accounts = False

    def __init__(
        self,
        rule: Rule,
        terms: Terms,
        *,
        believed: OperatingModel | None = None,
        survey_weight: float = 1.0,
        advice: float | None = None,
    ) -> None:
        self._rule = rule
        self._believed = believed
        self._weight = survey_weight
        self._advice = advice
        least, most = (terms.least, terms.most) if advice is None else (0.0, np.inf)
        self._bounds = _Bounds(
            by_catch=rule.control == Control.HELD_CATCH,
            least=float(least),
            most=float(most),
            closed=least + 1e-7 * terms.most,
            limit=float(rule.limit),
            rise=1.0 + min(rule.max_rise, rule.max_change),
            cut=1.0 - min(rule.max_cut, rule.max_change),
            cap_from=float(rule.cap_from),
            min_catch=float(rule.min_catch),
            max_catch=float(rule.max_catch),
        )
        stock = np.array(rule.stock, float)
        span, nodes = _guesses()
        table = rule.aims if rule.aims.size else rule.mortality[:, None]
        table = np.array(table, np.float32, order="C")
        between = (rule.after[1:] + rule.after[:-1]) / 2
        self._table = (span, places_among(stock, nodes), stock, table, between)

    @property
    def key(self) -> Hashable:
        return self._weight, self._advice, self._bounds, self._believed

    def decide(self, history: History) -> Decision:
        estimate = self._estimate(history)
        if history.number == 0 and self._advice is not None:
            quota = np.full(estimate.size, self._advice)
            return Decision(quota, (quota == 0).astype(float), quota, estimate)
        wanted = _read(*self._table, history.number, estimate, history.previous)
        bounds = tuple(self._bounds)
        if self._rule.aims.size:
            return Decision(*_toward_the_aim(bounds, wanted, estimate, history.previous), estimate)
        per_f = estimate
        believed = self._believed
        if believed and self._bounds.by_catch and (self._advice is None or believed.has_ages):
            per_f = believed.quota_per_f(estimate, wanted, **self._ages_in(history))
        decided = _within_the_caps(bounds, wanted, estimate, per_f, history.previous)
        return Decision(*decided, estimate)

    def _ages_in(self, history: History) -> dict[str, Any]:
        """They are of use only to a manager whose own model has ages."""
        return {"numbers": history.ages} if self._believed and self._believed.has_ages else {}

    def _estimate(self, history: History) -> Floats:
        """survey^weight × expected^(1 − weight)."""
        survey = history.surveys[-1]
        if self._weight >= 1 or history.estimate is None or self._believed is None:
            return survey
        times = self._rule.times
        expected = self._believed.expected_stock(
            history.estimate,
            history.previous,
            by_catch=self._bounds.by_catch,
            years=float(times[history.number] - times[history.number - 1]),
            **self._ages_in(history),
        )
        expected = np.maximum(expected, 1e-30)
        return expected * np.exp(self._weight * np.log(np.maximum(survey, 1e-30) / expected))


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
    wanted = np.empty(estimate.size)
    columns = table[min(number, len(table) - 1)]
    # In two passes, so that no path's search waits for its own start.
    for p in range(wanted.size):
        wanted[p] = look_up(places, span, estimate[p])
    for p in range(wanted.size):
        column = np.searchsorted(between, previous[p]) if between.size else 0
        wanted[p] = read_table(stock, columns[column], int(wanted[p]), estimate[p])
    return wanted


@kernel_brief
def _within_the_caps(
    plain: tuple[Any, ...], wanted: Floats, estimate: Floats, per_f: Floats, previous: Floats
) -> tuple[Floats, Floats, Floats]:
    """`per_f` turns an F into a quota. `previous` is 0 at first and after a closure, and no cap
    then applies."""
    bounds = _Bounds(*plain)
    amount = np.empty(wanted.size)
    closed = np.empty(wanted.size)
    kept = np.empty(wanted.size)
    # Choices, not branches, so that the loop can use SIMD.
    for p in range(wanted.size):
        x = estimate[p]
        last = previous[p]
        effort = min(max(wanted[p], bounds.least), bounds.most)
        per_effort = per_f[p] if bounds.by_catch else 1.0
        is_open = x > bounds.limit
        free = effort * per_effort
        capped = min(max(free, last * bounds.cut), last * bounds.rise)
        decision = capped if (last > 0) & (x > bounds.cap_from) else free
        decision = min(max(decision, bounds.min_catch), bounds.max_catch)
        decision = decision if is_open else bounds.least * per_effort
        # A quota that only the cap keeps small is no closure, and does not release the cap.
        wants_none = (effort <= bounds.closed) | (not is_open)
        shut = wants_none & (decision <= bounds.closed * per_effort)
        amount[p] = decision
        closed[p] = 1.0 if shut else 0.0
        kept[p] = 0.0 if shut else decision
    return amount, closed, kept


@kernel_brief
def _toward_the_aim(
    plain: tuple[Any, ...], wanted: Floats, estimate: Floats, previous: Floats
) -> tuple[Floats, Floats, Floats]:
    """For a planned policy, whose cap has no exemption."""
    bounds = _Bounds(*plain)
    amount = np.empty(wanted.size)
    closed = np.empty(wanted.size)
    for p, x in enumerate(estimate):
        per_effort = x if bounds.by_catch else 1.0
        decision = wanted[p] * per_effort
        if previous[p] > 0:
            decision = min(max(decision, previous[p] * bounds.cut), previous[p] * bounds.rise)
        amount[p] = decision if bounds.by_catch else min(max(decision, bounds.least), bounds.most)
        closed[p] = amount[p] <= bounds.closed * per_effort
    return amount, closed, amount

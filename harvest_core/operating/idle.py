"""What a fleet pays while a closed season keeps it in port."""

from dataclasses import replace

import numpy as np

from ..model.rule import Rule
from ..model.terms import Terms
from ..support.arrays import Floats
from .record import Record


def less_idle_costs(record: Record, rule: Rule, terms: Terms) -> Record:
    """With its profits less the rule's idle costs. All three are in the true stock's units."""
    if not (rule.idle_share and rule.idle.size):
        return record
    idle = np.clip(rule.idle, terms.least, terms.most)
    rates = rule.idle_share * (terms.cost_of(idle) - terms.cost_of(np.array(terms.least)))
    starts = rule.times
    ends = np.append(starts[1:], np.inf)

    def paid(times: Floats, delta: float = 0.0) -> Floats:
        """From each of `times` to the next, as a column."""
        low, high = (np.clip(edge[:, None], starts, ends) for edge in (times[:-1], times[1:]))
        years = high - low
        if delta and record.from_mid_year:
            years *= np.exp(-delta * (times[:-1, None] + 0.5))
        elif delta:
            years = -np.exp(-delta * low) * np.expm1(-delta * years) / delta
        return (years @ rates)[:, None]

    def less(profit: Floats, cost: Floats) -> Floats:
        return profit - cost.astype(profit.dtype)

    trace = record.within_years
    return replace(
        record,
        profit=less(record.profit, paid(record.times)),
        discounted_profit=less(record.discounted_profit, paid(record.times, record.delta)),
        within_years=trace and trace._replace(profit=less(trace.profit, paid(trace.times))),
    )

"""What each path of a record scores. All of it is unit-free."""

from typing import NamedTuple

import numpy as np

from ..operating import Record
from ..support.arrays import Flags, Floats
from ..support.jit import kernel_brief

# Smaller shares of a catch than these are rounding, and neither a shortfall nor a change.
_LEAST_SHORTFALL = np.float32(1e-4)
_LEAST_CHANGE = np.float32(1e-5)


class PerPath(NamedTuple):
    """A value for each path. `MEASURES` describes those that the user sees."""

    discounted_profit: Floats
    total_profit: Floats
    discounted_yearly_profit: Floats
    yearly_profit: Floats
    loss_years: Floats
    risk_ever: Floats
    risk_average: Floats
    final_stock: Floats
    healthy_years: Floats
    mean_catch: Floats
    catch_variability: Floats
    effort_variability: Floats
    time_closed: Floats
    quota_shortfall: Floats
    first_catch: Floats
    # The two sides of the pooled catch variability.
    catch_changes: Floats
    later_catch: Floats
    # The shares of years on the good side of each line of the Kobe plot.
    above_bmsy: Floats
    within_fmsy: Floats

    @classmethod
    def of(cls, record: Record) -> "PerPath":
        """Totals count a last part-year. What is judged year by year does not."""
        whole = slice(record.whole_years)
        catch = record.catch[whole]
        catch_changes, later_catch = changes_in(catch)
        discounted = _total(record.discounted_profit)
        if record.gain_in_worth is not None:
            discounted += record.gain_in_worth
        profit = _total(record.profit)
        risk = _share_of_years(record.under_limit)
        short: Floats = np.zeros(record.paths)
        if record.shortfall is not None:
            short = _share_of_years(record.shortfall[whole] > _LEAST_SHORTFALL * catch)
        return cls(
            discounted_profit=discounted,
            total_profit=profit,
            discounted_yearly_profit=discounted / record.annuity,
            yearly_profit=profit / record.duration,
            loss_years=_share_of_years(record.profit[whole] < 0),
            risk_ever=np.ceil(risk),
            risk_average=risk,
            final_stock=record.true_stock(record.final_stock),
            healthy_years=_share_of_years(record.healthy),
            mean_catch=_total(record.catch) / record.duration,
            catch_variability=_over(catch_changes, later_catch),
            effort_variability=_over(*changes_in(record.effort[whole])),
            time_closed=_total(record.time_closed) / record.duration,
            quota_shortfall=short,
            first_catch=catch[0],
            catch_changes=catch_changes,
            later_catch=later_catch,
            above_bmsy=_share_of_years(record.above_bmsy),
            within_fmsy=_share_of_years(record.within_fmsy),
        )


def risk_by_year(record: Record, weights: Floats | None = None) -> Floats:
    """The share of paths, or of their weight, that ends each whole year under the limit."""
    if weights is None:
        return _count_by_year(record.under_limit) / record.paths
    return np.average(record.under_limit, axis=1, weights=weights)


# NumPy's sums over the years would first copy each array to another type.
@kernel_brief
def _total(flow: Floats) -> Floats:
    total = np.zeros(flow.shape[1])
    for year in range(flow.shape[0]):
        for p in range(total.size):
            total[p] += flow[year, p]
    return total


@kernel_brief
def _share_of_years(flags: Flags) -> Floats:
    count = np.zeros(flags.shape[1], np.int32)
    for year in range(flags.shape[0]):
        for p in range(count.size):
            count[p] += flags[year, p]
    return count / flags.shape[0]


@kernel_brief
def _count_by_year(flags: Flags) -> Floats:
    counts = np.zeros(flags.shape[0])
    for year in range(counts.size):
        count = 0
        for p in range(flags.shape[1]):
            count += flags[year, p]
        counts[year] = count
    return counts


@kernel_brief
def changes_in(flow: Floats) -> tuple[Floats, Floats]:
    """The sum of the changes from year to year, and that of the years that they lead to."""
    changes = np.zeros(flow.shape[1])
    for year in range(1, flow.shape[0]):
        for p in range(changes.size):
            change = abs(flow[year, p] - flow[year - 1, p])
            changes[p] += change if change > _LEAST_CHANGE * flow[year, p] else np.float32(0)
    return changes, _total(flow[1:])


def _over(top: Floats, bottom: Floats) -> Floats:
    return np.divide(top, bottom, out=np.zeros(top.size), where=bottom > 0)

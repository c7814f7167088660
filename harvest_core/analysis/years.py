"""What is judged year by year on each path: losses, risk, health and variability."""

import numpy as np

from ..operating.state import CATCH, EFFORT, PROFIT, SHORTFALL, STOCK, add, copy
from ..support.arrays import Floats, Integers
from ..support.jit import kernel, kernel_part

YEARLY = (
    *("loss_years", "risk_average", "risk_ever", "healthy_years"),
    *("mean_catch", "catch_variability", "effort_variability", "quota_shortfall"),
    *("first_catch", "catch_changes", "later_catch", "large_stock", "light_fishing"),
)


@kernel
def judge_years(
    record: Floats, years: Integers, lines: Floats, creep: Floats
) -> tuple[Floats, Floats]:
    """The rows of `YEARLY`, with the catch as a total, and how many paths end each year too low.

    `years` are the records at which years end. `lines` has Blim, Bmsy and Fmsy for each path,
    and `creep` the F that a unit of effort gives in each year.
    """
    paths, count = lines.shape[1], years.size - 1
    limit, bmsy, fmsy, nothing = lines[0], lines[1], lines[2], np.zeros(paths, np.float32)
    rows, under_by_year = np.zeros((len(YEARLY), paths)), np.zeros(count)
    tallies, sums = np.zeros((6, paths), np.int32), np.zeros((2, paths))
    loss, under, healthy, short = tallies[0], tallies[1], tallies[2], tallies[3]
    large, light = tallies[4], tallies[5]
    now, earlier = np.zeros((5, paths), np.float32), np.zeros((5, paths), np.float32)
    for year in range(count):
        for quantity in range(1, record.shape[0]):
            copy(record[quantity, years[year]], now[quantity])
            for j in range(years[year] + 1, years[year + 1]):
                add(record[quantity, j], now[quantity])
        stock, effort, catch = record[STOCK, years[year + 1]], now[EFFORT], now[CATCH]
        under_by_year[year] = _tally_under(stock, limit, under)
        _tally_under(now[PROFIT], nothing, loss)
        gain = np.float32(creep[year])
        for p in range(paths):
            healthy[p] += (stock[p] >= bmsy[p]) & (effort[p] * gain <= fmsy[p])
            large[p] += stock[p] >= bmsy[p]
            light[p] += effort[p] * gain <= fmsy[p]
        for p in range(paths * (record.shape[0] > SHORTFALL)):
            short[p] += now[SHORTFALL, p] > np.float32(1e-4) * catch[p]
        add(catch, rows[4])
        if year == 0:
            add(catch, rows[8])
        else:
            _add_swing(catch, earlier[CATCH], rows[5], sums[0])
            _add_swing(effort, earlier[EFFORT], rows[6], sums[1])
        now, earlier = earlier, now
    # The last part-year is summed like a year, so that it is the same however it was recorded.
    rest = np.zeros(paths, np.float32)
    for j in range(years[-1], record.shape[1]):
        add(record[CATCH, j], rest)
    add(rest, rows[4])
    for p in range(paths):
        rows[0, p], rows[1, p], rows[2, p] = loss[p] / count, under[p] / count, under[p] > 0
        rows[3, p], rows[7, p] = healthy[p] / count, short[p] / count
        rows[9, p], rows[10, p] = rows[5, p], sums[0, p]
        rows[11, p], rows[12, p] = large[p] / count, light[p] / count
        for k in range(2):
            rows[5 + k, p] = rows[5 + k, p] / sums[k, p] if sums[k, p] > 0 else 0.0
    return rows, under_by_year


@kernel_part
def _tally_under(values: Floats, line: Floats, tally: Integers) -> int:
    count = np.int32(0)
    for p in range(tally.size):
        tally[p] += values[p] < line[p]
        count = np.int32(count + (values[p] < line[p]))
    return int(count)


@kernel_part
def _add_swing(now: Floats, earlier: Floats, swings: Floats, sums: Floats) -> None:
    for p in range(now.size):
        change = abs(now[p] - earlier[p])
        swings[p] += change if change > np.float32(1e-5) * now[p] else np.float32(0)
    add(now, sums)

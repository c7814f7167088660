"""Boiling a rule's paths down to what the measures and charts need. All of it is unit-free."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from ..arrays import Arrays, Floats, Integers
from ..jit import kernel
from ..model.fishery import Fishery
from ..model.reference_points import maximum_yield
from ..scenario.tables import Management
from ..simulation.clock import Clock
from ..simulation.euler import EulerSimulator
from ..simulation.lanes import CATCH, EFFORT, PROFIT, SHORTFALL, STOCK, add, copy
from ..simulation.paths import Simulator
from ..simulation.rule import Rule
from ..simulation.weather import BLOCK, Weather
from .percentiles import percentiles

# The rows of `per_path`: the kernel's four totals, then what is judged year by year.
PER_PATH = (
    *("discounted_profit", "total_profit", "time_closed", "final_stock"),
    *("loss_years", "risk_average", "risk_ever", "healthy_years"),
    *("mean_catch", "catch_variability", "effort_variability", "quota_shortfall"),
)
SERIES = ("stock", "effort", "catch", "profit")
SAMPLE_PATHS = 20
CHARTED_PATHS = 10_000
_KOBE_POINTS = 300


@dataclass(frozen=True)
class Trial:
    """The world in which a rule is tried."""

    fishery: Fishery
    management: Management
    limit: float
    euler_steps: int | None = None  # set to take the papers' Euler steps


def run_trial(
    trial: Trial, rule: Rule, weather: Weather, *, series: bool = True, threads: int = 1
) -> Arrays:
    """`per_path`, `under_by_year` and, with `series`, what the charts draw."""
    simulator = (
        EulerSimulator(trial.fishery, rule, trial.management, trial.euler_steps)
        if trial.euler_steps
        else Simulator(trial.fishery, rule, trial.management)
    )
    clock, calm = simulator.clock, maximum_yield(trial.fishery.growth)
    years = np.searchsorted(clock.marks, clock.year_ends)
    per_path = np.empty((len(PER_PATH), weather.paths))
    charted = min(weather.paths, CHARTED_PATHS) if series else 0
    record = simulator.new_record(charted)

    def run(number: int) -> Floats:
        paths = slice(number * BLOCK, (number + 1) * BLOCK)
        shared, first = (record, paths.start) if paths.start < charted else (None, 0)
        block = simulator.run(weather, number, shared, first)
        columns = first, first + block.totals.shape[1]
        yearly, under = _judge_years(
            block.record, *columns, years, trial.limit, calm.bmsy, calm.fmsy
        )
        per_path[:4, paths], per_path[4:, paths] = block.totals, yearly
        return under

    if threads > 1:
        with ThreadPoolExecutor(threads) as pool:
            under = sum(pool.map(run, weather.blocks))
    else:
        under = sum(map(run, weather.blocks))
    per_path[[PER_PATH.index("time_closed"), PER_PATH.index("mean_catch")]] /= trial.fishery.horizon
    outcome = {"per_path": per_path, "under_by_year": np.asarray(under) / weather.paths}
    return outcome | _series(record[: len(SERIES)], clock, years) if series else outcome


def _series(record: Floats, clock: Clock, years: Integers) -> Arrays:
    """The stock at each time, and each rate as its mean until the next time."""
    times, paths = clock.times[clock.marks], record.shape[2]
    # One year of each of many paths gives the Kobe plot independent points.
    points = np.arange(_KOBE_POINTS)
    path, year = points * 2 % paths, points * (years.size - 1) // _KOBE_POINTS
    intervals = years[year, None] + np.arange(np.diff(years).max())
    inside = intervals < years[year + 1, None]
    fished = (record[EFFORT, intervals * inside, path[:, None]] * inside).sum(axis=1)
    kobe = np.stack([record[STOCK, years[year + 1], path], fished])

    samples = record[:, :, : 2 * SAMPLE_PATHS : 2]
    mean = record.mean(axis=2)
    band = percentiles(record.reshape(-1, paths), np.array([0.05, 0.95])).reshape(*mean.shape, 2)
    lines = np.concatenate([mean[:, :, None], band, samples], axis=2, dtype=np.float32)
    lines[1:, :-1] /= np.diff(times)[:, None]
    lines[1:, -1] = lines[1:, -2]
    return {"times": times, "lines": lines.transpose(0, 2, 1).copy(), "kobe": kobe}


@kernel
def _judge_years(
    record: Floats, first: int, last: int, years: Integers, limit: float, bmsy: float, fmsy: float
) -> tuple[Floats, Floats]:
    """The yearly rows of `PER_PATH`, and the number of paths under the limit in each year."""
    count, paths = years.size - 1, last - first
    each = 1 / count
    rows, under_by_year = np.zeros((8, paths)), np.zeros(count)
    loss, under, ever, healthy = rows[0], rows[1], rows[2], rows[3]
    short, swings, sums = rows[7], rows[5:7], np.zeros((2, paths))
    now, earlier = np.zeros((5, paths)), np.zeros((5, paths))
    for j in range(years[-1], record.shape[1]):
        add(record[CATCH, j, first:], rows[4])
    for year in range(count):
        for quantity in range(1, record.shape[0]):
            copy(record[quantity, years[year], first:], now[quantity])
            for j in range(years[year] + 1, years[year + 1]):
                add(record[quantity, j, first:], now[quantity])
        add(now[CATCH], rows[4])
        stock, below = record[STOCK, years[year + 1], first:], 0
        # The margins keep single precision from deciding a stock that rests on a line.
        for p in range(paths):
            low = stock[p] < limit * (1 - 1e-6)
            below += low
            under[p] += low * each
            ever[p] = max(ever[p], low)
            loss[p] += (now[PROFIT, p] < 0) * each
            fit = (stock[p] >= bmsy * (1 - 1e-3)) & (now[EFFORT, p] <= fmsy * (1 + 1e-3))
            healthy[p] += fit * each
            short[p] += (now[SHORTFALL, p] > 1e-4 * now[CATCH, p]) * each
        under_by_year[year] = below
        if year > 0:
            for row, quantity in enumerate((CATCH, EFFORT)):
                for p in range(paths):
                    change = abs(now[quantity, p] - earlier[quantity, p])
                    swings[row, p] += change if change > 1e-5 * now[quantity, p] else 0.0
                    sums[row, p] += now[quantity, p]
        now, earlier = earlier, now
    for row in range(2):
        for p in range(paths):
            swings[row, p] = swings[row, p] / sums[row, p] if sums[row, p] > 0 else 0.0
    return rows, under_by_year

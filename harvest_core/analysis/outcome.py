"""Boiling a rule's paths down to what the measures and charts need. All of it is unit-free."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from ..arrays import Arrays, Floats
from ..model.fishery import Fishery
from ..model.reference_points import maximum_yield
from ..scenario.tables import Management
from ..simulation.euler import EulerSimulator
from ..simulation.lanes import BLOCK
from ..simulation.paths import Simulator
from ..simulation.rule import Rule
from ..simulation.weather import Weather
from .scratch import borrowed
from .series import series_of
from .years import YEARLY, judge_years

# The rows of `per_path`: the kernel's four totals, then what is judged year by year.
PER_PATH = ("discounted_profit", "total_profit", "time_closed", "final_stock", *YEARLY)
CHARTED_PATHS = 10_000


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
    lines = (float(trial.limit), calm.bmsy, calm.fmsy)

    def run(number: int) -> Floats:
        paths = slice(number * BLOCK, (number + 1) * BLOCK)
        shared, first = (record, paths.start) if paths.start < charted else (None, 0)
        block = simulator.run(weather, number, shared, first)
        columns = first, first + block.totals.shape[1]
        yearly, under = judge_years(block.record, columns, years, lines)
        per_path[:4, paths], per_path[4:, paths] = block.totals, yearly
        return under

    with borrowed(simulator.record_shape(charted)) as record:
        if threads > 1:
            with ThreadPoolExecutor(threads) as pool:
                under = sum(pool.map(run, weather.blocks))
        else:
            under = sum(map(run, weather.blocks))
        drawn = series_of(record, clock, years) if series else {}
    for total in ("time_closed", "mean_catch"):
        per_path[PER_PATH.index(total)] /= trial.fishery.horizon
    return {"per_path": per_path, "under_by_year": np.asarray(under) / weather.paths, **drawn}

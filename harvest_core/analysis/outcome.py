"""Boiling a rule's paths down to what the measures and charts need. All of it is unit-free."""

from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache

import numpy as np

from ..management.strategy import Strategy
from ..model.fishery import Fishery
from ..model.plausible import PlausibleStocks
from ..operating.model import OperatingModel
from ..operating.state import DISCOUNTED, FINAL_STOCK, STOCK
from ..simulation.loop import Simulation
from ..simulation.weather import Weather
from ..solvers.ending import rough_stock_value, stock_value
from ..support.arrays import Arrays, Floats, Integers
from ..support.budget import expect_to_take
from .series import Detail, series_of, uncertain_series_of
from .years import YEARLY, judge_years

# The rows of `per_path`: the kernel's four totals, then what is judged year by year.
PER_PATH = ("discounted_profit", "total_profit", "time_closed", "final_stock", *YEARLY)
CHARTED_PATHS = 10_000
_APART = 2000.0  # more than the logarithms of any two stocks can differ


def outcome_of(
    model: OperatingModel,
    strategy: Strategy,
    weather: Weather,
    *,
    series: Detail = False,
    threads: int = 1,
    year_ends: bool = False,
) -> Arrays:
    """Run the loop on all the weather's paths, and keep what the measures need.

    Returns
    -------
    dict of arrays
        "per_path" has the rows of `PER_PATH`, and "under_by_year" the risk at each year's end.
        "first_decision" is NaN unless it is the same on every path. With `series`, there is also
        what the charts draw. With `year_ends`, "over_limit" is the stock as a multiple of Blim, by
        year's end and path.
    """
    expect_to_take(0)
    simulation = Simulation(model, strategy, weather, only_years=series is not True)
    years, lines = simulation.year_rows, model.lines(weather.paths)
    creep = model.creep_in(np.arange(years.size))
    per_path, first = np.empty((len(PER_PATH), weather.paths)), np.empty(weather.paths)
    charted = min(weather.paths, CHARTED_PATHS) if series else 0
    ends = np.empty((years.size - 1, weather.paths * year_ends), np.float32)

    def run(batch: slice) -> tuple[Floats, Floats | None]:
        record = simulation.run(batch)
        yearly, under = judge_years(record.rows, years, lines[:, batch].copy(), creep)
        per_path[:4, batch], per_path[4:, batch] = record.totals, yearly
        first[batch] = record.first_decision
        if year_ends:
            ends[:, batch] = record.rows[STOCK, years[1:]] / np.maximum(lines[0, batch], 1e-20)
        return under, record.rows[:, :, : charted - batch.start] if batch.start < charted else None

    batches = simulation.batches(threads)
    if threads > 1:
        with ThreadPoolExecutor(threads) as pool:
            under, parts = zip(*pool.map(run, batches), strict=True)
    else:
        under, parts = zip(*map(run, batches), strict=True)
    drawn = {}
    if kept := [part for part in parts if part is not None]:
        rows = np.concatenate(kept, axis=2) if kept[1:] else np.ascontiguousarray(kept[0])
        del kept, parts
        drawn = _drawn(model, weather.paths, rows, simulation.times, years, creep)
    for total in ("time_closed", "mean_catch"):
        per_path[PER_PATH.index(total)] /= model.fishery.horizon
    if model.stocks:
        per_path[FINAL_STOCK] /= model.sizes(weather.paths)[1]
    if model.fishery.later_fleet:
        per_path[DISCOUNTED] += gain_in_stock_value(model, per_path[FINAL_STOCK])
    return {
        "per_path": per_path,
        "under_by_year": np.asarray(sum(under)) / weather.paths,
        "first_decision": np.array(one_number(first)),
        **drawn,
        **({"over_limit": ends} if year_ends else {}),
    }


def one_number(decisions: Floats) -> float:
    """The decision that all paths share, or NaN."""
    return float(decisions[0]) if decisions.max() <= decisions.min() * (1 + 1e-9) else np.nan


def _drawn(
    model: OperatingModel, paths: int, rows: Floats, times: Floats, years: Integers, creep: Floats
) -> Arrays:
    if model.stocks is None:
        return series_of(rows, times, years, creep)
    # Only whole rounds of the stocks weigh them all alike.
    charted, round_of_stocks = rows.shape[2], 2 * len(model.stocks) * model.stocks.run_length(paths)
    sizes = model.sizes(paths)[:, : charted - charted % round_of_stocks]
    return uncertain_series_of(rows, times, years, creep, sizes)


def gain_in_stock_value(model: OperatingModel, final: Floats) -> Floats:
    """exp(−δT) (J(X_T) − J(X_0)) for each path."""
    fishery, stocks = model.fishery, model.stocks
    discount = np.exp(-fishery.delta * fishery.horizon)
    if stocks is None:
        return discount * stock_value(fishery)(final)
    keys, x, gain, ends = _stock_values(stocks, fishery)
    own = stocks.of_paths(final.size)
    size, first, last = stocks.capacity[own], ends[own], ends[own + 1] - 1
    left = np.clip(final / size, x[first], x[last])
    node = np.clip(np.searchsorted(keys, np.log(left) + _APART * own) - 1, first, last - 1)
    share = (left - x[node]) / (x[node + 1] - x[node])
    return discount * size * (gain[node] + share * (gain[node + 1] - gain[node]))


@lru_cache(maxsize=2)
def _stock_values(
    stocks: PlausibleStocks, centre: Fishery
) -> tuple[Floats, Floats, Floats, Integers]:
    """All the stocks' tables end to end, so that one search serves them all: rising keys, the
    stocks, their gains, and where each table begins."""
    values = [rough_stock_value(own) for own in stocks.around(centre)]
    return (
        np.concatenate([np.log(one.x) + _APART * place for place, one in enumerate(values)]),
        np.concatenate([one.x for one in values]),
        np.concatenate([one.gain for one in values]),
        np.cumsum([0, *(one.x.size for one in values)]),
    )

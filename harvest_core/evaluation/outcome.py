"""Running a strategy in batches, and keeping only what the measures and charts need."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ..management import EntryAndExit, Strategy
from ..operating import OperatingModel, Record, Weather
from ..simulation import Simulation
from ..support.arrays import Arrays, Floats
from ..support.budget import expect_to_take
from .per_path import PerPath, risk_by_year
from .rent import accounts_in
from .series import Detail, series_of

CHARTED_PATHS = 10_000


def outcome_of(
    model: OperatingModel,
    strategy: Strategy,
    weather: Weather,
    *,
    series: Detail = False,
    threads: int = 1,
    flows: bool = False,
) -> Arrays:
    """Run the loop on all the weather's paths. The arrays are unit-free, and fit for a memo.

    The batches of paths are shared among so many `threads`.

    Returns
    -------
    dict of arrays
        "per_path" has the fields of `PerPath`, and "under_by_year" the risk at each year's end.
        "first_decision" is NaN unless it is the same on every path. With `series`, there is also
        what the charts draw. With `flows`, "yearly" has each year's mean catch, discounted profit
        and effort, and "yearly_by_path" the first two on the paths that are charted. Under open
        access, "accounts" has the means of `accounts_in`.
    """
    expect_to_take(0)
    simulation = Simulation(model, strategy, weather, within_years=series is True)
    per_path = np.empty((len(PerPath._fields), weather.paths))
    first = np.full(weather.paths, np.nan)
    charted = _charted_paths(model, weather.paths) if series or flows else 0

    accounts: dict[int, Floats] = {}  # by a batch's first path

    def run(batch: slice) -> tuple[Floats, Record | None, Floats | None]:
        record = simulation.run(batch)
        if isinstance(strategy.procedure, EntryAndExit):
            accounts[batch.start] = accounts_in(record, model.terms)
        for row, values in zip(per_path, PerPath.of(record), strict=True):
            row[batch] = values
        if record.first_decision is not None:
            first[batch] = record.first_decision
        kept = record.first(charted - batch.start) if batch.start < charted else None
        sums = None
        if flows:
            each = (record.catch, record.discounted_profit, record.effort)
            sums = np.array([flow.sum(axis=1, dtype=float) for flow in each])
        return risk_by_year(record) * record.paths, kept, sums

    batches = simulation.batches(threads)
    if threads > 1:
        with ThreadPoolExecutor(threads) as pool:
            under, kept, sums = zip(*pool.map(run, batches), strict=True)
    else:
        under, kept, sums = zip(*map(run, batches), strict=True)
    outcome = {
        "per_path": per_path,
        "under_by_year": np.rint(sum(under)) / weather.paths,
        "first_decision": np.array(one_number(first)),
    }
    if accounts:
        outcome["accounts"] = np.sum([accounts[b.start] for b in batches], axis=0) / weather.paths
    if charted:
        record = Record.joined([part for part in kept if part])
        del kept
        if series:
            outcome |= series_of(record)
        if series and record.final_numbers is not None:
            outcome["final_numbers"] = record.final_numbers.mean(axis=1)
        if flows:
            outcome["yearly"] = sum(sums) / weather.paths
            outcome["yearly_by_path"] = np.array([record.catch, record.discounted_profit], "f4")
    return outcome


def one_number(decisions: Floats | None) -> float:
    """The one that all the `decisions` share, or NaN. There is a decision for each path."""
    if decisions is None or not decisions.max() <= decisions.min() * (1 + 1e-9):
        return np.nan
    return float(decisions[0])


def _charted_paths(model: OperatingModel, paths: int) -> int:
    """Only whole rounds of the plausible stocks weigh them all alike."""
    charted = min(paths, CHARTED_PATHS)
    if model.stocks is None:
        return charted
    return charted - charted % (2 * len(model.stocks) * model.stocks.run_length(paths))

"""Ten-year forecasts of assessed stocks, scored against the assessments.

As a script, it prints a line of JSON for each forecast of the table named, with whichever release
of Harvest Lab is on the path. The projection is plain NumPy that shares no code with the product.
"""

import csv
import json
import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from harvest_core.fitting import CatchSeries, Market, fit_stock, scenario_from_fit
from harvest_core.scenario import Scenario, scenario_from_link, scenario_to_link

YEARS_AHEAD, _FEWEST_FITTED, _MOST_FITTED = 10, 20, 45
_PATHS_A_STOCK, _STEPS_A_YEAR = 10, 12


@dataclass(frozen=True)
class Case:
    name: str
    series: CatchSeries
    harvest_rates: np.ndarray  # of the years ahead
    biomass: np.ndarray  # as assessed, at the end of each


def cases(table: str) -> Iterator[Case]:
    """The table has the columns stock, year, catch, assessed biomass and index."""
    stocks = defaultdict(list)
    with open(table, encoding="utf-8") as lines:
        for name, *numbers in list(csv.reader(lines))[1:]:
            stocks[name].append(numbers)
    for name, rows in stocks.items():
        years, catch, biomass, index = np.array(rows, dtype=float).T
        rates = catch[:-1] / ((biomass[1:] + biomass[:-1]) / 2)
        for cut in (len(rows) - 11, len(rows) - 21):
            if cut >= _FEWEST_FITTED:
                past = slice(max(cut - _MOST_FITTED, 0), cut)
                series = CatchSeries(
                    years[past].astype(int), catch[past], {"index": index[past]}, catch_unit="t"
                )
                ahead = cut + np.arange(YEARS_AHEAD)
                yield Case(f"{name} {years[cut]:.0f}", series, rates[ahead], biomass[ahead + 1])


def futures(saved: Scenario, harvest_rates: np.ndarray) -> np.ndarray:
    """Year × path: ln qB at each year's end, over the scenario's plausible stocks."""
    doubt, rng = saved.uncertainty, np.random.default_rng(0)

    def each(key: str, usual: float = 1.0) -> np.ndarray:
        return np.repeat(getattr(doubt, key, ()) or [usual] * doubt.listed, _PATHS_A_STOCK)

    r, capacity, sigma, share = (
        getattr(saved.stock, key) * each(key) for key in ("r", "K", "sigma", "initial")
    )
    q, y, dt = saved.fleet.q * each("q"), np.log(share), 1 / _STEPS_A_YEAR
    z, sd, rho = 0.0, 0.0, 0.0
    if lasting := getattr(saved, "productivity", None):
        z = lasting.today + each("productivity_today", 0.0)
        sd, rho = lasting.sd * each("productivity_sd"), lasting.autocorrelation
    ends = []
    for rate in harvest_rates:
        for noise in rng.standard_normal((_STEPS_A_YEAR, y.size)):
            drift = r * (1 - np.exp(y)) + z - q * rate - sigma**2 / 2
            y = y + drift * dt + sigma * dt**0.5 * noise
        z = rho * z + sd * np.sqrt(1 - rho**2) * rng.standard_normal(y.size)
        ends.append(y + np.log(q * capacity))
    return np.array(ends)


def scores(case: Case) -> dict[str, object]:
    """For each year ahead: the share of futures under the assessment, and the CRPS of ln B."""
    fit = fit_stock(case.series)
    saved = scenario_from_link(scenario_to_link(scenario_from_fit(fit, case.series, Market())))
    paths, truth = np.sort(futures(saved, case.harvest_rates)), np.log(case.biomass)[:, None]
    count = paths.shape[1]
    half_spread = paths @ (2 * np.arange(count) + 1 - count) / count**2
    return {
        "name": case.name,
        "unsafe": bool(fit.unsafe),
        "rank": (paths < truth).mean(axis=1).tolist(),
        "crps": (np.abs(paths - truth).mean(axis=1) - half_spread).tolist(),
        "error": np.abs(np.median(paths, axis=1) - truth[:, 0]).tolist(),
    }


if __name__ == "__main__":
    for one in cases(sys.argv[1]):
        print(json.dumps(scores(one)), flush=True)

"""Do forecasts of real stocks come true, and are they as sharp as before they had z?

The data belong to others: HARVEST_STOCKS_DIR names the folder that holds ram_legacy.csv.
"""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from . import real_forecasts
from .common import Row, baseline

WITHOUT_Z = "8f958c1"


def _scores(source: Path, table: Path) -> list[dict]:
    """With the Harvest Lab that is in the folder `source`."""
    command = [sys.executable, "-P", real_forecasts.__file__, str(table)]
    lines = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(source)})
    return list(map(json.loads, lines.splitlines()))


def _mean(values: np.ndarray, stocks: np.ndarray) -> tuple[float, float]:
    """With its standard error, which allows for a stock's two forecasts being alike."""
    totals = np.bincount(stocks, values - values.mean())
    return values.mean(), np.sqrt(totals @ totals) / values.size


def rows_of(now: list[dict], before: list[dict]) -> Iterator[Row]:
    stocks = np.unique([one["name"].split()[0] for one in now], return_inverse=True)[1]
    unsafe = np.mean([one["unsafe"] for one in now])
    yield Row(f"{len(now)} forecasts of {stocks.max() + 1} stocks", f"{unsafe:.0%} called unsafe")
    for verdict, name in ((True, "called unsafe"), (False, "not called unsafe")):
        under = [one["rank"][9] < 0.05 for one in now if one["unsafe"] == verdict]
        yield Row(f"Year 10, under the 5% line, of {len(under)} {name}", f"{np.mean(under):.1%}")
    for years in (1, 5, 10):
        rank, crps = (
            np.array([[one[key][years - 1] for one in scores] for scores in (now, before)])
            for key in ("rank", "crps")
        )
        under, held = rank < 0.05, (rank >= 0.05) & (rank <= 0.95)
        for work, found, target, met in (
            ("under the 5% line", under, "7.5% or less", under[0].mean() <= 0.075),
            ("within the 90% band", held, "87% to 94%", 0.87 <= held[0].mean() <= 0.94),
        ):
            share, error = _mean(found[0].astype(float), stocks)
            words = f"{share:.1%} ± {100 * error:.1f}; {found[1].mean():.1%} at {WITHOUT_Z}"
            yield Row(f"Year {years}, {work}", words, target, met)
        change, error = _mean(crps[0] - crps[1], stocks)
        words = f"{crps[0].mean():.3f}, which is {change:+.3f} ± {error:.3f} on {WITHOUT_Z}"
        yield Row(f"Year {years}, CRPS of ln B", words, "no worse", change <= 0)


def run() -> Iterator[Row]:
    if not (folder := os.environ.get("HARVEST_STOCKS_DIR")):
        yield Row("Not run", "HARVEST_STOCKS_DIR does not name the folder of real stock series")
        return
    table = Path(folder) / "ram_legacy.csv"
    with baseline(WITHOUT_Z) as old, ThreadPoolExecutor(2) as pool:
        now, before = pool.map(_scores, (Path(__file__).parents[1], old), (table, table))
    yield from rows_of(now, before)

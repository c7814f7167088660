"""How often is a slip in a real series asked about, and how often a value that is right?

The data belong to others: HARVEST_STOCKS_DIR names the folder that holds ram_legacy.csv.
"""

import csv
import itertools
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from harvest_core.reading import series_from

from .common import Row

Table = dict[str, list[float]]
_COLUMNS = {"year": "year", "catch": "catch (t)", "index": "index"}
_SLIPS = (("index", 10), ("index", 0.1), ("catch", 10), ("catch", 0.1), ("catch", 4))


def _tables(file: Path) -> Iterator[Table]:
    with file.open(encoding="utf-8") as stream:
        for _, group in itertools.groupby(csv.DictReader(stream), lambda row: row["stock"]):
            rows = list(group)
            yield {key: [float(row[name]) for row in rows] for key, name in _COLUMNS.items()}


def _doubts(table: Table) -> list[str]:
    series = series_from(table, "point", {"last_zeros": "closed"})
    return [question.key for question in series.doubts]


def run() -> Iterator[Row]:
    if not (folder := os.environ.get("HARVEST_STOCKS_DIR")):
        yield Row("Not run", "HARVEST_STOCKS_DIR does not name the folder of real stock series")
        return
    tables = list(_tables(Path(folder) / "ram_legacy.csv"))
    asked = sum(bool(_doubts(table)) for table in tables)
    yield Row(f"{len(tables)} series as they are", f"{asked} asked about")
    random = np.random.default_rng(0)
    for name, factor in _SLIPS:
        found = []
        for table in tables:
            place = random.choice(np.flatnonzero(table[name]))
            values = list(table[name])
            values[place] *= factor
            key = f"value {name} {table['year'][place]:.0f}"
            found.append(key in _doubts(table | {name: values}))
        yield Row(f"One year's {name} times {factor:g}", f"{np.mean(found):.0%} asked about")

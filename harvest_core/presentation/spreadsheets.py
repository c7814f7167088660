"""CSV at full precision, in which a user's text can never become a formula."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TextIO

from ..analysis.results import Comparison
from ..analysis.sweeps import Run
from .years import start_of

Record = Mapping[str, Any]


def write_csv(records: Iterable[Record], file: TextIO) -> None:
    """Rows are written as they come. The first one gives the columns."""
    writer, columns = csv.writer(file, lineterminator="\n"), None
    for record in records:
        if columns is None:
            writer.writerow(map(_inert, columns := list(record)))
        writer.writerow(_inert(record.get(column)) for column in columns)


def csv_text(records: Iterable[Record]) -> str:
    write_csv(records, buffer := io.StringIO())
    return buffer.getvalue()


def _inert(value: object) -> object:
    """Spreadsheets read a leading apostrophe as "this is text"."""
    risky = isinstance(value, str) and value.lstrip().startswith(tuple("=+-@＝＋－＠"))
    return f"'{value}" if risky else value


def flattened(data: Record, prefix: str = "") -> dict[str, Any]:
    """Nested keys joined by underscores."""
    flat: dict[str, Any] = {}
    for key, value in data.items():
        nested = isinstance(value, Mapping)
        flat |= flattened(value, f"{prefix}{key}_") if nested else {f"{prefix}{key}": value}
    return flat


def policy_record(policy: Record) -> dict[str, Any]:
    """A policy's JSON as one row, with the same columns for every policy."""
    blank = dict.fromkeys(("percent", "se", "tie"))
    data = {k: (v or blank) if k.startswith("difference") else v for k, v in policy.items()}
    errors = {f"{key}_se": se for key, se in data.pop("standard_errors").items()}
    return flattened(data) | errors


def table_records(comparison: Comparison) -> Iterator[Record]:
    units = comparison.scenario.units.model_dump(exclude={"price_per"})
    if not comparison.scenario.priced:
        units["money"] = units["biomass"]
    labels = {
        f"{key}_unit": unit for key, unit in units.items()
    } | comparison.scenario.simulation.years
    for result in comparison.policies:
        yield policy_record(result.to_dict()) | labels


def run_records(runs: Iterable[Run]) -> Iterator[Record]:
    """One row for each run and policy, or one for a run that failed.

    Failures before the first success wait for it, because it gives the columns.
    """
    changed = (
        dict.fromkeys(k for run in runs for k in run["changes"]) if isinstance(runs, list) else {}
    )
    waiting: list[Record] = []
    columns: dict[str, None] = {}
    for run in runs:
        start = changed | run["changes"]
        end = {"error": ""} | run.get("years", {})
        rows = [start | policy_record(p) | end for p in run.get("policies", [])]
        columns = columns or dict.fromkeys(rows[0] if rows else ())
        waiting += rows or [start | {"error": run["error"]}]
        if columns:
            yield from (columns | dict(row) for row in waiting)
            waiting.clear()
    yield from waiting


def series_records(comparison: Comparison, path: int = 0) -> Iterator[Record]:
    """One row for each policy and time."""
    for result in comparison.policies:
        if result.series is None:
            continue
        columns: dict[str, Any] = {}
        for name, lines in result.series.lines.items():
            sample = lines.samples[path % len(lines.samples)]
            parts = {"mean": lines.mean, "p05": lines.low, "p95": lines.high, "sample": sample}
            columns |= {f"{name}_{part}": values for part, values in parts.items()}
        for time, *row in zip(result.series.times, *columns.values(), strict=True):
            year = round(start_of(comparison.scenario) + float(f"{time:.7g}"), 9)
            # The series are kept in single precision.
            numbers = (float(f"{number:.7g}") for number in row)
            yield {"policy": result.label, "year": year, **dict(zip(columns, numbers, strict=True))}

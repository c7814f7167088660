"""A comparison's results as the rows of a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ...evaluation import Comparison, PolicyResult
from ...scenario import Scenario
from ...studies.sensitivity import Run
from ..common import Record, flattened, inert, start_of
from .table import ResultTable, lacks_the_optimum, yardstick_label


def policy_record(policy: Record) -> dict[str, Any]:
    """A policy's JSON as one row, with the same columns for every policy."""
    blank = dict.fromkeys(("percent", "se", "tie"))
    data = {k: (v or blank) if k.startswith("difference") else v for k, v in policy.items()}
    errors = {f"{key}_se": se for key, se in data.pop("standard_errors").items()}
    return flattened(data) | errors


def table_records(comparison: Comparison) -> Iterator[Record]:
    """One row for each of the scenario's policies."""
    rows = [_result_record(result, comparison.scenario) for result in comparison.policies]
    return iter(_with_every_column(rows))


def _with_every_column(records: Sequence[Record]) -> list[Record]:
    """Some kinds of policy have figures of their own."""
    columns = dict.fromkeys(key for record in records for key in record)
    return [columns | dict(record) for record in records]


def _result_record(result: PolicyResult, scenario: Scenario) -> dict[str, Any]:
    units = scenario.units.model_dump(exclude={"price_per"})
    if not scenario.priced:
        units["money"] = units["biomass"]
    labels = {f"{key}_unit": unit for key, unit in units.items()}
    record = policy_record(result.to_dict()) | labels | scenario.simulation.years
    if result.against_today:
        against = flattened(result.against_today.to_dict(), "against_today_")
        record |= {key: value for key, value in against.items() if "by_year" not in key}
    return record


def page_records(comparison: Comparison, pinned: Comparison | None) -> list[Record]:
    """Every row of the page's table at full precision, and then those of a pinned result."""
    records: list[Record] = []
    for name, one in {"current": comparison, "pinned": pinned}.items():
        if one is None:
            continue
        rows = [_result_record(result, one.scenario) for result in one.policies]
        if lacks_the_optimum(one):
            rows.append(
                _result_record(one.optimum, one.scenario) | {"label": yardstick_label(one.scenario)}
            )
        records += [row | {"result": name, "unsafe": one.scenario.history.unsafe} for row in rows]
    return _with_every_column(records)


def shown_csv(table: ResultTable, notes: Iterable[str] = ()) -> str:
    """The table in the page's own words, order and rounding, with `notes` beneath it.

    A cell's small print gets a column of its own, so that the figure stays a number.
    """
    columns = [["Policy", *(str(inert(row.label)) for row in table.rows)]]
    for place, column in enumerate(table.columns):
        cells = [row.cells[place] for row in table.rows]
        title = f"{column.label} ({column.unit})" if column.unit else column.label
        columns.append([title, *(cell.text.replace("−", "-") for cell in cells)])
        small_print = {
            "note": [cell.spread for cell in cells],
            "against the pinned result": [cell.moved for cell in cells],
        }
        for name, texts in small_print.items():
            if any(texts):
                columns.append([f"{column.label}: {name}", *texts])
    writer = csv.writer(buffer := io.StringIO(), lineterminator="\n")
    writer.writerows(zip(*columns, strict=True))
    writer.writerows([inert(note)] for note in notes)
    return buffer.getvalue()


def run_records(runs: Iterable[Run]) -> Iterator[Record]:
    """One row for each policy in each of the `runs`, or one for a run that failed.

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
        columns = columns or dict.fromkeys(key for row in rows for key in row)
        waiting += rows or [start | {"error": run["error"]}]
        if columns:
            yield from (columns | dict(row) for row in waiting)
            waiting.clear()
    yield from waiting


def series_records(comparison: Comparison, path: int = 0) -> Iterator[Record]:
    """One row for each policy and time, with the future numbered `path` as its sample."""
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

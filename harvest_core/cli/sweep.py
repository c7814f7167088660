"""harvest sweep"""

import itertools
import sys
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

import click
import orjson
from tqdm import tqdm

from ..api import sweep
from ..compute import ResultCache
from ..errors import InputError, Problem
from ..presentation.common import belief_notes, change, percent, worth_of, write_csv
from ..presentation.compare import run_records
from ..scenario import Scenario, chance
from ..studies.sensitivity import Run, name_of
from .common import assignment, format_option, tell, with_scenario


@click.command("sweep")
@with_scenario
@click.option(
    "--vary",
    multiple=True,
    required=True,
    metavar="TABLE.KEY=VALUES",
    help="A list such as stock.sigma=0.1,0.2, or FROM:TO:COUNT. Repeat it for every combination.",
)
@click.option("--threads", type=click.IntRange(1, 1024), help="[default: one for each core]")
@click.option("--scheduler", metavar="ADDRESS", help="Compute on this Dask scheduler's workers.")
@format_option
def command(
    scenario: Scenario, vary: Sequence[str], threads: int | None, scheduler: str | None, form: str
) -> None:
    """Compare the policies at many settings. An interrupted sweep resumes from the cache."""
    values: dict[str, str] = {}
    for key, text in (assignment(one, "--vary", "stock.sigma=0.1,0.2") for one in vary):
        if key in values:
            raise InputError([Problem(key, "This is varied twice. Vary each key once.")])
        values[key] = text
    tell(belief_notes(scenario))
    stream = partial(_print, scenario, form)
    sweep(scenario, values, threads=threads, scheduler=scheduler, memo=ResultCache(), stream=stream)


def _print(scenario: Scenario, form: str, runs: Iterator[Run], count: int) -> None:
    # Nothing is printed until the first point has shown that the cluster works.
    started = itertools.chain([next(runs)], runs)
    interval = 0.1 if sys.stderr.isatty() else 2
    watched = _naming_failures(tqdm(started, "Sweeping", count, unit="point", mininterval=interval))
    if form == "json":
        _stream_json(scenario, watched)
    elif form == "csv":
        write_csv(run_records(watched), sys.stdout)
    else:
        _stream_table(scenario, watched)


def _naming_failures(runs: Iterable[Run]) -> Iterator[Run]:
    for run in runs:
        if "error" in run:
            tqdm.write(f"Failed at {name_of(run['changes'])}: {run['error']}", sys.stderr)
        yield run
        sys.stdout.flush()


def _stream_json(scenario: Scenario, runs: Iterable[Run]) -> None:
    start = orjson.dumps({"unsafe": scenario.history.unsafe, "scenario": scenario.to_dict()})
    click.echo(f'{start.decode().removesuffix("}")}, "runs": [', nl=False)
    for number, run in enumerate(runs):
        separator = ",\n" if number else "\n"
        click.echo(separator + orjson.dumps({"policies": []} | run).decode(), nl=False)
    click.echo("\n]}")


def _stream_table(scenario: Scenario, runs: Iterable[Run]) -> None:
    shape = "  {:<34}{:>18}{:>17}{:>11}{:>19}"
    click.echo(
        shape.format(
            "Policy", worth_of(scenario).title, "Against optimal", "Risk ever", "Catch variability"
        )
    )
    for run in runs:
        name = name_of(run["changes"])
        lines = [f"{name}: failed" if "error" in run else name]
        for policy in run.get("policies", []):
            lost = policy["gives_up_percent"]
            shares = [chance(policy["risk"]["ever"]), percent(policy["pooled_catch_variability"])]
            profit = worth_of(scenario).amount(policy["expected_profit"])
            lines.append(
                shape.format(policy["label"], profit, change(-lost) if lost else "–", *shares)
            )
        tqdm.write("\n".join(lines), sys.stdout)

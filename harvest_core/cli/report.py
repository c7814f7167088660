"""harvest report"""

from pathlib import Path
from typing import Any

import click

from ..api import compare
from ..compute import ResultCache, cores
from ..presentation.brief import report_html
from ..scenario import Scenario
from .advise import advice_from, advice_options
from .common import format_option, with_scenario
from .compare import print_comparison
from .writing import Target, force_option


@click.command("report")
@with_scenario
@click.option(
    "--output",
    "-o",
    type=click.Path(dir_okay=False, allow_dash=True, path_type=Path),
    default="harvest-report.html",
    show_default=True,
    help="The HTML file to write, or - for standard output.",
)
@click.option("--appendix", is_flag=True, help="Add the charts and tables of every policy.")
@advice_options
@force_option
@format_option
def command(
    scenario: Scenario, output: Path, appendix: bool, force: bool, form: str, **options: Any
) -> None:
    """Write a two-page brief as one HTML file that opens offline, and print the comparison."""
    inputs = [click.get_current_context().params["source"]]
    target = None if str(output) == "-" else Target.checked(output, "report", inputs, force=force)
    cache = ResultCache()
    advice = advice_from(scenario, options, cache)
    comparison = compare(advice.scenario, series="yearly", threads=cores(), memo=cache)
    brief = report_html(comparison, cache, advice=advice, appendix=appendix)
    if target is None:
        click.echo(brief)
    else:
        target.write(brief)
        print_comparison(comparison, form)

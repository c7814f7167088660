"""harvest report"""

from pathlib import Path

import click

from ..api import compare
from ..compute.cache import ResultCache
from ..compute.pool import cores
from ..presentation.report import report_html
from ..scenario import Scenario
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
@force_option
@format_option
def command(scenario: Scenario, output: Path, force: bool, form: str) -> None:
    """Write the comparison as one HTML file that opens offline, and print its numbers."""
    inputs = [click.get_current_context().params["source"]]
    target = None if str(output) == "-" else Target.checked(output, "report", inputs, force=force)
    cache = ResultCache()
    comparison = compare(scenario, series="yearly", threads=cores(), memo=cache)
    if target is None:
        click.echo(report_html(comparison, cache))
    else:
        target.write(report_html(comparison, cache))
        print_comparison(comparison, form)

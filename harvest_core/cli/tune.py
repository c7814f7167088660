"""harvest tune"""

import click

from ..analysis.tuning import Goal, tune
from ..compute.cache import ResultCache
from ..presentation.finding import tuning_finding
from ..presentation.spreadsheets import flattened, policy_record
from ..scenario import Scenario
from ..scenario.policies import ControlRule
from ..scenario.validation import table_from_dict
from .common import emit, format_option, paragraphs, progress_bar, tell, with_scenario


@click.command("tune")
@with_scenario
@click.option("--max-risk", default="0.05", show_default=True, help="The acceptable risk, 0 to 1.")
@click.option("--risk", default="ever", show_default=True, help="ever, average or worst_year.")
@click.option("--step", default="1", show_default=True, help="Years between decisions.")
@click.option("--control", default="effort", show_default=True, help="effort or catch.")
@click.option("--max-change", help="A cap on change at each decision, such as 0.15.")
@format_option
def command(scenario: Scenario, max_risk: str, risk: str, form: str, **rule: str) -> None:
    """Find the most profitable control rule whose risk stays under a level. Ctrl+C cancels."""
    goal = table_from_dict(Goal, {"max_risk": max_risk, "risk": risk})
    template = table_from_dict(ControlRule, rule)
    with progress_bar("Tuning") as progress:
        tuning = tune(scenario, goal, template, progress=progress, memo=ResultCache())
    finding, data = tuning_finding(tuning, scenario), tuning.to_dict()
    if not tuning.met and form != "table":
        tell([f"{finding.headline} {finding.detail}"])
    record = flattened(data | {"result": policy_record(data["result"])})
    emit(form, data, [record], lambda: paragraphs(finding))

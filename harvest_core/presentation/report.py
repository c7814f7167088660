"""One self-contained HTML file that states the finding and how to reproduce it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from importlib.resources import files

from markupsafe import Markup

from ..analysis.classes import PolicyClass, cap_of, usual_class
from ..analysis.frontier import Frontier, find_frontier
from ..analysis.results import Comparison
from ..arrays import Memo, no_memo, remembering
from ..errors import ConvergenceError
from ..installation import VERSION
from ..scenario import scenario_to_toml
from ..scenario.validation import table_from_dict
from .figures import distribution, effort_rules, frontier, kobe, through_time, trade_off
from .figures.base import Chart
from .finding import finding_of
from .frontier import frontier_finding
from .markup import environment, results_css
from .settings import assumptions, policy_settings
from .table import GROUPS, reference_grid, table_of


def plotly_script() -> str:
    return (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")


def _frontiers(comparison: Comparison, memo: Memo) -> Iterator[Chart]:
    """Against risk and, if a policy has a cap, against that. Each caption has its sentence."""
    scenario = comparison.scenario
    capped = any(0 < cap_of(policy, scenario) < math.inf for policy in scenario.policies)
    for against in ("risk", "change") if capped else ("risk",):
        policy_class = table_from_dict(PolicyClass, usual_class(scenario) | {"against": against})
        try:
            found = find_frontier(comparison, policy_class, memo=memo)
        except ConvergenceError as error:
            drawn = frontier.chart(Frontier(comparison, policy_class))
            yield replace(drawn, caption=f"There is no frontier. {error}")
            continue
        words, drawn = frontier_finding(found), frontier.chart(found)
        yield replace(drawn, caption=f"{words.headline} {words.detail} {drawn.caption}")


def report_html(comparison: Comparison, memo: Memo = no_memo) -> str:
    scenario = comparison.scenario
    charts = [
        through_time.chart(comparison),
        *_frontiers(comparison, remembering(memo)),
        trade_off.chart(comparison),
        distribution.chart(comparison),
        kobe.chart(comparison),
        effort_rules.chart(comparison),
    ]
    return (
        environment()
        .get_template("report.html")
        .render(
            scenario=scenario,
            finding=finding_of(comparison).in_words(),
            notes=comparison.notes,
            tables={group: table_of(comparison, group) for group in GROUPS},
            references=reference_grid(comparison),
            charts=charts,
            figures=[chart.figure for chart in charts],
            assumptions=list(assumptions(scenario)),
            policies=[
                (p.label, p.policy.summary, policy_settings(p.policy, scenario))
                for p in comparison.policies
            ],
            toml=scenario_to_toml(scenario),
            version=VERSION,
            css=Markup(results_css()),
            plotly=Markup(plotly_script()),
        )
    )

"""One self-contained HTML file that states the finding and how to reproduce it."""

from importlib.resources import files

from markupsafe import Markup

from ..analysis.results import Comparison
from ..installation import VERSION
from ..scenario import scenario_to_toml
from .figures import distribution, effort_rules, kobe, through_time, trade_off
from .finding import finding_of
from .markup import environment, results_css
from .settings import assumptions, policy_settings
from .table import GROUPS, reference_grid, table_of


def plotly_script() -> str:
    return (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")


def report_html(comparison: Comparison) -> str:
    scenario = comparison.scenario
    charts = [
        through_time.chart(comparison),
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

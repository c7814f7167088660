"""One self-contained HTML file: a brief on the advice and the policies, and how to reproduce it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from importlib.resources import files

from markupsafe import Markup

from ..analysis.advice import AdviceSettings, advise
from ..analysis.classes import PolicyClass, cap_of, usual_class
from ..analysis.frontier import Frontier, find_frontier, trace_curve
from ..analysis.results import Comparison
from ..errors import ConvergenceError
from ..scenario import PRESETS, Scenario, load_scenario, scenario_to_toml
from ..scenario.validation import table_from_dict
from ..support.arrays import Memo, no_memo, remembering
from ..support.installation import VERSION
from . import advice as advice_words
from .figures import advice as advice_figures
from .figures import distribution, effort_rules, frontier, kobe, yearly
from .figures.base import Chart
from .figures.through_time import QUANTITIES
from .finding import finding_of, lead_of
from .frontier import frontier_finding
from .markup import environment, results_css
from .rounding import percent
from .settings import assumptions, policy_settings
from .table import groups_of, reference_grid, table_of
from .years import period


def plotly_script() -> str:
    return (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")


def _frontiers(comparison: Comparison, memo: Memo) -> Iterator[tuple[str, Chart]]:
    """Against risk and, if a policy has a cap, against that; each with its sentence."""
    scenario = comparison.scenario
    capped = any(0 < cap_of(policy, scenario) < math.inf for policy in scenario.policies)
    for against in ("risk", "change") if capped else ("risk",):
        policy_class = table_from_dict(PolicyClass, usual_class(scenario) | {"against": against})
        yield _frontier(comparison, policy_class, memo)


def _frontier(comparison: Comparison, policy_class: PolicyClass, memo: Memo) -> tuple[str, Chart]:
    def without(reason: str) -> tuple[str, Chart]:
        drawn = frontier.chart(Frontier(comparison, policy_class))
        return f"No frontier is drawn. {reason}", replace(drawn, caption="")

    try:
        least = next(trace_curve(comparison.scenario, policy_class, memo=memo)).least_risk
        # Such levels can take minutes to solve, and nobody would plan to them.
        if least and least > 0.5:
            return without(f"Even the least fishing has a risk of {percent(least)} in some year.")
        found = find_frontier(comparison, policy_class, memo=memo)
    except ConvergenceError as error:
        return without(str(error))
    words, drawn = frontier_finding(found), frontier.chart(found)
    return words.headline, replace(drawn, caption=f"{words.detail} {drawn.caption}")


def _source(scenario: Scenario) -> str:
    past, first = scenario.history, scenario.simulation.first_year
    if past.source:
        years = (
            f", with catches for {first - len(past.catch)}–{first - 1}"
            if first and past.catch
            else ""
        )
        return f"The stock was fitted to {past.source}{years}."
    if scenario.name in (load_scenario(preset).name for preset in PRESETS):
        return "It starts from a published teaching case, not from today's data on this stock."
    return "The stock's values were entered, not fitted to data here."


def _yearly(comparison: Comparison, name: str, height: int) -> Chart:
    lead = lead_of(comparison)
    chart = yearly.chart(comparison, name, lead, path=None, legend=True, height=height)
    caption = yearly.caption(comparison, lead, path=False)
    return replace(chart, title=f"{QUANTITIES[name][0]} under each policy", caption=caption)


def _sized(chart: Chart, height: int) -> Chart:
    """So that the printed pages fill evenly."""
    return replace(
        chart, figure=chart.figure | {"layout": chart.figure["layout"] | {"height": height}}
    )


def report_html(
    comparison: Comparison, memo: Memo = no_memo, settings: AdviceSettings | None = None
) -> str:
    """A brief of two pages, and an appendix. Its lines are best drawn from yearly series."""
    scenario, memo = comparison.scenario, remembering(memo)
    advice = advise(scenario, settings, memo=memo)
    (cost_of_safety, frontier_of_risk), *others = _frontiers(comparison, memo)
    capped = [replace(one, caption=f"{words} {one.caption}") for words, one in others]
    first = advice_figures.chart(advice)
    trade = _sized(frontier_of_risk, 300)
    charts = [
        *(_yearly(comparison, name, 245) for name in ("stock", "catch", "profit")),
        *(
            _sized(chart, 255)
            for chart in (distribution.chart(comparison), effort_rules.chart(comparison))
        ),
        _sized(kobe.chart(comparison, lead_of(comparison)), 300),
        # The last chart heads the appendix's tables.
        _sized(capped[0] if capped else _yearly(comparison, "mortality", 0), 300),
    ]
    warnings = advice_words.notes(advice)
    caveats = [*warnings[:1], advice_words.CAUTION]
    if len(warnings) > 1:
        caveats[-1] += " There are more caveats in the appendix, under Assumptions."
    advised = advice_words.finding(advice)
    catches = replace(advice, table=[option for option in advice.table if option.held])
    tables = {group: table_of(comparison, group) for group in groups_of(scenario)}
    template = environment().get_template("report.html")
    return template.render(
        scenario=scenario,
        date=f"{(today := date.today()).day} {today:%B %Y}",
        source=_source(scenario),
        advice=replace(advised, detail=advised.detail.removesuffix(advice_words.CAUTION)),
        finding=finding_of(comparison),
        caveats=caveats,
        first_chart=first,
        rebuilding=advice_words.rebuilding_words(advice),
        options=advice_words.options_grid(catches),
        period=period(scenario),
        tables=tables,
        columns={c.label: c for table in tables.values() for c in table.columns}.values(),
        cost_of_safety=cost_of_safety,
        trade_off=trade,
        charts=charts,
        figures=[chart.figure for chart in (first, trade, *charts)],
        grids=[
            advice_words.matrix_grid(advice),
            kobe.shares(comparison),
            reference_grid(comparison),
        ],
        notes=[note for note in comparison.notes if note not in caveats],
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

"""One self-contained HTML file: a two-page brief on the chosen option, and any appendix."""

import math
from collections.abc import Iterator
from dataclasses import replace
from importlib.resources import files
from typing import Any

from markupsafe import Markup

from ...errors import ConvergenceError
from ...evaluation import Comparison, is_proven, score
from ...scenario.naming import POLICY
from ...scenario.numbers import chance
from ...scenario.policies import IcesRule
from ...scenario.quantities import in_unit
from ...scenario.validation import table_from_dict
from ...studies.advice import Advice, AdviceSettings, advise
from ...studies.strategy import (
    Frontier,
    PolicyClass,
    cap_of,
    find_frontier,
    trace_curve,
    usual_class,
)
from ...support.arrays import Memo, no_memo, remembering
from ..advice import finding as words
from ..advice import options as rows
from ..advice import outlook_chart as advice_figures
from ..common import (
    UNSAFE,
    Chart,
    assumptions,
    changes_words,
    period,
    policy_settings,
)
from ..compare import (
    distribution,
    effort_rules,
    finding_of,
    groups_of,
    kobe,
    lead_of,
    reference_grid,
    rent,
    table_of,
    through_time,
    yearly,
)
from ..scorecard import scorecard_finding, scorecard_grid
from ..strategy import frontier_chart as frontier
from ..strategy import frontier_finding, steps_summary
from .printed import printed


def plotly_script() -> str:
    """Plotly's own JavaScript, so that no other host is asked for it."""
    return (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")


def _frontiers(comparison: Comparison, memo: Memo) -> Iterator[tuple[str, Chart]]:
    """Against risk and, if a policy has a cap, against that; each with its sentence.

    Only the exact ones are drawn. A search would take longer than all the rest.
    """
    if not is_proven(scenario := comparison.scenario):
        return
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
            return without(f"Even the least fishing has a risk of {chance(least)} in some year.")
        found = find_frontier(comparison, policy_class, memo=memo)
    except ConvergenceError as error:
        return without(str(error))
    said = frontier_finding(found).in_words()
    drawn = frontier.chart(found)
    return said.headline, replace(drawn, caption=f"{said.detail} {drawn.caption}")


def _yearly(comparison: Comparison, name: str, lead: int) -> Chart:
    chart = yearly.chart(comparison, name, lead, path=None, legend=True, height=245)
    caption = yearly.caption(comparison, lead, path=False)
    return replace(
        chart,
        title=f"{through_time.title_of(name, comparison.scenario)} under each policy",
        caption=caption,
    )


def _sized(chart: Chart, height: int) -> Chart:
    """So that the printed pages fill evenly."""
    return replace(
        chart, figure=chart.figure | {"layout": chart.figure["layout"] | {"height": height}}
    )


def _policy_of(advice: Advice, comparison: Comparison) -> int | None:
    """The place of the policy that is the chosen option, or that repeats the ICES advice."""
    keys = [POLICY + label for label in comparison.scenario.labels()]
    if advice.chosen.key in keys:
        return keys.index(advice.chosen.key)
    policies = enumerate(comparison.scenario.policies)
    plain = (place for place, policy in policies if policy.unnamed() == IcesRule())
    return next(plain, None) if advice.chosen.key == "ices" else None


def _asked(advice: Advice) -> AdviceSettings:
    """With the user's own catch in them, however it was given."""
    own = advice.own
    unit = advice.scenario.units.biomass
    if own is advice.advised:
        return advice.settings
    catches = "; ".join(in_unit(catch, unit, 10) for catch in own.catches)
    given = advice.settings.model_dump() | {"catch": catches, "schedule": ()}
    return table_from_dict(AdviceSettings, given)


def _appendix(comparison: Comparison, lead: int, memo: Memo) -> dict[str, Any]:
    scenario = comparison.scenario
    tables = {group: table_of(comparison, group) for group in groups_of(scenario)}
    lines = ("stock", "catch", "profit" if scenario.priced else "mortality")
    frontiers = [
        replace(c, caption=f"{said} {c.caption}") for said, c in _frontiers(comparison, memo)
    ]
    others = (distribution.chart(comparison), effort_rules.chart(comparison))
    return {
        "charts": [
            *(_yearly(comparison, name, lead) for name in lines),
            *(_sized(chart, 255) for chart in others),
            *(_sized(chart, 300) for chart in (kobe.chart(comparison, lead), *frontiers)),
        ],
        "grids": [
            *([rent.grid(comparison)] if rent.is_open(comparison) else []),
            kobe.shares(comparison),
            reference_grid(comparison),
        ],
        "tables": {
            group: table
            for group, table in tables.items()
            if group != "overview" or scenario.objectives
        },
        "columns": {c.label: c for table in tables.values() for c in table.columns}.values(),
        "assumptions": list(assumptions(scenario)),
        "policies": [
            (p.label, p.policy.summary, policy_settings(p.policy, scenario))
            for p in comparison.policies
        ],
    }


def report_html(
    comparison: Comparison,
    memo: Memo = no_memo,
    settings: AdviceSettings | None = None,
    *,
    advice: Advice | None = None,
    appendix: bool = False,
) -> str:
    """The brief, as a page that opens offline and prints on two sheets.

    Parameters
    ----------
    comparison
        Of the scenario's policies. The appendix draws its yearly series.
    memo
        Where solves and results are kept.
    settings, advice
        The question that is asked, by default the scenario's own; or else its answer.
    appendix
        Whether the charts, tables and assumptions of every policy follow.
    """
    scenario = comparison.scenario
    memo = remembering(memo)
    advice = advice or advise(scenario, settings, memo=memo)
    found = words.finding(advice).in_words()
    policy = _policy_of(advice, comparison)
    lead = lead_of(comparison) if policy is None else policy
    card = score(scenario, memo=memo) if scenario.objectives else None
    # Both pages keep to one level of risk.
    stated = () if card or advice.risk.default else (advice.risk,)
    steps = steps_summary(comparison, lead, memo, stated)
    more = _appendix(comparison, lead, memo) if appendix else None
    charts = [advice_figures.chart(advice, row_height=66), *(steps[1:] if steps else ())]
    # The policies have a table of their own, on the second page.
    catches = [row for row in advice.table if row.held or row is advice.chosen]
    caveats = words.notes(advice)
    return printed(
        "report.html",
        scenario.model_copy(update={"advice": _asked(advice)}),
        kind="brief",
        command="report",
        changes=changes_words(scenario),
        found=replace(found, detail=found.detail.removesuffix(words.CAUTION)),
        picked=advice.recommended is not None,
        reason=advice.reason,
        caveats=[*[UNSAFE] * scenario.history.unsafe, *caveats],
        outlook=charts[0],
        rebuilding=words.rebuilding_words(advice),
        options=rows.options_grid(advice, catches),
        years=rows.years_grid(advice),
        matrix=rows.matrix_grid(advice, "under_limit"),
        period=period(scenario),
        policies=finding_of(comparison, lead),
        overview=table_of(comparison, "overview"),
        verdict=card and scorecard_finding(card),
        scorecard=card and scorecard_grid(card),
        steps=steps,
        notes=[note for note in comparison.notes if note not in caveats],
        appendix=more,
        figures=[chart.figure for chart in (*charts, *(more["charts"] if more else ()))],
        plotly=Markup(plotly_script()),
    )

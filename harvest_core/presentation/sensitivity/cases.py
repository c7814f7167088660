"""Named cases side by side: the growth laws, and the cases of the stress test."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...scenario import with_changes
from ...scenario.numbers import chance
from ...studies.sensitivity import GROWTH_CASES
from ...support.arrays import Floats
from ..common import (
    Chart,
    Finding,
    Grid,
    Json,
    axis,
    figure,
    line,
    listed,
    magnitude,
    plain,
    points,
)
from .common import GIVES_UP, Display, Runs, loss, span_of

# Greys and dashes, because colours belong to the policies.
_STROKES = [
    (colour, dash) for colour in ("#16262f", "#7d8f99") for dash in ("solid", "dash", "dot")
]


def _dots(runs: Runs, names: Sequence[str], measure: str, title: str, caption: str) -> Chart:
    scale = runs.scale(measure)
    count = len(runs.labels)
    data = []
    for place, values in enumerate(runs.values(measure) / scale.divisor):
        style = runs.styles[place]
        rows = np.arange(len(names)) + 0.5 * (place - (count - 1) / 2) / count
        marker = {"symbol": style.symbol, "color": style.colour, "size": 11}
        data.append(
            points(
                values,
                rows,
                runs.labels[place],
                marker,
                hovertemplate="%{x:,.4~r}",
                cliponaxis=False,
            )
        )
    ticks: Json = {
        "tickvals": list(range(len(names))),
        "ticktext": [plain(name).replace(" (", "<br>(") for name in names],
    }
    layout = {
        "xaxis": axis(scale.title(title), rangemode="tozero"),
        "yaxis": axis(range=[len(names) - 0.5, -0.5], automargin=True, zeroline=False, **ticks),
        "showlegend": True,
    }
    return Chart(f"cases-{measure}", title, caption, figure(data, 130 + 42 * len(names), **layout))


def growth_laws(runs: Runs, measure: str) -> Display:
    """The `runs` of `GROWTH_CASES`, compared on the measure with the key `measure`."""
    scenario = runs.scenario
    names = list(GROWTH_CASES)
    capacity = scenario.stock.K
    x = np.linspace(1e-6, 1, 201)
    accurate = {"simulation.method": "accurate"}
    laws = [
        with_changes(scenario.alone(), case | accurate).stock.law for case in GROWTH_CASES.values()
    ]
    curves = [capacity * x * law(x) for law in laws]
    stock = magnitude("biomass", capacity, scenario)
    rate = magnitude("biomass a year", np.max(curves), scenario)
    data = [
        line(x * capacity / stock.divisor, curve / rate.divisor, name, colour, dash=dash)
        for name, curve, (colour, dash) in zip(names, curves, _STROKES, strict=True)
    ]
    layout = {"xaxis": axis(stock.title("Stock")), "yaxis": axis(rate.title("Natural growth"))}
    caption = (
        "The five generalized logistic cases of Brites (2022), and Gompertz, all with your r and K."
    )
    chosen = runs.measures[measure]
    scale = runs.scale(measure)
    charts = [
        Chart("laws", "Growth curves", caption, figure(data, 380, **layout)),
        _dots(runs, names, measure, chosen.label, chosen.help),
    ]
    values = runs.values(measure)
    lost = runs.values(GIVES_UP)
    rows = [
        [
            name,
            *(
                "–" if np.isnan(v) else f"{scale.number(v)}\ngives up {loss(g)}"
                for v, g in zip(column, gaps, strict=True)
            ),
        ]
        for name, column, gaps in zip(names, values.T, lost.T, strict=True)
    ]
    grid = Grid("Growth laws compared", [scale.title(chosen.label), *runs.labels], rows)
    lead = runs.lead()
    profits = runs.values("expected_profit")[runs.lead()]
    ends = [runs.worth.amount(pick(profits)) for pick in (np.nanmin, np.nanmax)]
    detail = [runs.risk_of(lead), runs.cause_of_gap(lead)]
    if np.isfinite(lost[lead]).any():
        detail.insert(0, f"It gives up {span_of(lost[lead])} against each law's optimum.")
    finding = Finding(
        f"Depending on the growth law, {runs.labels[lead]} {runs.worth.verb} from "
        f"{ends[0]} to {ends[1]}.",
        " ".join(filter(None, detail)),
    )
    return Display(finding, charts, grid, runs.failures())


def stress(runs: Runs, names: Sequence[str], fitted: bool = False) -> Display:
    """Regret and risk in each of the `runs`, whose cases have these `names`.

    `fitted` says that the last cases come from a fit.
    """
    regret = runs.values(GIVES_UP)
    risk = runs.values("risk_ever")
    worth = runs.worth
    rows = [
        [
            name
            + (
                f"\nits optimum {worth.verb} {worth.amount(run['optimum'])}"
                if "optimum" in run
                else ""
            ),
            *(
                "–" if np.isnan(r) else f"{loss(g)}\nrisk {chance(r)}"
                for g, r in zip(regrets, risks, strict=True)
            ),
        ]
        for name, run, regrets, risks in zip(names, runs.runs, regret.T, risk.T, strict=True)
    ]
    meaning = (
        f"Regret is the simulated {worth.noun} given up against the optimum that knows the true "
        "stock. It does not foresee bad years or creep, so a policy may beat it there."
    )
    grid = Grid(
        title="Regret and risk",
        headers=["Regret in this case", *runs.labels],
        rows=rows,
        caption=f"{meaning} Risk: {runs.measures['risk_ever'].help} Darker cells are riskier.",
        shades=[[None, *(None if np.isnan(r) else float(r) for r in risks)] for risks in risk.T],
    )
    planned = (
        "Every policy was planned for your scenario, and keeps its absolute efforts and thresholds."
    )
    if fitted and runs.scenario.uncertain:
        planned += (
            " Each case of the fit is one stock, taken as known, so it can show less risk than "
            "“As planned”, which counts all the plausible stocks."
        )
    charts = [
        _dots(runs, names, GIVES_UP, "Regret", f"{meaning} {planned}"),
        _dots(
            runs,
            names,
            "risk_ever",
            "Risk of ever being under the limit",
            "The limit keeps its absolute value, or in a case of the fit its share of K."
            if fitted
            else "The limit keeps its absolute value.",
        ),
    ]
    found = _stress_finding(runs, names, regret, risk)
    return Display(
        replace(found, detail=f"{found.detail} {planned}"), charts, grid, runs.failures()
    )


def _stress_finding(runs: Runs, names: Sequence[str], regret: Floats, risk: Floats) -> Finding:
    labels = runs.labels
    highest = np.nanmax(risk, axis=1)
    worst = chance(highest.max())
    at_worst = np.array([[chance(r) == worst for r in row] for row in np.nan_to_num(risk, nan=-1)])
    cases = [name for name, column in zip(names, at_worst.T, strict=True) if column.any()]
    where = f"{len(cases)} of the {len(names)} cases"
    if len(cases) <= 2:
        where = f"the case{'s' * (len(cases) > 1)} " + listed([f"“{name}”" for name in cases])
    hit = [label for label, row in zip(labels, at_worst, strict=True) if row.any()]
    who = "every policy" if len(hit) == len(labels) > 1 else listed(hit)
    if at_worst.sum() < len(hit) * len(cases):
        where = "at least one case"
    headline = f"The worst risk of ever going under the limit is {worst}: for {who}, in {where}."
    if not highest.max():
        headline = "No simulated future goes under the limit in any of these cases."
    detail = []
    if len(hit) < len(labels):
        safest = int(highest.argmin())
        detail.append(
            f"{labels[safest]} is safest, at {chance(highest[safest])} in its worst case."
        )
    if not np.isfinite(regret).any():
        return Finding(headline, " ".join([*detail, "The optimum gains nothing in any of them."]))
    lost = np.nan_to_num(regret, nan=-np.inf).max(axis=1)
    sturdy = int(lost.argmin())
    frail = int(lost.argmax())
    noun = runs.worth.noun
    if lost[sturdy] > 100 and runs.scenario.priced:
        detail.append("Every policy here loses money in its worst case.")
    elif sturdy == frail:
        detail.append(f"{labels[sturdy]} gives up at most {loss(lost[sturdy])} of the {noun}.")
    else:
        detail.append(
            f"In its worst case {labels[sturdy]} gives up least, {loss(lost[sturdy])} of the "
            f"{noun} (its worst risk is {chance(highest[sturdy])}); "
            f"{labels[frail]} gives up as much as {loss(lost[frail])}."
        )
    return Finding(headline, " ".join(detail))

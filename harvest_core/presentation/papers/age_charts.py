"""Charts of the age-structured model. All but `scan` need a stock that can replace itself."""

from dataclasses import replace

import numpy as np

from ...age import PATTERNS, AgeStudy, Cycle, Trajectory
from ..common import (
    INK,
    SEA,
    Chart,
    Json,
    Panels,
    axis,
    figure,
    heat,
    label,
    line,
    marked,
    policy_line,
    rule_across,
    style_of,
    tint,
)

_STYLES = dict(zip(PATTERNS, map(style_of, ("constant", "smoothed", "pulse")), strict=True))
_THIN_TO_THICK = [
    [0, "#b35806"],
    [0.25, "#f1a340"],
    [0.5, "#f7f7f7"],
    [0.75, "#6baed6"],
    [1, "#08306b"],
]


def properness(study: AgeStudy) -> list[Chart]:
    """J″ against the period of a swing; no chart where the test does not apply."""
    if study.curvature is None:
        return []
    periods = study.periods
    values = study.curvatures
    proven = study.justified_period
    inside = periods <= proven
    beyond = periods >= proven
    data = [
        line(periods[inside], values[inside], "Where the test is proven", SEA, width=2.5),
        line(
            periods[beyond], values[beyond], "Beyond the fertile span", SEA, dash="dot", width=1.3
        ),
        marked(study.fishing.period, study.curvature, "Your period", INK)
        | {"textposition": "top left"},
    ]
    # A resonance beyond the proven periods can dwarf them.
    shown = np.append(values[inside], [study.curvature, 0])
    margin = 0.2 * (np.ptp(shown) or 1)
    layout = {
        "xaxis": axis("Period of the swing in effort (years)", rangemode="tozero"),
        "yaxis": axis("J″", range=[shown.min() - margin, shown.max() + margin]),
        "shapes": [rule_across("y", 0, INK, "solid")],
    }
    caption = (
        "The paper's properness test. Above the line, a small sine wave around the best constant "
        "effort earns more than that effort: by ½ J″ ε² a year for a swing of ε."
    )
    return [Chart("properness", "Does a small swing pay?", caption, figure(data, 340, **layout))]


def profit_curve(study: AgeStudy) -> Chart:
    """The profit a year at equilibrium, against constant effort."""
    assert study.best is not None
    ages = study.ages
    best = study.best
    efforts = np.linspace(0, min(ages.greatest_effort(), max(4 * best.effort, 0.05)), 61)
    profits = [ages.equilibrium(float(v)).profit for v in efforts]
    colour = _STYLES["constant"].colour
    data = [
        line(efforts, profits, "Profit", colour, width=2.5),
        marked(best.effort, best.profit, "Best", colour),
    ]
    layout = {
        "xaxis": axis("Constant effort (a year)"),
        "yaxis": axis("Profit a year"),
        "showlegend": False,
    }
    caption = "Profit at equilibrium. Too much effort leaves too few breeders."
    return Chart(
        "age-profit", "Profit against constant effort", caption, figure(data, 320, **layout)
    )


def age_distribution(study: AgeStudy) -> Chart:
    """The fish of each age at equilibrium, above what each age does."""
    assert study.best is not None
    model = study.model
    ages = study.ages
    corners = np.add.outer([model.min_age, model.fertile_from, model.fertile_to], [-1e-6, 1e-6])
    a = np.union1d(np.linspace(0, model.max_age, 151), corners.clip(0, model.max_age))
    fished, unfished = (
        state.births * ages.survival(state.effort, state.crowding_mortality, a)
        for state in (study.best, ages.equilibrium(0.0))
    )
    panels = Panels(["Fish of each age", "What each age does (1 is the most)"], row_height=150)
    fertile = (a >= model.fertile_from) & (a <= model.fertile_to)
    fill = {"fill": "tozeroy", "fillcolor": tint(SEA, 0.15)}
    data: list[Json] = [
        line(a, fished, "At the best constant effort", SEA, **fill, **panels.at(0)),
        line(a, unfished, "Unfished", SEA, dash="dash", width=1.3, **panels.at(0)),
        line(a, fertile * 1.0, "Fertility", "#009E73", **panels.at(1)),
        line(a, model.size(a), "Size", INK, dash="dot", **panels.at(1)),
        line(a, (a >= model.min_age) * 1.0, "Selectivity", "#D55E00", dash="dash", **panels.at(1)),
    ]
    caption = (
        "The equilibrium age distribution, with the ages that breed and those that the gear takes."
    )
    return Chart(
        "ages",
        "The age distribution",
        caption,
        panels.figure(data, "Age (years)", [0, model.max_age]),
    )


def through_time(histories: dict[str, Trajectory]) -> Chart:
    """Effort, biomass and catch in each of the `histories`, whose keys are those of `PATTERNS`."""
    panels = Panels(["Effort (a year)", "Biomass", "Catch a year"], row_height=120)
    data = [
        policy_line(history.times, values, PATTERNS[name], _STYLES[name], width=1.6)
        | panels.at(row)
        | {"legendgroup": name, "showlegend": row == 0}
        for name, history in histories.items()
        for row, values in enumerate((history.effort, history.biomass, history.catch))
    ]
    years = [0, float(histories["constant"].times[-1])]
    caption = "Each starts from the equilibrium of the best constant effort."
    return Chart("age-time", "Through time", caption, panels.figure(data, "Year", years))


def best_cycle(histories: dict[str, Trajectory]) -> Chart:
    """The `histories` named "constant" and "cycle", through time."""
    chart = through_time({name: histories[name] for name in ("constant", "cycle")})
    return replace(chart, name="best-cycle", title="The best cycle beside constant effort")


def cohorts(study: AgeStudy, history: Trajectory, pattern: str) -> Chart:
    """Each age against its equilibrium through time. `pattern` is its key in `PATTERNS`."""
    when, who = (
        slice(None, None, 1 + n // most)
        for n, most in zip(history.density.shape, (240, 100), strict=True)
    )
    ratio = history.density[when, who] / np.maximum(history.density[0, who], 1e-300)
    excess = np.clip(100 * (ratio - 1), -100, 1e4)
    reach = max(float(np.percentile(np.abs(excess), 99.5)), 1)
    trace = heat(
        history.times[when],
        history.ages[who],
        excess.T,
        "Against equilibrium (%)",
        "Year %{x:.1f}, age %{y:.1f}: %{z:+.1f}%",
        colorscale=_THIN_TO_THICK,
        zmin=-reach,
        zmax=reach,
    )
    entry = study.model.min_age
    layout = {
        "xaxis": axis("Year"),
        "yaxis": axis("Age (years)"),
        "shapes": [rule_across("y", entry, INK)],
        "annotations": [
            label("Minimum age", 0, entry, xanchor="left", yanchor="bottom", colour=INK)
        ],
    }
    caption = (
        "Each diagonal is one cohort growing older: blue where it is unusually strong, orange "
        "where weak."
    )
    return Chart(
        "cohorts", f"Cohorts: {PATTERNS[pattern].lower()}", caption, figure([trace], 340, **layout)
    )


def scan(cycle: Cycle) -> Chart:
    """The best gain over constant effort that was found at each period."""
    data = [line(cycle.scanned_periods, 100 * np.array(cycle.scanned_gains), "First scan", SEA)]
    if cycle.pays:
        data.append(marked(cycle.period, 100 * cycle.gain, "Best found", INK))
    layout = {
        "xaxis": axis("Period (years)"),
        "yaxis": axis("Gain over constant effort (%)"),
        "showlegend": False,
    }
    caption = (
        "The gain of the best cycle tried at each period. Peaks come where the cycle keeps step "
        "with the generations, so that strong cohorts breed before they are fished."
    )
    return Chart("cycle-scan", "Gain by period", caption, figure(data, 260, **layout))

"""One parameter over a range, and two as a map."""

from collections import Counter

import numpy as np

from ...scenario.numbers import chance
from ...studies.sensitivity import VARIABLES, Axis, present_values
from ..common import (
    INK,
    Chart,
    Finding,
    Json,
    Panels,
    axis,
    figure,
    heat,
    listed,
    marked,
    plain,
    points,
    policy_line,
    rule_across,
    shown,
    tint,
    title_of,
)
from .common import GIVES_UP, Display, Runs, loss, span_of


def _title(runs: Runs, varied: Axis) -> str:
    number = VARIABLES[varied.key]
    unit = runs.scenario.units.fill(number.unit)
    return f"{title_of(number)}, {unit}" if unit else title_of(number)


def is_logarithmic(low: float, high: float) -> bool:
    """Whether a range from `low` to `high` is wide enough for a logarithmic axis."""
    return min(low, high) > 0 and max(low / high, high / low) >= 50


def _axis_type(varied: Axis) -> Json:
    log = is_logarithmic(varied.values[0], varied.values[-1])
    return {"type": "log" if log else "linear", "exponentformat": "e", "minexponent": 4}


def _range(varied: Axis) -> str:
    number = VARIABLES[varied.key]
    ends = (shown(number, float(value)) for value in (varied.values[0], varied.values[-1]))
    unit = f" ({number.unit})" if number.unit in ("share of K", "× r/q") else ""
    return f"{title_of(number)} goes from {' to '.join(ends)}{unit}"


def _winners(runs: Runs) -> str:
    wins = Counter(run["best"][0] for run in runs.runs if run.get("best"))
    if not wins:
        return ""
    (place, count) = wins.most_common(1)[0]
    total = wins.total()
    tied = sum(len(run["best"]) > 1 for run in runs.runs if run.get("best", [])[:1] == [place])
    where = "every point" if count == total else f"{count} of the {total} points"
    ties = f" ({tied} of them ties)" if tied else ""
    words = f"{runs.labels[place]} is the {runs.worth.best} workable policy at {where}{ties}"
    if closed := [runs.labels[other] for other in _ruled_out(runs)]:
        words += f"; where {listed(closed, 'or')} does better, it is closed too often"
    return words


def _ruled_out(runs: Runs) -> list[int]:
    """The policies that somewhere beat the best workable one, and that a manager could follow."""
    found = set()
    for run in (run for run in runs.runs if run.get("best")):
        profits = [policy["expected_profit"] for policy in run["policies"]]
        found |= {n for n, profit in enumerate(profits) if profit > profits[run["best"][0]]}
    return [place for place in sorted(found) if runs.scenario.policies[place].workable]


def one_parameter(runs: Runs, varied: Axis, measure: str) -> Display:
    """The measure with the key `measure`, and what is given up, along the `varied` parameter."""
    keys = list(dict.fromkeys([measure, GIVES_UP]))
    panels = Panels(
        [runs.scale(key).title(runs.measures[key].label) for key in keys], row_height=210
    )
    data = []
    for row, key in enumerate(keys):
        for place, values in enumerate(runs.values(key) / runs.scale(key).divisor):
            trace = policy_line(varied.values, values, runs.labels[place], runs.styles[place])
            trace["marker"]["maxdisplayed"] = 0 if len(varied.values) <= 30 else 12
            data.append(
                trace | panels.at(row) | {"legendgroup": str(place), "showlegend": row == 0}
            )
    now = present_values(runs.scenario)[varied.key]
    inside = min(varied.values) <= now <= max(varied.values)
    shapes = [rule_across(f"x{panels.suffix(row)}", now) for row in range(len(keys) * inside)]
    picture = panels.figure(data, _title(runs, varied), None, shapes=shapes, showlegend=True)
    for row in range(len(keys)):
        picture["layout"][f"xaxis{panels.suffix(row)}"] |= _axis_type(varied)
        picture["layout"][f"yaxis{panels.suffix(row)}"].pop("range")
    caption = runs.measures[measure].help
    if inside:
        caption += " The dotted line is your scenario."

    chart = Chart("one", "Over the range", caption, picture)
    return Display(_over_the_range(runs, varied), [chart], None, runs.failures())


def _over_the_range(runs: Runs, varied: Axis) -> Finding:
    lead = runs.lead()
    noun = runs.worth.noun
    lost = runs.values(GIVES_UP)[lead]
    touched = runs.touched()
    outcome = "the optimum gains nothing"
    if not touched:
        outcome = f"it hardly moves any policy's {noun} or risk"
    elif np.isfinite(lost).any():
        outcome = f"{runs.labels[lead]} gives up {span_of(lost)} of the optimum's {noun}"
    profits = runs.values("expected_profit")
    spread = np.nanmax(profits, axis=1) - np.nanmin(profits, axis=1)
    detail = []
    if touched and (spread <= 5e-4 * np.nanmax(np.abs(profits))).all():
        detail.append(f"Over this range it hardly moves any policy's {noun}.")
    elif touched and lead not in touched:
        detail.append(f"It moves only the optimum, and not the {noun} of {runs.labels[lead]}.")
    winners = _winners(runs)
    detail += [runs.risk_of(lead), runs.cause_of_gap(lead), f"{winners}." if winners else ""]
    return Finding(f"As {_range(varied)}, {outcome}.", " ".join(filter(None, detail)))


def two_parameters(runs: Runs, across: Axis, up: Axis) -> Display:
    """The runs go through `up` fastest."""
    shape = (len(across.values), len(up.values))
    lost = runs.values(GIVES_UP)
    best = np.array([(run.get("best") or [-1])[0] for run in runs.runs])
    tied = np.array([len(run.get("best", [])) > 1 for run in runs.runs])
    given_up = np.where(best >= 0, lost[best, np.arange(best.size)], np.nan)
    if not np.isfinite(given_up).any():
        finding = Finding(
            f"There is no workable policy with a {runs.worth.noun} to map.",
            "Add one in Compare, or move the ranges.",
        )
        return Display(finding, [], None, runs.failures())

    count = len(runs.labels)
    steps = [
        [(i + end) / count, tint(style.colour, 0.3)]
        for i, style in enumerate(runs.styles)
        for end in (0, 1)
    ]
    winner = np.where(best >= 0, best, np.nan).reshape(shape).T
    fixed = {"zmin": -0.5, "zmax": count - 0.5, "showscale": False, "hoverinfo": "skip"}
    data = [
        heat(across.values, up.values, winner, "", "", colorscale=steps, **fixed)
        | {"hovertemplate": ""}
    ]
    x, y = (values.ravel() for values in np.meshgrid(across.values, up.values, indexing="ij"))
    for place in np.unique(best[best >= 0]):
        won = best == place
        style = runs.styles[place]
        marker = {"symbol": style.symbol, "color": style.colour, "size": 8}
        words = [f"gives up {loss(value)}" for value in given_up[won]]
        data.append(
            points(x[won], y[won], runs.labels[place], marker, text=words, hovertemplate="%{text}")
        )
    if tied.any():
        ring = {"symbol": "circle-open", "size": 15, "color": INK}
        others = [
            "ties with " + plain(", ".join(runs.labels[i] for i in run["best"][1:]))
            for run, tie in zip(runs.runs, tied, strict=True)
            if tie
        ]
        data.append(points(x[tied], y[tied], "A tie", ring, text=others, hovertemplate="%{text}"))

    def axes() -> Json:
        return {
            f"{side}axis": axis(
                _title(runs, varied), showgrid=False, zeroline=False, **_axis_type(varied)
            )
            for side, varied in zip("xy", (across, up), strict=True)
        }

    hover = "%{x:.4~g}, %{y:.4~g}: %{z:.2f}%"
    losses = [heat(across.values, up.values, given_up.reshape(shape).T, "Given up (%)", hover)]
    now = [present_values(runs.scenario)[varied.key] for varied in (across, up)]
    if all(min(v.values) <= at <= max(v.values) for v, at in zip((across, up), now, strict=True)):
        losses.append(marked(now[0], now[1], "", "#D55E00"))
    charts = [
        Chart(
            "winners",
            f"Which workable policy {runs.worth.verb} most",
            f"The {runs.worth.best} workable policy.",
            figure(data, 420, showlegend=True, **axes()),
        ),
        Chart(
            "losses",
            "What the winner gives up",
            "Against the optimum. The dot is your scenario.",
            figure(losses, 400, **axes()),
        ),
    ]
    risks = runs.values("risk_ever")[best, np.arange(best.size)][best >= 0]
    detail = (
        f"The winner gives up {span_of(given_up)} as {_range(across)} and {_range(up)}. Its risk "
        f"of ever taking the stock under the limit reaches {chance(risks.max())}."
    )
    return Display(Finding(f"{_winners(runs)}.", detail), charts, None, runs.failures())

"""Every parameter a quarter lower and a quarter higher."""

from collections.abc import Sequence

import numpy as np

from ...errors import HarvestError
from ...studies.sensitivity import TORNADO_SHARE, VARIABLES, present_values
from ..common import INK, Chart, Finding, axis, figure, packed, plain, rule_across, title_of
from .common import Display, Runs


def tornado_display(runs: Runs, keys: Sequence[str], measure: str, place: int) -> Display:
    """Bars for the measure with the key `measure`, under the policy at this `place`.

    The runs are the scenario itself, and then each of the dotted `keys` lower and higher.
    """
    scale = runs.scale(measure)
    name = runs.measures[measure].label
    label = runs.labels[place]
    values = runs.values(measure)[place] / scale.divisor
    base = values[0]
    ends = values[1:].reshape(-1, 2)
    if np.isnan(base):
        raise HarvestError(
            f'{label} has no "{name}" in this scenario. Choose another measure or policy.'
        )
    lows = np.fmin(np.fmin(*ends.T), base)
    highs = np.fmax(np.fmax(*ends.T), base)
    order = np.argsort(highs - lows, kind="stable")
    titles = [title_of(VARIABLES[keys[i]]) for i in order]
    sides = (("lower", "#E69F00", "/"), ("higher", "#0072B2", ""))
    data = [
        {
            "type": "bar",
            "orientation": "h",
            "name": f"{TORNADO_SHARE:.0%} {word}",
            "y": list(map(plain, titles)),
            "x": packed(ends[order, side] - base),
            "base": base,
            "customdata": packed(ends[order, side]),
            "marker": {
                "color": colour,
                "pattern": {"shape": hatch, "fillmode": "overlay", "solidity": 0.15},
            },
            "hovertemplate": "%{y}: %{customdata:,.4~r}",
        }
        for side, (word, colour, hatch) in enumerate(sides)
    ]
    layout = {
        "xaxis": axis(scale.title(name), zeroline=False),
        "yaxis": axis(automargin=True, showgrid=False, dtick=1),
        "barmode": "group",
        "bargap": 0.25,
        "shapes": [rule_across("x", base, INK, "solid")],
    }
    caption = (
        f"{runs.measures[measure].help} The line is your scenario. Stocks and efforts "
        "written as shares of K or multiples of r/q move with them; those in tonnes or F stay."
    )
    chart = Chart("tornado", "Tornado", caption, figure(data, 110 + 30 * len(keys), **layout))

    def number(value: float) -> str:
        return f"{scale.number(value * scale.divisor)} {scale.unit}".replace(" %", "%").strip()

    top = order[-1]
    noun = runs.measures[measure].in_a_sentence
    finding = Finding(
        f"{titles[-1]} matters most: under {label}, ±{TORNADO_SHARE:.0%} moves the {noun} from "
        f"{number(lows[top])} to {number(highs[top])}.",
        f"It is {number(base)} in your scenario. Next come {titles[-2]} and {titles[-3]}.",
    )
    if lows[top] == highs[top]:
        finding = Finding(
            "No parameter moves this result.", f"Under {label}, the {noun} stays at {number(base)}."
        )
    notes = [*runs.failures(), *_limits(runs, keys)]
    idle = [t for t, i in zip(titles, order, strict=True) if highs[i] - lows[i] <= 1e-4 * abs(base)]
    if 0 < len(idle) < len(titles):
        notes.append(f"Too slight to matter here: {', '.join(idle)}.")
    return Display(finding, [chart], None, notes)


def _limits(runs: Runs, keys: Sequence[str]) -> list[str]:
    values = present_values(runs.scenario)
    stopped = [
        key
        for key in keys
        for share in (1 - TORNADO_SHARE, 1 + TORNADO_SHARE)
        if not VARIABLES[key].low <= values[key] * share <= VARIABLES[key].high
    ]
    groups = {
        "Left out because they are 0": [key for key in values if key not in keys],
        "Moved only to the end of their range": stopped,
    }
    return [
        f"{reason}: {', '.join(title_of(VARIABLES[key]) for key in group)}."
        for reason, group in groups.items()
        if group
    ]

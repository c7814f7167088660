"""The steps down from the optimum to one policy."""

import textwrap
from dataclasses import replace

from ...evaluation import Comparison
from ...scenario import Scenario
from ...studies.strategy import Step, Steps
from ..common import (
    INK,
    MUTED,
    SEA,
    Chart,
    Json,
    Magnitude,
    axis,
    decimals_for,
    figure,
    label,
    plain,
    styled,
    worth_of,
)

_UNAVOIDABLE = "#9db1bc"


def scale_of(steps: Steps, scenario: Scenario) -> Magnitude:
    """A unit that suits both the optimum and the whole fall, to three digits of that."""
    top = steps.steps[0].value
    fall = max(1e-3 * abs(top), *(top - step.value for step in steps.steps))
    scale = worth_of(scenario).magnitude(max(abs(top), fall))
    return replace(scale, decimals=decimals_for(fall / scale.divisor, 3))


def top_of(steps: Steps, comparison: Comparison) -> str:
    """A later step's policy stands in for an optimum that it beats, and has no row in the table."""
    stands_in = steps.steps[0].value != comparison.optimum.expected_profit
    return "the best policy tried" if stands_in else "the optimum"


def cost_words(step: Step, scale: Magnitude, between: str = " ") -> str:
    """The change from the step before, with its error."""
    if not step.cost:
        return "nothing"
    size = scale.number(abs(step.cost))
    signed = size if not size.strip("0.") else f"{'−' if step.cost > 0 else '+'}{size}"
    return f"{signed}{between}± {scale.error(step.error)}"


def chart(steps: Steps, comparison: Comparison, names: list[str], caption: str) -> Chart:
    """`names` are those of the four falls."""
    worth = worth_of(comparison.scenario)
    scale = scale_of(steps, comparison.scenario)
    result, style = list(styled(comparison))[steps.place]
    top = steps.steps[0].value
    falls = steps.steps[1:]
    levels = [(step.value - top) / scale.divisor for step in steps.steps]
    starts = [*levels[:-1], 0.0]
    ends = [*levels[1:], levels[-1]]
    texts = [cost_words(step, scale, "\n") for step in falls]
    texts.append(scale.number(steps.steps[-1].value - top))
    titles = [*names, f"In all: {textwrap.shorten(result.label, 30, placeholder='…')}"]
    bars: Json = {
        "type": "bar",
        "x": list(range(len(titles))),
        "base": starts,
        "y": [end - start for start, end in zip(starts, ends, strict=True)],
        "width": 0.62,
        "marker": {"color": [_UNAVOIDABLE] * 3 + [SEA, style.colour]},
        "hovertext": [
            plain(f"{t}: {w}".replace("\n", " ")) for t, w in zip(titles, texts, strict=True)
        ],
        "hoverinfo": "text",
    }
    joints = [
        {"type": "line", "x0": n - 0.31, "x1": n + 1.31, "y0": level, "y1": level}
        | {"line": {"color": MUTED, "width": 1, "dash": "dot"}}
        for n, level in enumerate(levels[1:])
    ]
    notes = [
        label("", n, min(start, end), yanchor="top", colour=INK) | {"text": _lines(text)}
        for n, (start, end, text) in enumerate(zip(starts, ends, texts, strict=True))
    ]
    zero = top_of(steps, comparison).capitalize()
    notes.append(label(zero, 0, 0, xref="paper", xanchor="left", yanchor="bottom"))
    depth = -min(levels) or 1.0
    ticks = [_lines(textwrap.fill(title, 9, break_long_words=False)) for title in titles]
    layout = {
        "xaxis": axis(tickvals=bars["x"], ticktext=ticks, tickangle=0, showgrid=False)
        | {"zeroline": False, "automargin": True, "tickfont": {"size": 11}, "range": [-0.5, 4.5]},
        "yaxis": axis(scale.title(worth.noun.capitalize()), range=[-1.25 * depth, 0.1 * depth])
        | {"zerolinecolor": INK, "automargin": True},
        "margin": {"l": 56, "r": 6, "t": 10, "b": 60},
    }
    drawn = figure([bars], 300, shapes=joints, annotations=notes, showlegend=False, **layout)
    return Chart("steps", f"Where the {worth.noun} goes", caption, drawn)


def _lines(text: str) -> str:
    return "<br>".join(map(plain, text.splitlines()))

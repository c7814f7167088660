"""One small chart for each objective: every policy in every model, beside the level."""

import textwrap

from ...evaluation import Scorecard
from ..common import (
    ALERT,
    Chart,
    Json,
    axis,
    figure,
    label,
    magnitude,
    plain,
    points,
    rule_across,
    sentence_of,
    styles_for,
    tint,
)

_KINDS = {"mean_catch": "biomass a year", "mean_profit": "money a year"}


def charts_caption(card: Scorecard) -> str:
    """For all the charts of `objective_charts` together."""
    if not card.scenario.models:
        return "The shaded side fails."
    return (
        "A large symbol is a policy over the reference models. Each dot is one of those, and each "
        "ring a robustness model. The shaded side fails."
    )


def objective_charts(card: Scorecard) -> list[Chart]:
    """In the objectives' order."""
    return [_chart(card, place) for place in range(len(card.criteria))]


def _chart(card: Scorecard, place: int) -> Chart:
    criterion = card.criteria[place]
    values = [model.marks[place].value for one in card.policies for model in one.models]
    divisor = 0.01
    title = ""
    if kind := _KINDS.get(criterion.measure):
        scale = magnitude(kind, max(map(abs, [*values, criterion.level])), card.scenario)
        divisor = scale.divisor
        title = scale.unit
    level = criterion.level / divisor
    ends = [0, level, *(value / divisor for value in values)]
    margin = 0.06 * (max(ends) - min(ends)) or 1.0
    low, high = min(ends) - margin, max(ends) + margin
    data: list[Json] = []
    names = []
    styles = styles_for([one.policy.kind for one in card.policies])
    suffix = "" if kind else "%"
    for row, (standing, style) in enumerate(zip(card.policies, styles, strict=True)):
        dots = {
            "color": tint(style.colour, 0.6),
            "size": 7,
            "symbol": ["circle" if model.share else "circle-open" for model in standing.models],
        }
        own = {"color": style.colour, "size": 13, "symbol": style.symbol}
        each = [model.marks[place].value / divisor for model in standing.models]
        hover = f"%{{text}}: %{{x:,.3~r}}{suffix}<extra></extra>"
        texts = [plain(model.name) for model in standing.models]
        pooled = [standing.marks[place].value / divisor]
        data += [
            points(each, [row] * len(each), "", dots, text=texts, hovertemplate=hover),
            points(pooled, [row], "", own, text=[plain(standing.label)], hovertemplate=hover),
        ]
        name = textwrap.shorten(standing.label, 44, placeholder="…")
        names.append(label(name, 0, row - 0.42, xref="paper", xanchor="left"))
    failing = {"x0": low, "x1": level} if criterion.at_least else {"x0": level, "x1": high}
    shade = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below", **failing}
    layout = {
        "xaxis": axis(title, range=[low, high], ticksuffix=suffix, nticks=6, zeroline=False),
        "yaxis": axis(range=[len(card.policies) - 0.6, -0.75], visible=False),
        "shapes": [
            shade | {"fillcolor": tint(ALERT, 0.07), "line": {"width": 0}},
            rule_across("x", level, ALERT),
        ],
        "annotations": names,
        "margin": {"l": 6, "r": 10, "t": 4, "b": 44},
        "hovermode": "closest",
    }
    drawn = figure(data, 56 + 38 * len(card.policies), showlegend=False, **layout)
    return Chart(f"objective-{place + 1}", sentence_of(criterion, card.scenario), "", drawn)

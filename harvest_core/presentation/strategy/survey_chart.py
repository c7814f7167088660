"""What surveys of each precision and interval are worth."""

from itertools import cycle

from ...studies.strategy import SurveyStudy
from ..common import INK, SEA, Chart, axis, figure, label, line, magnitude, packed
from .rules import every

_LOOKS = (
    (SEA, "circle"),
    ("#d55e00", "square"),
    ("#009e73", "diamond"),
    ("#cc79a7", "triangle-up"),
    ("#e69f00", "x"),
    (INK, "star"),
)


def chart(study: SurveyStudy) -> Chart:
    """A survey's worth a year against its error, with a line for each interval."""
    rows = [row for row in study.rows if row.met and study.without_survey.met]
    scale = magnitude("money", max((abs(row.worth) for row in rows), default=0), study.scenario)
    data = []
    intervals = dict.fromkeys(row.every or 1 for row in rows)
    for interval, (colour, symbol) in zip(intervals, cycle(_LOOKS)):
        own = [row for row in rows if row.every == interval]
        errors = packed([2 * row.worth_error / scale.divisor for row in own])
        trace = line(
            [row.cv or 0 for row in own],
            [row.worth / scale.divisor for row in own],
            f"Survey {every(interval)}",
            colour,
            mode="lines+markers",
            marker={"symbol": symbol, "size": 9, "color": colour},
            error_y={"type": "data", "array": errors, "thickness": 1, "width": 0},
        )
        data.append(trace)
    layout = {
        "xaxis": axis("Survey error (CV)", rangemode="tozero", zeroline=False),
        "yaxis": axis(scale.title("Lead over no survey, a year"), rangemode="tozero")
        | {"zerolinecolor": INK},
        "annotations": [label("No survey", 0, 0, xref="paper", xanchor="left", yanchor="bottom")],
    }
    caption = (
        "Each point is the best rule found for that survey, against the best policy that needs "
        "none, on the same objectives. Bars are two standard errors."
    )
    drawn = figure(data, 340, showlegend=True, **layout)
    return Chart("survey", "What a survey is worth", caption, drawn)

"""The reproduced profits in words, rows and a chart."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from ...scenario import load_scenario
from ...scenario.policies import POLICY_KINDS, period_words
from ...studies.sensitivity import AGREEMENT_PERCENT
from ..common import (
    ALERT,
    SEA,
    Chart,
    Finding,
    Grid,
    Record,
    axis,
    figure,
    fixed,
    points,
    rule_across,
)

_SYMBOLS = {"sigma": "σ", "delta": "δ", "initial": "initial stock", "max_effort": "greatest effort"}


def _case(row: Record) -> str:
    pairs = (change.split(".", 1)[1].split("=") for change in row["changes"].split())
    changes = ", ".join(f"{_SYMBOLS.get(key, key)} = {value}" for key, value in pairs)
    policy = POLICY_KINDS[row["policy"]].title
    policy += f" ({period_words(row['step'])})" if row["step"] else ""
    return f"{policy}, {changes}" if changes else policy


def finding(rows: Sequence[Record]) -> Finding:
    """How many of the reproduction's `rows` agree with the printed profits."""
    agreeing = [abs(row["difference_percent"]) for row in rows if row["agrees"]]
    return Finding(
        f"{len(agreeing)} of the {len(rows)} published profits are reproduced within "
        f"{AGREEMENT_PERCENT}%.",
        f"Half of those are within {np.median(agreeing):.2f}%. The printed figures are means of "
        "1000 coarse Euler paths, so they carry a sampling error and a step's bias of their own. "
        "Ours come from the accurate method.",
    )


def notes(rows: Sequence[Record]) -> list[str]:
    """An explanation for each of the reproduction's `rows` that disagrees."""
    return [
        f"{row['source']}, {_case(row)}: printed {row['published']:.1f}, computed "
        f"{row['computed']:.2f}. {row['explanation']}"
        for row in rows
        if not row["agrees"]
    ]


def _explained(row: Record) -> str:
    if row["explanation"] and row["agrees"]:
        return f"{_case(row)}\n{row['explanation']}"
    return _case(row)


def _difference(row: Record) -> str:
    text = f"{row['difference_percent']:+z.2f}%".replace("-", "−")
    return text if row["agrees"] else f"{text}\ndisagrees"


def grids(rows: Sequence[Record]) -> Iterator[Grid]:
    """The reproduction's `rows`, in a table for each source and preset."""
    headers = ("Case", "Printed", "Computed", "Difference", "Printed sd", "Computed sd")
    for (source, preset), group in groupby(rows, lambda row: (row["source"], row["preset"])):
        scenario = load_scenario(preset)
        lines = [
            (
                _explained(row),
                *(fixed(row[key], 2) for key in ("published", "computed")),
                _difference(row),
                *(fixed(row[key], 2) for key in ("published_sd", "computed_sd")),
            )
            for row in group
        ]
        yield Grid(f"{source}: {scenario.name}, in M {scenario.units.money}", headers, lines)


def chart(rows: Sequence[Record]) -> Chart:
    """How far each of the reproduction's `rows` is from the printed profit, in per cent."""
    data = []
    for agrees, name, marker in (
        (True, "Agrees", {"color": SEA, "size": 7}),
        (False, "Disagrees", {"color": ALERT, "size": 11, "symbol": "x"}),
    ):
        chosen = [(n, row) for n, row in enumerate(rows, 1) if row["agrees"] == agrees]
        hover = {
            "text": [_case(row) for _, row in chosen],
            "hovertemplate": "%{text}: %{y:+.2f}%<extra></extra>",
        }
        gaps = [row["difference_percent"] for _, row in chosen]
        data.append(points([n for n, _ in chosen], gaps, name, marker, **hover))
    layout = {
        "xaxis": axis("Row, in the order of the tables below", zeroline=False),
        "yaxis": axis("Computed against printed (%)"),
        "shapes": [rule_across("y", sign * AGREEMENT_PERCENT) for sign in (-1, 1)],
    }
    caption = f"The dotted lines are at ±{AGREEMENT_PERCENT}%."
    return Chart(
        "validation", "Differences from the printed profits", caption, figure(data, 300, **layout)
    )

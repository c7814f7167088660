"""Who gets the rent under open access: the fleet, the state, or nobody."""

from typing import NamedTuple

from ...evaluation import Comparison, PolicyResult
from ..common import (
    ALERT,
    SEA,
    Chart,
    Grid,
    Json,
    Magnitude,
    axis,
    figure,
    magnitude,
    period,
    plain,
)
from .table import money_in


class Shares(NamedTuple):
    """Discounted. The first two add up to the policy's profit, and all three to the optimum's."""

    fleet: float
    state: float
    nobody: float


_WHO = {
    "The fleet": {"color": SEA},
    "The state": {"color": "#E69F00", "pattern": {"shape": "/"}},
    "Nobody": {"color": "#dde4e8", "line": {"color": ALERT, "width": 0.6}},
}


def is_open(comparison: Comparison) -> bool:
    """Whether any policy is open access."""
    return any(result.transfers for result in comparison.policies)


def shares_of(result: PolicyResult, comparison: Comparison) -> Shares:
    """Who gets this policy's rent, discounted and in the money unit."""
    paid = result.transfers
    state = paid.tax - paid.subsidy if paid else 0.0
    lost = comparison.optimum.expected_profit - result.expected_profit
    nobody = 0.0 if comparison.optimum_is_due else max(lost, 0.0)
    return Shares(fleet=result.expected_profit - state, state=state, nobody=nobody)


def counted(*results: PolicyResult | None) -> str:
    """Words to follow a figure of these policies' profit, if the state has a part in it."""
    paid = [result.transfers for result in results if result and result.transfers]
    said = {
        "tax included": any(one.tax for one in paid),
        "net of the subsidy": any(one.subsidy for one in paid),
    }
    return "".join(f", {words}" for words, applies in said.items() if applies)


def sentence(result: PolicyResult, comparison: Comparison) -> str:
    """Empty for a policy that is not open access."""
    if (paid := result.transfers) is None:
        return ""
    shares = shares_of(result, comparison)
    fleet, tax, subsidy, nobody = (
        money_in(comparison, abs(value))
        for value in (shares.fleet, paid.tax, paid.subsidy, shares.nobody)
    )
    parts = [f"the fleet {'loses' if shares.fleet < 0 else 'keeps'} {fleet}"]
    parts += [f"the state takes {tax} in tax"] * bool(paid.tax)
    parts += [f"the state pays {subsidy} in subsidy"] * bool(paid.subsidy)
    lost = f"; nobody gets the further {nobody} that the optimum makes" * bool(shares.nobody)
    return f"Under {result.label} {' and '.join(parts)}{lost}."


def _scale(comparison: Comparison) -> Magnitude:
    """That of the table's expected profits."""
    results = (*comparison.policies, comparison.optimum)
    return magnitude("money", max(abs(p.expected_profit) for p in results), comparison.scenario)


def grid(comparison: Comparison, marked: int | None = None) -> Grid:
    """A row for each policy. The one at the place `marked` stands out."""
    scale = _scale(comparison)
    rows = []
    for result in comparison.policies:
        figures = [
            scale.number(x) for x in (result.expected_profit, *shares_of(result, comparison))
        ]
        rows.append(
            [result.label, *figures[:-1], "…" if comparison.optimum_is_due else figures[-1]]
        )
    caption = (
        "The rent is revenue less the cost of fishing, which the other tables call profit. It is "
        f"discounted and summed {period(comparison.scenario)}. The state's part is tax less "
        "subsidy. Nobody's is what the optimum would make besides."
    )
    if comparison.scenario.economics.stock_left == "valued":
        caption += " The fleet's part includes the change in what the stock is worth."
    headers = ["Who gets the rent", *(f"{name}\n{scale.unit}" for name in ("The rent", *_WHO))]
    return Grid("Who gets the rent", headers, rows, caption, marked=marked)


def chart(comparison: Comparison) -> Chart:
    """A bar for each policy, parted among the fleet, the state and nobody."""
    scale = _scale(comparison)
    shares = [shares_of(result, comparison) for result in comparison.policies]
    rows = list(range(len(shares)))
    data: list[Json] = [
        {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "x": [one[place] / scale.divisor for one in shares],
            "y": rows,
            "width": 0.45,
            "marker": marker,
            "hovertemplate": "%{x:,.4~r}",
        }
        for place, (name, marker) in enumerate(_WHO.items())
    ]
    # Above each bar, since beside it a name would take a phone's whole width.
    place = {"x": 0, "xref": "paper", "xanchor": "left", "yanchor": "bottom", "showarrow": False}
    names = [
        {"text": plain(result.label), "y": row - 0.22, **place}
        for row, result in enumerate(comparison.policies)
    ]
    picture = figure(
        data,
        90 + 56 * len(rows),
        barmode="relative",
        xaxis=axis(scale.title("Discounted rent")),
        yaxis=axis(visible=False, range=[len(rows) - 0.6, -0.7]),
        annotations=names,
        margin={"l": 10, "r": 14, "t": 30, "b": 46},
    )
    picture["layout"]["legend"]["traceorder"] = "normal"
    caption = (
        "A tax moves rent from the fleet to the state, and is no loss. A subsidy, left of 0, is "
        "paid by the state. What nobody gets is spent on needless effort, or on a thinner stock."
    )
    return Chart("rent", "Who gets the rent", caption, picture)

"""Against today's fishing: the sentences, the rows and the chart of the running difference."""

import numpy as np

from ...evaluation import AgainstToday, Change, Comparison, PolicyResult
from ...scenario import Scenario
from ...scenario.numbers import chance
from ..common import (
    INK,
    Chart,
    Grid,
    Json,
    Magnitude,
    amount,
    axis,
    band,
    calendar,
    figure,
    listed,
    magnitude,
    mass,
    period,
    policy_line,
    range_of,
    rule_across,
    start_of,
    styled,
    year_name,
)
from .rent import counted

TODAY = "today's fishing"
_KINDS = {"profit": "money", "catch": "biomass"}


def quantities_of(scenario: Scenario) -> dict[str, str]:
    """What can be set against today, with the one that the headline is about first."""
    return {"profit": "Profit", "catch": "Catch"} if scenario.priced else {"catch": "Catch"}


def _scale(comparison: Comparison, quantity: str) -> Magnitude:
    """One for all the policies, so that a sentence and the rows round alike."""
    changes = [getattr(one.against_today, quantity) for one in comparison.policies]
    largest = max(max(abs(change.total), change.deepest_loss) for change in changes)
    return magnitude(_KINDS[quantity], largest, comparison.scenario)


def _money(value: float, scenario: Scenario) -> str:
    return amount(float(f"{value:.3g}"), scenario.units.money)


def _course(result: PolicyResult, comparison: Comparison, quantity: str) -> str:
    """As in "it …"."""
    change: Change = getattr(result.against_today, quantity)
    scenario = comparison.scenario
    size = _scale(comparison, quantity).words
    verb = "earns" if quantity == "profit" else "lands"
    if not change.by_year.any():
        return f"{verb} no more and no less in any year"
    gain = f"{size(abs(change.total))} {'more' if change.total > 0 else 'less'}"
    in_all = f"{verb} {'about as much' if change.tie else gain} in all"
    terms = ["discounted"] if quantity == "profit" and scenario.economics.delta else []
    if quantity == "profit" and scenario.economics.stock_left == "valued":
        terms.append("cash only")
    if terms:
        in_all += f" ({', '.join(terms)})"
    if not change.deepest_loss:
        return f"is never behind on average, and {in_all}"
    loss = f"gives up {size(change.deepest_loss)} at first"
    if change.by_year[0] >= 0:
        loss = f"falls {size(change.deepest_loss)} behind at worst"
    ahead = [f"is ahead from {year_name(scenario, change.ahead_from)}"] if change.ahead_from else []
    if change.repaid_in:
        # A policy that fishes in bursts goes on falling behind in single years.
        ahead = ahead if (change.ahead_from or 0) <= change.repaid_in else []
        repaid = f"has repaid the loss in {year_name(scenario, change.repaid_in)}"
        return listed([loss, *ahead, repaid, in_all])
    if ahead:
        return f"{loss} and {ahead[0]} in each single year, but still {in_all}"
    lead = float(change.by_year.cumsum().max())
    return f"{in_all}, after a lead of {size(lead)}" if lead > 0.01 * abs(change.total) else in_all


def headline(result: PolicyResult, comparison: Comparison) -> str:
    """Without its full stop."""
    first, *_ = quantities_of(comparison.scenario)
    course = _course(result, comparison, first) + counted(result, comparison.today)
    # Else a closure that is "never behind" would seem to cost a paying fleet nothing.
    losing = " which loses money from the start," * _loses_money(comparison)
    return f"Against {TODAY},{losing} {result.label} {course}"


def _loses_money(comparison: Comparison) -> bool:
    """Whether today's fishing does in its first year. A subsidy could hide that from the fleet."""
    today = comparison.today
    return bool(today and today.flows and not today.transfers and today.flows.profit[0] < 0)


def details(result: PolicyResult, comparison: Comparison) -> str:
    """The catch beside the money, each boat's profit, and how often the loss is not repaid."""
    assert result.against_today is not None
    assert comparison.today is not None
    assert comparison.today.against_today is not None
    scenario = comparison.scenario
    against = result.against_today
    first, *others = quantities_of(scenario)
    said = [f"In catch, {result.label} {_course(result, comparison, name)}." for name in others]
    usual = comparison.today.against_today.profit_per_boat
    if against.profit_per_boat is not None and usual is not None:
        own, theirs = (_money(x, scenario) for x in (against.profit_per_boat, usual))
        after = " after tax and subsidy" * bool(counted(result, comparison.today))
        said.append(f"Each boat makes {own} in an average year{after}, against {theirs}.")
    changes: dict[str, Change] = {name: getattr(against, name) for name in (first, *others)}
    behind = [
        f"in {name} in {chance(change.never_repaid)}"
        for name, change in changes.items()
        if change.repaid_in and change.never_repaid and change.error
    ]
    if behind:
        behind[0] += " of the futures"
        said.append(f"{result.label} ends behind {listed(behind)}.")
    return " ".join(said)


def baseline_words(comparison: Comparison) -> str:
    """What today's fishing is taken to be."""
    assert comparison.today is not None
    scenario = comparison.scenario
    today = comparison.today
    cash = ""
    if scenario.economics.stock_left == "valued":
        cash = " What is set against it leaves out the worth of the stock that is left."
    if today.policy.baseline:
        return f"Today's fishing is the policy “{today.label}”.{cash}"
    effort = scenario.conversions.words(getattr(today.policy, "effort", 0), "effort")
    if scenario.management.last_catch is None:
        return f"Today's fishing is taken to be a constant {effort}, the stock's own F today.{cash}"
    last = mass(float(scenario.management.last_catch) * scenario.stock.K, scenario)
    bounds = (scenario.fleet.min_effort, scenario.fleet.max_effort)
    how = f"which lands last year's {last} from today's stock"
    if np.isclose(getattr(today.policy, "effort", 0), bounds, rtol=1e-5).any() and any(bounds):
        how = f"the nearest that the fleet can come to last year's {last}"
    return f"Today's fishing is taken to be a constant {effort}, {how}.{cash}"


def grid(comparison: Comparison, quantity: str, marked: int | None = None) -> Grid:
    """A row for each policy, of which the one at the place `marked` stands out.

    `quantity` is a key of `quantities_of`.
    """
    scenario = comparison.scenario
    scale = _scale(comparison, quantity)
    changes = [one.against_today for one in comparison.policies if one.against_today]
    by_boat = quantity == "profit" and any(one.profit_per_boat is not None for one in changes)

    def year(number: int | None) -> str:
        return "never" if number is None else year_name(scenario, number)

    def ahead_from(change: Change) -> str:
        if change.repaid_in and change.deepest_loss and (change.ahead_from or 0) > change.repaid_in:
            return "on and off"
        return (
            year(change.ahead_from) if change.ahead_from or change.total <= 0 else "only at first"
        )

    def cells(result: PolicyResult, against: AgainstToday) -> list[str]:
        change: Change = getattr(against, quantity)
        figures = [
            ("+" if change.total > 0 else "") + scale.number(change.total),
            scale.number(change.deepest_loss),
            ahead_from(change),
            year(change.repaid_in) if change.deepest_loss else "no loss",
            chance(change.never_repaid),
        ]
        if result.policy.baseline:
            figures = ["–"] * len(figures)
        if by_boat:
            each = against.profit_per_boat
            figures.append("–" if each is None else _money(each, scenario))
        return [result.label, *figures]

    headers = [
        f"{quantity.capitalize()} against today",
        scale.title("In all"),
        scale.title("Deepest loss"),
        "Ahead from",
    ]
    headers += ["Repaid in", "Ends behind", *(["A boat's profit, a year"] if by_boat else [])]
    summed = "Profit is discounted to today" if quantity == "profit" else "Catches are added up"
    summed += counted(*comparison.policies) * (quantity == "profit")
    if by_boat:
        summed += ". A boat's is what it keeps, undiscounted; nobody is paid for leaving"
    caption = (
        f"{baseline_words(comparison)} {summed}. Figures are means over the same futures, and "
        f'"never" means not {period(scenario, "within")}. Ends behind is the share of futures in '
        "which the running sum ends under 0."
    )
    rows = [cells(*pair) for pair in zip(comparison.policies, changes, strict=True)]
    return Grid(f"Against today: {quantity}", headers, rows, caption, marked=marked)


def chart(comparison: Comparison, quantity: str, focus: int) -> Chart:
    """Every policy's running sum, and the band of the one at the place `focus`.

    `quantity` is a key of `quantities_of`.
    """
    scenario = comparison.scenario
    scale = _scale(comparison, quantity)
    start = start_of(scenario)
    horizon = scenario.simulation.horizon
    times = start + np.append(np.arange(np.ceil(horizon)), horizon)

    def drawn(running: np.ndarray) -> np.ndarray:
        return np.append(0, running) / scale.divisor

    data: list[Json] = []
    for place, (result, style) in enumerate(styled(comparison)):
        change: Change = getattr(result.against_today, quantity)
        if place == focus:
            low, high = map(drawn, change.band())
            data.insert(0, band(times, low, high, style.colour, 0.16))
        width = 3 if place == focus else 1.6
        hover = "%{x:d}: %{y:,.4~r}"
        means = drawn(change.by_year.cumsum())
        trace = policy_line(times, means, result.label, style, width=width, hovertemplate=hover)
        data.append(trace | {"meta": {"policy": place}})
    name = "Discounted profit" if quantity == "profit" else "Catch"
    picture = figure(
        data,
        360,
        xaxis=axis("" if start else "Year", range=[start, start + horizon], zeroline=False),
        yaxis=axis(scale.title(f"{name} gained so far"), range=range_of(data), automargin=True),
        shapes=[rule_across("y", 0, INK, "solid")],
    )
    chosen = comparison.policies[focus]
    own: Change = getattr(chosen.against_today, quantity)
    behind = chance(own.never_repaid)
    caption = (
        f"Each line is the running sum of what a policy gains on {TODAY}; under 0 it is behind."
    )
    if not chosen.policy.baseline:
        caption += (
            f" The band holds 90% of the futures under {chosen.label}, and in {behind} of them "
            + ("the loss is never repaid." if own.deepest_loss else "it ends behind.")
        )
    return Chart("today", "Against today", caption, calendar(picture))

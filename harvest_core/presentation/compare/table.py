"""The comparison table as rounded text, for HTML and for the terminal."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from ...evaluation import MEASURES, PROFIT_MEASURES, Comparison, Difference, PolicyResult
from ...scenario import Scenario
from ...scenario.naming import WITH_FORESIGHT
from ..common import (
    Grid,
    Style,
    amount,
    change,
    figures,
    last_year,
    magnitude,
    mass,
    measures_of,
    period,
    share_of,
    start_of,
    stock_title,
    style_of,
    styles_for,
    worth_of,
)
from .ages import points_by_gear

_DIFFERENCES = ("difference_from_optimal", "difference_from_constant")


def _of_group(group: str) -> list[str]:
    return [k for k, m in MEASURES.items() if m.group == group and k not in PROFIT_MEASURES]


GROUPS = {
    "overview": [
        "expected_profit",
        "risk_ever",
        "against_optimal",
        "against_constant",
        "first_catch",
        "pooled_catch_variability",
        "time_closed",
    ],
    "profit": [*PROFIT_MEASURES, *_DIFFERENCES],
    "downside": ["expected_profit", *_of_group("profit")],
    "stock": _of_group("stock"),
    "fleet": [
        "first_catch",
        "mean_catch",
        "pooled_catch_variability",
        "effort_variability",
        "time_closed",
        "quota_shortfall",
    ],
}
YARDSTICK = "Optimum (yardstick)"
FORESIGHT = "The best effort in each year with today's gear, knowing all the recruits to come."


def yardstick_label(scenario: Scenario) -> str:
    """Of the optimum's row, where the scenario does not list it."""
    return f"{WITH_FORESIGHT} (yardstick)" if scenario.has_ages else YARDSTICK


def groups_of(scenario: Scenario) -> dict[str, list[str]]:
    """`GROUPS`, less what a fishery without prices cannot show."""
    if scenario.priced:
        return GROUPS
    overview = ["mean_catch" if key == "against_constant" else key for key in GROUPS["overview"]]
    downside = ["expected_profit", "profit_5th_percentile"]
    return {"overview": overview, "downside": downside} | {k: GROUPS[k] for k in ("stock", "fleet")}


@dataclass(frozen=True)
class Cell:
    text: str
    value: float | None = None  # what it sorts by
    se: float = 0.0
    spread: str = ""
    moved: str = ""  # since the pinned result


@dataclass(frozen=True)
class Column:
    key: str
    label: str
    unit: str
    help: str
    cell: Callable[[PolicyResult], Cell]


@dataclass(frozen=True)
class Row:
    place: int | None  # among the scenario's policies; None for a yardstick that it does not list
    label: str
    summary: str
    style: Style
    cells: list[Cell]


@dataclass(frozen=True)
class ResultTable:
    """A row for each policy, with each cell's text and the value behind it."""

    columns: list[Column]
    rows: list[Row]

    def as_grid(self, title: str) -> Grid:
        headers = [title, *(f"{c.label}\n{c.unit}".strip() for c in self.columns)]
        rows = [
            [row.label, *(f"{cell.text}\n{cell.spread}".strip() for cell in row.cells)]
            for row in self.rows
        ]
        return Grid(title, headers, rows)

    def sorted_by(self, key: str, descending: bool) -> "ResultTable":
        """Rows without a value go last. An unknown key leaves the order alone."""
        keys = [column.key for column in self.columns]
        if key == "label":
            rows = sorted(self.rows, key=lambda row: row.label.casefold(), reverse=descending)
        elif key in keys:
            values = [row.cells[keys.index(key)].value for row in self.rows]
            ranks = [(v is None, (v or 0) * (-1 if descending else 1)) for v in values]
            rows = [self.rows[i] for i in sorted(range(len(ranks)), key=ranks.__getitem__)]
        else:
            rows = self.rows
        return replace(self, rows=rows)


_NONE = Cell("–")
_DUE = Cell("…")
_FIRST_CATCH = "The first year's quota, if that is one number; else what is landed, on average."


def table_of(comparison: Comparison, group: str, pinned: Comparison | None = None) -> ResultTable:
    """A row for each policy, and one for the optimum, since the finding measures from it.

    `group` is a key of `groups_of`, and chooses the columns. Each cell says how it has moved from a
    `pinned` comparison.
    """
    keys = groups_of(comparison.scenario)[group]
    columns = [_column(key, comparison, comparison) for key in keys]
    earlier = [_column(key, comparison, pinned or comparison) for key in keys]

    def cells_of(result: PolicyResult, before: PolicyResult | None) -> list[Cell]:
        cells = [column.cell(result) for column in columns]
        if before is None:
            return cells
        pairs = zip(cells, earlier, strict=True)
        return [replace(cell, moved=_moved(cell, column.cell(before))) for cell, column in pairs]

    styles = styles_for([result.kind for result in comparison.policies])
    rows = []
    for place, (result, style) in enumerate(zip(comparison.policies, styles, strict=True)):
        cells = cells_of(result, counterpart(result, comparison, pinned) if pinned else None)
        rows.append(
            Row(
                place=place,
                label=result.label,
                summary=result.policy.summary,
                style=style,
                cells=cells,
            )
        )
    optimum = comparison.optimum
    if lacks_the_optimum(comparison):
        cells = cells_of(optimum, pinned.optimum if pinned else None)
        cells = [_DUE] * len(cells) if comparison.optimum_is_due else cells
        style = style_of("optimal")
        rows.append(
            Row(
                place=None,
                label=yardstick_label(comparison.scenario),
                summary=FORESIGHT if comparison.scenario.has_ages else optimum.policy.summary,
                style=replace(style, glyph=""),
                cells=cells,
            )
        )
    return ResultTable(columns, rows)


def lacks_the_optimum(comparison: Comparison) -> bool:
    """Whether the table needs a row for the yardstick, besides those of the policies."""
    return all(one.policy.unnamed() != comparison.optimum.policy for one in comparison.policies)


def counterpart(result: PolicyResult, now: Comparison, pinned: Comparison) -> PolicyResult | None:
    """The same policy in the pinned result: by name, or else by place, for a step renames it."""
    by_label = {earlier.label: earlier for earlier in pinned.policies}
    labels = [policy.label for policy in now.policies]
    place = labels.index(result.label)
    renamed = [
        earlier
        for earlier in pinned.policies[place : place + 1]
        if earlier.kind == result.kind and earlier.label not in labels
    ]
    return by_label.get(result.label) or next(iter(renamed), None)


def _moved(now: Cell, then: Cell) -> str:
    if now.value is None or then.value is None or now.text == "–":
        return ""
    if now.text == then.text:
        return "same"
    if abs(now.value - then.value) <= 2 * max(now.se, then.se):
        return f"ties with {then.text}"
    return f"{'↑' if now.value > then.value else '↓'} from {then.text}"


def _column(key: str, comparison: Comparison, yardsticks: Comparison) -> Column:
    """In the units that suit `comparison`, with differences from the policies of `yardsticks`."""
    if key.endswith(("_optimal", "_constant")):
        return _difference_column(key, yardsticks)
    name = key if key in MEASURES else "discounted_profit"
    scenario = comparison.scenario
    measure = measures_of(scenario)[name]
    if measure.unit == "share":

        def share(result: PolicyResult) -> Cell:
            found = result.measures.get(key)
            if found is None:
                return _NONE
            # The error is shown where it reaches the last digit.
            decimals = int("." in (text := share_of(key, found.mean)))
            error = round(100 * found.se, decimals)
            return Cell(text, found.mean, found.se, f"± {error:.{decimals}f}" if error else "")

        return Column(
            key=key,
            label=measure_label(key, comparison.scenario),
            unit="",
            help=measure.help,
            cell=share,
        )

    best_known = key == "expected_profit"
    brief = key in groups_of(scenario)["overview"]
    results = [*comparison.policies, comparison.optimum]
    sizes = [p.expected_profit if best_known else p.measures[name].mean for p in results]
    scale = magnitude(measure.unit, max(map(abs, sizes)), scenario)
    guessed = comparison.scenario.uncertainty.given

    def cell(result: PolicyResult) -> Cell:
        found = result.measures[name]
        if best_known and (exact := result.converged_value) is not None:
            return Cell(scale.number(exact), exact, spread="" if guessed else "exact")
        if key == "first_catch" and (quota := result.first_quota) is not None:
            landed = f"{scale.number(found.mean)} landed"
            return Cell(scale.number(quota), quota, spread=landed * falls_short(found.mean, quota))
        shown = found.se and not scale.hides(found.se, found.mean)
        spread = f"± {scale.error(found.se)}" if shown else ""
        spread += f" · sd {scale.number(found.sd)}" if found.sd and not brief else ""
        return Cell(scale.number(found.mean), found.mean, found.se, spread.removeprefix(" · "))

    if best_known:
        unit = scale.unit
        help = f"{measure.help[:-1]}, exact where an equation gives it and otherwise simulated."
        if comparison.scenario.uncertain:
            help = f"{measure.help[:-1]}, simulated over all the plausible stocks."
        if any(result.transfers for result in comparison.policies):
            help += " It is the whole rent: a tax counts in it, and a subsidy does not."
        if comparison.scenario.economics.stock_left == "valued":
            help += " It includes the change in what the stock is worth."
            # Else a catch would seem to exceed all that was landed, and a profit to be cash.
            unit = f"{unit}, with stock left".removeprefix(", ")
        summed = "sum"
        if scenario.priced and scenario.economics.delta:
            summed = "discounted" if scenario.economics.stock_left == "valued" else "discounted sum"
        unit = f"{unit}, {summed} {period(scenario)}".removeprefix(", ")
        return Column(key=key, label=worth_of(scenario).title, unit=unit, help=help, cell=cell)
    help = _FIRST_CATCH if key == "first_catch" else measure.help
    return Column(
        key=key,
        label=measure_label(key, comparison.scenario),
        unit=scale.unit,
        help=help,
        cell=cell,
    )


def falls_short(landed: float, quota: float) -> bool:
    """Whether the mean that is landed differs from the quota by enough to be shown beside it."""
    return abs(landed - quota) > 0.01 * quota


def measure_label(key: str, scenario: Scenario) -> str:
    if key == "time_closed" and scenario.fleet.min_effort:
        return "Time at least effort"
    dated = {
        "first_catch": f"Catch in {start_of(scenario)}",
        "final_stock": f"{stock_title(scenario)} at the end of {last_year(scenario)}",
    }
    return dated[key] if start_of(scenario) and key in dated else measures_of(scenario)[key].label


def money_in(comparison: Comparison, value: float) -> str:
    """A `value` in the money unit, rounded just as the table's column of expected profits is."""
    largest = max(abs(one.expected_profit) for one in (*comparison.policies, comparison.optimum))
    return magnitude("money", largest, comparison.scenario).words(value)


def _difference_column(key: str, comparison: Comparison) -> Column:
    optimal = key.endswith("optimal")
    simulated = key in _DIFFERENCES
    yardstick = comparison.optimum if optimal else comparison.constant

    def cell(result: PolicyResult) -> Cell:
        if optimal and comparison.optimum_is_due:
            return _DUE
        if result.policy.unnamed() == yardstick.policy:
            return Cell("–", 0.0)
        gap: Difference | None = getattr(result, key) if simulated else result.against(yardstick)
        if gap is None:
            return _NONE
        spread = f"± {figures(gap.se, 1)}" if gap.se >= (1e-4 if simulated else 0.05) else ""
        return Cell("tie" if gap.tie else change(gap.percent), gap.percent, gap.se, spread)

    name = "the optimum" if optimal else "the sustainable effort"
    help = f"{worth_of(comparison.scenario).title} beside that of {name}."
    if simulated:
        help = f"Simulated discounted profit beside that of {name}, in the same weather."
    if optimal and comparison.scenario.has_ages:
        help += f" {FORESIGHT} Another gear can beat it."
    elif optimal and not comparison.scenario.steady:
        help += " That is planned for unchanging conditions, so here it is no ceiling."
    return Column(
        key=key,
        label="Against optimal" if optimal else "Against sustainable",
        unit="",
        help=help,
        cell=cell,
    )


def reference_grid(comparison: Comparison) -> Grid:
    """The reference points, without noise and with it."""
    points = comparison.reference_points
    scenario = comparison.scenario
    if scenario.has_ages:
        return points_by_gear(comparison)
    units = scenario.units
    stock = scenario.stock
    both = (points.without_noise, points.with_noise)
    none = "none"

    def biomass(value: float) -> str:
        return f"{mass(value, scenario)} ({value / stock.K:.3g} K)"

    def effort(value: float) -> str:
        return f"F {value * scenario.fleet.q:.3g} ({amount(value, units.efforts or 'units')})"

    msy = [mass(p.msy, scenario, "biomass a year") if p else none for p in both]
    bmsy = [biomass(p.bmsy) if p else none for p in both]
    fmsy = [f"{p.fmsy:.4g} a year" if p else none for p in both]
    best = points.greatest_profit
    rows = [
        ("MSY\nThe largest catch that a constant effort can sustain.", *msy),
        ("Bmsy\nThe mean stock at that catch.", *bmsy),
        ("Fmsy\nThe fishing mortality that gives that catch.", *fmsy),
        (
            f"Sustainable effort{' (MEY)' * scenario.priced}\nThe constant effort, within the "
            "fleet's bounds, that does best in the long run.",
            "–",
            effort(best.effort) if best else none,
        ),
    ]
    caption = "These are those of the central stock." if scenario.uncertain else ""
    return Grid(
        "Reference points", ("Reference point", "Without noise", "With noise"), rows, caption
    )

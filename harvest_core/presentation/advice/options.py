"""Catch advice in rows."""

import math
from collections.abc import Iterator

import numpy as np

from ...model.plausible import paths_in
from ...operating import HIGHEST_F
from ...policies import ICES_PERCENTILE
from ...scenario import numbers
from ...studies.advice import CHANCES, Advice, Option
from ...support.arrays import Floats
from ..common import UNSAFE, Grid, Magnitude, Record, change, start_of, stock_title, year_name
from ..compare import falls_short

SHADINGS = {
    "healthy": "Healthy",
    "above_bmsy": "At Bmsy or above",
    "under_limit": "Under the limit",
}
_MEANINGS = {
    "healthy": "the stock is at Bmsy or above, with that year's F at Fmsy or under",
    "above_bmsy": "the stock is at Bmsy or above",
    "under_limit": "the stock is under the limit",
}
_MATRIX_COLUMNS = 10


def mass(advice: Advice, value: float) -> str:
    """A catch's `value`, given in the biomass unit, rounded and with its unit."""
    return advice.scenario.conversions.words(value / advice.scenario.stock.K, "catch")


def next_year(advice: Advice) -> str:
    """The calendar year that the advice is for, or else "next year"."""
    return year_name(advice.scenario, 1) if start_of(advice.scenario) else "next year"


def held_for(advice: Advice) -> str:
    """How long the advice looks ahead: "to 2036", or "for 10 years"."""
    years = advice.years
    if start_of(advice.scenario):
        return f"to {year_name(advice.scenario, years)}"
    return "for 1 year" if years == 1 else f"for {years} years"


def catches_in_words(advice: Advice, row: Option) -> str:
    """A catch that is held, or a schedule."""
    *first, last = (mass(advice, catch) for catch in row.catches)
    if first[5:]:
        first = [*first[:3], "…"]
    return f"{', '.join(first)}, then {last}" if first else last


def _first_catch(advice: Advice, row: Option) -> str:
    if row.held:
        later = ", ".join(mass(advice, catch) for catch in row.later[:3]) + "…" * bool(
            row.later[3:]
        )
        return mass(advice, row.catch) + f"\nthen {later}" * bool(later)
    if (quota := row.outlook.quota) is not None:
        landed = f"\n{mass(advice, row.catch)} landed" * falls_short(row.catch, quota)
        return mass(advice, quota) + landed
    # Shown as one number, a mean would be read as a quota with the policy's low risk.
    low, high = (mass(advice, end) for end in row.outlook.catch_band)
    return low if low == high else f"mean {mass(advice, row.catch)}\n{low} to {high}"


def parted_grids(advice: Advice) -> list[Grid]:
    """The catches for the one year, and then the lasting policies."""
    parts = ([row for row in advice.table if row.held == held] for held in (True, False))
    return [options_grid(advice, rows) for rows in parts if rows]


def options_grid(advice: Advice, rows: list[Option] | None = None) -> Grid:
    """Of these rows of its table; by default, of all."""
    rows = advice.table if rows is None else rows
    catches = any(row.held for row in rows)
    scenario = advice.scenario
    year = next_year(advice)
    last = advice.last_catch
    money = Magnitude.of(max(abs(row.outlook.profit) for row in advice.table), scenario.units.money)

    def risk(row: Option, share: float) -> str:
        """A policy has fewer futures, and its error is shown where it reaches the last digit."""
        decimals = int("." in (text := numbers.chance(share)))
        error = round(100 * math.sqrt(share * (1 - share) / paths_in(scenario)), decimals)
        return text if row.held or not error else f"{text}\n± {error:.{decimals}f}"

    def cells(row: Option) -> list[str]:
        outlook = row.outlook
        gap = 100 * ((row.outlook.quota or row.catch) / last - 1) if last else math.nan
        return [
            f"{row.label}\npolicy" if catches and not row.held else row.label,
            _first_catch(advice, row),
            *([change(gap) if abs(gap) >= 0.05 else "0%"] if last else []),
            *(risk(row, chance) for chance in (outlook.under_limit[0], outlook.worst_risk)),
            f"{outlook.mortality:.3f}\n{outlook.f_over_fmsy:.2f} Fmsy",
            f"{mass(advice, outlook.stock[0, 1])}\n{outlook.b_over_bmsy:.2f} Bmsy",
            *[money.number(outlook.profit)] * scenario.priced,
        ]

    headers = [
        "Option" if catches else "Policy",
        f"Catch {'in ' if start_of(scenario) else ''}{year}",
        *(["Change"] if last else []),
        "Risk after it",
        f"Worst risk if {'kept' if catches else 'followed'} {held_for(advice)}",
        "F",
        f"{stock_title(scenario)} after it",
        *[money.title("Profit")] * scenario.priced,
    ]
    before, after = [None] * (3 if last else 2), [None] * 3
    shades = [[*before, r.outlook.under_limit[0], r.outlook.worst_risk, *after] for r in rows]
    caption = (
        f"Risk is the chance of a {stock_title(scenario).lower()} under the limit at a year's end, "
        f"in {advice.paths:,} futures. F and the stock are medians. {_ratios_words(advice)} "
        f"{'Profit is the mean for that year. ' * scenario.priced}"
        f"The ICES advice is the {ICES_PERCENTILE}th percentile of the catch at the rule's "
        f"F. A catch is taken in full, up to an F of {HIGHEST_F:g}."
    )
    caption *= catches
    if not all(row.held for row in rows):
        caption += (
            " A policy keeps to the fleet's bounds and may decide anew as it goes; its figures are "
            f"Compare's, from {paths_in(scenario):,} futures, and ± is their standard error."
        )
    if any(not row.held and row.outlook.quota is None for row in rows):
        caption += (
            " A policy that sets no single quota takes less when the stock proves small, so its "
            "risk is not that of its mean as a fixed catch; the range holds 95% of the futures."
        )
    marked = next((place for place, row in enumerate(rows) if row is advice.chosen), None)
    return Grid(
        title=f"Catches for {year}" if catches else "Lasting policies",
        headers=headers,
        rows=[cells(row) for row in rows],
        caption=caption.strip(),
        shades=shades,
        marked=marked,
    )


def _ratios_words(advice: Advice) -> str:
    """How the ratios follow from the figures beside them, or why they do not."""
    scenario = advice.scenario
    peak = scenario.maximum_yield()
    points = f"Fmsy of {peak.fmsy:.3g} and Bmsy of {mass(advice, peak.bmsy * scenario.stock.K)}"
    if not scenario.uncertain:
        geared = any(policy.gear.changes for policy in scenario.policies)
        own = " A policy that changes the gear has that gear's." * geared
        return f"Their ratios are to the {points}, without noise.{own}"
    return (
        "Their ratios are medians too, over plausible stocks that each have their own Fmsy and "
        f"Bmsy, so they differ from these figures over the central stock's {points}."
    )


def matrix_grid(advice: Advice, chance: str = "healthy") -> Grid:
    """The Kobe strategy matrix of one `chance`: "healthy", "above_bmsy" or "under_limit"."""
    shown = _years_shown(advice.years)
    chances = [getattr(row.outlook, chance)[shown].tolist() for row in advice.options]
    rows = [
        [catches_in_words(advice, option), *map(numbers.chance, row)]
        for option, row in zip(advice.options, chances, strict=True)
    ]
    shades: list[list[float | None]] = [
        [None, *(p if chance == "under_limit" else (1 - p) ** 2 for p in row)] for row in chances
    ]
    headers = ["Catch a year", *(year_name(advice.scenario, n + 1).capitalize() for n in shown)]
    caption = (
        f"The chance that, at each year's end, {_MEANINGS[chance]}, if the catch is held. "
        "Darker is worse."
    )
    keys = [option.key for option in advice.options]
    marked = keys.index(advice.chosen.key) if advice.chosen.key in keys else None
    return Grid(
        title="Strategy matrix",
        headers=headers,
        rows=rows,
        caption=caption,
        shades=shades,
        marked=marked,
    )


def years_grid(advice: Advice) -> Grid:
    """The chosen option, year by year."""
    option = advice.chosen
    years = advice.years
    outlook = option.outlook
    shown = _years_shown(years)
    catches = yearly_catches(advice, option)
    rows = [
        ["Catch" if option.held else "Median catch", *(mass(advice, catches[n]) for n in shown)],
        [
            f"Median {stock_title(advice.scenario).lower()}",
            *(mass(advice, outlook.stock[0, n + 1]) for n in shown),
        ],
        *(
            [title, *(numbers.chance(getattr(outlook, key)[n]) for n in shown)]
            for key, title in SHADINGS.items()
        ),
    ]
    risks: list[float | None] = [None, *outlook.under_limit[shown].tolist()]
    headers = ["Year", *(year_name(advice.scenario, n + 1).capitalize() for n in shown)]
    caption = f"All but the catch is at the year's end. Healthy: {_MEANINGS['healthy']}."
    return Grid(
        title="Year by year",
        headers=headers,
        rows=rows,
        caption=caption,
        shades=[*[()] * (len(rows) - 1), risks],
    )


def yearly_catches(advice: Advice, option: Option) -> Floats:
    """As they are set beforehand, or else the median of what a policy lands."""
    if not option.held:
        return option.outlook.catches
    return np.take(option.catches, np.arange(advice.years), mode="clip")


def _years_shown(years: int) -> list[int]:
    return np.unique(
        np.linspace(0, years - 1, min(years, _MATRIX_COLUMNS)).round().astype(int)
    ).tolist()


def records(advice: Advice) -> Iterator[Record]:
    """One row for each option and year. Each says if the fit is unsafe, as rows get copied out."""
    first = start_of(advice.scenario) or 1
    unsafe = advice.scenario.history.unsafe
    doubt = {"unsafe": unsafe, "warning": UNSAFE if unsafe else ""}
    for option in [*advice.table, *advice.options]:
        data = option.to_dict()
        once = {key: value for key, value in data.items() if key not in CHANCES}
        for n in range(advice.years):
            yield once | {"year": first + n} | {name: data[name][n] for name in CHANCES} | doubt

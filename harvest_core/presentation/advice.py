"""Catch advice in words and rows."""

import math
from collections.abc import Iterator

import numpy as np

from ..analysis.advice import MOST_YEARS, Advice, Option
from ..analysis.notes import notes_on_doubt, notes_on_rules
from ..analysis.projection import CHANCES
from ..model.plausible import paths_in
from ..policies.ices_advice import HIGHEST_F, ICES_PERCENTILE
from ..scenario import Scenario
from ..scenario.ready_made import ICES_LIMIT, ICES_TRIGGER
from .advice_doubts import both_ways_words, conditions_words
from .belief import with_belief
from .finding import Finding
from .rounding import Magnitude, change, percent
from .spreadsheets import Record
from .table import Grid, falls_short
from .years import start_of, year_name

CAUTION = "This is a production model's exploration, not a reviewed stock assessment."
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
    return advice.scenario.conversions.words(value / advice.scenario.stock.K, "catch")


def _next_year(advice: Advice) -> str:
    return year_name(advice.scenario, 1) if start_of(advice.scenario) else "next year"


def _held(advice: Advice) -> str:
    years = advice.settings.years
    if start_of(advice.scenario):
        return f"to {year_name(advice.scenario, years)}"
    return "for 1 year" if years == 1 else f"for {years} years"


def _risk(chance: float) -> str:
    """So many futures cannot show that a thing never happens."""
    return percent(chance) if chance else "<0.1%"


def _against_last(advice: Advice) -> str:
    if (last := advice.last_catch) is None:
        return ""
    gap = 100 * (advice.ices / last - 1) if last else math.inf
    if abs(gap) < 0.5:
        return ", the same as last year"
    if math.isinf(gap) or not advice.ices:
        return f", against {mass(advice, last)} last year"
    return (
        f", {abs(gap):,.0f}% {'more' if gap > 0 else 'less'} than last year's {mass(advice, last)}"
    )


def finding(advice: Advice) -> Finding:
    outlook, level = advice.advised.outlook, advice.settings.max_risk
    catch = f"a catch of {mass(advice, advice.ices)}" if advice.ices else "no catch"
    when = f"for {_next_year(advice)}{_against_last(advice)}"
    risk = _risk(outlook.under_limit[0]).replace("<", "less than ").replace(">", "more than ")
    headline = (
        f"{_opening(advice.scenario)} ICES rule advises {catch} {when}, at a risk of {risk} that "
        "the stock ends that year under the limit."
    )
    stands = f"The stock stands at about {advice.status:.2f} Bmsy"
    if advice.ices_status < ICES_TRIGGER and f"{advice.ices_status:.2f}" != f"{advice.status:.2f}":
        stands += f" ({advice.ices_status:.2f} of the Bmsy with noise, which the rule uses)"
    if advice.ices_status < ICES_LIMIT:
        stands += f", under the {ICES_LIMIT} at which the rule closes the fishery"
    elif advice.ices_status < ICES_TRIGGER:
        stands += f", under the {ICES_TRIGGER} at which the rule cuts back"
    detail = [f"{stands}.", both_ways_words(advice), _limit(advice.scenario)]
    if advice.ices and outlook.worst_risk > max(level, outlook.under_limit[0]):
        detail.append(
            f"The advice is for one year: held {_held(advice)}, that catch would reach a risk of "
            f"{percent(outlook.worst_risk)}."
        )
    detail += [_safe(advice), conditions_words(advice), CAUTION]
    return Finding(with_belief(headline, advice.scenario), " ".join(filter(None, detail)))


def _opening(scenario: Scenario) -> str:
    """What a reader of the headline alone must know before its numbers."""
    known = scenario.uncertainty.given and not scenario.uncertainty.counted
    start = "Leaving out the doubt about the stock, the" if known else ""
    if scenario.history.unsafe:
        return f"The data are too weak for safe advice. {start or 'Taken as they are, the'}"
    return start or "The"


def _limit(scenario: Scenario) -> str:
    limit = float(scenario.stock.limit)
    size = f"{'about ' if scenario.uncertain else ''}{scenario.conversions.words(limit, 'stock')}"
    return f"The limit (Blim) is {100 * limit:.3g}% of the unfished stock, {size}."


def _safe(advice: Advice) -> str:
    safe, level = advice.safe_catch, f"{100 * advice.settings.max_risk:g}%"
    if safe is None:
        unfished = next(row for row in advice.table if row.held and not row.catch)
        return (
            f"Even with no fishing, the risk cannot be kept at {level} or less in every year: it "
            f"reaches {percent(unfished.outlook.worst_risk)}."
        )
    if math.isinf(safe):
        return "The limit is so low that the stock stays above it whatever the catch."
    words = (
        f"The largest catch that can be held {_held(advice)} at a risk of {level} or less in every "
        f"year is {mass(advice, safe)}"
    )
    if safe > advice.msy:
        words += f", which is more than MSY ({mass(advice, advice.msy)}) and so could not last"
    return f"{words}."


def rebuilding_words(advice: Advice) -> str:
    if (found := advice.rebuilding) is None:
        return ""

    def named(year: int) -> str:
        return str(year) if start_of(advice.scenario) else f"year {year}"

    goal = f"a {100 * found.confidence:g}% chance of a stock at Bmsy or above"
    by = f"at the end of {named(found.year)}"
    if found.catch is None:
        chance = percent(found.chance_unfished)
        words = f"Even with no fishing there is not {goal} {by}: it is {chance}."
    elif math.isinf(found.catch):
        words = f"Any catch gives {goal} {by}."
    else:
        words = f"The largest constant catch that gives {goal} {by} is {mass(advice, found.catch)}"
        if found.risk is not None:
            words += f", at a risk of {_risk(found.risk)} in the worst year until then"
        words += "."
    if advice.status >= 1 and found.earliest_year == (start_of(advice.scenario) or 1):
        return f"The stock is probably above Bmsy already. {words}"
    if found.earliest_year is None:
        return f"{words} With no fishing, that chance is not reached within {MOST_YEARS} years."
    return f"{words} With no fishing, that chance is first reached in {named(found.earliest_year)}."


def notes(advice: Advice) -> list[str]:
    scenario = advice.scenario
    found = [*notes_on_doubt(scenario), *notes_on_rules(scenario)]
    if not scenario.uncertainty.given:
        found.append(
            "This scenario takes the stock as known, so its risks count only the weather and are "
            "likely too low. Fit your data, or give a doubt about the stock."
        )
    return found


def catches_in_words(advice: Advice, row: Option) -> str:
    """A catch that is held, or a schedule."""
    return ", then ".join(mass(advice, catch) for catch in row.catches)


def _first_catch(advice: Advice, row: Option) -> str:
    if row.held:
        return catches_in_words(advice, row).replace(", then", "\nthen", 1)
    if (quota := row.outlook.quota) is not None:
        landed = f"\n{mass(advice, row.catch)} landed" * falls_short(row.catch, quota)
        return mass(advice, quota) + landed
    # Shown as one number, a mean would be read as a quota with the policy's low risk.
    low, high = (mass(advice, end) for end in row.outlook.catch_band)
    return low if low == high else f"mean {mass(advice, row.catch)}\n{low} to {high}"


def options_grid(advice: Advice) -> Grid:
    scenario, year, last = advice.scenario, _next_year(advice), advice.last_catch
    money = Magnitude.of(max(abs(row.outlook.profit) for row in advice.table), scenario.units.money)

    def cells(row: Option) -> list[str]:
        outlook = row.outlook
        gap = 100 * ((row.outlook.quota or row.catch) / last - 1) if last else math.nan
        return [
            row.label if row.held else f"{row.label}\npolicy",
            _first_catch(advice, row),
            *([change(gap) if abs(gap) >= 0.05 else "0%"] if last else []),
            _risk(outlook.under_limit[0]),
            _risk(outlook.worst_risk),
            f"{outlook.mortality:.3f}\n{outlook.f_over_fmsy:.2f} Fmsy",
            f"{mass(advice, outlook.stock[0, 1])}\n{outlook.b_over_bmsy:.2f} Bmsy",
            money.number(outlook.profit),
        ]

    rows = advice.table
    headers = [
        *("Option", f"Catch {'in ' if start_of(scenario) else ''}{year}"),
        *(["Change"] if last else []),
        *("Risk after it", f"Worst risk if kept {_held(advice)}"),
        *("F", "Stock after it", money.title("Profit")),
    ]
    before, after = [None] * (len(headers) - 5), [None] * 3
    shades = [[*before, r.outlook.under_limit[0], r.outlook.worst_risk, *after] for r in rows]
    caption = (
        "Risk is the chance of a stock under the limit at a year's end, in "
        f"{advice.paths:,} futures. F and the stock are medians, and profit is the mean for that "
        f"year. The ICES advice is the {ICES_PERCENTILE}th percentile of the catch at the rule's "
        f"F. A catch is taken in full, up to F {HIGHEST_F:g}."
    )
    if not all(row.held for row in rows):
        caption += (
            " A policy keeps to the fleet's bounds and may decide anew as it goes; its figures are "
            f"Compare's, from {paths_in(scenario):,} futures."
        )
    if any(not row.held and row.outlook.quota is None for row in rows):
        caption += (
            " A policy that sets no single quota takes less when the stock proves small, so its "
            "risk is not that of its mean as a fixed catch; the range holds 95% of the futures."
        )
    return Grid("Catch options", headers, [cells(row) for row in rows], caption, shades)


def matrix_grid(advice: Advice, chance: str = "healthy") -> Grid:
    """The Kobe strategy matrix."""
    years = advice.settings.years
    shown = np.unique(np.linspace(0, years - 1, min(years, _MATRIX_COLUMNS)).round().astype(int))
    chances = [getattr(row.outlook, chance)[shown].tolist() for row in advice.options]
    rows = [
        [catches_in_words(advice, option), *map(percent, row)]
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
    return Grid("Strategy matrix", headers, rows, caption, shades)


def records(advice: Advice) -> Iterator[Record]:
    """One row for each option and year."""
    first = start_of(advice.scenario) or 1
    for option in [*advice.table, *advice.options]:
        data = option.to_dict()
        once = {key: value for key, value in data.items() if key not in CHANCES}
        for n in range(advice.settings.years):
            yield once | {"year": first + n} | {name: data[name][n] for name in CHANCES}

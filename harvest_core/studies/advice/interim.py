"""Carrying a fishery through the years between its data and its advice.

A catch of those years is no evidence. It moves each plausible stock on, and changes no estimate.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from ...errors import InputError, Problem
from ...management import Strategy
from ...operating import ProductionModel, conditions_of, model_of
from ...policies import advice_weather, quota_rule
from ...scenario import Scenario, with_changes
from ...scenario.decision import MOST_YEARS_BETWEEN, Interim
from ...scenario.naming import is_last_catch
from ...scenario.numbers import significant
from ...scenario.quantities import in_unit
from ...simulation import Simulation
from ...support.arrays import Floats, Integers

# Data that end so many years ago, or fewer, are taken to be meant for next year's quota.
_RECENT = 3


@dataclass(frozen=True)
class Futures:
    """What the plausible stocks do under given catches. Paths come last."""

    index: Floats  # at each year's start, and at the end: what a survey sees, as a share of K
    share: Floats  # the same, as a share of each stock's own K
    landed: Floats  # in each year, as a share of K
    z: Floats  # in the year after them
    stock_of: Integers
    numbers: Floats | None = None  # by age, at the end, after usual recruits


def futures_under(scenario: Scenario, catches: Sequence[float]) -> Futures:
    """`catches` are in the biomass unit, a year each, and are taken in full."""
    scenario = with_changes(scenario.alone(), {"uncertainty.counted": True})
    weather = advice_weather(scenario)
    rule = quota_rule([catch / scenario.stock.K for catch in catches])
    if scenario.has_ages:
        calm = model_of(scenario.without_noise()).without_the_fleet(len(catches))
        record = Simulation(calm, Strategy(rule), weather.first(4)).record()
        none = np.zeros(record.paths, np.int64)
        return Futures(
            record.stock, record.stock, record.catch, 0.0 * none, none, record.final_numbers
        )
    # No other kind of stock can be put back into a scenario.
    model = ProductionModel.of(scenario).without_the_fleet(len(catches))
    record = Simulation(model, Strategy(rule), weather).record()
    stock_of = model.stock_of(weather.paths)
    sizes = record.sizes
    z = conditions_of(model, weather, slice(0, weather.paths), stock_of, len(catches) + 1)
    return Futures(
        index=record.stock,
        share=record.stock / (sizes.capacity * sizes.catchability if sizes else np.ones(1)),
        landed=record.catch,
        z=z[-1] if z.size else np.zeros(weather.paths),
        stock_of=stock_of,
    )


def carried_forward(
    scenario: Scenario, catches: Sequence[float], field: str = "interim_catch"
) -> Scenario:
    """The fishery after these catches, in the place of any that carried it forward before.

    Parameters
    ----------
    scenario
        Its first year moves on by a year for each catch.
    catches
        In the biomass unit, from the first year after the data.
    field
        What to call them if the stock could not give one. Left empty, that is not refused.
    """
    if not (catches or scenario.interim.catches):
        return scenario
    carried = _carried(at_the_end_of_the_data(scenario).alone(), catches, field)
    try:
        return with_changes(carried.with_the_question_of(scenario), {})
    except InputError as error:
        if not field:
            return carried
        said = (f"With that year, {p.field} must change: {p.message}" for p in error.problems)
        raise InputError(Problem(field, message) for message in said) from None


def _carried(start: Scenario, catches: Sequence[float], field: str) -> Scenario:
    if not catches:
        return start
    if len(catches) > MOST_YEARS_BETWEEN:
        message = f"{len(catches)} years are too many to bridge. Give {MOST_YEARS_BETWEEN} at most."
        raise InputError([Problem(field or "update", message)])
    futures = futures_under(start, catches)
    capacity = float(start.stock.K)
    for catch, landed in zip(catches, np.median(futures.landed, axis=1) * capacity, strict=True):
        if field and landed < 0.9 * catch:
            asked, most = (start.conversions.words(c / capacity, "catch") for c in (catch, landed))
            message = f"{asked} is more than the stock could give, about {most}. Check its unit."
            raise InputError([Problem(field, message)])
    # Moving the centre as the median moves keeps it where the fit put it among the stocks.
    medians = np.median(futures.share, axis=1)
    shares = significant(np.clip(start.stock.initial * medians / medians[0], 0.01, 1.5), 6)
    shares[0], today = float(start.stock.initial), round(float(np.median(futures.z)), 3) + 0.0
    given = start.uncertainty
    last = start.management.last_catch
    before = Interim(
        catches=tuple(catches),
        shares=tuple(shares),
        last_catch=None if last is None else significant([last * capacity], 6)[0],
        productivity_change=round(today - start.productivity.today, 6),
        initial_cv=given.initial_cv,
        initial=given.initial,
        productivity_today=given.productivity_today,
        numbers=start.ages.numbers,
    )
    changes: dict[str, object]
    if futures.numbers is None:
        changes = _doubt_after(start, futures, shares[-1], today)
    else:
        changes = {"ages.numbers": significant(futures.numbers[:, 0] * capacity, 7)}
    changes |= {f"interim.{key}": value for key, value in before}
    changes |= _moved(start, shares[-1], today, len(catches))
    return with_last_catch(with_changes(start, changes), catches[-1])


def at_the_end_of_the_data(scenario: Scenario) -> Scenario:
    """The fishery without its interim catches. What was changed by hand since stays changed."""
    before = scenario.interim
    if not before.catches:
        return scenario
    initial = before.shares[0] * (scenario.stock.initial / before.shares[-1])
    today = round(scenario.productivity.today - (before.productivity_change or 0), 6)
    changes = _moved(scenario, min(max(initial, 0.01), 1.5), today, -len(before.catches))
    changes |= {f"interim.{key}": value for key, value in Interim()}
    changes |= {
        "uncertainty.initial": before.initial,
        "uncertainty.productivity_today": before.productivity_today,
        "uncertainty.initial_cv": before.initial_cv or 0.0,
    }
    if scenario.has_ages:
        changes |= {"ages.numbers": before.numbers, "stock.initial": min(before.shares[0], 1.5)}
    start = with_last_catch(with_changes(scenario.alone(), changes), before.last_catch)
    return start.with_the_question_of(scenario)


def _moved(scenario: Scenario, initial: float, today: float, years: int) -> dict[str, object]:
    changes: dict[str, object] = {"stock.initial": initial}
    changes["productivity.today"] = min(max(today, -1), 1)
    if (estimate := scenario.management.stock_estimate) is not None:
        ratio = estimate / scenario.stock.initial
        changes["management.stock_estimate"] = min(max(initial * ratio, 0.001), 1.5)
    if first := scenario.simulation.first_year:
        changes["simulation.first_year"] = first + years
    return changes


def _doubt_after(
    scenario: Scenario, futures: Futures, centre: float, today: float
) -> dict[str, object]:
    """Each listed stock goes on in one of its futures. Without lists, the spread grows."""
    final = futures.share[-1]
    count = scenario.uncertainty.listed
    if not count or not futures.stock_of.any():
        low, high = np.log(np.maximum(np.quantile(final, [0.1587, 0.8413]), 1e-6))
        spread = min(round(float(np.sqrt(np.expm1(min((high - low) / 2, 2) ** 2))), 3), 2)
        return {"uncertainty.initial": ()} if count else {"uncertainty.initial_cv": spread}
    # Between them the stocks take every degree of luck once, so no chance run tilts the advice.
    paths = np.lexsort((final, futures.stock_of)).reshape(count, -1)
    luck = (np.random.default_rng(0).permutation(count) + 0.5) / count
    chosen = paths[np.arange(count), (luck * paths.shape[1]).astype(int)]
    changes: dict[str, object] = {
        "uncertainty.initial": significant(np.clip(final[chosen] / centre, 1e-6, 1e6), 3)
    }
    if futures.z.any():
        added = np.clip(futures.z[chosen].astype(float) - today, -2, 2).round(3) + 0.0
        changes["uncertainty.productivity_today"] = added.tolist()
    return changes


def with_last_catch(scenario: Scenario, catch: float | None) -> Scenario:
    """`catch` is in the biomass unit. A quota that was set at last year's catch follows it."""
    if catch is None:
        needed = any(policy.needs_last_catch for policy in scenario.policies)
        return scenario if needed else with_changes(scenario, {"management.last_catch": None})
    text = in_unit(min(catch, 9.9 * scenario.stock.K), scenario.units.biomass)
    changes = {"management.last_catch": text}
    for number, policy in enumerate(scenario.policies, 1):
        if is_last_catch(policy, scenario):
            changes[f"policies.{number}.catch"] = text
    return with_changes(scenario, changes)


def suggested_year(scenario: Scenario, today: date | None = None) -> int | None:
    """Next calendar year, if the data are recent and the advice is for an earlier one."""
    first = scenario.simulation.first_year
    now = (today or date.today()).year
    if first is None or first > now:
        return None
    last = first - len(scenario.interim.catches) - 1
    return now + 1 if now - last <= _RECENT else None

"""Where a stock with ages meets the rest of its scenario."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from pydantic_core import PydanticCustomError

from ...errors import InputError, Problem
from ..numbers import grouped
from .by_age import by_age_of, f_in_table
from .gear import Gear
from .rest import MOST_F, at_rest
from .table import BY_LENGTH, Ages

if TYPE_CHECKING:
    from ..scenario import Scenario

# Of the unfished stock's weight: the least that must spawn, and be landed at an F of 1.
_NEXT_TO_NOTHING = 1e-3
_MOST_KILLED = 20.0


def completed(ages: Ages, capacity: float, prefix: str) -> tuple[Ages, float]:
    """The table, once it is known to describe a stock; and K, for which `recruits` may stand."""
    try:
        ages.check_whole()
    except PydanticCustomError as error:
        field = (error.context or {})["field"]
        raise InputError([Problem(prefix + field, error.message())]) from None
    if problem := _barren(ages) or _idle_gear(ages):
        raise InputError([Problem(prefix + problem.field, problem.message)])
    if ages.recruits is None:
        return ages, capacity
    capacity = float(f"{ages.recruits * at_rest(ages).unfished:.12g}")
    return ages.model_copy(update={"recruits": None}), capacity


def _share_of_the_unfished(ages: Ages, name: str) -> float:
    by_age = by_age_of(ages)
    alive = at_rest(ages).survivors(np.zeros(()))
    return float(alive @ getattr(by_age, name) / (alive @ by_age.weight or np.inf))


def _barren(ages: Ages) -> Problem | None:
    if _share_of_the_unfished(ages, "spawning") > _NEXT_TO_NOTHING:
        return None
    if ages.by_length:
        half = f"{ages.mature_at[0]:g}"
        return Problem("mature_at", f"Hardly any fish lives to be {half} long. Enter less.")
    return Problem("maturity", "Hardly any fish spawns. Check this list, the weights and M.")


def _idle_gear(ages: Ages) -> Problem | None:
    averaged = ages.f_ages and any(ages.landed)
    if averaged and (not f_in_table(ages) or by_age_of(ages).killed.max() > _MOST_KILLED):
        return Problem("f_ages", "These ages are hardly fished. Give those that are.")
    if _share_of_the_unfished(ages, "landed") > _NEXT_TO_NOTHING:
        return None
    unlimited = ages.model_copy(update={"min_size": 0.0, "min_age": 0})
    if _share_of_the_unfished(unlimited, "landed") > _NEXT_TO_NOTHING:
        key = "min_size" if ages.by_length else "min_age"
        limit = f"A size limit of {getattr(ages, key):g}"
        return Problem(key, f"{limit} is above nearly every fish, so none is landed. Lower it.")
    if not ages.by_length:
        return Problem("landed", "This gear catches nothing. Give an F above 0 for some ages.")
    mesh = f"A gear that takes half of the fish at {ages.caught_at[0]:g}"
    return Problem("caught_at", f"{mesh} catches next to nothing. Enter a smaller length.")


def gear_problems(ages: Ages, gear: Gear, prefix: str) -> Iterator[Problem]:
    """Of a policy's gear, on this stock."""
    misfits = [key for key in gear.changes if (key in BY_LENGTH) != ages.by_length]
    misfits = [key for key in misfits if key != "discard_mortality"]
    for key in misfits:
        yield Problem(prefix + key, ages.misfit(key))
    if not misfits and (problem := _idle_gear(ages.with_gear(gear))):
        yield Problem(prefix + problem.field, problem.message)


def todays_stock(scenario: "Scenario", prefix: str) -> float:
    """As a share of K: that of the numbers if they are given, and else the scenario's own."""
    ages = scenario.ages
    stock = scenario.stock
    if ages.numbers:
        share = float(by_age_of(ages).spawning @ ages.numbers / stock.K)
        if not 1e-4 < share < 10:
            message = f"They make a spawning stock of {grouped(share, 3)} times the unfished one."
            remedy = "Check their unit, and K or the recruits."
            raise InputError([Problem(f"{prefix}ages.numbers", f"{message} {remedy}")])
        return share
    if at_rest(ages).f_leaving(stock.initial) is None:
        least = float(at_rest(ages)(np.array(MOST_F)).stock)
        message = (
            f"No constant F leaves as little as {stock.initial:g} K, since this gear spares the "
            f"young spawners. Enter over {least:.3g}, or a smaller mesh."
        )
        raise InputError([Problem(f"{prefix}stock.initial", message)])
    return stock.initial


def beyond_whole_years(scenario: "Scenario", *, planned_for: bool = True) -> Iterator[Problem]:
    """What only a stock with a growth law can follow.

    Unless they are `planned_for` it, policies need only hold their decisions for whole years.
    """
    needs_a_law = "This needs a growth law, and a stock with ages has none."
    noise = "Use ages.recruitment_sd"
    unfit = {
        "uncertainty": (scenario.uncertain, "Give other models on the Scorecard page"),
        "productivity.sd": (not scenario.productivity_is_idle, noise),
        "economics.stock_left": (scenario.economics.stock_left == "valued", 'Use "worthless"'),
        "simulation.method": (scenario.simulation.method == "published", 'Use "accurate"'),
    }
    for key, (is_set, remedy) in unfit.items():
        if is_set:
            yield Problem(key, f"{needs_a_law} {remedy}.")
    years = {
        "simulation.horizon": scenario.simulation.horizon,
        "management.lag": scenario.management.lag,
    }
    for number, policy in enumerate(scenario.policies, 1):
        if policy.needs_a_growth_law and (planned_for or not policy.decides):
            instead = "Use a constant effort, a quota, a control or trend rule, or a periodic one."
            yield Problem(
                f"policies.{number}.kind", f"{policy.title} needs a growth law. {instead}"
            )
        elif policy.surveyed and policy.decides:
            years[f"policies.{number}.step"] = policy.decides[1]
    for key, value in years.items():
        if value % 1:
            yield Problem(key, f"A stock with ages moves in whole years. Round {value:.4g} to one.")

"""The kernels that take a stock with ages through whole years.

Z = M + F × killed is the rate of dying, and the catch is Baranov's. Numbers are by age and path,
and every inner loop runs over the paths, so that it can use SIMD.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...scenario.ages import Ages, at_rest
from ...support.arrays import Floats
from ...support.jit import kernel, kernel_part

_BEVERTON_HOLT, _RICKER, _HOCKEY_STICK = range(3)
# Fewer recruits than this would slow the arithmetic, and no measure could tell them from none.
_FEWEST = 1e-60
_LEAST_F = 1e-12
# Once a step is under this share of F, the next would be under its square.
_SETTLED = 2e-4
_MOST_STEPS = 40


class Biology(NamedTuple):
    """`scenario.ages.ByAge`, and the curve of the recruits."""

    natural_mortality: Floats
    spawning: Floats
    killed: Floats
    landed: Floats
    value: Floats
    first_age: int
    curve: int
    shape: float  # the steepness, or the hockey stick's breakpoint
    unfished_recruits: float


def biology_of(ages: Ages) -> tuple[Any, ...]:
    """As a plain tuple, which reaches a kernel far sooner than a named one."""
    rest = at_rest(ages)
    curve = ("beverton-holt", "ricker", "hockey-stick").index(ages.recruitment)
    biology = Biology(
        natural_mortality=rest.by_age.natural_mortality,
        spawning=rest.by_age.spawning,
        killed=rest.by_age.killed,
        landed=rest.by_age.landed,
        value=rest.by_age.value,
        first_age=ages.first_age,
        curve=curve,
        shape=float(ages.breakpoint or 0) if curve == _HOCKEY_STICK else ages.steepness,
        unfished_recruits=1 / rest.unfished,
    )
    return tuple(biology)


@kernel_part
def decay(z: float) -> tuple[float, float]:
    """exp(−z), and its mean over the year, (1 − exp(−z))/z.

    A series gives both for a 32nd of the year, which is then doubled five times. The library's
    exp would keep a loop from using SIMD.
    """
    x = min(z, 100.0) * (1 / 32)
    mean = 1 - x * (1 / 2 - x * (1 / 6 - x * (1 / 24 - x * (1 / 120 - x * (1 / 720)))))
    left = 1 - x * mean
    for _ in range(5):
        mean *= 1 + left
        left *= left
    return left, mean * (1 / 32)


@kernel_part
def recruits_from(stock: float, curve: int, shape: float) -> tuple[float, float]:
    """As a share of the unfished recruits, and how fast that rises with the stock."""
    if curve == _BEVERTON_HOLT:
        below = 1 - shape + (5 * shape - 1) * stock
        return 4 * shape * stock / below, 4 * shape * (1 - shape) / below**2
    if curve == _RICKER:
        crowding = 1.25 * math.log(5 * shape)
        each = math.exp(crowding * (1 - stock))
        return stock * each, each * (1 - crowding * stock)
    return min(stock / shape, 1.0), (stock < shape) / shape


@kernel_part
def _is_one(values: Floats) -> bool:
    differing = 0
    for p in range(values.size):
        differing += values[p] != values[0]
    return differing == 0


@kernel_part
def _catch_and_slope(
    fish: Biology, numbers: Floats, mortality: Floats, per_f: Floats, slope: Floats
) -> None:
    """The catch over F, and how fast the catch rises with F."""
    per_f[:] = 0
    slope[:] = 0
    shared = _is_one(mortality)
    for age in range(len(numbers)):
        natural = fish.natural_mortality[age]
        killed = fish.killed[age]
        landed = fish.landed[age]
        alive = numbers[age]
        if landed == 0:
            continue
        if shared:
            mean, rise = _mean_and_rise(natural, killed * mortality[0])
            for p in range(alive.size):
                per_f[p] += landed * alive[p] * mean
                slope[p] += landed * alive[p] * rise
            continue
        for p in range(alive.size):
            mean, rise = _mean_and_rise(natural, killed * mortality[p])
            per_f[p] += landed * alive[p] * mean
            slope[p] += landed * alive[p] * rise


@kernel_part
def _mean_and_rise(natural: float, fishing: float) -> tuple[float, float]:
    left, mean = decay(natural + fishing)
    return mean, mean + (left - mean) * fishing / (natural + fishing)


@kernel
def catch_per_f(biology: tuple[Any, ...], numbers: Floats, mortality: Floats) -> Floats:
    """What a year at each F lands, over that F."""
    per_f = np.empty(mortality.size)
    _catch_and_slope(Biology(*biology), numbers, mortality, per_f, np.empty(mortality.size))
    return per_f


@kernel
def mortality_for(
    biology: tuple[Any, ...], numbers: Floats, quota: Floats, least: float, most: float
) -> Floats:
    """The one F that lands each quota, within the bounds.

    Each step fits a F / (1 + b F) to the catch and its slope, and solves that. A path stops once
    it has settled, so that its F does not depend on which others share its batch.
    """
    fish = Biology(*biology)
    low = max(least, _LEAST_F)
    high = max(most, low)
    mortality = np.full(quota.size, min(max(0.2, low), high))
    moving = np.ones(quota.size)
    per_f = np.empty(quota.size)
    slope = np.empty(quota.size)
    for _ in range(_MOST_STEPS):
        _catch_and_slope(fish, numbers, mortality, per_f, slope)
        unsettled = 0
        for p in range(quota.size):
            now = mortality[p]
            elasticity = slope[p] / per_f[p]
            room = per_f[p] * now - quota[p] * (1 - elasticity)
            wanted = now * quota[p] * elasticity / room if room > 0 else high
            later = min(max(wanted, low), high) if moving[p] else now
            moving[p] = abs(later - now) > _SETTLED * now
            unsettled += moving[p] > 0
            mortality[p] = later
        if unsettled == 0:
            break
    for p in range(quota.size):
        mortality[p] = mortality[p] if mortality[p] > low else least
    return mortality


@kernel
def pass_a_year(
    biology: tuple[Any, ...],
    numbers: Floats,
    mortality: Floats,
    luck: Floats,
    stocks: Floats,
    year: int,
    catch: Floats,
    value: Floats,
) -> None:
    """Fish, age and recruit.

    Parameters
    ----------
    numbers
        Become those at the start of the next year.
    mortality, luck
        By path: this year's F, and the factor on next year's recruits.
    stocks
        The spawning stock by year and path. The row after `year` is filled in.
    catch, value
        By path, and filled in: what is landed, and that with each age's factor on the price.
    """
    fish = Biology(*biology)
    last = len(numbers) - 1
    later = stocks[year + 1]
    later[:] = 0
    catch[:] = 0
    value[:] = 0
    left = np.empty(mortality.size)
    mean = np.empty(mortality.size)
    shared = _is_one(mortality)
    # From the oldest down, so that each age moves into a row that has already been emptied.
    for age in range(last, -1, -1):
        natural = fish.natural_mortality[age]
        killed = fish.killed[age]
        if shared:
            left[:], mean[:] = decay(natural + killed * mortality[0])
        else:
            for p in range(left.size):
                left[p], mean[p] = decay(natural + killed * mortality[p])
        older = min(age + 1, last)
        _fish(numbers[age], mortality, mean, fish.landed[age], catch)
        _fish(numbers[age], mortality, mean, fish.value[age], value)
        _survive(numbers[age], left, numbers[older], age == last - 1)
    for age in range(1, last + 1):
        _add(numbers[age], fish.spawning[age], later)
    parents = stocks[max(year + 1 - fish.first_age, 0)]
    recruits = numbers[0]
    for p in range(recruits.size):
        share = recruits_from(parents[p], fish.curve, fish.shape)[0]
        recruits[p] = fish.unfished_recruits * max(share * luck[p], _FEWEST)
    _add(recruits, fish.spawning[0], later)


@kernel_part
def _fish(alive: Floats, mortality: Floats, mean: Floats, each: float, total: Floats) -> None:
    for p in range(alive.size):
        total[p] += each * mortality[p] * mean[p] * alive[p]


@kernel_part
def _survive(alive: Floats, left: Floats, older: Floats, joining: bool) -> None:
    """Those of the last age but one are `joining` the survivors of the last."""
    for p in range(alive.size):
        older[p] = alive[p] * left[p] + (older[p] if joining else 0.0)


@kernel_part
def _add(alive: Floats, each: float, total: Floats) -> None:
    for p in range(alive.size):
        total[p] += each * alive[p]

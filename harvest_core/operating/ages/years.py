"""The kernels that take a stock with ages through whole years.

Z = M + F × killed is the rate of dying, and the catch is Baranov's. Numbers are by age and path,
and every inner loop runs over the paths, so that it can use SIMD.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...scenario.ages import Ages, at_rest
from ...support.arrays import Floats, Integers
from ...support.jit import kernel, kernel_part

_BEVERTON_HOLT, _RICKER, _HOCKEY_STICK = range(3)
# Fewer recruits than this would slow the arithmetic, and no measure could tell them from none.
_FEWEST = 1e-60
_LEAST_F = 1e-12
# After a step in F as small as this, the catch is right to about its square.
_SETTLED = 3e-4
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
    priced_by_age: bool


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
        priced_by_age=bool(ages.price),
    )
    return tuple(biology)


@kernel_part
def decay(z: float) -> tuple[float, float]:
    """exp(−z), and its mean over the year, (1 − exp(−z))/z.

    A series gives a 32nd of the year, which is then squared five times. The library's exp would
    keep a loop from using SIMD.
    """
    x = min(z, 100.0) * (1 / 32)
    left = 1 - x * (1 - x * (1 / 2 - x * (1 / 6 - x * (1 / 24 - x * (1 / 120 - x * (1 / 720))))))
    for _ in range(5):
        left *= left
    return left, (1 - left) * (1 / z)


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
    return mean, mean + (left - mean) * fishing * (1 / (natural + fishing))


@kernel
def catch_per_f(
    biology: tuple[Any, ...],
    numbers: Floats,
    stock: Floats,
    mortality: Floats,
    least: float,
    most: float,
) -> Floats:
    """What a year at each F, kept within the bounds, lands over that F.

    The numbers give the mix of ages, and are scaled to the spawning `stock`.
    """
    fish = Biology(*biology)
    bounded = np.empty(stock.size)
    per_f = np.zeros(stock.size)
    spawners = np.zeros(stock.size)
    for p in range(stock.size):
        bounded[p] = min(max(mortality[p], least), most)
    for age in range(len(numbers)):
        _add_the_catch(fish, age, fish.landed[age], numbers[age], bounded, per_f)
        _add(numbers[age], fish.spawning[age], spawners)
    for p in range(stock.size):
        per_f[p] *= stock[p] / max(spawners[p], 1e-300)
    return per_f


@kernel
def mortality_for(
    biology: tuple[Any, ...], numbers: Floats, quota: Floats, least: float, most: float
) -> Floats:
    """The one F that lands each quota, within the bounds.

    Each step fits a F / (1 + b F) to the catch and its slope, and solves that. Nearly all paths
    settle in two. The rest go on alone, so that no F depends on which others share its batch.
    """
    fish = Biology(*biology)
    low = max(least, _LEAST_F)
    high = max(most, low)
    mortality = np.full(quota.size, min(max(0.2, low), high))
    _step_toward(fish, numbers, quota, mortality, low, high)
    moving = _step_toward(fish, numbers, quota, mortality, low, high)
    for _ in range(_MOST_STEPS):
        if not moving.size:
            break
        theirs = np.empty((len(numbers) + 2, moving.size))
        for n, p in enumerate(moving):
            theirs[0, n] = quota[p]
            theirs[1, n] = mortality[p]
            for age in range(len(numbers)):
                theirs[age + 2, n] = numbers[age, p]
        still = _step_toward(fish, theirs[2:], theirs[0], theirs[1], low, high)
        for n, p in enumerate(moving):
            mortality[p] = theirs[1, n]
        for n, place in enumerate(still):
            moving[n] = moving[place]
        moving = moving[: still.size]
    for p in range(quota.size):
        mortality[p] = mortality[p] if mortality[p] > low else least
    return mortality


@kernel
def _step_toward(
    fish: Biology, numbers: Floats, quota: Floats, mortality: Floats, low: float, high: float
) -> Integers:
    """Move each F toward its quota, and give the places of those that have not settled."""
    per_f = np.empty(quota.size)
    slope = np.empty(quota.size)
    moved = np.empty(quota.size)
    _catch_and_slope(fish, numbers, mortality, per_f, slope)
    for p in range(quota.size):
        now = mortality[p]
        room = per_f[p] ** 2 * now - quota[p] * (per_f[p] - slope[p])
        wanted = now * quota[p] * slope[p] / room if room > 0 else high
        mortality[p] = min(max(wanted, low), high)
        moved[p] = abs(mortality[p] - now)
    places = np.empty(quota.size, np.int64)
    count = 0
    for p in range(quota.size):
        places[count] = p
        count += moved[p] > _SETTLED
    return places[:count]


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
    staying = np.empty(mortality.size)  # in the last age
    shared = _is_one(mortality)
    # From the oldest down, so that each age moves into a row that has already been emptied.
    for age in range(last, -1, -1):
        if fish.priced_by_age:
            _add_the_catch(fish, age, fish.value[age], numbers[age], mortality, value)
        older = numbers[age + 1] if age < last else staying
        _fish_and_age(fish, age, numbers[age], mortality, shared, older, catch, later)
    _add(staying, 1.0, numbers[last])
    for p in range(catch.size):
        catch[p] *= mortality[p]
        value[p] = value[p] * mortality[p] if fish.priced_by_age else catch[p]
    _recruit(fish, stocks[max(year + 1 - fish.first_age, 0)], luck, numbers[0])
    _add(numbers[0], fish.spawning[0], later)


@kernel_part
def _fish_and_age(
    fish: Biology,
    age: int,
    alive: Floats,
    mortality: Floats,
    shared: bool,
    older: Floats,
    per_f: Floats,
    stock: Floats,
) -> None:
    """One age's survivors become `older`. It adds to the catch over F, and to next year's stock."""
    natural = fish.natural_mortality[age]
    killed = fish.killed[age]
    landed = fish.landed[age]
    spawning = fish.spawning[min(age + 1, fish.spawning.size - 1)]
    left, mean = decay(natural + killed * mortality[0])
    for p in range(alive.size):
        if not shared:
            left, mean = decay(natural + killed * mortality[p])
        survivors = alive[p] * left
        per_f[p] += landed * mean * alive[p]
        stock[p] += spawning * survivors
        older[p] = survivors


@kernel_part
def _add_the_catch(
    fish: Biology, age: int, each: float, alive: Floats, mortality: Floats, per_f: Floats
) -> None:
    """`each` is that age's `landed` or `value`."""
    natural = fish.natural_mortality[age]
    killed = fish.killed[age]
    for p in range(alive.size):
        per_f[p] += each * decay(natural + killed * mortality[p])[1] * alive[p]


@kernel_part
def _recruit(fish: Biology, parents: Floats, luck: Floats, recruits: Floats) -> None:
    # Without the other curves' branches, the usual one's loop can use SIMD.
    if fish.curve == _BEVERTON_HOLT:
        for p in range(recruits.size):
            recruits[p] = recruits_from(parents[p], _BEVERTON_HOLT, fish.shape)[0]
    else:
        for p in range(recruits.size):
            recruits[p] = recruits_from(parents[p], fish.curve, fish.shape)[0]
    for p in range(recruits.size):
        recruits[p] = fish.unfished_recruits * max(recruits[p] * luck[p], _FEWEST)


@kernel_part
def _add(alive: Floats, each: float, total: Floats) -> None:
    for p in range(alive.size):
        total[p] += each * alive[p]


class Years(NamedTuple):
    """A batch's course, by year and path. `stock` has a row more."""

    luck: Floats
    quota: Floats
    effort: Floats
    stock: Floats
    catch: Floats
    value: Floats


class Fleet(NamedTuple):
    """Efforts are the F that they give at first."""

    catchability: Floats  # by year
    least: float
    most: float
    by_catch: bool  # if so, each year's effort is the one that lands its quota
    closed_under: float  # the stock under which a quota becomes 0


@kernel
def pass_years(
    biology: tuple[Any, ...],
    fishing: tuple[Any, ...],
    course: tuple[Any, ...],
    numbers: Floats,
    first: int,
    last: int,
) -> None:
    """From the start of the year `first` to that of `last`, whose quotas or efforts are set."""
    fleet = Fleet(*fishing)
    years = Years(*course)
    for year in range(first, last):
        q = fleet.catchability[year]
        effort = years.effort[year]
        if fleet.by_catch:
            quota = years.quota[year]
            stock = years.stock[year]
            for p in range(quota.size):
                quota[p] = quota[p] if stock[p] >= fleet.closed_under else 0.0
            mortality = mortality_for(biology, numbers, quota, fleet.least * q, fleet.most * q)
            for p in range(effort.size):
                effort[p] = mortality[p] / q
        else:
            mortality = np.empty(effort.size)
            for p in range(effort.size):
                mortality[p] = effort[p] * q
        landings = (years.catch[year], years.value[year])
        pass_a_year(biology, numbers, mortality, years.luck[year], years.stock, year, *landings)

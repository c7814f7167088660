"""The best effort in each year of one future, for a manager who knows its recruits.

The adjoint gives the gradient of the discounted profit, and a limited-memory BFGS search, projected
on the fleet's bounds, climbs it. That finds a local optimum.
"""

from typing import Any, NamedTuple

import numpy as np

from ...support.arrays import Floats
from ...support.jit import kernel, kernel_part
from .years import Biology, decay, recruits_from

_MEMORY = 8
_MOST_STEPS = 400
_MOST_HALVINGS = 25
# The search ends when so many steps in a row have each gained under this share of the profit.
_PATIENCE = 3
_NO_GAIN = 1e-7
_ENOUGH = 1e-4  # of the gain that the gradient promises


class Problem(NamedTuple):
    """All but the weather. The arrays are by year, but for today's numbers."""

    numbers: Floats
    discount: Floats
    catchability: Floats  # the F that an effort of 1 gives
    price_fall: float
    cost: float
    cost_rise: float
    least: float
    most: float


class _Course(NamedTuple):
    """One future, as the adjoint needs it: by year, and then by age."""

    numbers: Floats
    left: Floats
    mean: Floats
    stock: Floats
    catch: Floats
    worth: Floats  # of one more fish, in this year and the next
    stock_worth: Floats  # of more spawning stock, through its recruits


@kernel_part
def _profit(fish: Biology, given: Problem, luck: Floats, effort: Floats, run: _Course) -> float:
    last = given.numbers.size - 1
    total = 0.0
    for year in range(effort.size):
        alive = run.numbers[year]
        left = run.left[year]
        mean = run.mean[year]
        mortality = effort[year] * given.catchability[year]
        for age in range(last + 1):
            left[age], mean[age] = decay(fish.natural_mortality[age] + fish.killed[age] * mortality)
        later = run.numbers[year + 1]
        catch = value = stock = 0.0
        for age in range(last + 1):
            catch += alive[age] * mean[age] * fish.landed[age]
            value += alive[age] * mean[age] * fish.value[age]
        for age in range(last):
            later[age + 1] = alive[age] * left[age]
        later[last] += alive[last] * left[last]
        for age in range(1, last + 1):
            stock += later[age] * fish.spawning[age]
        run.stock[year + 1] = stock
        parents = run.stock[max(year + 1 - fish.first_age, 0)]
        share = recruits_from(parents, fish.curve, fish.shape)[0]
        later[0] = fish.unfished_recruits * share * luck[year]
        run.stock[year + 1] += later[0] * fish.spawning[0]
        run.catch[year] = catch * mortality
        revenue = value * mortality - given.price_fall * run.catch[year] ** 2
        cost = effort[year] * (given.cost + given.cost_rise * effort[year])
        total += given.discount[year] * (revenue - cost)
    return total


@kernel_part
def _gradient(
    fish: Biology, given: Problem, luck: Floats, effort: Floats, run: _Course, gradient: Floats
) -> None:
    """Backward through the course that `_profit` has just left."""
    last = given.numbers.size - 1
    run.stock_worth[:] = 0
    run.worth[:] = 0
    for year in range(effort.size - 1, -1, -1):
        now = run.worth[year % 2]
        later = run.worth[1 - year % 2]
        # Next year's recruits pass their worth to their parents, who may be next year's too.
        born = max(year + 1 - fish.first_age, 0)
        rise = recruits_from(run.stock[born], fish.curve, fish.shape)[1]
        recruit = later[0] + run.stock_worth[year + 1] * fish.spawning[0]
        run.stock_worth[born] += recruit * fish.unfished_recruits * rise * luck[year]
        for age in range(1, last + 1):
            later[age] += run.stock_worth[year + 1] * fish.spawning[age]
        mortality = effort[year] * given.catchability[year]
        glut = 2 * given.price_fall * run.catch[year]
        by_mortality = 0.0
        for age in range(last + 1):
            left = run.left[year, age]
            mean = run.mean[year, age]
            fishing = fish.killed[age] * mortality
            price = given.discount[year] * (fish.value[age] - glut * fish.landed[age])
            survivor = left * later[min(age + 1, last)]
            more = mean + (left - mean) * fishing / (fish.natural_mortality[age] + fishing)
            by_mortality += run.numbers[year, age] * (price * more - fish.killed[age] * survivor)
            now[age] = price * mortality * mean + survivor
        cost = given.cost + 2 * given.cost_rise * effort[year]
        gradient[year] = by_mortality * given.catchability[year] - given.discount[year] * cost


@kernel
def _course(fish: Biology, given: Problem) -> _Course:
    years = given.discount.size
    ages = given.numbers.size
    run = _Course(
        numbers=np.empty((years + 1, ages)),
        left=np.empty((years, ages)),
        mean=np.empty((years, ages)),
        stock=np.zeros(years + 1),
        catch=np.empty(years),
        worth=np.empty((2, ages)),
        stock_worth=np.empty(years + 1),
    )
    for age in range(ages):
        run.numbers[0, age] = given.numbers[age]
        run.stock[0] += given.numbers[age] * fish.spawning[age]
    return run


@kernel
def profit_and_gradient(
    biology: tuple[Any, ...], problem: tuple[Any, ...], luck: Floats, effort: Floats
) -> tuple[float, Floats]:
    """Of one future's efforts. `luck` is the factor on the recruits at the end of each year."""
    fish = Biology(*biology)
    given = Problem(*problem)
    run = _course(fish, given)
    gradient = np.empty(effort.size)
    profit = _profit(fish, given, luck, effort, run)
    _gradient(fish, given, luck, effort, run, gradient)
    return profit, gradient


class _Search(NamedTuple):
    gradient: Floats
    earlier: Floats  # the gradient before the last step
    direction: Floats
    tried: Floats
    free: Floats  # 0 for an effort that its gradient holds against a bound, and else 1
    steps: Floats  # the last few, and how the gradient fell over each
    falls: Floats
    curvatures: Floats
    parts: Floats


@kernel_part
def _dot(first: Floats, second: Floats, free: Floats) -> float:
    total = 0.0
    for year in range(first.size):
        total += first[year] * second[year] * free[year]
    return total


@kernel_part
def _choose_direction(given: Problem, effort: Floats, search: _Search, kept: int) -> None:
    """BFGS's two loops, over the efforts that are free. Late years count as if not discounted."""
    direction = search.direction
    free = search.free
    for year in range(effort.size):
        rising = search.gradient[year] > 0
        free[year] = effort[year] < given.most if rising else effort[year] > given.least
        direction[year] = search.gradient[year] * free[year]
    scale = 0.0
    for back in range(min(kept, _MEMORY)):
        row = (kept - 1 - back) % _MEMORY
        fall = search.falls[row]
        search.curvatures[row] = _dot(search.steps[row], fall, free)
        if search.curvatures[row] <= 0:
            continue
        if scale == 0:
            for year in range(effort.size):
                scale += free[year] * fall[year] ** 2 / given.discount[year]
            scale = search.curvatures[row] / scale
        search.parts[row] = _dot(search.steps[row], direction, free) / search.curvatures[row]
        for year in range(effort.size):
            direction[year] -= search.parts[row] * fall[year] * free[year]
    if scale == 0:
        # With nothing known of the curvature, the steepest effort moves by a third of its range.
        for year in range(effort.size):
            scale = max(scale, abs(direction[year]) / given.discount[year])
        scale = (given.most - given.least) / (3 * scale) if scale > 0 else 0.0
    for year in range(effort.size):
        direction[year] *= scale / given.discount[year]
    for back in range(min(kept, _MEMORY) - 1, -1, -1):
        row = (kept - 1 - back) % _MEMORY
        if search.curvatures[row] > 0:
            share = _dot(search.falls[row], direction, free) / search.curvatures[row]
            for year in range(effort.size):
                direction[year] += (
                    (search.parts[row] - share) * search.steps[row, year] * free[year]
                )


@kernel_part
def _step(
    fish: Biology,
    given: Problem,
    luck: Floats,
    effort: Floats,
    profit: float,
    run: _Course,
    search: _Search,
) -> float:
    """Fill `search.tried` with better efforts along the direction, and give their profit."""
    length = 1.0
    for _ in range(_MOST_HALVINGS):
        promised = 0.0
        for year in range(effort.size):
            moved = effort[year] + length * search.direction[year]
            search.tried[year] = min(max(moved, given.least), given.most)
            promised += search.gradient[year] * (search.tried[year] - effort[year])
        better = _profit(fish, given, luck, search.tried, run)
        if better > profit + _ENOUGH * max(promised, 0.0):
            return better
        length /= 2
    return profit


@kernel_part
def _climb(
    fish: Biology, given: Problem, luck: Floats, effort: Floats, run: _Course, search: _Search
) -> None:
    profit = _profit(fish, given, luck, effort, run)
    _gradient(fish, given, luck, effort, run, search.gradient)
    kept = idle = 0
    for _ in range(_MOST_STEPS):
        _choose_direction(given, effort, search, kept)
        better = _step(fish, given, luck, effort, profit, run, search)
        if better == profit:
            if kept == 0:
                return
            kept = 0
            continue
        row = kept % _MEMORY
        for year in range(effort.size):
            search.earlier[year] = search.gradient[year]
            search.steps[row, year] = search.tried[year] - effort[year]
            effort[year] = search.tried[year]
        _gradient(fish, given, luck, effort, run, search.gradient)
        for year in range(effort.size):
            search.falls[row, year] = search.earlier[year] - search.gradient[year]
        kept += 1
        idle = idle + 1 if better - profit < _NO_GAIN * abs(better) else 0
        profit = better
        if idle == _PATIENCE:
            return


@kernel
def best_efforts(
    biology: tuple[Any, ...], problem: tuple[Any, ...], luck: Floats, start: float
) -> Floats:
    """By path and year, as `luck` is. Each search starts from one effort in every year."""
    fish = Biology(*biology)
    given = Problem(*problem)
    years = given.discount.size
    run = _course(fish, given)
    search = _Search(
        gradient=np.empty(years),
        earlier=np.empty(years),
        direction=np.empty(years),
        tried=np.empty(years),
        free=np.empty(years),
        steps=np.empty((_MEMORY, years)),
        falls=np.empty((_MEMORY, years)),
        curvatures=np.empty(_MEMORY),
        parts=np.empty(_MEMORY),
    )
    efforts = np.full(luck.shape, start)
    for path in range(len(luck)):
        _climb(fish, given, luck[path], efforts[path], run, search)
    return efforts

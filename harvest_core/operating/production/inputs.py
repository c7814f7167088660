"""What the kernels that move the stocks are given, as plain numbers and arrays.

Stocks and catches are shares of K, efforts are the F that they give a year, and money is in
units of p1 K.
"""

from typing import Any, NamedTuple

from ...support.arrays import Flags, Floats, Integers
from ...support.interpolation import Span
from ...support.jit import kernel, kernel_part


class Bioeconomics(NamedTuple):
    """Growth, the fleet's bounds, and the terms of profit."""

    least: float
    most: float
    price_fall: float
    cost: float
    cost_rise: float
    calm: bool  # whether there is no noise
    span: Span
    growth: Floats  # pieces: a row for each length of half step, and last for a full step
    logistic: Floats  # for the same lengths, if a closed form serves: see `GrowthTables`
    highest_mortality: float  # a bound on the true mortality of landing a catch
    most_with_creep: float  # beyond this, a half step takes too much of the stock to follow


class Steps(NamedTuple):
    """Each has a value for each time step."""

    dt: Floats
    discount: Floats  # the mean discount factor over the step
    growth_row: Integers
    seamless: Flags  # nothing is seen between this full step and the next
    row: Integers  # of the record
    books: Flags  # flows are booked at the end of this step
    adds: Flags  # and are added to the row, as an earlier booking has begun it
    table_row: Floats  # where the step falls among a feedback table's rows
    year: Integers
    creep: Floats  # the true catchability, as a multiple of the first year's


class HarvestControl(NamedTuple):
    """What a rule does at every instant. For one that holds a decision, only `kind` counts."""

    kind: int  # a `Control`
    limit: float
    amounts: Floats  # by year, with the last one held
    # The rest is for feedback.
    stock: Floats
    mortality: Floats  # for the accurate scheme, its mean over half a step
    closed: Floats  # see `closures`
    closed_slope: Floats  # of that, in ln x; empty if the stock moves as planned
    position: Floats  # pieces that give a stock's place among the table's stocks
    # Empty, unless each plausible stock has tables of its own, and all lie end to end.
    starts: Integers  # where each one's begin


class Paths(NamedTuple):
    """The weather of a batch of paths, and what is written down of them. Paths come last."""

    # A step multiplies a stock by its drift and by its pair's shock, which the second path of the
    # pair divides by. The published scheme has terms of its own: see `euler`.
    shocks: Floats  # exp(σ ΔW), by step and pair
    drifts: Floats  # exp((z − σ²/2) Δt), by kind of step
    kinds: Integers  # of each step
    conditions: Floats  # z by year; it has no rows if z is 0
    record: Floats  # by quantity and row: see `state`
    yearly: Floats  # the sums that need double precision, by quantity and year


# The four above as plain tuples, which numba takes in half the time. A kernel is called for every
# decision, so that counts.
Inputs = tuple[tuple[Any, ...], ...]


@kernel
def named(inputs: Inputs) -> tuple[Bioeconomics, Steps, HarvestControl, Paths]:
    terms, steps, control, paths = inputs
    return Bioeconomics(*terms), Steps(*steps), HarvestControl(*control), Paths(*paths)


@kernel_part
def ends_a_year(steps: Steps, n: int) -> bool:
    """Whether the step n is the last of a year, or of the part of one that ends the horizon."""
    return n + 1 == steps.year.size or steps.year[n + 1] != steps.year[n]

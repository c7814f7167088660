"""What a path kernel is given: the dynamics, the steps and the rule, as numbers and arrays."""

from typing import NamedTuple

from ..support.arrays import Flags, Floats, Integers
from .lookup import Span


class Dynamics(NamedTuple):
    least: float
    most: float
    price_fall: float
    cost: float
    cost_rise: float
    calm: bool
    span: Span
    growth: Floats  # pieces: a row for each length of half step, and last for a full step
    highest_mortality: float  # a bound on the true mortality of landing a catch


class Steps(NamedTuple):
    dt: Floats
    discount: Floats  # the mean discount factor over the step
    growth_row: Integers
    seamless: Flags  # nothing is seen between this full step and the next
    interval: Integers  # flows are booked at the end of each
    row: Integers  # of the record, which may join several intervals
    table_row: Floats  # where the step falls among a feedback table's rows
    decisions: Integers
    surveys: Integers


class Orders(NamedTuple):
    control: int
    stock: Floats
    effort: Floats
    mean_effort: Floats  # feedback only: over half a step
    closed: Floats  # feedback only: see `closures`
    position: Floats  # pieces that give a stock's place among the table's stocks
    aims: Floats
    between: Floats  # the previous decisions at which one column of `aims` gives way to the next
    limit: float
    amount: float
    max_rise: float
    max_cut: float
    cap_from: float
    min_catch: float
    max_catch: float

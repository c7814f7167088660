"""What a fish of each age weighs, spawns and suffers, from lengths or from lists.

Lengths at an age are normal. Each curve of length is averaged over them, weighted by weight where
it multiplies a weight: at the start of the year for the spawners, and at mid-year for the catch.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...support.arrays import Floats
from .table import Ages

# Lengths are followed this many standard deviations out, on either side of the size limit.
_REACH = 6.0
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)


class ByAge(NamedTuple):
    """For one fish of each age. What concerns fishing is for an F of 1."""

    natural_mortality: Floats
    weight: Floats
    spawning: Floats  # its weight, if it is mature
    killed: Floats  # the rate at which it dies of fishing
    landed: Floats  # the rate at which it is landed, times its weight then
    value: Floats  # the same, times its factor on the price


@lru_cache(maxsize=256)
def by_age_of(ages: Ages) -> ByAge:
    """A stock that is described by lengths has a weight of 1 at its greatest length."""
    mortality = np.ones(ages.count) * ages.natural_mortality
    weight, spawning, killed, landed = _from_lengths(ages) if ages.by_length else _from_lists(ages)
    if ages.first_age == 0:
        spawning[0] = 0
    return ByAge(mortality, weight, spawning, killed, landed, landed * (ages.price or 1.0))


def f_in_table(ages: Ages) -> float:
    """The lists' own F: the mean of landed and discarded over `f_ages`, or else their greatest."""
    dead = np.add(ages.landed, ages.discarded or 0.0)
    if not ages.f_ages:
        return float(dead.max())
    first, last = (age - ages.first_age for age in ages.f_ages)
    return float(dead[first : last + 1].mean())


def _from_lists(ages: Ages) -> tuple[Floats, ...]:
    weight = np.array(ages.weight)
    size = f_in_table(ages) or 1.0
    caught = np.array(ages.landed) / size
    kept = np.arange(ages.count) + ages.first_age >= ages.min_age
    killed = caught * np.where(kept, 1, ages.discard_mortality) + np.divide(
        ages.discarded or 0, size
    )
    return weight, weight * ages.maturity, killed, caught * kept * (ages.catch_weight or weight)


def _from_lengths(ages: Ages) -> tuple[Floats, ...]:
    years = np.arange(ages.count) + float(ages.first_age)
    length, share = _lengths_at(years, ages)
    weight = share * _weight(length, ages)
    spawning = weight * _logistic(length, ages.mature_at)
    length, share = _lengths_at(years + 0.5, ages)
    caught = share * _logistic(length, ages.caught_at)
    kept = length >= ages.min_size
    killed = caught * np.where(kept, 1, ages.discard_mortality)
    landed = caught * kept * _weight(length, ages)
    return tuple(each.sum(axis=1) for each in (weight, spawning, killed, landed))


def _weight(length: Floats, ages: Ages) -> Floats:
    return (length / (ages.max_length or 1)) ** ages.weight_exponent


def mean_lengths(years: Floats, ages: Ages) -> Floats:
    """Von Bertalanffy's, at these ages."""
    lived = np.maximum(years - ages.age_at_length_zero, 0)
    return -(ages.max_length or 0) * np.expm1(-(ages.growth_rate or 0) * lived)


def _lengths_at(years: Floats, ages: Ages) -> tuple[Floats, Floats]:
    """By age and node: lengths, and the share of the fish that each stands for."""
    mean = mean_lengths(years, ages)[:, None]
    sd = ages.length_cv * mean
    # The size limit is a cliff, so each side of it has its own nodes.
    cliff = np.clip((ages.min_size - mean) / np.maximum(sd, 1e-12), -_REACH, _REACH)
    cliff = np.where(np.abs(cliff) < _REACH, cliff, 0.0)
    reach = np.full_like(cliff, _REACH)
    sides = [(-reach, cliff), (cliff, reach)]
    z = np.hstack([(low + high + (high - low) * _NODES) / 2 for low, high in sides])
    share = np.hstack([(high - low) * _WEIGHTS for low, high in sides]) * np.exp(-(z**2) / 2)
    return np.maximum(mean + sd * z, 0), share / share.sum(axis=1, keepdims=True)


def _logistic(length: Floats, lengths_at: tuple[float, ...]) -> Floats:
    half, most = lengths_at
    return (1 + np.tanh(math.log(19) * (length - half) / (most - half) / 2)) / 2

"""The textbook's fishery: where each constant F leads without noise, and what it then earns.

The fleet's bounds do not count here. Stocks and catches are shares of K, and money is in units of
p1 K a year. A `place` runs along the curve, from 0 for no fishing to 1 for the most.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..scenario.ages import MOST_F, AtRest
from ..support.arrays import Floats
from ..support.lazy import cached_property
from .growth import Growth
from .terms import Scales, Terms

_PLACES = np.linspace(0, 1, 257)
# ln(x / (1 − x)) at the two ends of a growth law's curve, which so has points near both.
_LOG_ODDS = (16.0, -24.0)
_NEARBY = 1e-6


class Resting(NamedTuple):
    """At one place, or at each of several."""

    mortality: Floats
    stock: Floats
    catch: Floats
    revenue: Floats
    cost: Floats

    @property
    def rent(self) -> Floats:
        return self.revenue - self.cost


@dataclass(frozen=True)
class OpenAccessPoint:
    """Where profit is nil, in the scenario's units; and the tax that would move it to MEY."""

    effort: float
    stock: float
    best_tax: float


@dataclass(frozen=True)
class RestCurve(ABC):
    """MEY is the maximum economic yield: the catch at which the rent is greatest."""

    terms: Terms

    @abstractmethod
    def at(self, place: Floats) -> Resting:
        """The stock at rest there."""

    @cached_property
    def _scan(self) -> Resting:
        return self.at(_PLACES)

    @cached_property
    def _places(self) -> Floats:
        """Up to the greatest F that the stock can bear. Under an Allee effect it then collapses."""
        return _PLACES[: max(int(self._scan.mortality.argmax()), 1) + 1]

    def up_to(self, mortality: float) -> Resting:
        """For a chart: many places, from no fishing to the F `mortality` or the stock's end."""
        last = self._first(lambda rest: mortality - rest.mortality) if mortality else None
        return self.at(np.linspace(0, self._places[-1] if last is None else last, 1025))

    def f_holding(self, stock: float) -> float:
        """The F under which this stock is at rest."""
        place = self._first(lambda rest: rest.stock - stock)
        return float(self.at(np.array(self._places[-1] if place is None else place)).mortality)

    def open_access(self, tax: float = 0.0, subsidy: float = 0.0) -> Resting | None:
        """Where boats stop entering, or the stock gives out. None if neither ever happens.

        `tax` is a share of the revenue, and `subsidy` one of the cost.
        """
        place = self._first(lambda rest: (1 - tax) * rest.revenue - (1 - subsidy) * rest.cost)
        if place is not None:
            return self.at(np.array(place)) if place else _UNFISHED
        if not self.gives_out:
            return None
        nothing = np.zeros(())
        last = self.at(np.array(self._places[-1]))
        return last._replace(stock=nothing, catch=nothing, revenue=nothing)

    @property
    def gives_out(self) -> bool:
        """Whether the stock collapses at the curve's greatest F."""
        return False

    @cached_property
    def greatest_rent(self) -> Resting:
        """That of MEY."""
        best = self._greatest(lambda rest: rest.rent)
        return best if best.rent > 0 else _UNFISHED

    @cached_property
    def greatest_catch(self) -> Resting:
        """That of MSY."""
        return self._greatest(lambda rest: rest.catch)

    def discounted_optimum(self) -> Resting | None:
        """The golden rule's stock, if the kind has one and it is worth keeping any."""
        return None

    def open_access_point(self, scales: Scales) -> OpenAccessPoint | None:
        if (rest := self.open_access()) is None:
            return None
        best = self.greatest_rent
        return OpenAccessPoint(
            effort=float(rest.mortality) * scales.effort,
            stock=float(rest.stock) * scales.biomass,
            best_tax=float(best.rent / best.revenue) if best.revenue else 0.0,
        )

    def _first(self, falling: Callable[[Resting], Floats]) -> float | None:
        """The first place at which a quantity has come down to 0."""
        places = self._places
        values = falling(self._scan)[: places.size]
        if not (values <= 0).any():
            return None
        if not (under := int((values <= 0).argmax())):
            return 0.0
        places = np.linspace(places[under - 1], places[under], _PLACES.size)
        values = falling(self.at(places))
        under = max(int((values <= 0).argmax()), 1)
        return float(np.interp(0, values[[under, under - 1]], places[[under, under - 1]]))

    def _greatest(self, gain: Callable[[Resting], Floats]) -> Resting:
        places = self._places
        values = gain(self._scan)[: places.size]
        for _ in range(2):
            best = int(values.argmax())
            ends = places[[max(best - 1, 0), min(best + 1, places.size - 1)]]
            places = np.linspace(ends[0], ends[1], _PLACES.size)
            values = gain(self.at(places))
        return self.at(np.array(places[values.argmax()]))


_UNFISHED = Resting(*map(np.array, (0.0, 1.0, 0.0, 0.0, 0.0)))


@dataclass(frozen=True)
class GrowthCurve(RestCurve):
    """A stock x that is one number rests under the F that equals its growth per head, g(x)."""

    growth: Growth

    def at(self, place: Floats) -> Resting:
        stock = 1 / (1 + np.exp(-np.interp(place, (0, 1), _LOG_ODDS)))
        mortality = self.growth(stock)
        catch = mortality * stock
        terms = self.terms
        return Resting(mortality, stock, catch, terms.revenue_of(catch), terms.cost_of(mortality))

    @property
    def gives_out(self) -> bool:
        return math.isfinite(self.growth.at_zero)

    def discounted_optimum(self) -> Resting | None:
        """With the profit Π(F, x), it is where ∂Π/∂F (δ − x g′(x)) = x ∂Π/∂x."""
        terms = self.terms

        def worth_fishing_down(rest: Resting) -> Floats:
            x = rest.stock
            x_slope = (self.growth(x * (1 + _NEARBY)) - self.growth(x * (1 - _NEARBY))) / (
                2 * _NEARBY
            )
            price = 1 - 2 * terms.price_fall * rest.catch
            of_more_effort = price * x - terms.cost - 2 * terms.cost_rise * rest.mortality
            return of_more_effort * (terms.delta - x_slope) - price * rest.catch

        if not self.greatest_rent.revenue:
            return _UNFISHED
        place = self._first(worth_fishing_down)
        return None if place is None else self.at(np.array(place))


@dataclass(frozen=True)
class AgesCurve(RestCurve):
    """The stock is the spawning stock."""

    ages: AtRest

    def at(self, place: Floats) -> Resting:
        # Close together near no fishing, where a slow stock has all its reference points.
        mortality = MOST_F * np.maximum(place, 1e-3) ** 3
        rest = self.ages(mortality)
        revenue = rest.value - self.terms.price_fall * rest.catch**2
        return Resting(mortality, rest.stock, rest.catch, revenue, self.terms.cost_of(mortality))

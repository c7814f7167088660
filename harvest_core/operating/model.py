"""The true world in which a policy is tried: all that the layers above may ask of any stock.

Nothing here has units: stocks and catches are shares of K, an effort is the F that it gives a
year, and money is in units of p1 K.
"""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from ..model.plausible import PlausibleStocks
from ..model.reference_points import MaximumYield, ReferencePoints
from ..model.rest_curve import RestCurve
from ..model.rule import Rule
from ..model.terms import Scales, Terms
from ..scenario import Scenario
from ..scenario.ages import Gear
from ..scenario.laws import no_growth_law
from ..solvers.equation import BackwardEquation
from ..support.arrays import Floats, Integers, Memo
from ..support.lazy import cached_property
from .record import Sizes, Thresholds
from .stocks import Needs, Scheme

# For advice, a catch is taken in full up to this F. The fleet's bounds would hide a collapse.
HIGHEST_F = 3.0
# On Blim, Bmsy and Fmsy. They keep single precision from deciding a stock that rests on a line.
MARGINS = Thresholds(limit=np.array(1 - 1e-6), bmsy=np.array(1 - 1e-3), fmsy=np.array(1 + 1e-3))


class Yardstick(NamedTuple):
    """The best that could be done, with its value and that value's error if they are known."""

    rule: Rule
    value: float | None = None
    error: float = 0.0


class AdvicePoints(NamedTuple):
    """For each plausible stock: what the ICES rule reads, in shares of its own K."""

    fmsy: Floats
    bmsy: Floats
    today: Floats


class OperatingModel(ABC):
    """The stock, fleet and market as they are, which may differ from what a policy assumes.

    A kind of stock is a frozen dataclass that extends this. Results are kept under its `repr`.

    Attributes
    ----------
    terms
        Today's stock, the fleet, the market and the horizon.
    scales
        The units, on which no path depends.
    limit
        Blim, as a share of K.
    peak
        MSY, Bmsy and Fmsy without noise.
    effort_unit
        The F that a scenario's bare effort of 1 gives.
    stocks
        The plausible stocks around this one, if it is uncertain. A path lives in one for good.
    has_ages
        If so, `quota_per_f` and `expected_stock` also take the `numbers` that a survey saw.
    """

    terms: Terms
    scales: Scales
    limit: float
    peak: MaximumYield
    effort_unit: float
    stocks: PlausibleStocks | None = None
    has_ages: ClassVar[bool] = False

    @classmethod
    @abstractmethod
    def of(cls, scenario: Scenario) -> Self:
        """The world that the scenario describes."""

    @abstractmethod
    def scheme_for(self, needs: Needs) -> Scheme:
        """Make ready to run. What it cannot do, it refuses with an `InputError`."""

    @abstractmethod
    def optimum(self, memo: Memo) -> Yardstick:
        """What every policy is measured against."""

    @abstractmethod
    def sustainable_effort(self, memo: Memo) -> float:
        """The constant F that earns most in the long run."""

    @abstractmethod
    def catch_over_a_year(self, survey: Floats, mortality: Floats) -> Floats:
        """What each F would take in a year from each surveyed stock, whatever the fleet."""

    @abstractmethod
    def expected_stock(
        self, survey: Floats, decision: Floats, *, by_catch: bool, years: float
    ) -> Floats:
        """What each surveyed stock would come to without noise, under a quota or an F a year."""

    @abstractmethod
    def without_the_fleet(self, years: int) -> Self:
        """The same stocks for so many years, with any catch taken in full up to `HIGHEST_F`."""

    @abstractmethod
    def without_money(self) -> Self:
        """The same with no costs, discounting or limit, for results on which those do not bear."""

    def with_gear(self, gear: Gear) -> Self:
        """Under a policy's own mesh or size limit, which only a stock with ages can feel."""
        return self

    def quota_per_f(self, survey: Floats, mortality: Floats) -> Floats:
        """A control rule's quota over its F, for each surveyed stock and F."""
        mortality = np.clip(mortality, 1e-9, max(self.terms.most, 1e-9))
        return self.catch_over_a_year(survey, mortality) / mortality

    def f_landing(self, catch: float) -> float:
        """The F that lands a catch from today's stock in a year without noise, or the nearest."""
        stock = np.array([self.terms.initial])
        tried = np.linspace(self.terms.least, self.terms.most, 65)
        # The catch is smooth in F, so two looks at it give six digits.
        for _ in range(2):
            catches = self.catch_over_a_year(stock.repeat(tried.size), tried)
            found = float(np.interp(catch, np.maximum.accumulate(catches), tried))
            step = tried[1] - tried[0]
            tried = np.linspace(max(found - step, tried[0]), min(found + step, tried[-1]), 65)
        return found

    def rest_curve(self) -> RestCurve | None:
        """Where each constant F leads without noise, for a kind that can tell."""
        return None

    def reference_points(self, memo: Memo) -> ReferencePoints:
        """In the scenario's units."""
        return ReferencePoints(self.peak.scaled(self.scales.biomass))

    def central_advice_points(self) -> tuple[float, float]:
        """The Fmsy and Bmsy that the ICES rule reads: with noise, for a kind that can tell them."""
        return self.peak.fmsy, self.peak.bmsy

    def advice_points(self) -> AdvicePoints:
        """The same for each plausible stock."""
        fmsy, bmsy = self.central_advice_points()
        return AdvicePoints(*np.array([[fmsy], [bmsy], [self.terms.initial]]))

    def statuses(self) -> Floats:
        """Today's B/Bmsy of each plausible stock, without noise."""
        return np.array([self.terms.initial / self.peak.bmsy])

    @property
    def has_backward_equation(self) -> bool:
        return False

    def backward_equation(self, memo: Memo) -> BackwardEquation:
        """For exact values, and the policies that are solved for. Without one it is refused."""
        raise no_growth_law(getattr(self, "title", type(self).__name__))

    @property
    def steady(self) -> bool:
        """Whether growth and catchability stay as they are, as the backward equations assume."""
        return True

    def steps_a_month(self, *, switches: bool = False) -> int:
        """About how finely it is simulated, under a rule that `switches` at any instant or not."""
        return 1

    def each_stock(self) -> tuple[Any, ...]:
        """What a yardstick that knows the true stock plans for: one for each plausible stock."""
        return (self,)

    def stock_of(self, paths: int) -> Integers:
        """Which plausible stock each of so many paths lives in."""
        return self.stocks.of_paths(paths) if self.stocks else np.zeros(paths, np.int64)

    def sizes(self, stock_of: Integers) -> Sizes | None:
        """Of paths that live in these plausible stocks. None if the stock is known."""
        return None

    def thresholds(self, stock_of: Integers) -> Thresholds:
        """Of paths that live in these plausible stocks."""
        return Thresholds(*(line[stock_of] for line in self._lines))

    @cached_property
    def _lines(self) -> list[Floats]:
        by_stock = zip(self._thresholds_by_stock(), MARGINS, strict=True)
        return [(line * margin).astype(np.float32) for line, margin in by_stock]

    def _thresholds_by_stock(self) -> Thresholds:
        return Thresholds(*np.array([[self.limit], [self.peak.bmsy], [self.peak.fmsy]]))

"""A growth law that keeps each draw's Fmsy, Bmsy and unfished stock.

Production r x^a (1 − x^b)^c peaks where x^b = a / (a + bc), at a share x of K. The stocks of a
scenario share a and c, and each has its own r and b.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from ..support.arrays import Floats

_FOX = 1 / math.e
# What the central stock may have, and what any other may.
_CENTRAL_B = (0.1, 5.0)
_CENTRAL_R = (0.01, 3.0)
_B = (0.02, 20.0)
_MOST_R = 10.0
_LEAST_A = 0.5
_MOST_C = 3.0
# So many of the draws may be outliers, for whose sake the others' shape is not changed.
_OUTLIERS = 0.02


@dataclass(frozen=True)
class Shape:
    """A law, with the exponents that all its stocks share."""

    law: str = "logistic"
    a: float = 1.0
    c: float = 1.0

    def stocks(self, fmsy: Floats, peaks: Floats) -> dict[str, Floats]:
        """For each Fmsy a year and Bmsy/K: `r`, any `b`, and the `peak` that comes nearest."""
        if self.law == "logistic":
            return {"r": 2 * fmsy, "peak": np.full(fmsy.size, 0.5)}
        if self.law == "gompertz":
            return {"r": fmsy, "peak": np.full(fmsy.size, _FOX)}
        wanted, places = np.unique(peaks, return_inverse=True)
        b = np.array([self._exponent(peak) for peak in wanted.tolist()])[places]
        peak = self._peak(b)
        return {"r": fmsy / (peak ** (self.a - 1) * (1 - peak**b) ** self.c), "b": b, "peak": peak}

    def misses(self, fmsy: Floats, peaks: Floats) -> int:
        """How many of these stocks it cannot give."""
        found = self.stocks(fmsy, peaks)
        return int(((np.abs(found["peak"] / peaks - 1) > 0.005) | (found["r"] > _MOST_R)).sum())

    def _peak(self, b: Floats) -> Floats:
        return (self.a / (self.a + b * self.c)) ** (1 / b)

    def _exponent(self, peak: float) -> float:
        def gap(b: float) -> float:
            return float(self._peak(np.array(b))) - peak

        least, most = _B
        if gap(least) >= 0:
            return least
        return most if gap(most) <= 0 else float(brentq(gap, least, most))

    def suits_the_centre(self, fmsy: float, peak: float) -> bool:
        found = self.stocks(np.array([fmsy]), np.array([peak]))
        ranges = {"r": _CENTRAL_R, "b": _CENTRAL_B}
        within = all(low <= found[k][0] <= high for k, (low, high) in ranges.items() if k in found)
        return within and math.isclose(found["peak"][0], peak, rel_tol=0.005)


def shape_for(
    fmsy: Floats, peaks: Floats, central_fmsy: float, central_peak: float
) -> Shape | None:
    """The plainest that gives the central stock and most of the others; None if none gives that."""
    best = None
    fewest = math.inf
    for shape in _shapes(central_peak):
        if not shape.suits_the_centre(central_fmsy, central_peak):
            continue
        if (missed := shape.misses(fmsy, peaks)) <= _OUTLIERS * fmsy.size:
            return shape
        if missed < fewest:
            best = shape
            fewest = missed
    return best


def _shapes(peak: float) -> Iterator[Shape]:
    yield Shape("logistic")
    yield Shape("gompertz")
    general = "generalized-logistic"
    if _LEAST_A**2 <= peak < _FOX - 0.01:
        # Pella and Tomlinson's own curve, for m < 1, has a = m and b = 1 − m.
        m = brentq(lambda m: m ** (1 / (1 - m)) - peak, _LEAST_A - 0.01, 0.999)
        yield Shape(general, a=max(round(m, 4), _LEAST_A))
    for a in np.linspace(1, _LEAST_A, 11).round(2).tolist():
        yield Shape(general, a=a)
    for c in np.linspace(1.25, _MOST_C, 8).tolist():
        yield Shape(general, a=_LEAST_A, c=c)

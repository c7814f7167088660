"""Maximising a noisy function within noisy constraints, by successive response surfaces.

Each round tries a few points in a box, fits a quadratic to the value and to each constraint, and
moves the box to the best point of those quadratics. Least squares smooths what sampling leaves
rough, so this needs far fewer trials than a search that only compares them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from ..support.arrays import Floats

# The value at a point of the unit cube, and then each constraint's slack, which must be ≥ 0.
Trial = Callable[[Floats], Floats]

# What a unit of slack is worth in value, when points that were tried are compared.
_PENALTY = 1.5
# A surface's best point may fall this far short of the best that was tried.
_MISLED = 0.006
_MORE_ROUNDS = 4
_WORTH_A_ROUND = 5e-4
_RADII = (0.008, 0.3)


@cache
def spread(count: int, size: int, first: int = 0) -> Floats:
    """Points that fill the unit cube evenly, from Roberts's additive sequence.

    `scipy.stats.qmc` lacks it, and other points would change the rules that are found.
    """
    root = 2.0
    for _ in range(30):
        root = (1 + root) ** (1 / (size + 1))
    return (0.5 + np.outer(np.arange(first, first + count), root ** -np.arange(1.0, size + 1))) % 1


def shortfall(results: Floats) -> Floats:
    """How far each result is outside its worst constraint; 0 if it keeps to them all."""
    return np.maximum(-results[..., 1:].min(axis=-1), 0)


def merit(results: Floats) -> Floats:
    return results[..., 0] - _PENALTY * shortfall(results)


def _terms(offsets: Floats) -> Floats:
    first, second = np.triu_indices(offsets.shape[1])
    return np.hstack([np.ones((len(offsets), 1)), offsets, offsets[:, first] * offsets[:, second]])


@dataclass(frozen=True)
class Box:
    """The points `centre + offsets @ axes`, for offsets from −1 to 1."""

    centre: Floats
    axes: Floats

    @classmethod
    def around(cls, centre: Floats, radius: float) -> "Box":
        return cls(centre, radius * np.eye(centre.size))

    def enlarged(self, scale: float, at_least: float) -> "Box":
        lengths = np.linalg.norm(self.axes, axis=1, keepdims=True)
        return Box(self.centre, self.axes * np.maximum(scale, at_least / lengths))

    def points(self, offsets: Floats) -> Floats:
        """Those outside the unit cube are brought to its surface."""
        return np.clip(self.centre + offsets @ self.axes, 0, 1)

    def offsets(self, points: Floats) -> Floats:
        return (np.atleast_2d(points) - self.centre) @ np.linalg.inv(self.axes)


@dataclass(frozen=True)
class Surface:
    """Quadratics that hold within a box: a column of `coefficients` for each result."""

    box: Box
    coefficients: Floats

    @classmethod
    def through(cls, points: Floats, results: Floats, box: Box) -> "Surface":
        """Points outside the box count for less the further off they are."""
        offsets = box.offsets(points)
        weights = 1 / (1 + 4 * (offsets**2).mean(axis=1, keepdims=True) ** 2)
        terms = _terms(offsets) * weights
        # A trifle of ridge keeps the fit defined where the points lie on a face of the cube.
        normal = terms.T @ terms + 1e-4 * np.diag(np.arange(terms.shape[1]) > 0)
        return cls(box, np.linalg.solve(normal, terms.T @ (results * weights)))

    def __call__(self, points: Floats) -> Floats:
        return _terms(self.box.offsets(points)) @ self.coefficients

    def best(self, shift: Floats | float = 0.0, reach: float = 1.0) -> Floats:
        """The best point that keeps to the constraints, or else the nearest to doing so, in the
        box enlarged by `reach`. `shift` is added to all that the quadratics give."""
        width = reach
        best = np.zeros(self.box.centre.size)
        for stage in range(8):
            around = 2 * spread(200, best.size, 200 * stage) - 1
            offsets = np.vstack([best, np.clip(best + width * around, -reach, reach)])
            results = self(self.box.points(offsets)) + shift
            best = offsets[np.lexsort((-results[:, 0], shortfall(results)))[0]]
            width = 0.55 * width
        return self.box.points(best)

    def next_box(self, centre: Floats, scale: float) -> Box:
        """Drawn out along the ridges of the value, and narrowed across them."""
        size = centre.size
        curvature = np.zeros((size, size))
        curvature[np.triu_indices(size)] = self.coefficients[1 + size :, 0]
        bends, directions = np.linalg.eigh(curvature + curvature.T)
        lengths = (np.abs(bends) + 0.02 * np.abs(bends).max() + 1e-12) ** -0.3
        lengths *= scale / np.exp(np.log(lengths).mean())
        _, lengths, directions = np.linalg.svd(lengths[:, None] * directions.T @ self.box.axes)
        return Box(centre, np.clip(lengths, *_RADII)[:, None] * directions)


class Climb:
    """One search, with the points that it has tried and their results."""

    def __init__(self, trial: Trial, starts: Floats) -> None:
        self._trial = trial
        self.points = starts
        self.results = np.array([trial(point) for point in starts])

    @property
    def leader(self) -> Floats:
        return self.points[np.argmax(merit(self.results))]

    def leaders(self, count: int, apart: float) -> list[Floats]:
        """The best points that differ from each other by `apart`, along some axis."""
        chosen: list[Floats] = []
        for point in self.points[np.argsort(-merit(self.results))]:
            if len(chosen) < count and all(np.abs(point - one).max() > apart for one in chosen):
                chosen.append(point)
        return chosen

    def _try(self, points: Floats) -> None:
        self.points = np.vstack([self.points, points])
        self.results = np.vstack([self.results, *map(self._trial, points)])

    def run(self, box: Box, counts: list[int], *, patient: bool = False) -> tuple[Box, Surface]:
        """A round of so many trials for each of `counts`. Returns the box that would come next,
        and the last surface. A `patient` climb goes on for a few rounds while it still gains."""
        for done, count in enumerate(counts + counts[-1:] * _MORE_ROUNDS * patient, 1):
            self._try(box.points(2 * spread(count, box.centre.size, len(self.points)) - 1))
            surface = Surface.through(self.points, self.results, box)
            self._try(surface.best()[None])
            # Where the surface misled, the best point that was tried nearby is the safer guide.
            merits = merit(self.results)
            own = np.abs(box.offsets(self.points)).max(axis=1) < 2.5
            trusted = merits[-1] >= merits[own].max() - _MISLED
            centre = self.points[-1] if trusted else self.points[own][np.argmax(merits[own])]
            travelling = trusted and np.abs(box.offsets(centre)).max() > 0.9
            box = surface.next_box(centre, 1.0 if travelling else 0.7)
            gain = surface(centre)[0, 0] - surface(surface.box.centre)[0, 0]
            if done >= len(counts) and not (travelling and abs(gain) > _WORTH_A_ROUND):
                break
        return box, surface

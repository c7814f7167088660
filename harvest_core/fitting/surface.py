"""Exploring one likelihood: its best point from many starts, and its profiles."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import stdtrit

from ..reading import CatchSeries
from ..support.arrays import Floats
from ..support.progress import Progress, tracked
from .likelihoods import (
    DERIVED,
    FILTERED,
    FIRST_INDEX,
    FIRST_INNOVATION,
    GOMPERTZ,
    PREDICTED,
    PREDICTED_VARIANCE,
    SIGMA,
    SLOPE,
    START,
    VARIANCE,
    K,
    R,
    negative_log_likelihood,
    new_track,
    pulled,
    quantities,
)
from .model import Model
from .settings import FitSettings

_SCREENED = 400
_STARTS = 16


@dataclass(frozen=True)
class Point:
    theta: Floats
    loss: float
    today: float  # ln B/K after the last year of catch
    values: Floats  # θ and the derived quantities

    def along(self, direction: Floats) -> float:
        return float(direction @ self.values)


@dataclass(frozen=True)
class End:
    """One end of a profile interval. If `open`, the search met a bound before the data objected."""

    value: float
    point: Point
    open: bool


class Surface(Model):
    def __init__(
        self, series: CatchSeries, settings: FitSettings, *, for_posterior: bool = False
    ) -> None:
        super().__init__(series, settings, for_posterior=for_posterior)
        self.visited: list[Point] = []

        # The rise in loss that ends a 95% interval. The restricted likelihood allows for the
        # parameters that were fitted; for the annual fit, Student's t does.
        count = int(np.isfinite(self.data.log_index).sum())
        spare = max(count - len(self.bounds) - len(series.indices), 2)
        annual = count / 2 * math.log1p(stdtrit(spare, 0.975) ** 2 / spare)
        self.level = 1.92 if self.data.state_space else annual

    def direction(self, *parameters: int) -> Floats:
        """The sum of these elements of `quantities`."""
        direction = np.zeros(len(self.bounds) + len(DERIVED))
        direction[list(parameters)] = 1
        return direction

    def at(self, theta: Floats) -> Point:
        loss, track = self.track(theta)
        today = float(track[FILTERED, -1])
        return Point(theta, loss, today, quantities(theta, self.data.law, today))

    def track(self, theta: Floats) -> tuple[float, Floats]:
        track = new_track(self.data)
        return negative_log_likelihood(theta, self.data, track), track

    def states(self, theta: Floats) -> tuple[Floats, Floats, Floats]:
        """ln B/K at each node: as predicted; and as smoothed by all the data, with its variance."""
        _, track = self.track(theta)
        mean = track[FILTERED].copy()
        variance = track[VARIANCE].copy()
        for t in reversed(range(self.data.step.size if self.data.state_space else 0)):
            gain = variance[t] * track[SLOPE, t] / track[PREDICTED_VARIANCE, t + 1]
            mean[t] += gain * (mean[t + 1] - track[PREDICTED, t + 1])
            variance[t] += gain**2 * (variance[t + 1] - track[PREDICTED_VARIANCE, t + 1])
        return track[PREDICTED], mean, np.maximum(variance, 0)

    def descend(
        self,
        theta: Floats,
        direction: Floats | None = None,
        target: float = 0.0,
        precision: float = 1e-7,
        slack: float = 0.02,
    ) -> Point:
        spring = (
            (self.direction(), 0.0, 0.0) if direction is None else (direction, target, slack**-2)
        )
        found = minimize(
            pulled,
            theta,
            args=(self.data, *spring),
            jac=True,
            method="L-BFGS-B",
            bounds=self.bounds,
            options={"maxiter": 300, "ftol": precision, "maxcor": 20},
        )
        self.visited.append(point := self.at(found.x))
        return point

    def scattered(self, count: int) -> list[Point]:
        """Screen many random starts, and take the best in each of `count` bands of r."""
        starts = sorted(map(self.at, self._starts()), key=lambda point: point.theta[R])
        bands = np.array_split(np.arange(_SCREENED), count)
        return [min((starts[i] for i in band), key=lambda point: point.loss) for band in bands]

    def best(self, progress: Progress) -> Point:
        for start in tracked(self.scattered(_STARTS), progress):
            self.descend(start.theta)
        if self.data.state_space and np.ptp(self.bounds[SIGMA]):
            self.restrict(self.polished())
        return self.polished()

    def restrict(self, best: Point) -> None:
        """Integrate r, K, B₀ and q out of the estimate of σ, as REML does.

        Merely maximised over, they soak up the noise, σ falls to nothing, and every interval is
        too narrow. Laplace's integral adds half the log-determinant of their information, which
        is found at several σ and smoothed by the form that it has in a linear model.
        """
        sigmas = np.geomspace(0.004, 0.25, 7)
        points = [best]
        for sigma in sigmas:
            points.append(self.descend(points[-1].theta, self.direction(SIGMA), math.log(sigma)))
        sigmas = np.exp([point.theta[SIGMA] for point in points[1:]])
        terms = np.array([self._half_log_information(point.theta) for point in points[1:]])
        fits = []
        for scale in np.geomspace(0.003, 0.3, 25):
            shape = -np.log1p((sigmas / scale) ** 2) / 2
            weight = float(np.clip(np.cov(shape, terms)[0, 1] / (shape.var(ddof=1) + 1e-12), 0, 4))
            fits.append((np.var(terms - weight * shape), weight, float(scale)))
        _, weight, scale = min(fits)
        self.data = self.data._replace(restriction_weight=weight, restriction_scale=scale)
        self.visited = [self.at(point.theta) for point in self.visited]

    def unrestricted(self, point: Point) -> float:
        """The loss without that term, so that two growth laws can be compared by it."""
        plain = self.data._replace(restriction_weight=0.0)
        return negative_log_likelihood(point.theta, plain, new_track(plain))

    def _half_log_information(self, theta: Floats) -> float:
        shaping = (R, K, START, *self.q_places, *self.places.get("b", ()))
        free = [j for j in shaping if np.ptp(self.bounds[j])]
        base = self.track(theta)[1][FIRST_INNOVATION:]
        seen = base[1::2] > 0
        nudged = (
            self.track(theta + 1e-5 * self.direction(j)[: theta.size])[1][FIRST_INNOVATION:]
            for j in free
        )
        slopes = np.array([(one - base)[::2][seen] / 1e-5 for one in nudged]) / np.sqrt(
            base[1::2][seen]
        )
        # The added unit keeps a parameter that the data do not bound from counting for infinity.
        known = np.diag(self.data.prior_precision[free] + 1)
        return float(np.linalg.slogdet(slopes @ slopes.T + known)[1]) / 2

    def polished(self) -> Point:
        """The optimum next to the likeliest point so far.

        The restriction corrects σ within a mode, and says nothing of which mode is right.
        """
        return self.descend(min(self.visited, key=self.unrestricted).theta, precision=1e-13)

    def _starts(self) -> Floats:
        rng = np.random.default_rng(0)
        count = self.data.log_index.shape[1]
        ranges = np.log([(0.04, 1.6), (0.3, 2.5), (0.2, 1.2), (0.02, 0.3)])
        theta = np.zeros((_SCREENED, FIRST_INDEX + 2 * count))
        theta[:, :FIRST_INDEX] = rng.uniform(ranges[:, 0], ranges[:, 1], (_SCREENED, 4))
        theta[:, R] = theta[:, R].clip(*self.bounds[R])
        # K is drawn through MSY, which is seldom far from the mean catch.
        per_msy = math.e if self.data.law == GOMPERTZ else 4
        theta[:, K] += math.log(per_msy * self.mean_catch) - theta[:, R]
        theta[:, FIRST_INDEX::2] = rng.uniform(0, 1.2, (_SCREENED, 1))
        theta[:, FIRST_INDEX + 1 :: 2] = math.log(0.25)
        theta = theta if self.data.state_space else theta[:, :SIGMA]
        if self.data.for_posterior:
            catch_terms = rng.uniform([0, -2.5, -2.5], [1, -1, -1], (_SCREENED, 3))
            theta = np.column_stack([theta, catch_terms])
        if self.data.lasting:
            theta = np.column_stack([theta, rng.uniform(-3.5, -2, _SCREENED)])
        if "b" in self.places:
            theta = np.column_stack([theta, rng.uniform(-0.7, 0.7, _SCREENED)])
        return theta.clip(*self.bounds.T)

    def plausible(self, best: Point) -> list[Point]:
        return [point for point in self.visited if point.loss <= best.loss + self.level]

    def profile_end(self, best: Point, direction: Floats, sign: int) -> End:
        """Walk outward from the furthest plausible point, until the data object."""
        inner = max(self.plausible(best), key=lambda point: sign * point.along(direction))
        outer = None
        step = 0.15

        def height(point: Point) -> float:
            """Close to linear in the distance from the best, and 1 at the interval's end."""
            return math.sqrt(max(point.loss - best.loss, 0) / self.level)

        for _ in range(14):
            reached = inner.along(direction)
            target = reached + sign * step
            if outer:
                share = (1 - height(inner)) / (height(outer) - height(inner))
                target = reached + (outer.along(direction) - reached) * min(max(share, 0.15), 0.85)
            point = self.descend(
                inner.theta, direction, target, slack=abs(target - reached) / 20 + 1e-9
            )
            moved = sign * (point.along(direction) - reached)
            if abs(height(point) - 1) < 0.02:
                return End(point.along(direction), point, open=False)
            if height(point) > 1:
                outer = point
            elif not outer and moved < 0.1 * step and height(point) < height(inner) + 0.02:
                return End(reached, inner, open=True)
            else:
                rise = (height(point) - height(inner)) / max(moved, 1e-9)
                inner = point
                step = min((1.03 - height(point)) / max(rise, 1e-9), 2 * step, 1.5)
        return End(inner.along(direction), inner, open=outer is None)

"""A fit in the data's own units: estimates, intervals, the stock's history, and warnings."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from ..arrays import Floats
from ..errors import ConvergenceError
from ..progress import Progress, part_of, tracked, unwatched
from .doubts import QUANTITIES, Interval, warnings_on
from .likelihoods import FIRST_INDEX, SIGMA, START, Data, K, R
from .reading import CatchSeries
from .settings import FitSettings
from .surface import End, Point, Surface

# What is profiled, as a sum of log-parameters. The first biomass only shapes the bands.
_DIRECTIONS = {
    "r": (R,),
    "K": (K,),
    "sigma": (SIGMA,),
    "msy": (R, K),
    "b_over_bmsy": (-1,),
    "start": (START,),
}
_Z = 1.96


@dataclass(frozen=True)
class Fit:
    """Plain data. Lists over years have one more entry than the catches: today."""

    settings: FitSettings
    intervals: dict[str, Interval]  # keyed as QUANTITIES; observation error has no σ
    q: float  # of the series' main index
    catchabilities: dict[str, float]
    index_errors: dict[str, float]
    negative_log_likelihood: float
    biomass: list[list[float]]  # the estimate, and the low and high ends of its band
    relative_biomass: list[list[float]]  # the same over Bmsy
    predicted_biomass: list[float]  # from the years before alone
    ends: dict[
        str, list[float]
    ]  # r, K, σ and today's biomass at each end of r's, K's and σ's interval
    warnings: list[str]

    def value(self, quantity: str) -> float | None:
        return self.intervals[quantity].estimate if quantity in self.intervals else None

    @property
    def fmsy(self) -> float:
        return self.intervals["r"].estimate / (1 if self.settings.growth == "gompertz" else 2)

    def mortality(self, series: CatchSeries) -> Floats:
        """Each year's catch over its mean biomass; for annual steps, over that at its start."""
        biomass = np.array(self.biomass[0])
        steady = self.settings.estimator == "state-space"
        return series.catch / (np.sqrt(biomass[1:] * biomass[:-1]) if steady else biomass[:-1])

    def to_dict(self) -> dict[str, Any]:
        return {
            "growth": self.settings.growth,
            "estimator": self.settings.estimator,
            **{quantity: self.value(quantity) for quantity in QUANTITIES},
            "q": self.q,
            "initial_biomass": self.biomass[0][0],
            "biomass_today": self.biomass[0][-1],
            "warnings": self.warnings,
            "intervals": {name: asdict(interval) for name, interval in self.intervals.items()},
            "catchabilities": self.catchabilities,
            "index_errors": self.index_errors,
            "negative_log_likelihood": self.negative_log_likelihood,
        }


# The optimiser's matrices are tiny, and BLAS threads that fight over them slow it severalfold.
@threadpool_limits.wrap(limits=1, user_api="blas")
def fit_stock(
    series: CatchSeries, settings: FitSettings | None = None, *, progress: Progress = unwatched
) -> Fit:
    settings = settings or FitSettings()
    surface = Surface(series, settings)
    best = surface.best(part_of(progress, 0, 0.3))
    if not math.isfinite(best.loss):
        raise ConvergenceError(
            "No stock of this kind can have given these catches, so there is no fit."
        )
    names = [name for name in _DIRECTIONS if name != "sigma" or surface.data.state_space]

    def profiles(progress: Progress) -> dict[str, list[End]]:
        return {
            name: [
                surface.profile_end(best, surface.direction(*_DIRECTIONS[name]), sign)
                for sign in (-1, 1)
            ]
            for name in tracked(names, progress)
        }

    ends = profiles(part_of(progress, 0.3, 0.9))
    # A profile may stumble on a better optimum than any start found.
    if (better := surface.polished()).loss < best.loss - 0.02:
        best = better
        ends = profiles(part_of(progress, 0.9, 1))
    return _report(series, settings, surface, best, ends)


def _report(
    series: CatchSeries,
    settings: FitSettings,
    surface: Surface,
    best: Point,
    ends: dict[str, list[End]],
) -> Fit:
    data, scale = surface.data, surface.catch_scale
    bmsy, msy = (1 / math.e, 1 / math.e) if data.gompertz else (0.5, 0.25)
    units = {"r": 1, "K": scale, "sigma": 1, "msy": msy * scale, "b_over_bmsy": 1 / bmsy}
    predicted, smoothed, variance = surface.states(best.theta)
    intervals = {}
    for name in (name for name in QUANTITIES if name in ends):
        (low, high), centre = ends[name], best.along(surface.direction(*_DIRECTIONS[name]))
        own = _Z * math.sqrt(variance[-1]) if name == "b_over_bmsy" else 0.0
        logs = [
            centre,
            centre - math.hypot(centre - low.value, own),
            centre + math.hypot(high.value - centre, own),
        ]
        estimate, lowest, highest = (units[name] * math.exp(value) for value in logs)
        # A share of K cannot run off to either side, so its ends are never open.
        moves = lowest < highest and name != "b_over_bmsy"
        intervals[name] = Interval(
            estimate, lowest, highest, low.open and moves, high.open and moves
        )

    # The bands are the envelope of the plausible parameters, widened by the state's own doubt.
    others = [end.point for pair in ends.values() for end in pair]
    shares = np.array([surface.states(point.theta)[1] for point in others])
    capacities = np.array([[point.theta[K]] for point in others])

    def band(centre: Floats, members: Floats, unit: float) -> list[list[float]]:
        below, above = (
            np.hypot(edge - centre, _Z * np.sqrt(variance))
            for edge in (members.min(axis=0), members.max(axis=0))
        )
        return (unit * np.exp([centre, centre - below, centre + above])).tolist()

    capacity = intervals["K"].estimate
    log_q, errors = _index_terms(data, best.theta, smoothed)
    catchabilities = dict(
        zip(series.indices, (np.exp(log_q + surface.index_scales) / capacity).tolist(), strict=True)
    )

    def sea(point: Point) -> list[float]:
        noise = point.theta[SIGMA] if data.state_space else -math.inf
        logs = [point.theta[R], point.theta[K], noise, point.theta[K] + point.today]
        return (np.exp(logs) * [1, scale, 1, scale]).tolist()

    return Fit(
        settings=settings,
        intervals=intervals,
        q=catchabilities[series.main_index],
        catchabilities=catchabilities,
        index_errors=dict(zip(series.indices, errors.tolist(), strict=True)),
        negative_log_likelihood=surface.unrestricted(best),
        biomass=band(smoothed + best.theta[K], shares + capacities, scale),
        relative_biomass=band(smoothed, shares, 1 / bmsy),
        predicted_biomass=(capacity * np.exp(predicted)).tolist(),
        ends={
            f"{side} {'σ' if name == 'sigma' else name}": sea(end.point)
            for name in ("r", "K", "sigma")
            if name in ends and not intervals[name].fixed
            for side, end in zip(("Low", "High"), ends[name], strict=True)
        },
        warnings=warnings_on(intervals, series),
    )


def _index_terms(data: Data, theta: Floats, states: Floats) -> tuple[Floats, Floats]:
    """ln qK and τ for each index."""
    if data.state_space:
        return theta[FIRST_INDEX::2], np.exp(theta[FIRST_INDEX + 1 :: 2])
    gaps = data.log_index - states[:-1, None]
    return np.nanmean(gaps, axis=0), np.nanstd(gaps, axis=0)

"""Draws from the posterior: the parameters from the chains, and a history of the stock for each."""

import math
from dataclasses import dataclass

import numpy as np

from ..support.arrays import Floats
from ..support.jit import kernel
from ..support.progress import Progress, unwatched
from ..tables import CatchSeries
from .likelihoods import (
    COVARIANCE,
    FILTERED,
    FIRST_INNOVATION,
    PREDICTED,
    PREDICTED_VARIANCE,
    SIGMA,
    SLOPE,
    START,
    VARIANCE,
    WALK,
    WALK_VARIANCE,
    Data,
    K,
    R,
    State,
    advance,
    catch_terms,
    exponent,
    negative_log_likelihood,
    new_track,
    peak,
    updated,
)
from .sampler import CHAINS, sample
from .settings import FitSettings
from .surface import Surface

_PER_CHAIN = 600
# How many futures are tried from the last index, for one that can give the catches since.
_TRIES = 8


@kernel
def _history(
    theta: Floats, data: Data, last: int, track: Floats, noise: Floats, path: Floats
) -> None:
    """Fill `path` with ln B/K at each node, from normal `noise` of the shape try × node.

    From the `last` observation on it follows the model itself, since the filter's normal law would
    miss the long lower tail of a stock under a heavy catch. Before that it is sampled backward.
    """
    negative_log_likelihood(theta, data, track)
    r, capacity, b = math.exp(theta[R]), math.exp(theta[K]), exponent(theta, data.law)
    variance, walk = math.exp(2 * theta[SIGMA]), catch_terms(theta, data)[1]
    for z in noise:
        path[last], least = track[FILTERED, last] + math.sqrt(track[VARIANCE, last]) * z[last], 1.0
        for t in range(last, data.step.size):
            catch = data.catch[t] / capacity
            y, _, added, share = advance(path[t], 0.0, data.step[t], r, b, catch, variance)
            path[t + 1], least = y + math.sqrt(added) * z[t + 1], min(least, share)
        if least > 0.9:
            break
    u = _walk_given(path[last], _state(track, last), noise[1, 0])
    for t in range(last - 1, -1, -1):
        # The next node's y and u are two noisy sights of this one's.
        state, stretch = _state(track, t), track[SLOPE, t]
        seen = path[t + 1] - track[PREDICTED, t + 1] + stretch * state[0]
        added = max(track[PREDICTED_VARIANCE, t + 1] - stretch**2 * state[2], 1e-14)
        state = updated(state, stretch, 0.0, seen, added)[0]
        state = updated(state, 0.0, 1.0, u, walk * data.step[t])[0]
        path[t] = state[0] + math.sqrt(max(state[2], 0.0)) * noise[0, t]
        u = _walk_given(path[t], state, noise[2, t])


@kernel
def _state(track: Floats, t: int) -> State:
    y, u = track[FILTERED, t], track[WALK, t]
    return y, u, track[VARIANCE, t], track[COVARIANCE, t], track[WALK_VARIANCE, t]


@kernel
def _walk_given(y: float, state: State, z: float) -> float:
    _, u, _, _, uu = updated(state, 1.0, 0.0, y, 1e-14)[0]
    return u + math.sqrt(max(uu, 0.0)) * z


def histories(surface: Surface, theta: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """A path of ln B/K for each row of θ; and the mean of the tracks' rows of innovations."""
    data = surface.data
    track, paths = new_track(data), np.empty((len(theta), data.step.size + 1))
    innovations = np.zeros_like(track[FIRST_INNOVATION:])
    # Only the few nodes after the last index need fresh noise for each try.
    noise, since = np.empty((_TRIES, paths.shape[1])), surface.last_seen
    for one, path in zip(theta, paths, strict=True):
        noise[:3, :since] = rng.standard_normal((3, since))
        noise[:, since:] = rng.standard_normal((_TRIES, path.size - since))
        _history(one, data, since, track, noise, path)
        innovations += track[FIRST_INNOVATION:] / len(theta)
    return paths, innovations


@dataclass(frozen=True)
class Draws:
    """Equally likely stocks, chain after chain, in the data's units."""

    surface: Surface
    theta: Floats  # draw × parameter
    values: dict[str, Floats]  # by quantity
    catchabilities: Floats  # draw × index
    index_errors: Floats
    biomass: Floats  # draw × each year's start, and today
    bmsy: Floats
    mortality: Floats  # draw × year
    residuals: Floats  # year × index: the one-step innovation over its sd, NaN where missing

    def by_chain(self, quantity: str) -> Floats:
        return self.values[quantity].reshape(CHAINS, -1)


def draw(
    series: CatchSeries,
    settings: FitSettings,
    *,
    effective: int = 1000,
    rounds: int = 8,
    progress: Progress = unwatched,
) -> Draws:
    """The same series and settings always give the same draws."""
    surface, rng = Surface(series, settings, for_posterior=True), np.random.default_rng(0)
    chains, data = sample(surface, rng, effective, rounds, progress), surface.data
    kept = np.linspace(0, chains.shape[1] - 1, _PER_CHAIN).astype(int)
    theta = np.ascontiguousarray(chains[:, kept].reshape(-1, chains.shape[2]))

    paths, innovations = histories(surface, theta, rng)
    with np.errstate(invalid="ignore"):
        standardized = (innovations[::2] / np.sqrt(innovations[1::2])).T
    seen = np.isfinite(np.array(list(series.indices.values())).T)
    residuals = np.where(seen, np.take_along_axis(standardized, surface.index_nodes, 0), np.nan)

    r, capacity = np.exp(theta[:, R]), np.exp(theta[:, K]) * surface.catch_scale
    b = np.array([exponent(one, data.law) for one in theta])
    bmsy, fmsy = np.exp([peak(one) for one in b]).T * [capacity, r]
    biomass = capacity[:, None] * np.exp(paths)
    areas = (biomass[:, 1:] + biomass[:, :-1]) / 2 * data.step
    mortality = series.catch / np.add.reduceat(areas, surface.year_nodes[:-1], axis=1)
    main = list(series.indices).index(series.main_index)
    values = {
        "msy": fmsy * bmsy,
        "b_over_bmsy": biomass[:, -1] / bmsy,
        "f_over_fmsy": mortality[:, -1] / fmsy,
        "r": r,
        "K": capacity,
        "sigma": np.exp(theta[:, SIGMA]),
        "fmsy": fmsy,
        "initial": np.exp(theta[:, START]),
        "index_error": np.exp(theta[:, surface.places["index_error"][main]]),
        **({"b": b} if "b" in surface.places else {}),
    }
    return Draws(
        surface,
        theta,
        values,
        np.exp(theta[:, surface.q_places] + surface.index_scales) / capacity[:, None],
        surface.index_errors(theta),
        biomass[:, surface.year_nodes],
        bmsy,
        mortality,
        residuals,
    )

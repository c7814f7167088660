"""Draws from the posterior: the parameters from the chains, and a history of the stock for each."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..reading import CatchSeries
from ..support.arrays import Floats
from ..support.jit import kernel, kernel_part
from ..support.progress import Progress, unwatched
from .likelihoods import (
    ADDED,
    FILTERED,
    FIRST_INNOVATION,
    PERSISTENCE,
    PREDICTED,
    SIGMA,
    SLOPE,
    START,
    USUAL_FMSY,
    UU,
    UZ,
    VARIANCE,
    YU,
    YZ,
    ZZ,
    Data,
    K,
    R,
    State,
    U,
    Z,
    advance,
    exponent,
    lift,
    negative_log_likelihood,
    new_track,
    peak,
    posterior_terms,
    updated,
)
from .reduction import reduce_stock
from .sampler import CHAINS, sample
from .settings import FitSettings
from .surface import Surface

_PER_CHAIN = 600
# How many futures are tried from the last index, for one that can give the catches since.
_TRIES = 8
# The variance of a sight that is exact.
_EXACT = 1e-14


@kernel
def _history(
    theta: Floats, data: Data, last: int, track: Floats, past: Floats, ahead: Floats, path: Floats
) -> None:
    """Fill the rows of `path` with ln B/K and z at each node.

    From the `last` observation on it follows the model itself, since the filter's normal law would
    miss the long lower tail of a stock under a heavy catch. Before that it is sampled backward.
    The normal noise is node × 3 in `past`, and try × node from the last × 3 in `ahead`.
    """
    negative_log_likelihood(theta, data, track)
    r = math.exp(theta[R])
    capacity = math.exp(theta[K])
    b = exponent(theta, data.law)
    variance = math.exp(2 * theta[SIGMA])
    (_, walk, _, lasting) = posterior_terms(theta, data)
    renewed = (1 - PERSISTENCE**2) * lasting
    u = 0.0
    for noise in ahead:
        y, u, z = _drawn(_state(track, last), noise[0, 0], noise[0, 1], noise[0, 2])
        path[0, last] = y
        path[1, last] = z
        least = 1.0
        for t in range(last, data.step.size):
            catch = data.catch[t] / capacity
            y, _, added, share = advance(y, z, 0.0, data.step[t], r, b, catch, variance)
            y = y + math.sqrt(added) * noise[t + 1 - last, 0]
            least = min(least, share)
            if data.new_year[t + 1]:
                z = PERSISTENCE * z + math.sqrt(renewed) * noise[t + 1 - last, 2]
            path[0, t + 1] = y
            path[1, t + 1] = z
        if least > 0.9:
            break
    for t in range(last - 1, -1, -1):
        # The next node's y, u and z are three noisy sights of this one's.
        s = _state(track, t)
        stretch = track[SLOPE, t]
        on_z = lift(data.step[t], track[SLOPE, t])
        seen = path[0, t + 1] - track[PREDICTED, t + 1] + stretch * s.y + on_z * s.z
        s = updated(s, stretch, 0.0, on_z, seen, track[ADDED, t] + _EXACT)[0]
        s = updated(s, 0.0, 1.0, 0.0, u, walk * data.step[t])[0]
        kept, error = (PERSISTENCE, renewed) if data.new_year[t + 1] else (1.0, 0.0)
        s = updated(s, 0.0, 0.0, kept, path[1, t + 1], error + _EXACT)[0]
        path[0, t], u, path[1, t] = _drawn(s, past[t, 0], past[t, 1], past[t, 2])


@kernel_part
def _state(track: Floats, t: int) -> State:
    return State(
        y=track[FILTERED, t],
        u=track[U, t],
        z=track[Z, t],
        yy=track[VARIANCE, t],
        uu=track[UU, t],
        zz=track[ZZ, t],
        yu=track[YU, t],
        yz=track[YZ, t],
        uz=track[UZ, t],
    )


@kernel
def _drawn(s: State, for_y: float, for_u: float, for_z: float) -> tuple[float, float, float]:
    """y, u and z from their joint law, given three normal variates."""
    y = s.y + math.sqrt(max(s.yy, 0.0)) * for_y
    s = updated(s, 1.0, 0.0, 0.0, y, _EXACT)[0]
    u = s.u + math.sqrt(max(s.uu, 0.0)) * for_u
    s = updated(s, 0.0, 1.0, 0.0, u, _EXACT)[0]
    return y, u, s.z + math.sqrt(max(s.zz, 0.0)) * for_z


class Histories(NamedTuple):
    log_share: Floats  # draw × node: ln B/K
    innovations: Floats  # the mean of the tracks' rows of them
    productivity: Floats  # draw × node: z


def histories(surface: Surface, theta: Floats, rng: np.random.Generator) -> Histories:
    """A history for each row of θ."""
    data = surface.data
    last = surface.last_seen
    track = new_track(data)
    paths = np.empty((len(theta), 2, data.step.size + 1))
    innovations = np.zeros_like(track[FIRST_INNOVATION:])
    for one, path in zip(theta, paths, strict=True):
        past = rng.standard_normal((last, 3))
        ahead = rng.standard_normal((_TRIES, path.shape[1] - last, 3))
        _history(one, data, last, track, past, ahead, path)
        innovations += track[FIRST_INNOVATION:]
    return Histories(paths[:, 0], innovations / len(theta), paths[:, 1])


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
    productivity: Floats  # z, laid out as the biomass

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
    surface = Surface(series, settings, for_posterior=True)
    rng = np.random.default_rng(0)
    data = surface.data
    residuals = np.full_like(surface.log_indices, np.nan)
    if series.indices:
        chains = sample(surface, rng, effective, rounds, progress)
        kept = np.linspace(0, chains.shape[1] - 1, _PER_CHAIN).astype(int)
        theta = np.ascontiguousarray(chains[:, kept].reshape(-1, chains.shape[2]))
        paths, innovations, productivity = histories(surface, theta, rng)
        with np.errstate(invalid="ignore"):
            standardized = (innovations[::2] / np.sqrt(innovations[1::2])).T
        seen = np.isfinite(surface.log_indices)
        residuals[seen] = np.take_along_axis(standardized, surface.index_nodes, 0)[seen]
    else:
        count = CHAINS * _PER_CHAIN
        theta, paths, productivity = reduce_stock(surface, count, effective, rounds, progress)

    r = np.exp(theta[:, R])
    capacity = np.exp(theta[:, K]) * surface.catch_scale
    b = np.array([exponent(one, data.law) for one in theta])
    bmsy, fmsy = np.exp([peak(one) for one in b]).T * [capacity, r]
    biomass = capacity[:, None] * np.exp(paths)
    areas = (biomass[:, 1:] + biomass[:, :-1]) / 2 * data.step
    mortality = series.catch / np.add.reduceat(areas, surface.year_nodes[:-1], axis=1)
    values = {
        "msy": fmsy * bmsy,
        "b_over_bmsy": biomass[:, -1] / bmsy,
        "f_over_fmsy": mortality[:, -1] / fmsy,
        "r": r,
        "K": capacity,
        "sigma": np.exp(theta[:, SIGMA]),
        "fmsy": fmsy,
        "initial": np.exp(theta[:, START]),
    }
    if series.indices:
        main = list(series.indices).index(series.main_index)
        values["index_error"] = np.exp(theta[:, surface.places["index_error"][main]])
    if data.lasting:
        values["productivity_sd"] = np.exp(
            theta[:, surface.places["productivity_sd"][0]]
        ) * np.sqrt(fmsy / USUAL_FMSY)
    if "b" in surface.places:
        values["b"] = b
    return Draws(
        surface=surface,
        theta=theta,
        values=values,
        catchabilities=np.exp(theta[:, surface.q_places] + surface.index_scales)
        / capacity[:, None],
        index_errors=surface.index_errors(theta),
        biomass=biomass[:, surface.year_nodes],
        bmsy=bmsy,
        mortality=mortality,
        residuals=residuals,
        productivity=productivity[:, surface.year_nodes],
    )

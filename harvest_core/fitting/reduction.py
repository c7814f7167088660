"""Catches alone, by stochastic stock reduction.

Each candidate draws its parameters from the priors, its weather, and today's state from the user's
belief. Its K is then the one at which the catches lead to that state. So the state is an input, and
the shape of the catches is never taken for the shape of the stock.
"""

import math

import numpy as np
from scipy.signal import lfilter
from scipy.special import ndtri

from ..errors import InputError, Problem
from ..support.arrays import Floats
from ..support.budget import expect_to_take
from ..support.jit import kernel
from ..support.progress import Progress
from .likelihoods import (
    PERSISTENCE,
    SIGMA,
    START,
    Data,
    K,
    R,
    advance,
    exponent,
    peak,
    posterior_terms,
    quantities,
)
from .model import Model

# The belief is cut into this many equally likely parts, with so many candidates each in a round.
_PARTS = 40
_EACH = 80
# A part keeps its full weight if this share of its candidates can reach it.
_REACHED = 0.1
# A history must take this share of the catch at all times, and end this near its ln B/K.
_TAKEN = 0.97
_NEAR = 0.005


@kernel
def _solve_capacity(
    theta: Floats, data: Data, bounds: Floats, target: float, z: Floats, noise: Floats, path: Floats
) -> bool:
    """Bisect for the ln K in θ at which `path` ends at `target`. False if there is none."""
    r = math.exp(theta[R])
    b = exponent(theta, data.law)
    variance = math.exp(2 * theta[SIGMA])
    low = bounds[0]
    high = bounds[1]
    path[0] = theta[START]
    for halving in range(48):
        # The largest K comes first, to see whether the target can be reached at all.
        theta[K] = (low + high) / 2 if halving else high
        capacity = math.exp(theta[K])
        share = 1.0
        for t in range(data.step.size):
            rate = data.catch[t] / capacity
            y, _, added, share = advance(path[t], z[t], 0.0, data.step[t], r, b, rate, variance)
            path[t + 1] = y + math.sqrt(added) * noise[t]
            if share < _TAKEN:
                break
        if share >= _TAKEN and abs(path[-1] - target) < _NEAR:
            return True
        if share >= _TAKEN and path[-1] > target:
            high = theta[K]
        elif halving:
            low = theta[K]
        else:
            break
    return False


def _from_priors(model: Model, count: int, rng: np.random.Generator) -> Floats:
    """Rows of θ, with K still to be found."""
    data = model.data
    size = len(model.bounds)
    theta = np.tile(model.bounds.mean(axis=1), (count, 1))
    for j in np.flatnonzero(data.prior_precision[:size]):
        theta[:, j] = rng.normal(data.prior_mean[j], data.prior_precision[j] ** -0.5, count)
    if fmsy := model.priors.get("fmsy"):
        over_r = [peak(exponent(one, data.law))[1] for one in theta]
        theta[:, R] = rng.normal(math.log(fmsy.median), fmsy.log_sd, count) - over_r
    return theta


def _candidates(model: Model, rng: np.random.Generator) -> tuple[Floats, Floats, Floats, Floats]:
    """θ, ln B/K and z at each node, and a weight. Candidate n is in the part n mod `_PARTS`."""
    data = model.data
    belief = model.priors["b_over_bmsy"]
    count = _PARTS * _EACH
    theta = _from_priors(model, count, rng)
    levels = (np.arange(count) % _PARTS + rng.uniform(size=count)) / _PARTS
    states = math.log(belief.median) + belief.log_sd * ndtri(levels)
    shocks = rng.standard_normal((count, model.year_nodes.size))
    shocks[:, 1:] *= math.sqrt(1 - PERSISTENCE**2)
    z = np.take(lfilter([1], [1, -PERSISTENCE], shocks), data.new_year.cumsum() - 1, axis=1)
    paths = np.zeros_like(z)
    weights = np.zeros(count)
    size = model.places["K" if "K" in model.priors else "msy"][0]
    shaping = [j for j in range(len(model.bounds)) if j != K]
    inside = (theta.clip(*model.bounds.T) == theta)[:, shaping].all(axis=1)
    for n in np.flatnonzero(inside):
        expect_to_take(0)
        z[n] *= math.sqrt(posterior_terms(theta[n], data)[3])
        target = states[n] + peak(exponent(theta[n], data.law))[0]
        noise = rng.standard_normal(data.step.size)
        if _solve_capacity(theta[n], data, model.bounds[K], target, z[n], noise, paths[n]):
            gap = quantities(theta[n], data.law, target)[size] - data.prior_mean[size]
            weights[n] = math.exp(-data.prior_precision[size] * gap**2 / 2)
    return theta, paths, z, weights


def reduce_stock(
    model: Model, draws: int, effective: int, rounds: int, progress: Progress
) -> tuple[Floats, Floats, Floats]:
    """Equally likely stocks: draw × θ, and draw × node of both ln B/K and z.

    Rounds of candidates are added until they are worth `effective` draws. The prior on the stock's
    size weighs them only within each part of the belief, so that it cannot move the state.
    """
    rng = np.random.default_rng(0)
    kept = []
    raw = np.empty((0, _PARTS))
    for done in range(rounds):
        progress(done / rounds)
        *stocks, weights = _candidates(model, rng)
        kept.append([one[weights > 0] for one in stocks])
        raw = np.vstack([raw, weights.reshape(-1, _PARTS)])
        reached = np.minimum((raw > 0).mean(axis=0) / _REACHED, 1)
        shares = (raw / np.maximum(raw.sum(axis=0), 1e-300) * reached)[raw > 0]
        if shares.size and shares.sum() ** 2 > effective * (shares**2).sum():
            break
    if not shares.any():
        message = (
            "No stock with these priors ends in that state after these catches. Choose another "
            "state, or widen the priors."
        )
        raise InputError([Problem("state", message)])
    # Repeats stay side by side, where the count of effective draws sees them.
    chosen = np.searchsorted(shares.cumsum(), (np.arange(draws) + 0.5) / draws * shares.sum())
    theta, paths, z = (np.concatenate(parts)[chosen] for parts in zip(*kept, strict=True))
    return theta, paths, z

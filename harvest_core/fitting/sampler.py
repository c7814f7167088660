"""Metropolis chains on θ, and whether they agree.

The chains start far apart. In a warm-up they learn two proposals: a random walk with the
posterior's covariance, and independent draws from a mixture of Student's t laws, which follows
a curved ridge and jumps between modes. They are then taken in turn, for a round of steps.
If that gives too few effective draws, they are learned again and another round is added.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, softmax

from ..support.arrays import Floats, Integers
from ..support.budget import expect_to_take
from ..support.jit import kernel
from ..support.progress import Progress
from .likelihoods import Data, negative_log_likelihood, new_track
from .surface import Surface

CHAINS = 4
# Chains agree when split R-hat is under this, and they are worth this many independent draws.
HIGHEST_R_HAT = 1.05
FEWEST_EFFECTIVE = 200
_FREEDOM = 6.0
# Steps of each chain: in each stage of the warm-up, and in each round after it.
_WALKING = (150, 250, 400)
_LEARNING = (800, 1200, 1600)
_ROUND = 3000
_THINNING = 5


class Mixture(NamedTuple):
    weights: Floats
    centres: Floats  # component × free parameter
    whiteners: Floats  # the inverse of each scale matrix's Cholesky factor
    log_heights: Floats  # of each weighted component at its centre, up to a constant


@kernel
def _log_density(point: Floats, mixture: Mixture) -> float:
    total = 0.0
    for k in range(mixture.weights.size):
        distance = 0.0
        for i in range(point.size):
            z = 0.0
            for j in range(i + 1):
                z += mixture.whiteners[k, i, j] * (point[j] - mixture.centres[k, j])
            distance += z * z
        fall = (_FREEDOM + point.size) / 2 * math.log1p(distance / _FREEDOM)
        total += math.exp(mixture.log_heights[k] - fall)
    return math.log(total)


@kernel
def _metropolis(
    theta: Floats,
    data: Data,
    bounds: Floats,
    free: Integers,
    mixture: Mixture,
    proposals: Floats,
    jumps: Integers,
    allowances: Floats,
) -> Floats:
    """One chain. A proposal is a new point where `jumps` is 1, and otherwise a step from the last.

    It is accepted if the loss rises by less than its allowance, an exponential variate.
    """
    track = new_track(data)
    chain = np.empty((jumps.size, theta.size))
    here = theta.copy()
    there = theta.copy()
    loss = negative_log_likelihood(here, data, track)
    for n in range(jumps.size):
        inside = True
        for i, j in enumerate(free):
            there[j] = proposals[n, i] if jumps[n] else here[j] + proposals[n, i]
            inside = inside and bounds[j, 0] <= there[j] <= bounds[j, 1]
        if inside:
            new_loss = negative_log_likelihood(there, data, track)
            rise = new_loss - loss
            if jumps[n]:
                rise += _log_density(proposals[n], mixture) - _log_density(here[free], mixture)
            if rise < allowances[n]:
                here, there, loss = there, here, new_loss
        for j in range(theta.size):
            chain[n, j] = here[j]
    return chain


def _covariance(points: Floats) -> Floats:
    return np.atleast_2d(np.cov(points.T)) + 1e-8 * np.eye(points.shape[1])


def _mixture_for(points: Floats, components: int, rng: np.random.Generator) -> Mixture:
    """A few steps of EM. Each covariance is shrunk towards the whole's, so that none collapses."""
    whole = _covariance(points)
    borrowed = 2 * points.shape[1]
    centres = points[rng.choice(len(points), components, replace=False)]
    scales = np.array([whole] * components)
    weights = np.full(components, 1 / components)
    for remaining in reversed(range(12)):
        whiteners = np.linalg.inv(np.linalg.cholesky(scales))
        heights = np.log(weights) + np.log(np.diagonal(whiteners, axis1=1, axis2=2)).sum(axis=1)
        if not remaining:
            break
        z = (points - centres[:, None]) @ whiteners.transpose(0, 2, 1)
        shares = softmax(heights[:, None] - np.einsum("knd,knd->kn", z, z) / 2, axis=0) + 1e-12
        counts = shares.sum(axis=1)
        centres = shares @ points / counts[:, None]
        gaps = points - centres[:, None]
        scatter = (gaps * shares[:, :, None]).transpose(0, 2, 1) @ gaps
        scales = (scatter + borrowed * whole) / (counts + borrowed)[:, None, None]
        weights = (counts + borrowed) / (counts + borrowed).sum()
    return Mixture(weights, centres, np.ascontiguousarray(whiteners), heights - heights.max())


class Chains:
    def __init__(self, surface: Surface, rng: np.random.Generator) -> None:
        self.surface = surface
        self.rng = rng
        self.free = np.flatnonzero(np.ptp(surface.bounds, axis=1))
        self.heads = [start.theta for start in surface.scattered(CHAINS)]
        size = self.free.size
        self.walks: list[Floats] = [0.05 * np.eye(size)] * CHAINS
        self.mixture = Mixture(np.ones(1), np.zeros((1, size)), np.eye(size)[None], np.zeros(1))

    def warm_up(self, progress: Progress) -> None:
        self.heads = [self.surface.descend(head, precision=1e-4).theta for head in self.heads]
        # More parameters take longer to learn.
        longer = max(1.0, self.free.size / 8)
        for steps in _WALKING:
            points = self.run(round(longer * steps), jumping=False)[:, :, self.free]
            floor = 1e-4 * np.eye(self.free.size)
            self.walks = [np.linalg.cholesky(_covariance(own) + floor) for own in points]
        for stage, steps in enumerate(_LEARNING):
            progress((stage + 1) / (len(_LEARNING) + 1))
            self.learn(points, components=2 + stage)
            points = self.run(round(longer * steps))[:, :, self.free]
        self.learn(points)

    def learn(self, points: Floats, components: int = 6) -> None:
        pooled = points[:, :: max(points.shape[1] // 400, 1)].reshape(-1, self.free.size)
        self.mixture = _mixture_for(pooled, components, self.rng)
        self.walks = [np.linalg.cholesky(_covariance(pooled))] * CHAINS

    def run(self, steps: int, *, jumping: bool = True) -> Floats:
        """Chain × step × θ."""
        rng = self.rng
        mixture = self.mixture
        size = self.free.size
        surface = self.surface
        jumps = np.minimum(np.arange(steps) % 3, 1 if jumping else 0)
        factors = np.linalg.inv(mixture.whiteners)
        chains = []
        for head, walk in zip(self.heads, self.walks, strict=True):
            expect_to_take(0)
            z = rng.standard_normal((steps, size))
            # Steps of many lengths serve both the narrow and the wide end of a funnel.
            lengths = 2.4 / math.sqrt(size) * np.exp(rng.uniform(-1.2, 0.3, (steps, 1)))
            part = rng.choice(mixture.weights.size, steps, p=mixture.weights)
            tails = np.sqrt(_FREEDOM / rng.chisquare(_FREEDOM, (steps, 1)))
            fresh = mixture.centres[part] + tails * np.einsum("nij,nj->ni", factors[part], z)
            proposals = np.where(jumps[:, None], fresh, lengths * (z @ walk.T))
            moves = (proposals, jumps, rng.standard_exponential(steps))
            chains.append(
                _metropolis(head, surface.data, surface.bounds, self.free, mixture, *moves)
            )
        self.heads = [chain[-1] for chain in chains]
        return np.array(chains)


def sample(
    surface: Surface, rng: np.random.Generator, wanted: int, rounds: int, progress: Progress
) -> Floats:
    """Chain × draw × θ. It stops once every parameter has `wanted` effective draws.

    In the second half of its `rounds`, a third as many will do.
    """
    chains = Chains(surface, rng)
    chains.warm_up(lambda share: progress(share / 2))
    draws = np.empty((CHAINS, 0, len(surface.bounds)))
    for done in range(rounds):
        progress(0.5 + 0.5 * done / rounds)
        draws = np.concatenate([draws, chains.run(_ROUND)[:, ::_THINNING]], axis=1)
        r_hats, sizes = np.array([agreement(draws[:, :, j]) for j in chains.free]).T
        if r_hats.max() < 1.02 and sizes.min() >= (wanted if 2 * done + 2 < rounds else wanted / 3):
            break
        chains.learn(draws[:, :, chains.free])
    return draws


def agreement(chains: Floats) -> tuple[float, float]:
    """Split R-hat and the effective number of draws, both on normal scores of the ranks."""
    length = chains.shape[1] // 2
    halves = chains[:, : 2 * length].reshape(-1, length)
    # A rejected proposal repeats a draw, and equal draws share their middle rank.
    _, which, counts = np.unique(halves, return_inverse=True, return_counts=True)
    scores = ndtri((counts.cumsum() - counts / 2) / halves.size)[which].reshape(halves.shape)
    spectrum = np.fft.rfft(scores - scores.mean(axis=1, keepdims=True), 2 * length)
    covariance = np.fft.irfft(np.abs(spectrum) ** 2)[:, :length].mean(axis=0) / length
    within = covariance[0] * length / (length - 1) + 1e-12
    total = covariance[0] + scores.mean(axis=1).var(ddof=1) + 1e-12
    correlation = 1 - (within - covariance) / total
    # Geyer's rule: sum pairs of lags for as long as they are positive, and never let them rise.
    pairs = np.minimum.accumulate(correlation[: length // 2 * 2].reshape(-1, 2).sum(axis=1))
    time = max(2 * pairs[pairs > 0].sum() - 1, 1.0)
    return math.sqrt(total / within), float(halves.size / time)

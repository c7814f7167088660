"""Simulated closures: Heun steps in y = ln x, with a Brownian-bridge test for the threshold.

A path can cross and come back within a step. The bridge gives the chance that it did, and the
moment of a crossing is drawn from its exact law, so steps can be long without bias.
"""

import math
from typing import NamedTuple

import numpy as np

from ..model.growth import Growth
from ..support.arrays import Floats
from ..support.jit import kernel, kernel_part

_DEEPEST = -40.0
_SPACING = 1 / 256


class Walk(NamedTuple):
    """The drift of y and the longest safe step, tabulated from `_DEEPEST` up."""

    drift: Floats
    step: Floats
    sigma: float
    start: float
    threshold: float
    first_step: float


def walk_of(growth: Growth, sigma: float, low: float, high: float) -> Walk:
    y = np.arange(_DEEPEST, math.log(high) + 2, _SPACING)
    drift = growth(np.exp(y)) - sigma**2 / 2
    # Within a step the drift should change little, whether the drift or the noise moves y.
    ahead = np.abs(growth(np.exp(np.minimum(y + 0.3, math.log(high) + 0.05))) - growth(np.exp(y)))
    steepness = np.maximum(ahead / 0.3, np.abs(np.gradient(drift, _SPACING)))
    step = 1 / (25 * steepness + 10 * np.abs(drift) + 15 * sigma**2 + 1e-3)
    # With little noise the sampling error is small, and the step's own must stay beneath it.
    step *= min(max(3 * sigma / math.sqrt(growth.r), 0.3), 1) if sigma else 0.05
    rise = math.log(high / low)
    speed = abs(float(growth(low)) - sigma**2 / 2)
    quickest = 1 / (speed / rise + (sigma / rise) ** 2 + 1e-3)
    return Walk(
        drift=drift,
        step=step,
        sigma=sigma,
        start=math.log(low),
        threshold=math.log(high),
        first_step=quickest / 20,
    )


def typical_step(walk: Walk) -> float:
    first, last = (int((y - _DEEPEST) / _SPACING) for y in (walk.start, walk.threshold))
    return float(walk.step[max(first, 0) : last + 1].min())


@kernel_part
def _read(table: Floats, y: float) -> float:
    place = min(max((y - _DEEPEST) / _SPACING, 0.0), table.size - 1.001)
    i = int(place)
    return table[i] + (place - i) * (table[i + 1] - table[i])


@kernel_part
def _advance(
    drift: Floats, sigma: float, threshold: float, y: float, dt: float, normal: float
) -> tuple[float, float]:
    """The next y, and the chance that the step met the threshold."""
    mu = _read(drift, y)
    noise = sigma * math.sqrt(dt) * normal
    after = y + (mu + _read(drift, y + mu * dt + noise)) / 2 * dt + noise
    if after >= threshold:
        return after, 1.0
    exponent = 2 * (threshold - y) * (threshold - after) / (sigma**2 * dt)
    return after, math.exp(-exponent) if exponent < 25 else 0.0


@kernel
def _share_of_step(
    walk: Walk, y: float, after: float, dt: float, rng: np.random.Generator
) -> float:
    """When within the step a bridge that meets the threshold first does so."""
    before = walk.threshold - y
    odds = before / max(abs(after - walk.threshold), 1e-6 * before)
    if walk.sigma > 1e-9:
        odds = max(rng.wald(odds, before**2 / (walk.sigma**2 * dt)), 0.0)
    return odds / (1 + odds)


@kernel
def closures(walk: Walk, count: int, longest: float, rng: np.random.Generator) -> Floats:
    """The lengths of `count` closures. One that outlasts `longest` is given as `longest`."""
    drift, step, sigma, start, threshold, first_step = walk
    lengths = np.empty(count)
    for k in range(count):
        y = start
        t = 0.0
        while t < longest:
            dt = min(_read(step, y), first_step + t / 10)
            after, chance = _advance(drift, sigma, threshold, y, dt, rng.standard_normal())
            if chance > 0 and rng.random() < chance:
                t += dt * _share_of_step(walk, y, after, dt, rng)
                break
            y = after
            t = t + dt
        lengths[k] = min(t, longest)
    return lengths


@kernel
def saw_tooth(walk: Walk, years: float, rng: np.random.Generator) -> Floats:
    """Times and stocks of one path, with two points at each opening. It stops at 6000 points."""
    path = np.zeros((2, 6002))
    n = 0
    y = walk.start
    t = 0.0
    while n < 6000:
        path[0, n], path[1, n], n = t, math.exp(y), n + 1
        if t >= years:
            break
        dt = min(_read(walk.step, y), years / 600)
        normal = rng.standard_normal()
        after, chance = _advance(walk.drift, walk.sigma, walk.threshold, y, dt, normal)
        if chance > 0 and rng.random() < chance:
            t += dt * _share_of_step(walk, y, after, dt, rng)
            path[0, n], path[1, n], n = t, math.exp(walk.threshold), n + 1
            y = walk.start
        else:
            y = after
            t = t + dt
    return path[:, :n].copy()

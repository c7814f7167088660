"""The two likelihoods, on catches scaled to a largest of 1 and indices scaled to a mean log of 0.

θ = (ln r, ln K, ln B₀/K, ln σ, then ln qK and ln τ for each index). An index is q times the
biomass at the start of its year, with a lognormal error τ.

State-space: y = ln B follows dy = (g(B/K) − C/B − σ²/2) dt + σ dW, with each year's catch C taken
at a steady rate, and an extended Kalman filter gives the likelihood.

Observation error: B′ = B + B g(B/K) − C exactly, and q and τ are in closed form.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..jit import kernel

R, K, START, SIGMA, FIRST_INDEX = range(5)
# The rows of a track, which has a column for each year's start and one for the end.
# From FIRST_SURPRISE on, each index has two: its innovation, and that innovation's variance.
PREDICTED, PREDICTED_VARIANCE, FILTERED, VARIANCE, SLOPE, FIRST_SURPRISE = range(6)

# The sd of the weak prior on ln(τ/σ), as in SPiCT.
NOISE_RATIO_SD = 2.0
# The first biomass is a parameter with this much spread of its own, which bounds the likelihood.
_START_SD = 0.1
_SUBSTEPS = 3
# A year's fishing mortality is bent away from this, and the catch left untaken is penalised.
_HIGHEST_F = 5.0


class Data(NamedTuple):
    catch: Floats
    log_index: Floats  # year × index, NaN where missing
    gompertz: bool
    state_space: bool
    prior_mean: Floats  # of each θ
    prior_precision: Floats
    # The restricted likelihood subtracts weight/2 × ln(1 + (σ/scale)²); see `Surface.restrict`.
    restriction_weight: float = 0.0
    restriction_scale: float = 1.0


@kernel
def new_track(data: Data) -> Floats:
    return np.zeros((FIRST_SURPRISE + 2 * data.log_index.shape[1], data.catch.size + 1))


@kernel
def _rates(y: float, r: float, catch: float, gompertz: bool) -> tuple[float, float, float]:
    """dy/dt without the noise's term, its derivative in y, and the mortality beyond the cap."""
    x = math.exp(min(max(y, -12.0), 5.0))
    wanted = catch / x
    share = 1 / math.sqrt(math.sqrt(1 + (wanted / _HIGHEST_F) ** 4))
    g, slope = (-r * y, -r) if gompertz else (r * (1 - x), -r * x)
    return g - wanted * share, slope + wanted * share**5, math.log(share)


@kernel
def _filter(theta: Floats, data: Data, track: Floats) -> float:
    catch, log_index, gompertz = data.catch, data.log_index, data.gompertz
    r, capacity, variance = math.exp(theta[R]), math.exp(theta[K]), math.exp(2 * theta[SIGMA])
    y, spread, h, loss = theta[START], _START_SD**2, 1 / _SUBSTEPS, 0.0
    errors = np.exp(2 * theta[FIRST_INDEX + 1 :: 2])
    for t in range(catch.size + 1):
        track[PREDICTED, t], track[PREDICTED_VARIANCE, t] = y, spread
        for i in range(log_index.shape[1] * (t < catch.size)):
            if not math.isnan(log_index[t, i]):
                surprise, total = (
                    log_index[t, i] - theta[FIRST_INDEX + 2 * i] - y,
                    spread + errors[i],
                )
                loss += (math.log(2 * math.pi * total) + surprise**2 / total) / 2
                track[FIRST_SURPRISE + 2 * i, t], track[FIRST_SURPRISE + 2 * i + 1, t] = (
                    surprise,
                    total,
                )
                y, spread = y + spread / total * surprise, spread * errors[i] / total
        track[FILTERED, t], track[VARIANCE, t], track[SLOPE, t] = y, spread, 1.0
        for _ in range(_SUBSTEPS * (t < catch.size)):
            # The midpoint rule, with its first half damped where growth is stiff.
            drift, slope, _ = _rates(y, r, catch[t] / capacity, gompertz)
            middle = y + h / 2 * (drift - variance / 2) / (1 - h / 2 * min(slope, 0.0))
            drift, slope, untaken = _rates(middle, r, catch[t] / capacity, gompertz)
            y = min(max(y + h * (drift - variance / 2), -12.0), 5.0)
            stretch = math.exp(h * slope)
            spread = min(
                stretch**2 * spread + variance * h * (1 + 4 * stretch + stretch**2) / 6, 25.0
            )
            track[SLOPE, t] *= stretch
            loss += 20 * untaken**2
    for i in range(errors.size):
        loss += ((theta[FIRST_INDEX + 2 * i + 1] - theta[SIGMA]) / NOISE_RATIO_SD) ** 2 / 2
    return loss - data.restriction_weight / 2 * math.log1p(variance / data.restriction_scale**2)


@kernel
def _annual(theta: Floats, data: Data, track: Floats) -> float:
    catch, log_index = data.catch, data.log_index
    r, capacity, x, loss = math.exp(theta[R]), math.exp(theta[K]), math.exp(theta[START]), 0.0
    for t in range(catch.size + 1):
        y = track[PREDICTED, t] = track[FILTERED, t] = math.log(x)
        if t < catch.size:
            x += r * x * (-y if data.gompertz else 1 - x) - catch[t] / capacity
            if x < 1e-3:
                # A smooth floor and a penalty lead the search back from an emptied sea.
                loss += math.log(2 - x / 1e-3) ** 2
                x = 1e-3 / (2 - x / 1e-3)
    for i in range(log_index.shape[1]):
        count, total, squares = 0, 0.0, 0.0
        for t in range(catch.size):
            if not math.isnan(log_index[t, i]):
                gap = log_index[t, i] - track[FILTERED, t]
                count, total, squares = count + 1, total + gap, squares + gap**2
        error = max(squares / count - (total / count) ** 2, 0.0) + 1e-6
        loss += count / 2 * (math.log(2 * math.pi * error) + 1)
    return loss


@kernel
def negative_log_likelihood(theta: Floats, data: Data, track: Floats) -> float:
    """With the priors. Fills in `track`, whose states are ln B/K."""
    loss = _filter(theta, data, track) if data.state_space else _annual(theta, data, track)
    for j in range(theta.size):
        loss += data.prior_precision[j] * (theta[j] - data.prior_mean[j]) ** 2 / 2
    return loss


@kernel
def pulled(
    theta: Floats, data: Data, direction: Floats, target: float, stiffness: float
) -> tuple[float, Floats]:
    """The loss and its gradient, with a spring from direction · (θ, today's ln B/K) to `target`."""
    track, point = new_track(data), theta.copy()
    values = np.empty(2 * theta.size + 1)
    for k in range(values.size):
        j = k // 2
        if j < theta.size:
            point[j] = theta[j] + (1e-6 if k % 2 else -1e-6)
        loss = negative_log_likelihood(point, data, track)
        reached = direction[-1] * track[FILTERED, -1]
        for i in range(theta.size):
            reached += direction[i] * point[i]
        values[k] = loss + stiffness * (reached - target) ** 2 / 2
        if j < theta.size:
            point[j] = theta[j]
    return values[-1], (values[1:-1:2] - values[:-1:2]) / 2e-6

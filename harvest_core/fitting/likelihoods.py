"""The two likelihoods, on catches scaled to a largest of 1 and indices scaled to a mean log of 0.

θ = (ln r, ln K, ln B₀/K, ln σ; ln qK and ln τ for each index; for the posterior φ, ln s, ln w and
any ln v; and last ln b if the law has one). An index is q times the biomass at its time, with a
lognormal error whose variance is τ² plus what the table's CV gives. Time is cut at nodes, which
include each year's start and each index's time.

State-space: y = ln B follows dy = (g(B/K) − C/B − σ²/2) dt + σ dW, with each year's catch C taken
at a steady rate, and an extended Kalman filter gives the likelihood.

For the posterior the catches are data too: ln C = φ y + u + w ε at mid-year, where u is a random
walk of s a year^½. At φ = 1 the fleet sets its effort and the catch follows the stock; at 0 the
catch is a quota. Taking every catch for a quota hides much of what fishing does to a stock.

The posterior also has runs of good and bad years: z is added to g, holds for a year, and then
becomes ρ z + sd √(1 − ρ²) ε. Fast stocks vary more, so sd = v √(Fmsy / 0.2).

Observation error: B′ = B + B g(B/K) − C exactly, and q and τ are in closed form.
"""

import math
from typing import NamedTuple

import numpy as np

from ..support.arrays import Floats, Integers
from ..support.jit import kernel

LOGISTIC, GOMPERTZ, GENERALIZED = range(3)
R, K, START, SIGMA, FIRST_INDEX = range(5)
# Priors and profiles act on θ followed by the logarithms of MSY, Fmsy and today's B/Bmsy.
MSY, FMSY, STATUS = DERIVED = (-3, -2, -1)
# The rows of a track, which has a column for each node: y as predicted and as filtered, and the
# slope of the next node's y in this one's. Then, for the posterior, the rest of the filtered state.
PREDICTED, PREDICTED_VARIANCE, FILTERED, VARIANCE, SLOPE = range(5)
U, Z, UU, ZZ, YU, YZ, UZ = range(5, 12)
# The variance that the step to the next node adds to y. From FIRST_INNOVATION on, each index has
# two rows: its innovation, and that innovation's variance.
ADDED = 12
FIRST_INNOVATION = 13

# ρ: the share of a year's z that is left the next year. Data seldom determine it.
PERSISTENCE = 0.75
USUAL_FMSY = 0.2
# The sd of the weak prior on ln(τ/σ), as in SPiCT.
NOISE_RATIO_SD = 2.0
# The first biomass is a parameter with this much spread of its own, which bounds the likelihood.
_START_SD = 0.1
# A year's fishing mortality is bent away from this, and the catch left untaken is penalised.
_HIGHEST_F = 5.0
_UNTAKEN_PENALTY = 60.0
# The variance of u before the first catch, and the most that y's may reach.
_UNKNOWN = 100.0
_WIDEST = 25.0
# The CV of the catch that is taken before a survey in the year after the data: last year's rate.
_NEXT_CATCH_CV = 0.3


class State(NamedTuple):
    """The means of y, u and z, and their covariances."""

    y: float
    u: float
    z: float
    yy: float
    uu: float
    zz: float
    yu: float
    yz: float
    uz: float


class Data(NamedTuple):
    step: Floats  # years from each node to the next
    catch: Floats  # its rate over that step
    log_catch: Floats  # at the nodes of mid-year, for the posterior; elsewhere NaN
    log_index: Floats  # node × index, NaN where missing
    known_variance: Floats  # likewise, from the table's CVs
    new_year: Integers  # 1 at each node that is a year's start
    after_today: Floats  # years from the last node to each index's value at that node
    law: int
    state_space: bool
    prior_mean: Floats  # of each θ, and of the derived quantities
    prior_precision: Floats
    # For the posterior, σ and τ have priors of their own in the place of the one on their ratio,
    # and the filter's drift is averaged over the state's spread.
    for_posterior: bool = False
    lasting: bool = False  # whether there is a z
    # The restricted likelihood subtracts weight/2 × ln(1 + (σ/scale)²); see `Surface.restrict`.
    restriction_weight: float = 0.0
    restriction_scale: float = 1.0


@kernel
def new_track(data: Data) -> Floats:
    return np.zeros((FIRST_INNOVATION + 2 * data.log_index.shape[1], data.step.size + 1))


@kernel
def exponent(theta: Floats, law: int) -> float:
    """b in g = r (1 − x^b). 0 stands for Gompertz's law."""
    if law == GENERALIZED:
        return math.exp(theta[-1])
    return 1.0 if law == LOGISTIC else 0.0


@kernel
def peak(b: float) -> tuple[float, float]:
    """ln Bmsy/K and ln Fmsy/r, for the crowding exponent `b`. At 0 the law is Gompertz's."""
    return (-math.log1p(b) / b, math.log(b / (1 + b))) if b else (-1.0, 0.0)


@kernel
def _rates(y: float, spread: float, r: float, b: float, catch: float) -> tuple[float, float, float]:
    """dy/dt without the noise's term, its derivative in y, and the share of the catch taken.

    Each is a mean over a normal y with the variance `spread`, to first order in that.
    """
    y = min(max(y, -12.0), 5.0)
    x = math.exp(y)
    wanted = catch * (1 + spread / 2) / x
    excess = (wanted / _HIGHEST_F) ** 4
    share = 1 - excess / 4 if excess < 1e-4 else 1 / math.sqrt(math.sqrt(1 + excess))
    if b:
        crowding = (x if b == 1 else math.exp(b * y)) * (1 + b * b * spread / 2)
        g = r * (1 - crowding)
        slope = -r * b * crowding
    else:
        g = -r * y
        slope = -r
    return g - wanted * share, slope + wanted * share**5, share


@kernel
def advance(
    y: float, z: float, spread: float, h: float, r: float, b: float, catch: float, variance: float
) -> tuple[float, float, float, float]:
    """y after h years, its derivative in the first y, the variance added, and the share taken."""
    # The midpoint rule, with its first half damped where growth is stiff.
    drift, slope, _ = _rates(y, spread, r, b, catch)
    middle = y + h / 2 * (drift + z - variance / 2) / (1 - h / 2 * min(slope, 0.0))
    drift, slope, share = _rates(middle, spread, r, b, catch)
    stretch = math.exp(h * slope)
    added = variance * h * (1 + 4 * stretch + stretch**2) / 6
    return min(max(y + h * (drift + z - variance / 2), -12.0), 5.0), stretch, added, share


@kernel
def lift(h: float, stretch: float) -> float:
    """The derivative in z of y after a step of h years."""
    return h * (1 + stretch) / 2


@kernel
def posterior_terms(theta: Floats, data: Data) -> tuple[float, float, float, float]:
    """φ, s², w² and the variance of z."""
    if not data.for_posterior:
        return 0.0, 0.0, 0.0, 0.0
    j = FIRST_INDEX + 2 * data.log_index.shape[1]
    log_fmsy = theta[R] + peak(exponent(theta, data.law))[1]
    spread = math.exp(2 * theta[j + 3] + log_fmsy) / USUAL_FMSY if data.lasting else 0.0
    return theta[j], math.exp(2 * theta[j + 1]), math.exp(2 * theta[j + 2]), spread


@kernel
def updated(
    s: State, on_y: float, on_u: float, on_z: float, seen: float, error: float
) -> tuple[State, float, float]:
    """The state after seeing on_y · y + on_u · u + on_z · z, the innovation, and its variance."""
    with_y = on_y * s.yy + on_u * s.yu + on_z * s.yz
    with_u = on_y * s.yu + on_u * s.uu + on_z * s.uz
    with_z = on_y * s.yz + on_u * s.uz + on_z * s.zz
    innovation = seen - on_y * s.y - on_u * s.u - on_z * s.z
    total = on_y * with_y + on_u * with_u + on_z * with_z + error
    gain_y = with_y / total
    gain_u = with_u / total
    gain_z = with_z / total
    after = State(
        y=s.y + gain_y * innovation,
        u=s.u + gain_u * innovation,
        z=s.z + gain_z * innovation,
        yy=s.yy - gain_y * with_y,
        uu=s.uu - gain_u * with_u,
        zz=s.zz - gain_z * with_z,
        yu=s.yu - gain_y * with_u,
        yz=s.yz - gain_y * with_z,
        uz=s.uz - gain_u * with_z,
    )
    return after, innovation, total


@kernel
def _surprise(innovation: float, total: float) -> float:
    return (math.log(2 * math.pi * total) + innovation**2 / total) / 2


@kernel
def _seen_later(
    s: State, seen: float, error: float, h: float, r: float, b: float, catch: float, variance: float
) -> tuple[State, float, float]:
    """`updated` for a sight of y after h more years, under a catch that is only assumed."""
    y, stretch, added, _ = advance(s.y, s.z, 0.0, h, r, b, catch, variance)
    on_z = lift(h, stretch)
    taken = h * min(catch * math.exp(-s.y), _HIGHEST_F)
    error += added + (_NEXT_CATCH_CV * taken) ** 2
    return updated(s, stretch, 0.0, on_z, seen - y + stretch * s.y + on_z * s.z, error)


@kernel
def _filter(theta: Floats, data: Data, track: Floats) -> float:
    step = data.step
    catch = data.catch
    log_index = data.log_index
    known = data.known_variance
    r = math.exp(theta[R])
    capacity = math.exp(theta[K])
    variance = math.exp(2 * theta[SIGMA])
    b = exponent(theta, data.law)
    (following, walk, scatter, lasting) = posterior_terms(theta, data)
    errors = np.exp(2 * theta[FIRST_INDEX + 1 : FIRST_INDEX + 2 * log_index.shape[1] : 2])
    log_catch = data.log_catch
    new_year = data.new_year
    today = step.size
    s = State(
        y=theta[START],
        u=0.0,
        z=0.0,
        yy=_START_SD**2,
        uu=_UNKNOWN,
        zz=lasting,
        yu=0.0,
        yz=0.0,
        uz=0.0,
    )
    loss = 0.0
    for t in range(today + 1):
        track[PREDICTED, t] = s.y
        track[PREDICTED_VARIANCE, t] = s.yy
        for i in range(errors.size):
            if not math.isnan(log_index[t, i]):
                seen = log_index[t, i] - theta[FIRST_INDEX + 2 * i]
                error = errors[i] + known[t, i]
                if t < today:
                    s, innovation, total = updated(s, 1.0, 0.0, 0.0, seen, error)
                else:
                    h = data.after_today[i]
                    rate = catch[-1] / capacity
                    s, innovation, total = _seen_later(s, seen, error, h, r, b, rate, variance)
                loss += _surprise(innovation, total)
                track[FIRST_INNOVATION + 2 * i, t] = innovation
                track[FIRST_INNOVATION + 2 * i + 1, t] = total
        if not math.isnan(log_catch[t]):
            s, innovation, total = updated(s, following, 1.0, 0.0, log_catch[t], scatter)
            # The catch also moved the stock, over half a year: hence this Jacobian.
            mortality = min(catch[t] / capacity * math.exp(-s.y), _HIGHEST_F)
            jacobian = 1 + following * mortality / 2
            loss += (math.log(2 * math.pi * total / jacobian**2) + innovation**2 / total) / 2
        if t == today and data.prior_precision[STATUS]:
            # A belief about today's state acts as one more sight of it.
            seen = data.prior_mean[STATUS] + peak(b)[0]
            error = 1 / data.prior_precision[STATUS]
            s, innovation, total = updated(s, 1.0, 0.0, 0.0, seen, error)
            loss += _surprise(innovation, total)
        track[FILTERED, t] = s.y
        track[VARIANCE, t] = s.yy
        if data.for_posterior:
            track[U, t] = s.u
            track[Z, t] = s.z
            track[UU, t] = s.uu
            track[ZZ, t] = s.zz
            track[YU, t] = s.yu
            track[YZ, t] = s.yz
            track[UZ, t] = s.uz
        if t < today:
            h = step[t]
            rate = catch[t] / capacity
            # A first-order mean is of no use beyond this spread.
            spread = min(s.yy + h * (s.yz + variance / 2), 0.25) if data.for_posterior else 0.0
            y, stretch, added, share = advance(s.y, s.z, spread, h, r, b, rate, variance)
            if stretch**2 * s.yy + added > _WIDEST:
                stretch = math.sqrt((_WIDEST - added) / s.yy)
            on_z = lift(h, stretch)
            kept = PERSISTENCE if new_year[t + 1] else 1.0
            with_z = stretch * s.yz + on_z * s.zz
            s = State(
                y=y,
                u=s.u,
                z=kept * s.z,
                yy=stretch * (stretch * s.yy + on_z * s.yz) + on_z * with_z + added,
                uu=s.uu + walk * h,
                zz=kept**2 * s.zz + (1 - kept**2) * lasting,
                yu=stretch * s.yu + on_z * s.uz,
                yz=kept * with_z,
                uz=kept * s.uz,
            )
            track[SLOPE, t] = stretch
            track[ADDED, t] = added
            if share < 1 - 1e-5:
                loss += _UNTAKEN_PENALTY * h * math.log(share) ** 2
    if data.for_posterior:
        return loss
    for i in range(errors.size):
        loss += ((theta[FIRST_INDEX + 2 * i + 1] - theta[SIGMA]) / NOISE_RATIO_SD) ** 2 / 2
    return loss - data.restriction_weight / 2 * math.log1p(variance / data.restriction_scale**2)


@kernel
def _annual(theta: Floats, data: Data, track: Floats) -> float:
    catch = data.catch
    log_index = data.log_index
    b = exponent(theta, data.law)
    r = math.exp(theta[R])
    capacity = math.exp(theta[K])
    x = math.exp(theta[START])
    loss = 0.0
    for t in range(catch.size + 1):
        y = track[PREDICTED, t] = track[FILTERED, t] = math.log(x)
        if t < catch.size:
            shape = 1 - x if b == 1 else 1 - x**b if b else -y
            x += r * x * shape - catch[t] / capacity
            if x < 1e-3:
                # A smooth floor and a penalty lead the search back from an emptied sea.
                loss += math.log(2 - x / 1e-3) ** 2
                x = 1e-3 / (2 - x / 1e-3)
    for i in range(log_index.shape[1]):
        count = 0
        total = 0.0
        squares = 0.0
        for t in range(catch.size + 1):
            if not math.isnan(log_index[t, i]):
                gap = log_index[t, i] - track[FILTERED, t]
                count = count + 1
                total = total + gap
                squares = squares + gap**2
        error = max(squares / count - (total / count) ** 2, 0.0) + 1e-6
        loss += count / 2 * (math.log(2 * math.pi * error) + 1)
    return loss


@kernel
def quantities(theta: Floats, law: int, today: float) -> Floats:
    """θ and what is derived from it, given today's ln B/K."""
    values = np.empty(theta.size + len(DERIVED))
    for j in range(theta.size):
        values[j] = theta[j]
    bmsy, fmsy = peak(exponent(theta, law))
    values[FMSY] = theta[R] + fmsy
    values[STATUS] = today - bmsy
    values[MSY] = values[FMSY] + theta[K] + bmsy
    return values


@kernel
def negative_log_likelihood(theta: Floats, data: Data, track: Floats) -> float:
    """With the priors. Fills in `track`, whose states are ln B/K."""
    loss = _filter(theta, data, track) if data.state_space else _annual(theta, data, track)
    values = quantities(theta, data.law, track[FILTERED, -1])
    # The filter has counted a belief about today, which is the last of them.
    for j in range(values.size - data.state_space):
        loss += data.prior_precision[j] * (values[j] - data.prior_mean[j]) ** 2 / 2
    return loss


@kernel
def pulled(
    theta: Floats, data: Data, direction: Floats, target: float, stiffness: float
) -> tuple[float, Floats]:
    """The loss and its gradient, with a spring from direction · `quantities` to `target`."""
    track = new_track(data)
    point = theta.copy()
    values = np.empty(2 * theta.size + 1)
    for k in range(values.size):
        j = k // 2
        if j < theta.size:
            point[j] = theta[j] + (1e-6 if k % 2 else -1e-6)
        loss = negative_log_likelihood(point, data, track)
        reached = 0.0
        for i, value in enumerate(quantities(point, data.law, track[FILTERED, -1])):
            reached += direction[i] * value
        values[k] = loss + stiffness * (reached - target) ** 2 / 2
        if j < theta.size:
            point[j] = theta[j]
    return values[-1], (values[1:-1:2] - values[:-1:2]) / 2e-6

"""The Hamilton–Jacobi–Bellman equation, in the time τ that is left:

    J_τ = max over u of { π(u, x) − δ J + x (g − u) J_x + ½ σ² x² J_xx }.

At τ = 0, J is what `ending` says that the stock left is worth.

Space is the Markov chain of `chain`. Time is BDF2, on steps that lengthen away from the
horizon. Each step is solved by policy iteration.

The differences are taken in the annuity s = (1 − exp(−δτ))/δ, with J_τ = exp(−δτ) J_s. Far from
the horizon J is linear in s, so the long steps there add no error. Where J keeps growing
instead, `_clock` takes the differences in τ itself.
"""

import math
from dataclasses import replace

import numpy as np

from ..errors import ConvergenceError
from ..model.fishery import Fishery
from ..model.reach import log_stock_span
from ..support.arrays import Floats
from ..support.jit import kernel
from .chain import Chain, Grids, kept_nodes
from .ending import terminal_value
from .policy_iteration import improve, settle, stretches_of
from .refinement import Solution, refine
from .reward import NO_PENALTY, Penalty, Reward, reward_on

_STEPS_AT_LEVEL_0 = 12
_KEPT_TIMES = 256
_LEVEL_FOR_A_SWITCH = 5
_VAST_LOG_STOCK = 10


def solve_hjb(fishery: Fishery, penalty: Penalty = NO_PENALTY) -> Solution:
    """The optimal value and effort, on a grid that is refined until the value settles."""
    grids = Grids(fishery)
    what = "constant effort" if fishery.least == fishery.most else "the optimal policy"
    solution = refine(
        lambda level: solve_hjb_at(grids, fishery, level, penalty),
        fishery,
        what,
        penalised=penalty.weight > 0,
    )
    if solution.level < _LEVEL_FOR_A_SWITCH and _switches_within_a_cell(solution, fishery):
        # The value has settled, but the time closed still depends on the shape of the switch.
        finer = solve_hjb_at(grids, fishery, _LEVEL_FOR_A_SWITCH, penalty)
        return replace(finer, value=solution.value, error=solution.error)
    return solution


def _switches_within_a_cell(solution: Solution, fishery: Fishery) -> bool:
    today = np.clip(solution.effort[0], fishery.least, fishery.most)
    return bool(np.diff(today).max() > (fishery.most - fishery.least) / 4)


def solve_hjb_at(
    grids: Grids, fishery: Fishery, level: int, penalty: Penalty = NO_PENALTY
) -> Solution:
    """The optimum on the one grid of this `level`, so with no estimate of its error."""
    chain = grids.chain(level)
    steps = _STEPS_AT_LEVEL_0 * 2**level
    tau, rate = _clock(fishery, steps)
    nodes = kept_nodes(chain)
    every = max(1, steps // _KEPT_TIMES)
    effort = np.empty((steps // every + 1, chain.x[nodes].size), np.float32)
    reward = reward_on(fishery, chain.x, penalty)
    J = terminal_value(fishery, chain.x)
    kept = (every, nodes.start, nodes.step)
    value = _march(chain, reward, fishery.delta, rate, tau, *kept, J, effort)
    if math.isnan(value):
        raise ConvergenceError("Policy iteration did not converge, so no number is given.")
    times = fishery.horizon - tau[::-every]
    return Solution(
        value=value, error=math.nan, level=level, times=times, stock=chain.x[nodes], effort=effort
    )


def _clock(fishery: Fishery, steps: int) -> tuple[Floats, float]:
    """The times left, and the rate of the annuity in which they are differenced."""
    layer = 1 / max(fishery.pace, 1 / fishery.horizon)
    share = np.arange(steps + 1.0) / steps
    # A value that rare, vast stocks carry never levels off, so its long steps are not free.
    levels_off = log_stock_span(fishery)[1] < _VAST_LOG_STOCK
    if levels_off:
        # More steps go to the last years, where the effort changes fast and sets the final stock.
        share = (share + share**3) / 2
    tau = layer * np.expm1(math.log1p(fishery.horizon / layer) * share)
    tau[-1] = fishery.horizon
    return tau, fishery.delta if levels_off else 0.0


@kernel
def _march(
    chain: Chain,
    reward: Reward,
    delta: float,
    rate: float,
    tau: Floats,
    every: int,
    first_node: int,
    stride: int,
    J: Floats,
    effort: Floats,
) -> float:
    """Take J back from the horizon and fill `effort`. Returns J at the initial stock, or NaN if
    a step does not converge."""
    n = chain.x.size
    stretches = stretches_of(chain, reward)
    older = np.zeros(n)
    source = np.zeros(n)
    u = np.zeros(n)
    wish = np.zeros(n)
    scratch = np.zeros(n)
    dt = math.inf  # so that omega is 0 on the first step, which is backward Euler
    for k in range(tau.size):
        if k == 0:
            improve(chain, reward, stretches, J, u, wish, scratch)
        else:
            # dt is the step in s times exp(rate τ), and omega the ratio of two steps in s.
            years = tau[k] - tau[k - 1]
            interest = math.expm1(rate * years)
            before = dt
            dt = interest / rate if interest > 1e-12 else years
            omega = dt / ((1 + interest) * before)
            for i in range(n):
                source[i] = ((1 + omega) * J[i] - omega**2 / (1 + omega) * older[i]) / dt
                older[i], J[i] = J[i], J[i] + omega * (J[i] - older[i])
            # The effort for the extrapolated value is nearly right, which saves an iteration.
            improve(chain, reward, stretches, J, u, wish, scratch)
            rho = delta + (1 + 2 * omega) / ((1 + omega) * dt)
            if not settle(chain, reward, stretches, rho, source, 1e-8, J, u, wish, scratch):
                return math.nan
        if k % every == 0:
            row = effort[-1 - k // every]
            for j in range(row.size):
                row[j] = wish[np.uint64(first_node + j * stride)]
    return J[chain.start]

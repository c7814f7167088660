"""One effort for all time."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..model.fishery import Fishery
from ..model.rule import Control, Rule
from ..model.stationary import has_long_run, sustainable_effort
from ..scenario.policies import BestConstant, Constant
from ..solvers.held import best_single_effort
from ..solvers.hjb import solve_hjb
from .plan import Plan, Planner, register_policy


def reference_effort(planner: Planner) -> float:
    """The sustainable effort or, where there is no long run, the best one for the horizon."""
    lasting = has_long_run(planner.fishery)
    return _found(sustainable_effort if lasting else best_single_effort, planner)


def _found(search: Callable[[Fishery], float], planner: Planner) -> float:
    key = (search.__name__, planner.fishery)
    return float(planner.memo(key, lambda: {"u": np.array(search(planner.fishery))})["u"])


@register_policy(Constant)
def plan(policy: Constant, planner: Planner) -> Plan:
    if policy.effort is None:
        return _held(reference_effort(planner), planner)
    return _held(policy.effort * planner.fishery.growth.r, planner)


@register_policy(BestConstant)
def plan_best(_policy: BestConstant, planner: Planner) -> Plan:
    return _held(_found(best_single_effort, planner), planner)


def _held(u: float, planner: Planner) -> Plan:
    fishery = planner.fishery
    u = min(max(u, fishery.least), fishery.most)
    # Its value is the optimum of a fleet that has no choice.
    fixed = replace(planner, fishery=replace(fishery, least=u, most=u))
    solution = fixed.solved(solve_hjb)
    rule = Rule(Control.HELD_EFFORT, mortality=np.full((1, 2), u))
    return Plan(rule, solution.value, solution.error, mortality=u)

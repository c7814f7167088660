"""One effort for all time."""

from dataclasses import replace

import numpy as np

from ..model.stationary import has_long_run, sustainable_effort
from ..scenario.policies import Constant
from ..simulation.rule import Control, Rule
from ..solvers.held import best_single_effort
from ..solvers.hjb import solve_hjb
from .plan import Plan, Planner


def reference_effort(planner: Planner) -> float:
    """The sustainable effort or, where there is no long run, the best one for the horizon."""
    fishery = planner.fishery
    search = sustainable_effort if has_long_run(fishery) else best_single_effort
    found = planner.memo(("constant effort", fishery), lambda: {"u": np.array(search(fishery))})
    return float(found["u"])


def plan(policy: Constant, planner: Planner) -> Plan:
    fishery = planner.fishery
    u = reference_effort(planner) if policy.effort is None else policy.effort * fishery.growth.r
    u = min(max(u, fishery.least), fishery.most)
    # Its value is the optimum of a fleet that has no choice.
    fixed = replace(planner, fishery=replace(fishery, least=u, most=u))
    solution = fixed.solved(solve_hjb)
    rule = Rule(Control.HELD_EFFORT, effort=np.full((1, 2), u))
    return Plan(rule, solution.value, solution.error, effort=u)

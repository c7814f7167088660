"""The best of all policies that hold an effort or a quota through each period."""

from dataclasses import replace

import numpy as np

from ..model.fishery import Fishery
from ..model.rule import Control, Rule
from ..scenario.policies import BestStepwise
from ..solvers.chain import Grids
from ..solvers.constrained import ConstrainedSolution, solve_constrained
from ..solvers.constraints import Constraints, Discretised
from ..solvers.held import solve_endless_held, solve_held
from .plan import Plan, Planner, register_policy

_ROUGH_STOCKS = 200


@register_policy(BestStepwise)
def plan(policy: BestStepwise, planner: Planner) -> Plan:
    if policy.control == "effort" and policy.max_change is None and policy.max_risk is None:
        return _plain(policy, planner)
    solution = constrained(policy, planner)
    risk = None
    if policy.max_risk is not None:
        met = not solution.closed_years
        risk = min(float(solution.risks.max()), policy.max_risk) if met else solution.least_risk
        if not solution.binding:
            return replace(plan(policy.model_copy(update={"max_risk": None}), planner), risk=risk)
    # With the papers' ending, a far-sighted policy is planned for more than it is scored on.
    scored = not policy.far_sighted or planner.fishery.later_fleet
    rule = _rule(policy, solution, planner)
    return Plan(rule, solution.value if scored else None, solution.error, risk=risk)


def _plain(policy: BestStepwise, planner: Planner) -> Plan:
    solution = planner.solved(solve_endless_held if policy.far_sighted else solve_held, policy.step)
    times = planner.decision_times(policy.step)
    rule = Rule(Control.HELD_EFFORT, times, solution.stock, solution.effort)
    return Plan(rule, None if policy.far_sighted else solution.value, solution.error)


def constrained(policy: BestStepwise, planner: Planner) -> ConstrainedSolution:
    """The policy's exact solution under its cap or its risk level, without units."""
    fishery = planner.fishery
    capped = policy.max_change is not None
    if policy.far_sighted:
        fishery = replace(fishery, later_fleet=(fishery.least, fishery.most))
    wanted = Constraints(
        policy.step,
        by_catch=policy.control == "catch",
        max_change=policy.max_change,
        previous=(planner.last_decision(policy.control) or None) if capped else None,
        max_risk=policy.max_risk,
        limit=0.0 if policy.max_risk is None else planner.limit,
    )
    key = (solve_constrained.__name__, fishery, wanted)
    arrays = planner.memo(key, lambda: solve_constrained(fishery, wanted).to_arrays())
    return ConstrainedSolution.from_arrays(arrays)


def _rule(policy: BestStepwise, solution: ConstrainedSolution, planner: Planner) -> Rule:
    by_catch = policy.control == "catch"
    initial = planner.fishery.initial
    first = np.interp(initial, solution.stock, solution.effort[0, 0]) * (initial if by_catch else 1)
    return Rule(
        Control.HELD_CATCH if by_catch else Control.HELD_EFFORT,
        solution.times,
        solution.stock,
        solution.effort[:, np.abs(solution.previous - first).argmin()],
        max_change=np.inf if policy.max_change is None else policy.max_change,
        previous=0.0 if policy.max_change is None else planner.last_decision(policy.control),
        aims=solution.effort,
        after=solution.previous,
    )


def rough_held_rule(fishery: Fishery, *, step: float, by_catch: bool) -> Rule:
    """The best rule that holds a decision for `step` years: a quota if `by_catch`, else an effort.

    It comes from one coarse grid, for each of many plausible stocks, and has no cap and no risk
    level.
    """
    grid = Discretised(Grids(fishery), Constraints(step, by_catch), 32, 1, 3, closed_years=0)
    grid.value(np.zeros(0), np.zeros(0))
    times, stock, aims, after = grid.table()
    kept = slice(None, None, max(stock.size // _ROUGH_STOCKS, 1))
    aims = aims[..., kept].copy()
    control = Control.HELD_CATCH if by_catch else Control.HELD_EFFORT
    return Rule(control, times, stock[kept], aims[:, 0], aims=aims, after=after)

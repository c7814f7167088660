"""The best of all policies that hold their effort through each period."""

from ..model.fishery import decision_times
from ..scenario.policies import BestStepwise
from ..simulation.rule import Control, Rule
from ..solvers.held import solve_endless_held, solve_held
from .plan import Plan, Planner


def plan(policy: BestStepwise, planner: Planner) -> Plan:
    solution = planner.solved(solve_endless_held if policy.far_sighted else solve_held, policy.step)
    times = decision_times(policy.step, planner.fishery.horizon)
    rule = Rule(Control.HELD_EFFORT, times, solution.stock, solution.effort)
    return Plan(rule, None if policy.far_sighted else solution.value, solution.error)

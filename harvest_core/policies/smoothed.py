"""The optimum of a profit that is penalised for straying from the sustainable effort."""

from ..model.rule import Control, Rule
from ..scenario.policies import Smoothed
from ..solvers.hjb import solve_hjb
from ..solvers.reward import Penalty
from .plan import Plan, Planner, register_policy


@register_policy(Smoothed)
def plan(policy: Smoothed, planner: Planner) -> Plan:
    sustainable = planner.equation.sustainable_effort()
    penalty = Penalty(policy.smoothing / planner.model.effort_unit, sustainable)
    solution = planner.solved(solve_hjb, penalty)
    # The solution's value includes the penalty, which reported profit leaves out.
    return Plan(Rule(Control.FEEDBACK, solution.times, solution.stock, solution.effort))

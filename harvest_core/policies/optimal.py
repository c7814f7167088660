"""The optimal policy: the effort of the HJB equation, at every instant."""

from ..scenario.policies import Optimal
from ..simulation.rule import Control, Rule
from ..solvers.hjb import solve_endless
from .plan import Plan, Planner


def plan(policy: Optimal, planner: Planner) -> Plan:
    solution = planner.solved(solve_endless) if policy.far_sighted else planner.optimum()
    rule = Rule(Control.FEEDBACK, solution.times, solution.stock, solution.effort)
    return Plan(rule, None if policy.far_sighted else solution.value, solution.error)

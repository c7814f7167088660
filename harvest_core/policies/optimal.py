"""The optimal policy: the effort of the HJB equation, at every instant."""

import math
from functools import partial

import numpy as np

from ..model.fishery import Fishery
from ..model.reach import log_stock_span
from ..model.rule import Control, Rule
from ..scenario.policies import Optimal
from ..solvers.chain import Grids
from ..solvers.ending import rough_level, rough_stock_value, solve_endless
from ..solvers.hjb import solve_hjb_at
from .plan import Plan, Planner, register_policy

_ROWS_FOR_EACH_STOCK = 24


@register_policy(Optimal)
def plan(policy: Optimal, planner: Planner) -> Plan:
    valued = planner.terms.later_fleet is not None
    rule_for = partial(rough_rule, endless=policy.far_sighted or valued)
    # With the valued ending the optimum is far-sighted anyway.
    if policy.far_sighted and not valued:
        solution = planner.solved(solve_endless)
        rule = Rule(Control.FEEDBACK, solution.times, solution.stock, solution.effort)
        return Plan(rule, value_error=solution.error, rule_for=rule_for)
    best = planner.model.optimum(planner.memo)
    return Plan(best.rule, value=best.value, value_error=best.error, rule_for=rule_for)


def rough_rule(fishery: Fishery, *, endless: bool) -> Rule:
    """The optimum from one coarse grid; if `endless`, that of a fishery without a horizon.

    What it earns errs by only the square of that grid's error.
    """
    if fishery.later_fleet == (fishery.least, fishery.most):
        solution = rough_stock_value(fishery).optimum
    elif endless:
        solution = solve_endless(fishery, rough_level(fishery))
    else:
        solution = solve_hjb_at(Grids(fishery), fishery, rough_level(fishery) - 1)
    rows = slice(None, None, max(solution.times.size // _ROWS_FOR_EACH_STOCK, 1))
    # The value of what is left is solved far deeper than the optimum goes.
    first = np.searchsorted(solution.stock, math.exp(log_stock_span(fishery)[0]), "right")
    nodes = slice(max(int(first) - 1, 0), None)
    effort = solution.effort[rows, nodes]
    return Rule(Control.FEEDBACK, solution.times[rows], solution.stock[nodes], effort)

"""The papers' stepwise policy: read the optimal effort at the start of a period, and hold it."""

import numpy as np

from ..model.rule import Control, Rule
from ..scenario.policies import Stepwise
from .plan import Plan, Planner, register_policy


@register_policy(Stepwise)
def plan(policy: Stepwise, planner: Planner) -> Plan:
    optimum = planner.optimum()
    times = planner.decision_times(policy.step)
    if optimum.times.size == 1:
        return Plan(Rule(Control.HELD_EFFORT, times, optimum.stock, optimum.effort))
    place = np.interp(times, optimum.times, np.arange(optimum.times.size))
    row = np.minimum(place.astype(int), optimum.times.size - 2)
    weight = (place - row)[:, None]
    effort = (1 - weight) * optimum.effort[row] + weight * optimum.effort[row + 1]
    return Plan(Rule(Control.HELD_EFFORT, times, optimum.stock, effort))

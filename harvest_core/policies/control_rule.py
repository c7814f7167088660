"""A harvest control rule: a ramp from the limit to the trigger, read off each survey."""

import math

import numpy as np

from ..model.fishery import decision_times
from ..scenario.policies import ControlRule
from ..simulation.rule import Control, Rule
from .plan import Plan, Planner


def plan(policy: ControlRule, planner: Planner) -> Plan:
    fishery = planner.fishery
    rule = Rule(
        Control.HELD_CATCH if policy.control == "catch" else Control.HELD_EFFORT,
        decision_times(policy.step, fishery.horizon),
        np.array([policy.limit, policy.trigger]),
        np.array([[0.0, policy.target * fishery.growth.r]]),
        limit=policy.limit,
        max_change=math.inf if policy.max_change is None else policy.max_change,
    )
    return Plan(rule)

"""What a scenario says about each policy. `harvest_core.policies` turns these into rules."""

from .base import (
    CONTROL,
    HIDDEN_MARKS,
    MARKS,
    MAX_POLICIES,
    MAX_RISK,
    POLICY_KINDS,
    STEP,
    STRICT_CAP,
    AnyPolicy,
    Policy,
    level_words,
    period_words,
)
from .open_access import SUBSIDY, TAX, OpenAccess
from .solved import BestConstant, BestStepwise, Constant, Optimal, Periodic, Smoothed, Stepwise
from .written import ControlRule, IcesRule, Pulse, Quota, SurveyRule, TrendRule

DEFAULT_POLICIES = (Optimal(), Stepwise(), BestStepwise(), Constant())

__all__ = [
    "CONTROL",
    "DEFAULT_POLICIES",
    "HIDDEN_MARKS",
    "MARKS",
    "MAX_POLICIES",
    "MAX_RISK",
    "POLICY_KINDS",
    "STEP",
    "STRICT_CAP",
    "SUBSIDY",
    "TAX",
    "AnyPolicy",
    "BestConstant",
    "BestStepwise",
    "Constant",
    "ControlRule",
    "IcesRule",
    "OpenAccess",
    "Optimal",
    "Periodic",
    "Policy",
    "Pulse",
    "Quota",
    "Smoothed",
    "Stepwise",
    "SurveyRule",
    "TrendRule",
    "level_words",
    "period_words",
]

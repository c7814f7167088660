"""What happens at a decision: the survey, the procedure and its implementation."""

from .entry_and_exit import EntryAndExit
from .given_efforts import GivenEfforts
from .implementation import Implementation
from .own_procedure import Decide, OwnProcedure
from .procedure import Decision, History, Procedure
from .rule_for_each import RuleForEach
from .strategy import Strategy
from .survey import Survey
from .table_rule import TableRule
from .trend_rule import NEWER, OLDER, FollowTheTrend

__all__ = [
    "NEWER",
    "OLDER",
    "Decide",
    "Decision",
    "EntryAndExit",
    "FollowTheTrend",
    "GivenEfforts",
    "History",
    "Implementation",
    "OwnProcedure",
    "Procedure",
    "RuleForEach",
    "Strategy",
    "Survey",
    "TableRule",
]

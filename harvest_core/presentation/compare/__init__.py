"""A comparison in sentences, tables and charts. Each chart is a module."""

from .finding import cycle_words, finding_of, lead_of
from .idle import idle_settings
from .kobe import kobe_figure
from .records import (
    page_records,
    policy_record,
    run_records,
    series_records,
    shown_csv,
    table_records,
)
from .result import ComparisonResult
from .risk import recovery_words
from .swings import steadiness_words
from .table import ResultTable, falls_short, groups_of, money_in, reference_grid, table_of
from .through_time import QUANTITIES

__all__ = [
    "QUANTITIES",
    "ComparisonResult",
    "ResultTable",
    "ages",
    "cycle_words",
    "distribution",
    "effort_rules",
    "falls_short",
    "finding_of",
    "groups_of",
    "growth",
    "idle_settings",
    "kobe",
    "kobe_figure",
    "lead_of",
    "long_run",
    "money_in",
    "page_records",
    "policy_record",
    "recovery_words",
    "reference_grid",
    "rent",
    "run_records",
    "series_records",
    "shown_csv",
    "steadiness_words",
    "table_of",
    "table_records",
    "through_time",
    "today",
    "trade_off",
    "yearly",
]

"""The functions that programs, commands and pages share."""

from .analysis import comparison
from .arrays import Memo, no_memo
from .presentation.results import ComparisonResult
from .scenario import Scenario


def compare(
    scenario: Scenario, *, series: bool = True, threads: int = 1, memo: Memo = no_memo
) -> ComparisonResult:
    """Compare the scenario's policies. Without `series` the charts' data are left out."""
    found = comparison.compare(scenario, series=series, threads=threads, memo=memo)
    return ComparisonResult(**vars(found))

"""The functions that programs, commands and pages share."""

from collections.abc import Iterable

from .analysis import advice, comparison
from .analysis.advice import AdviceSettings
from .arrays import Memo, no_memo
from .presentation.results import AdviceResult, ComparisonResult
from .scenario import Scenario
from .scenario.numbers import readings
from .scenario.validation import table_from_dict


def compare(
    scenario: Scenario, *, series: bool = True, threads: int = 1, memo: Memo = no_memo
) -> ComparisonResult:
    """Compare the scenario's policies. Without `series` the charts' data are left out."""
    found = comparison.compare(scenario, series=series, threads=threads, memo=memo)
    return ComparisonResult(**vars(found))


def advise(
    scenario: Scenario,
    settings: AdviceSettings | None = None,
    *,
    catches: Iterable[float | str] = (),
    memo: Memo = no_memo,
    **options: object,
) -> AdviceResult:
    """Next year's catch. `options` are years, max_risk, rebuild_by and confidence.

    Each of `catches` is in the biomass unit, or is text with a unit.
    """
    given = (settings or AdviceSettings()).model_dump() | options
    tried = [_catch(scenario, catch) for catch in catches]
    found = advice.advise(scenario, table_from_dict(AdviceSettings, given), tried, memo=memo)
    return AdviceResult(**vars(found))


def _catch(scenario: Scenario, catch: float | str) -> float:
    text = f"{catch} {scenario.units.biomass or 'biomass'}" if readings(str(catch)) else catch
    share = scenario.converted(table_from_dict(AdviceSettings, {"catch": text})).catch
    return float(f"{(share or 0) * scenario.stock.K:.10g}")

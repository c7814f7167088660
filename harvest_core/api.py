"""The functions that programs, commands and pages share."""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .analysis import advice, comparison, tuning
from .analysis.advice import AdviceSettings
from .analysis.classes import PolicyClass, usual_class
from .analysis.frontier import Frontier, checked_levels, find_frontier
from .analysis.limits import Limits
from .analysis.series import Detail
from .analysis.sweeps import Run, axes_of, count_points, listed_points, points_of
from .analysis.tuning import Goal
from .compute.sweeping import sweep_runs
from .errors import InputError, Problem
from .presentation.results import AdviceResult, ComparisonResult, FrontierResult, TuningResult
from .presentation.sweeps import SweepResult
from .scenario import Scenario, load_scenario
from .scenario.numbers import readings
from .scenario.policies import ControlRule
from .scenario.validation import table_from_dict
from .support.arrays import Memo, no_memo
from .support.progress import Progress, part_of, tracked, unwatched

if TYPE_CHECKING:
    from .fitting import FitSettings
    from .presentation.fit_result import FitResult

# A scenario, or a preset's name or a file's path.
Source = Scenario | str | Path


def _loaded(scenario: Source) -> Scenario:
    return scenario if isinstance(scenario, Scenario) else load_scenario(scenario)


def _several(given: Iterable[float | str] | float | str) -> list[float | str]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def compare(
    scenario: Source, *, series: Detail = True, threads: int = 1, memo: Memo = no_memo
) -> ComparisonResult:
    """Compare the scenario's policies. `series`, the charts' data, may be False or "yearly"."""
    found = comparison.compare(_loaded(scenario), series=series, threads=threads, memo=memo)
    return ComparisonResult(**vars(found))


def advise(
    scenario: Source,
    settings: AdviceSettings | None = None,
    *,
    catches: Iterable[float | str] | float | str = (),
    memo: Memo = no_memo,
    **options: Any,
) -> AdviceResult:
    """Next year's catch. `options` are years, max_risk, rebuild_by and confidence.

    Each of `catches` is in the biomass unit, or is text with a unit.
    """
    scenario, flagged = _loaded(scenario), _several(options.pop("catch", ()))
    given = (settings or AdviceSettings()).model_dump() | options
    tried = [_catch(scenario, catch) for catch in (*_several(catches), *flagged)]
    found = advice.advise(scenario, table_from_dict(AdviceSettings, given), tried, memo=memo)
    return AdviceResult(**vars(found))


def fit(
    data: object,
    settings: "FitSettings | None" = None,
    *,
    check: bool = False,
    catch_unit: str = "heading",
    progress: Progress = unwatched,
    **options: object,
) -> "FitResult":
    """Fit a stock to a file, a list of files, a data frame, a dict of columns or a list of dicts.

    `options` are the command's flags, such as growth="gompertz", r=0.4, r_cv=0.3 or index="CPUE".
    """
    # The readers and the optimiser take long to load, and most programs never fit.
    from .fitting import FitSettings, Market, fit_stock
    from .presentation.fit_result import FitResult
    from .tables.sources import READING_OPTIONS, series_from

    reading = {key: options.pop(key) for key in READING_OPTIONS if key in options}
    if market := sorted(Market.model_fields.keys() & options.keys()):
        remedy = f"Give it to the result, as in fit(…).scenario({market[0]}=…)."
        raise InputError([Problem(market[0], f"This is not part of a fit. {remedy}")])
    settings = table_from_dict(FitSettings, (settings or FitSettings()).model_dump() | options)
    unit = table_from_dict(Market, {"catch_unit": catch_unit}).catch_unit
    series = series_from(data, settings.decimal, reading).in_unit(unit)
    found = fit_stock(series, settings, progress=part_of(progress, 0, 0.3 if check else 1))
    result = FitResult(series, found)
    return result.checked(part_of(progress, 0.3, 1)) if check else result


def _catch(scenario: Scenario, catch: float | str) -> float:
    text = f"{catch} {scenario.units.biomass or 'biomass'}" if readings(str(catch)) else catch
    share = scenario.converted(table_from_dict(AdviceSettings, {"catch": text})).catch
    return float(f"{(share or 0) * scenario.stock.K:.10g}")


def tune(
    scenario: Source,
    goal: Goal | None = None,
    template: ControlRule | None = None,
    *,
    progress: Progress = unwatched,
    memo: Memo = no_memo,
    **options: object,
) -> TuningResult:
    """The most profitable control rule within limits.

    `options` are the limits, such as max_risk, and the rule's fixed keys, such as step and control.
    """
    scenario = _loaded(scenario)
    limits = {key: options.pop(key) for key in Goal.model_fields if key in options}
    goal = table_from_dict(Goal, (goal or Goal()).model_dump() | limits)
    template = table_from_dict(ControlRule, (template or ControlRule()).model_dump() | options)
    found = tuning.tune(scenario, goal, template, progress=progress, memo=memo)
    return TuningResult(**vars(found), scenario=scenario)


def frontier(
    scenario: Source,
    against: str = "risk",
    *,
    levels: Iterable[float | str] | float | str = (),
    progress: Progress = unwatched,
    memo: Memo = no_memo,
    so_far: Callable[[Frontier], None] | None = None,
    **options: object,
) -> FrontierResult:
    """The most that any policy earns at each level of "risk", or of a cap on "change".

    `step` and `control` are those of the scenario's own rule, unless given. `max_change` or
    `max_risk` holds the other constraint. With `risk_limit`, `variability_limit` or
    `least_catch` it says which policies meet them. `so_far` is shown each point as it is found.
    """
    scenario, asked = _loaded(scenario), Limits.model_fields.keys() & options.keys()
    limits = scenario.converted(table_from_dict(Limits, {key: options.pop(key) for key in asked}))
    kind = table_from_dict(PolicyClass, usual_class(scenario) | options | {"against": against})
    wanted = checked_levels(kind, _several(levels), "levels")
    compared = comparison.compare(scenario, series=False, memo=memo)
    found = find_frontier(compared, kind, wanted, progress=progress, memo=memo, so_far=so_far)
    return FrontierResult(**vars(found), limits=limits)


def sweep(
    scenario: Source,
    values: Mapping[str, Iterable[Any] | str] | Iterable[Mapping[str, Any]],
    *,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Progress = unwatched,
    memo: Memo = no_memo,
    stream: Callable[[Iterator[Run], int], None] | None = None,
) -> SweepResult:
    """Compare the policies at every combination of `values`, keyed like "stock.sigma".

    Each is a list, or text such as "0.1:0.5:9". Or `values` lists the points, each a dict of
    changes. `scheduler` is the address of a Dask scheduler. `stream` is handed the runs as they
    end, and their number; the result then holds none, so memory stays flat.
    """
    scenario = _loaded(scenario)
    axes = axes_of(scenario, values) if isinstance(values, Mapping) else []
    listed = [] if axes else listed_points(values)
    points, count = (points_of(axes), count_points(axes)) if axes else (listed, len(listed))
    runs = sweep_runs(scenario, points, threads=threads, scheduler=scheduler, memo=memo)
    with contextlib.closing(runs):
        watched = tracked(runs, progress, count)
        if stream is None:
            return SweepResult(scenario, axes, list(watched))
        stream(watched, count)
    return SweepResult(scenario, axes, [])

"""Refits that tell why the advice moved: revised data, changed settings, or the new index."""

from dataclasses import dataclass, replace

import numpy as np

from ..errors import ConvergenceError, InputError
from ..reading import CatchSeries
from ..scenario import Scenario
from ..scenario.as_fitted import as_fitted
from ..studies.advice import at_the_end_of_the_data
from ..support.arrays import Floats
from ..support.progress import Progress, part_of, unwatched
from .estimation import fit_stock
from .export import data_digest, scenario_from_fit, settings_of
from .market import Market
from .observations import Observations
from .renewal import by_year, mass_ratio
from .settings import FitSettings

_FEWEST_VALUES = 3


@dataclass(frozen=True)
class Refits:
    """The old fishery at the end of its data, after each change. None where there was none."""

    unedited: Scenario | None = None  # without what was changed by hand after its fit
    revised: Scenario | None = None  # fitted as before, to its years as they now stand
    reset: Scenario | None = None  # and then with the new settings


def refits_for(
    old: Scenario, series: CatchSeries, settings: FitSettings, progress: Progress = unwatched
) -> Refits:
    """The years of the `old` scenario, fitted again with what has changed since.

    Takes a fit's time for each of the data and the settings that changed.
    """
    start = at_the_end_of_the_data(old)
    past = _until(series, start)
    if past is None:
        return Refits()
    # The years of another tool's fit are not known, so all that differs is the method.
    ours = bool(start.history.catch)
    before = settings_of(start)
    fitted = as_fitted(start)
    unedited = fitted if ours and fitted and _stock_of(fitted) != _stock_of(start) else None
    revised = None
    if ours and _is_revised(start, past, before):
        revised = _refitted(past, before, part_of(progress, 0, 0.5))
    reset = None
    if not ours or _bearing(settings) != _bearing(before):
        reset = _refitted(past, settings, part_of(progress, 0.5, 1))
    return Refits(unedited=unedited, revised=revised, reset=reset)


def _stock_of(scenario: Scenario) -> object:
    """What the advice depends on."""
    stock = scenario.stock.model_dump(exclude={"limit"})
    return stock, scenario.productivity, scenario.uncertainty, scenario.simulation.seed


def _bearing(settings: FitSettings) -> dict[str, object]:
    return settings.model_dump(exclude={"decimal"})


def _refitted(series: CatchSeries, settings: FitSettings, progress: Progress) -> Scenario | None:
    """None if those years are too few to be fitted so."""
    try:
        return scenario_from_fit(fit_stock(series, settings, progress=progress), series, Market())
    except (InputError, ConvergenceError):
        return None


def _until(series: CatchSeries, old: Scenario) -> CatchSeries | None:
    """The years that the old fit had. None if the series has none of them."""
    last = old.history.last_year or (old.simulation.first_year or 0) - 1
    count = int((series.years <= last).sum())
    if not count:
        return None
    kept = [n for n, x in series.indices.items() if np.isfinite(x[:count]).sum() >= _FEWEST_VALUES]

    def past(table: dict[str, Floats]) -> dict[str, Floats]:
        return {name: table[name][:count] for name in kept if name in table}

    def ahead(table: dict[str, Floats], beyond: dict[str, float]) -> dict[str, float]:
        if old.history.next_index is None:
            return {}
        found = beyond
        if count < series.years.size:
            found = {name: float(values[count]) for name, values in table.items()}
        return {name: value for name, value in found.items() if name in kept and value >= 0}

    return replace(
        series,
        years=series.years[:count],
        catch=series.catch[:count],
        effort=None if series.effort is None else series.effort[:count],
        indices=past(series.indices),
        index_cvs=past(series.index_cvs),
        index_times=past(series.index_times),
        next_indices=ahead(series.indices, series.next_indices),
        next_index_cvs=ahead(series.index_cvs, series.next_index_cvs),
        next_index_times=ahead(series.index_times, series.next_index_times),
    )


def revised_catches(old: Scenario, series: CatchSeries) -> tuple[int, ...]:
    """The years in which the series' catch is not the one that the `old` scenario was fitted to."""
    ratio = mass_ratio(old, series.catch_unit)
    fitted = by_year(old.history.catch, old.history.last_year)
    return tuple(
        year
        for year, catch in zip(series.years.tolist(), series.catch, strict=True)
        if year in fitted and not np.isclose(catch, fitted[year] * ratio, rtol=1e-3)
    )


def _is_revised(old: Scenario, past: CatchSeries, settings: FitSettings) -> bool:
    """An older file has no digest, but has its catches and its main index to a few digits."""
    history = old.history
    if history.data_digest:
        return history.data_digest != data_digest(past)
    years = past.years.tolist()
    first = history.first_year or min(by_year(history.catch, history.last_year))
    if revised_catches(old, past) or years[0] != first:
        return True
    if not (past.indices and history.index):
        return False
    index = by_year(history.index, history.last_year)
    seen = zip(years, Observations.of(past, settings).column(past.main_index), strict=False)
    ratios = [value / index[year] for year, value in seen if value > 0 and index.get(year)]
    return max(ratios, default=1) > 1.02 * min(ratios, default=1)

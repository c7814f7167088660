"""The fit as it would have been one to five years ago, and what it would have predicted."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..reading import CatchSeries
from ..support.arrays import Floats
from ..support.progress import Progress, part_of
from .draws import Draws, draw
from .likelihoods import FIRST_INNOVATION, K
from .observations import Observations
from .settings import FitSettings
from .surface import Surface

PEELS = 5
# What the reader asks of any series.
_FEWEST_YEARS = 7
_FEWEST_SEEN = 6
_FEWEST_PER_INDEX = 3
_FORECAST_DRAWS = 300
# An index with this variance is predicted, but teaches the filter nothing.
_IGNORED = 1e12


@dataclass(frozen=True)
class Forecast:
    """Of one index, in the first year that a peel did not see."""

    index: str
    year: int
    predicted: float
    observed: float
    previous: float  # the last value that it saw


@dataclass(frozen=True)
class Peel:
    last_year: int
    relative_biomass: list[float]  # medians
    relative_mortality: list[float]
    forecasts: list[Forecast]


def tested_years(series: CatchSeries, settings: FitSettings) -> list[int]:
    """Those of the data's last five years that have an index, newest first.

    Leaving out a year of catch alone changes little, and would pass for a test.
    """
    seen = Observations.of(series, settings).seen.tolist()
    last = max([int(series.years[-1]), *seen])
    return [year for year in reversed(seen) if year > last - PEELS]


def peels_of(series: CatchSeries, settings: FitSettings, progress: Progress) -> list[Peel]:
    """A refit to the years before each of `tested_years`; fewer if the series is too short."""
    # A belief about today says nothing of an earlier year.
    peels = []
    years = tested_years(series, settings)
    settings = settings.without_belief()
    for n, year in enumerate(years):
        if (early := _first_years(series, year - int(series.years[0]))) is None:
            break
        try:
            draws = _refit(early, settings, part_of(progress, n / len(years), (n + 1) / len(years)))
        except InputError:
            # The user's K or MSY is out of all proportion to these early catches.
            break
        forecasts = _forecasts(draws, early, series, settings)
        peels.append(Peel(int(early.years[-1]), *_relative(draws), forecasts))
    return peels


def unpeeled(series: CatchSeries, settings: FitSettings, progress: Progress) -> Peel:
    """The whole series as the peels are fitted, to be set against them."""
    draws = _refit(series, settings.without_belief(), progress)
    return Peel(int(series.years[-1]), *_relative(draws), [])


def _refit(series: CatchSeries, settings: FitSettings, progress: Progress) -> Draws:
    return draw(series, settings, effective=300, rounds=1, progress=progress)


def _relative(draws: Draws) -> tuple[list[float], list[float]]:
    """The medians of B/Bmsy and of F/Fmsy."""
    return (
        np.median(draws.biomass / draws.bmsy[:, None], axis=0).tolist(),
        np.median(draws.mortality / draws.values["fmsy"][:, None], axis=0).tolist(),
    )


def _cut(series: CatchSeries, years: int) -> CatchSeries:
    def cut(columns: dict[str, Floats]) -> dict[str, Floats]:
        return {name: values[:years] for name, values in columns.items()}

    return replace(
        series,
        years=series.years[:years],
        catch=series.catch[:years],
        effort=None,
        indices=cut(series.indices),
        index_cvs=cut(series.index_cvs),
        index_times=cut(series.index_times),
        next_indices={},
    )


def _first_years(series: CatchSeries, years: int) -> CatchSeries | None:
    early = _cut(series, years)
    kept = {k: v for k, v in early.indices.items() if np.isfinite(v).sum() >= _FEWEST_PER_INDEX}
    seen = np.isfinite(list(kept.values())).any(axis=0).sum()
    if years < _FEWEST_YEARS or seen < _FEWEST_SEEN or not early.catch.any():
        return None
    return replace(early, indices=kept)


def _forecasts(
    draws: Draws, early: CatchSeries, series: CatchSeries, settings: FitSettings
) -> list[Forecast]:
    """The filter runs on through the next year, knowing any catch of it but none of its indices."""
    row = early.years.size
    then = draws.surface
    longer = _cut(series, row + 1) if row < series.years.size else series
    longer = replace(longer, indices={name: longer.indices[name] for name in early.indices})
    ahead = Surface(longer, settings, for_posterior=True)
    ahead.data.known_variance[ahead.year_nodes[row] :] = _IGNORED
    # The longer series has scales of its own.
    theta = draws.theta[:: len(draws.theta) // _FORECAST_DRAWS].copy()
    theta[:, K] += math.log(then.catch_scale / ahead.catch_scale)
    theta[:, ahead.q_places] += np.nanmean(ahead.log_indices[:row] - then.log_indices[:row], axis=0)
    rows = FIRST_INNOVATION + 2 * np.arange(len(early.indices))
    misses = np.median([ahead.track(one)[1][rows, ahead.index_nodes[row]] for one in theta], axis=0)
    observed = Observations.of(series, settings)
    found = []
    for name, miss in zip(early.indices, misses.tolist(), strict=True):
        *past, now = observed.column(name)[: row + 1].tolist()
        if math.isfinite(now):
            previous = next(value for value in reversed(past) if math.isfinite(value))
            year = int(observed.years[row])
            found.append(
                Forecast(
                    index=name,
                    year=year,
                    predicted=now * math.exp(-miss),
                    observed=now,
                    previous=previous,
                )
            )
    return found

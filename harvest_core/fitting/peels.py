"""The fit as it would have been one to five years ago, and what it would have predicted."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..support.arrays import Floats
from ..support.progress import Progress, part_of
from ..tables import CatchSeries
from .draws import Draws, draw
from .likelihoods import PREDICTED, K
from .settings import FitSettings
from .surface import Surface

PEELS = 5
# What the reader asks of any series.
_FEWEST_YEARS, _FEWEST_SEEN, _FEWEST_PER_INDEX = 7, 6, 3
_FORECAST_DRAWS = 300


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


def peels_of(series: CatchSeries, settings: FitSettings, progress: Progress) -> list[Peel]:
    """Fewer than five if the series is too short."""
    peels = []
    for n in range(PEELS):
        if (early := _first_years(series, series.years.size - n - 1)) is None:
            break
        watched = part_of(progress, n / PEELS, (n + 1) / PEELS)
        try:
            draws = draw(early, settings, effective=300, rounds=1, progress=watched)
        except InputError:
            # The user's K or MSY is out of all proportion to these early catches.
            break
        relative = (
            draws.biomass / draws.bmsy[:, None],
            draws.mortality / draws.values["fmsy"][:, None],
        )
        biomass, mortality = (np.median(paths, axis=0).tolist() for paths in relative)
        peels.append(
            Peel(
                int(early.years[-1]), biomass, mortality, _forecasts(draws, early, series, settings)
            )
        )
    return peels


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
    """The filter runs on through the next year, knowing its catch but none of its indices."""
    year, then = early.years.size, draws.surface
    longer = _cut(series, year + 1)
    longer = replace(longer, indices={name: longer.indices[name] for name in early.indices})
    ahead = Surface(longer, settings, for_posterior=True)
    ahead.data.log_index[ahead.year_nodes[year] :] = np.nan
    # The longer series has scales of its own.
    theta = draws.theta[:: len(draws.theta) // _FORECAST_DRAWS].copy()
    theta[:, K] += math.log(then.catch_scale / ahead.catch_scale)
    theta[:, ahead.q_places] += then.index_scales - ahead.index_scales
    states = np.array([ahead.track(one)[1][PREDICTED, ahead.index_nodes[year]] for one in theta])
    predicted = np.exp(np.median(states + theta[:, ahead.q_places], axis=0) + ahead.index_scales)
    return [
        Forecast(name, int(series.years[year]), float(guess), float(now[-1]), float(past[-1]))
        for (name, now), guess in zip(longer.indices.items(), predicted, strict=True)
        if np.isfinite(now[-1]) and (past := now[:-1][np.isfinite(now[:-1])]).size
    ]

"""The indices as the fit sees them: to the year after the last catch, and cleared of creep."""

import re
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..reading import CatchSeries
from ..support.arrays import Floats, Integers
from .settings import FitSettings

_SURVEY = re.compile(r"survey|survei|campa[gnñ]|crucero|acousti|acústi", re.IGNORECASE)


@dataclass(frozen=True)
class Observations:
    """Tables of year × index. The last row is the year after the last catch."""

    names: list[str]
    years: Integers
    values: Floats  # NaN where missing
    cvs: Floats  # 0 where the table gives none
    times: Floats  # the share of the year that had passed

    @classmethod
    def of(cls, series: CatchSeries, settings: FitSettings) -> Self:
        """A catch rate becomes what today's fleet would have had."""
        names = list(series.indices)
        years = np.append(series.years, series.years[-1] + 1)

        def table(past: dict[str, Floats], ahead: dict[str, float]) -> Floats:
            found = np.full((years.size, len(names)), np.nan)
            for column, name in zip(found.T, names, strict=True):
                column[:-1], column[-1] = past.get(name, np.nan), ahead.get(name, np.nan)
            return found

        values = table(series.indices, series.next_indices)
        values[:, np.isin(names, catch_rates(series))] /= skill(series, settings)[:, None]
        cvs = _filled(table(series.index_cvs, series.next_index_cvs), 0.0)
        times = _filled(table(series.index_times, series.next_index_times), settings.index_time)
        return cls(
            names=names,
            years=years,
            values=values,
            cvs=cvs,
            times=times * (settings.estimator == "state-space"),
        )

    @property
    def seen(self) -> Integers:
        """The years that have a value of any index."""
        return self.years[np.isfinite(self.values).any(axis=1)]

    def column(self, name: str) -> Floats:
        return self.values[:, self.names.index(name)]

    def last_year(self, name: str) -> int:
        return int(self.years[np.isfinite(self.column(name))][-1])


def catch_rates(series: CatchSeries) -> list[str]:
    """The indices that creep affects: those not called a survey, or all if each is so called."""
    return [name for name in series.indices if not _SURVEY.search(name)] or list(series.indices)


def skill(series: CatchSeries, settings: FitSettings) -> Floats:
    """What a unit of effort caught in each year, over what it catches today, which comes last."""
    return (1 + settings.creep) ** np.arange(-series.years.size, 1.0)


def _filled(table: Floats, otherwise: float) -> Floats:
    """A gap takes the median of its column."""
    for column in table.T:
        known = np.isfinite(column)
        column[~known] = np.median(column[known]) if known.any() else otherwise
    return table

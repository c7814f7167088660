"""New data against last year's scenario: what was expected, and what the new index taught."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ..errors import InputError, Problem
from ..policies import ices_advice
from ..reading import CatchSeries
from ..scenario import Scenario
from ..studies.advice import at_the_end_of_the_data, carried_forward, futures_under
from ..support.arrays import Floats, Memo, no_memo
from .causes import Refits, refits_for, revised_catches
from .observations import Observations
from .renewal import by_year, mass_ratio
from .settings import FitSettings

_FEWEST_SHARED = 3


@dataclass(frozen=True)
class NewIndex:
    """A new value, and the 95% band that the old stocks predict for it, in the index's own unit."""

    name: str
    year: int
    value: float
    low: float
    high: float

    @property
    def exceptional(self) -> bool:
        return not self.low <= self.value <= self.high


@dataclass(frozen=True)
class Causes:
    """What each change added to the advice. They add up to the advice now less that expected."""

    revised_data: float = 0.0  # of the years that the old fit had
    settings: float = 0.0  # of the fit, and changes by hand that it does not keep
    new_index: float = 0.0


@dataclass(frozen=True)
class Update:
    """Advice is the ICES rule's. It and the catches are in the new scenario's biomass unit."""

    scenario: Scenario
    year_before: int
    year_now: int
    advice_before: float
    advice_expected: float  # what the old stocks give once the new catches are taken from them
    advice_now: float
    catches: list[float]  # since the old data, with any interim ones
    indices: list[NewIndex]  # none if no index is both new and shared with the old fit
    causes: Causes = Causes()
    assumed: int = 0  # how many of the last `catches` are interim ones
    cleared: bool = False  # whether a recommendation or the user's own catch was left behind
    objectives_dropped: int = 0  # since all their years have gone by
    revised: bool = False  # whether the new table differs in the years that the old fit had
    revised_catches: tuple[int, ...] = ()  # the years of the catches that differ

    @property
    def exceptional(self) -> bool:
        return any(index.exceptional for index in self.indices)

    def to_dict(self) -> dict[str, Any]:
        plain = {key: value for key, value in vars(self).items() if key != "scenario"}
        indices = [asdict(one) | {"exceptional": one.exceptional} for one in self.indices]
        return plain | {
            "indices": indices,
            "exceptional": self.exceptional,
            "causes": asdict(self.causes),
            "revised_catches": list(self.revised_catches),
        }


def new_catches(old: Scenario, series: CatchSeries) -> list[float]:
    """Those of the years after the old data, in the series' unit; or an error that says why not."""
    first, start, end = at_the_end_of_the_data(old).simulation.first_year, *series.years[[0, -1]]
    first = first if old.history.last_year is None else old.history.last_year + 1
    if first is None:
        message = "That scenario has no first year. Set simulation.first_year, or start afresh."
    elif end < first - 1:
        message = (
            f"That scenario rests on data to {first - 1}, but these end in {end}. Start afresh."
        )
    elif start > first:
        message = f"These data start in {start}, after that scenario's. Give all the years."
    else:
        return series.catch[series.years >= first].tolist()
    raise InputError([Problem("update", message)])


def what_changed(
    old: Scenario,
    new: Scenario,
    series: CatchSeries,
    settings: FitSettings,
    memo: Memo = no_memo,
    *,
    refits: Refits | None = None,
) -> Update:
    """Set a new fit against the old scenario.

    Parameters
    ----------
    old, new
        The scenario before the new data, and after them.
    series, settings
        The new data, with all their years, and how they were fitted.
    memo
        Where the advice is kept.
    refits
        Those of `refits_for`, if they have been made.
    """
    taken = new_catches(old, series)
    catches = [*taken, *new.interim.catches]
    start = at_the_end_of_the_data(old)
    refits = refits or refits_for(old, series, settings)

    def advice_of(scenario: Scenario, after: Sequence[float] = ()) -> float:
        """In the new unit, as those catches are."""
        ratio = mass_ratio(scenario, new.units.biomass)
        if after:
            scenario = carried_forward(scenario, [catch / ratio for catch in after], field="")
        return ices_advice(scenario, memo).catch * scenario.stock.K * ratio

    # Each stage differs from the one before it in one thing.
    unedited = refits.unedited or start
    revised = refits.revised or unedited
    reset = refits.reset or revised
    expected, *stages = (advice_of(one, catches) for one in (start, unedited, revised, reset))
    now = advice_of(new)
    causes = Causes(
        revised_data=stages[1] - stages[0],
        settings=(stages[0] - expected) + (stages[2] - stages[1]),
        new_index=now - stages[2],
    )
    # A survey made within the year after the last catch needs that year too.
    ratio = mass_ratio(reset, new.units.biomass)
    later = [catch / ratio for catch in (*catches, series.catch[-1])][: len(taken) + 1]
    first = int(series.years[-1]) + 1 - len(taken)
    indices = list(_new_indices(reset, futures_under(reset, later).index, first, series, settings))
    if old.history.next_index is not None:
        indices = [index for index in indices if index.year > first]
    asked = old.advice
    return Update(
        scenario=new,
        year_before=old.simulation.first_year or 0,
        year_now=new.simulation.first_year or 0,
        advice_before=advice_of(old),
        advice_expected=expected,
        advice_now=now,
        catches=catches,
        indices=indices if taken else [],
        causes=causes,
        assumed=len(new.interim.catches),
        cleared=bool(taken and (asked.option or asked.reason or asked.schedule or asked.catch)),
        objectives_dropped=max(len(old.objectives) - len(new.objectives), 0),
        revised=refits.revised is not None,
        revised_catches=revised_catches(start, series) if refits.revised else (),
    )


def _new_indices(
    old: Scenario, futures: Floats, first: int, series: CatchSeries, settings: FitSettings
) -> Iterator[NewIndex]:
    """`futures` is the stock as a survey sees it, at the start of each year from `first` on."""
    observed = Observations.of(series, settings)
    logs = np.log(np.maximum(futures * old.stock.K, 1e-30))
    normals = np.random.default_rng(0).standard_normal(logs.shape[1])
    years = observed.years.tolist()
    for name, cleared, times in zip(
        observed.names, observed.values.T, observed.times.T, strict=True
    ):
        seen = {year: value for year, value in zip(years, cleared, strict=True) if value > 0}
        if (scale := _scale_of(seen, old)) is None:
            continue
        # The band is given for the index as the table has it, with any creep.
        given = [*series.indices[name].tolist(), series.next_indices.get(name, math.nan)]
        for place in (place for place, year in enumerate(years) if year >= first and year in seen):
            n = years[place] - first
            share = times[place]
            predicted = (1 - share) * logs[n] + share * logs[n + 1] + scale[1] * normals
            band = np.exp(scale[0] + np.quantile(predicted, [0.025, 0.975])) / cleared[place]
            yield NewIndex(name, years[place], given[place], *(band * given[place]).tolist())


def _scale_of(index: dict[int, float], old: Scenario) -> tuple[float, float] | None:
    """ln(index / surveyed stock) and the index's error, from the years that the old fit had.

    An index may have been rescaled since, so its old q is no guide.
    """
    past = old.history
    found = []
    error = math.sqrt(math.log1p(old.management.survey_cv**2))
    # The central stock is near the history's last median, but not the same.
    level = old.stock.initial * old.stock.K / past.biomass[-1] if any(past.biomass[-1:]) else 1.0
    for line in (past.index, tuple(level * value for value in past.biomass[:-1])):
        known = by_year(line, past.last_year)
        logs = [math.log(value / known[year]) for year, value in index.items() if known.get(year)]
        if len(logs) >= _FEWEST_SHARED:
            found.append((float(np.std(logs, ddof=1)), float(np.mean(logs))))
    return (min(found)[1], max(min(found)[0], error)) if found else None

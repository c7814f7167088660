"""What one policy scores in one model on every measure that an objective can have, and pooling."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ..management import Strategy
from ..operating import OperatingModel, Record, Weather
from ..simulation import Simulation
from ..support.arrays import Arrays, Floats
from ..support.budget import expect_to_take
from .criteria import Criterion, Window
from .estimates import Estimate, standard_error
from .per_path import PerPath, changes_in, risk_by_year

# Each is a sum over the futures, over another such sum or over their number.
_RATIOS = (
    "healthy_years",
    "above_bmsy",
    "risk_ever",
    "risk_average",
    "time_closed",
    "mean_catch",
    "mean_profit",
    "catch_variability",
    "change_per_decision",
)


def tally_of(
    model: OperatingModel,
    strategy: Strategy,
    weather: Weather,
    windows: Sequence[Window],
    *,
    step: float,
    watch: Callable[[Record], None] | None = None,
) -> Arrays:
    """Run the loop, and keep what objectives need, in the scenario's units.

    Parameters
    ----------
    windows
        The spans of years that are measured. The first is None, for the whole horizon.
    step
        The years from one of the policy's decisions to the next.
    watch
        Is shown the record of each batch of paths.

    Returns
    -------
    dict of arrays
        "ratios" has the value, its standard error and its denominator, by window and measure.
        "under" is the risk at each year's end, and "profit" the discounted profit of each of the
        "paths".
    """
    expect_to_take(0)
    simulation = Simulation(model, strategy, weather)
    sides = np.ones((len(windows), len(_RATIOS), 2, weather.paths))
    profit = np.empty(weather.paths)
    under = []
    for batch in simulation.batches():
        record = simulation.run(batch)
        under.append(risk_by_year(record) * record.paths)
        if watch:
            watch(record)
        for place, window in enumerate(windows):
            found = PerPath.of(record.during(*window) if window else record)
            yearly = (found.catch_changes, found.later_catch)
            each = {
                "mean_catch": (found.mean_catch * model.scales.biomass,),
                "mean_profit": (found.yearly_profit * model.scales.money,),
                "catch_variability": yearly,
                "change_per_decision": _by_decision(record, step, window) or yearly,
            }
            for row, measure in zip(sides[place], _RATIOS, strict=True):
                parts = each.get(measure) or (getattr(found, measure),)
                scale = model.scales.biomass if parts[1:] else 1.0
                for side, values in zip(row, parts, strict=False):
                    side[batch] = values * scale
            if window is None:
                profit[batch] = found.discounted_profit * model.scales.money
    return {
        "ratios": np.array([[_ratio(*row) for row in rows] for rows in sides]),
        "under": np.rint(sum(under)) / weather.paths,
        "paths": np.array(float(weather.paths)),
        "profit": profit,
    }


def _by_decision(record: Record, step: float, window: Window) -> tuple[Floats, Floats] | None:
    """The changes in the catch a year at the window's decisions, and the catches that follow.

    None for a policy that decides yearly, more often or never, whose years are its periods.
    """
    years = record.whole_years
    if not 1 < step < years:
        return None
    first, last = window or (1, years)
    starts = np.arange(0, years - 1e-6, step)
    ends = np.append(starts[1:], years)
    # The share of each year that lies in each period.
    begins = np.arange(years)
    shares = np.minimum(ends[:, None], begins + 1) - np.maximum(starts[:, None], begins)
    shares = np.maximum(shares, 0) / (ends - starts)[:, None]
    counted = (ends > first - 1 + 1e-6) & (starts < last - 1e-6)
    return changes_in(shares[counted].astype(record.catch.dtype) @ record.catch[:years])


def _ratio(top: Floats, bottom: Floats) -> tuple[float, float, float]:
    if not (mean := float(bottom.mean())):
        return 0.0, 0.0, 0.0
    ratio = float(top.mean()) / mean
    return ratio, standard_error(top - ratio * bottom) / mean, mean


def pooled(
    criterion: Criterion,
    tallies: Sequence[Arrays],
    shares: Floats,
    windows: Sequence[Window],
    *,
    same_weather: bool = True,
) -> Estimate:
    """The criterion's measure over the futures of several models, which count by their `shares`.

    Models in the `same_weather` err alike, so their errors are added, which is an upper bound.

    `tallies` has one for each model, made for the spans of years in `windows`.
    """
    if criterion.measure == "risk_worst_year":
        first, last = criterion.years or (1, None)
        chances = np.array([tally["under"][first - 1 : last] for tally in tallies])
        values = chances[:, np.argmax(shares @ chances)]
        errors = np.sqrt(values * (1 - values) / [tally["paths"] for tally in tallies])
    else:
        place = windows.index(criterion.years), _RATIOS.index(criterion.measure)
        values, errors, sizes = np.array([tally["ratios"][place] for tally in tallies]).T
        shares = shares * sizes / (shares @ sizes or 1)
    value = float(shares @ values)
    if criterion.measure == "time_closed":
        # A single path's time closed is right only in the mean, and may stray beyond its ends.
        value = min(max(round(value, 7), 0.0), 1.0)
    error = shares @ errors if same_weather else math.hypot(*(shares * errors))
    return Estimate(value, None, float(error))

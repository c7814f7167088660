"""The search for the best open/closed cycle within the effort cap."""

from dataclasses import asdict, dataclass, field, replace
from functools import lru_cache

import numpy as np
from scipy.optimize import minimize, minimize_scalar

from ..errors import InputError
from ..support.arrays import Floats, Memo, no_memo, plain_data
from ..support.progress import Progress, unwatched
from .equilibrium import Ages
from .settings import AgeModel, Fishing
from .transport import Transport, open_and_closed, sine_wave

_SHORTEST = 1.0
_PERIODS = 117
_POLISHED = 4
_EVALUATIONS = 90
# A gain under this share is within the grid's error.
NEGLIGIBLE_GAIN = 1e-4


@dataclass(frozen=True)
class Cycle:
    """`gain` is the share by which `profit` exceeds the best constant effort's on the same grid."""

    period: float
    open_years: float
    effort_when_open: float
    profit: float
    constant_profit: float
    gain: float
    # The first, rough scan: the best gain that it found at each period.
    scanned_periods: list[float] = field(default_factory=list, repr=False)
    scanned_gains: list[float] = field(default_factory=list, repr=False)

    def as_fishing(self) -> Fishing:
        share = max(self.open_years / self.period, 0.001)
        effort, share = (float(f"{value:.5g}") for value in (self.effort_when_open * share, share))
        return Fishing(period=self.period, effort=effort, open_share=share)

    @property
    def pays(self) -> bool:
        return self.gain > NEGLIGIBLE_GAIN


def best_cycle(model: AgeModel, *, progress: Progress = unwatched, memo: Memo = no_memo) -> Cycle:
    """Scan periods from a year to the maximum age, then polish the best few peaks."""
    ages = Ages(model)
    if ages.offspring() <= 1 or ages.best().profit <= 0:
        raise InputError(
            "No constant effort makes a profit here, so there is no cycle to look for."
        )
    return Cycle(**plain_data(memo, ("cycle", model), lambda: asdict(_search(ages, progress))))


def _search(ages: Ages, progress: Progress) -> Cycle:
    steady = ages.best().effort
    longest = ages.model.max_age
    total = 4 * _PERIODS + _POLISHED * _EVALUATIONS + 30
    done = 0

    @lru_cache(maxsize=4)
    def grid(period: float) -> Transport:
        return Transport(ages, period, fineness=0.6)

    def loss(point: Floats) -> float:
        """A point is the period, the mean effort over the steady one, and the effort when open."""
        nonlocal done
        progress(min((done := done + 1) / total, 0.95))
        period = point[0]
        mean = point[1] * steady
        level = point[2]
        return -grid(period).mean_profit(open_and_closed(period, level, min(mean / level, 1)))

    periods = np.linspace(_SHORTEST, longest, _PERIODS)
    trials = [(0.85, 1.0), (1.15, 1.0), (1.9, 1.0), (1.0, min(2 * steady, 1.0))]
    scan = [min((loss(np.array([p, *t])), p, *t) for t in trials) for p in periods]
    losses = np.array([np.inf, *(entry[0] for entry in scan), np.inf])
    peaks = np.flatnonzero((losses[1:-1] <= losses[:-2]) & (losses[1:-1] <= losses[2:]))

    def polish(start: Floats) -> tuple[float, Floats]:
        spread = np.diag([periods[1] - periods[0], 0.1, 0.3 * start[2]])
        spread[0] *= 1 if start[0] < longest / 2 else -1
        spread[2] *= -1
        found = minimize(
            loss,
            start,
            method="Nelder-Mead",
            bounds=[(_SHORTEST, longest), (0.05, 5), (steady / 4, 1)],
            options={
                "initial_simplex": start + np.vstack([0 * start, spread]),
                "maxfev": _EVALUATIONS,
            },
        )
        return found.fun, found.x

    starts = sorted(scan[peak] for peak in peaks)[:_POLISHED]
    _, best = min((polish(np.array(start[1:])) for start in starts), key=lambda found: found[0])
    period = round(float(best[0]), 2)
    mean = float(best[1]) * steady
    level = float(best[2])
    found = _judge(Transport(ages, period, fineness=2), period, level, min(mean / level, 1), steady)
    gains = -losses[1:-1] / found.constant_profit - 1
    return replace(found, scanned_periods=periods.tolist(), scanned_gains=gains.tolist())


def _judge(grid: Transport, period: float, level: float, share: float, steady: float) -> Cycle:
    profit = grid.mean_profit(open_and_closed(period, level, share))
    constant = -minimize_scalar(
        lambda v: -grid.mean_profit(sine_wave(period, v, 0)),
        bounds=(0.9 * steady, min(1.1 * steady, 1)),
        method="bounded",
        options={"xatol": 1e-4 * steady},
    ).fun
    constant = max(float(constant), grid.mean_profit(sine_wave(period, steady, 0)))
    return Cycle(
        period=period,
        open_years=share * period,
        effort_when_open=level,
        profit=profit,
        constant_profit=constant,
        gain=profit / constant - 1,
    )

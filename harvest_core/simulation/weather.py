"""The random numbers that all policies share.

Paths come in blocks, each with its own streams, and every odd path mirrors the one before it.
Months are drawn first and finer steps are filled in by Brownian bridges. So a path's weather
does not depend on the policies, the threads, the step, the horizon or the number of paths.
"""

import math
import threading
from collections.abc import Callable
from enum import IntEnum
from functools import lru_cache

import numpy as np

from ..operating.clock import SAME_TIME, Clock
from ..operating.model import Conditions
from ..operating.state import BLOCK
from ..support.arrays import Floats, Integers
from ..support.jit import kernel

_KEPT_BYTES = 64e6


class _Stream(IntEnum):
    SURVEY = 0
    IMPLEMENTATION = 1
    ODD_DATES = 2
    MONTHS = 3  # and one more for each halving
    PRODUCTIVITY = 100


def simulated_paths(paths: int) -> int:
    """Paths come in mirrored pairs, and a standard error needs two pairs."""
    return max(4, paths + paths % 2)


class Weather:
    """`edition` picks independent numbers for the same seed.

    A `batch` is a run of paths that starts at a multiple of `BLOCK`.
    """

    def __init__(self, seed: int, paths: int, edition: int = 0) -> None:
        self.seed, self.paths, self.edition = seed, simulated_paths(paths), edition
        self._kept: dict[tuple[object, ...], Floats] = {}
        self._keeping = threading.Lock()

    def first(self, paths: int) -> "Weather":
        """The weather of the first few paths."""
        return self if paths >= self.paths else Weather(self.seed, paths, self.edition)

    def shocks(self, batch: slice, clock: Clock, sigma: Floats, z: Floats) -> Floats:
        """exp(σ ΔW + (z − σ²/2) Δt) for each step and path.

        Each pair has a σ of its own. `z` is by year and path, and has no rows if it is 0.
        """
        key = (batch.start, clock.halvings, clock.times.tobytes(), sigma.tobytes(), z.tobytes())
        if (shocks := self._kept.get(key)) is None:
            logs = _mirrored_logs(self.increments(batch, clock), sigma, clock.dt)
            if z.size:
                _add_conditions(z, clock.years, clock.dt, logs)
            self._keep(key, shocks := np.exp(logs, out=logs))
        return shocks

    def conditions(self, batch: slice, years: int, given: Conditions) -> Floats:
        """z for each year and path, in growth per head a year. `given` is by path."""
        rho, normals = given.autocorrelation, self._normals(batch, _Stream.PRODUCTIVITY, years)
        news = np.stack([normals, -normals], axis=2).reshape(years, -1)
        z = news * (given.sd * math.sqrt(1 - rho**2))
        z[0] = given.today
        for year in range(1, years):
            z[year] += rho * z[year - 1]
        return (z + given.lasting).astype(np.float32)

    def survey_errors(self, batch: slice, times: Floats, cv: float) -> Floats:
        return self._errors(batch, _Stream.SURVEY, times, cv)

    def implementation_errors(self, batch: slice, times: Floats, cv: float) -> Floats:
        return self._errors(batch, _Stream.IMPLEMENTATION, times, cv)

    def increments(self, batch: slice, clock: Clock) -> Floats:
        """ΔW for each step, for the first path of each pair."""
        step, months = 1 / 12, math.ceil((clock.times[-1] - SAME_TIME) * 12)
        regular = self._normals(batch, _Stream.MONTHS, months)
        regular *= math.sqrt(step)
        for halving in range(1, clock.halvings + 1):
            tilt = math.sqrt(step) * self._normals(batch, _Stream.MONTHS + halving, len(regular))
            halves = np.stack([regular + tilt, regular - tilt], axis=1) / 2
            regular, step = halves.reshape(-1, regular.shape[1]), step / 2
        cells = np.floor((clock.times + SAME_TIME) / step).astype(int)
        odd = np.flatnonzero(clock.times - cells * step > SAME_TIME)
        if not odd.size:
            return regular[: clock.dt.size]
        steps = regular[cells[:-1]]
        for n, z in zip(odd, self._normals(batch, _Stream.ODD_DATES, odd.size), strict=True):
            # steps[n - 1] still runs to the end of its cell; split it at the odd date.
            length = clock.times[n] - clock.times[n - 1]
            share = length / ((cells[n] + 1) * step - clock.times[n - 1])
            first = share * steps[n - 1] + math.sqrt(length * (1 - share)) * z
            if n < len(steps):
                steps[n] = steps[n - 1] - first
            steps[n - 1] = first
        return steps

    def _errors(self, batch: slice, stream: int, times: Floats, cv: float) -> Floats:
        """Mean-one errors. Decisions in the same month share theirs, whatever the policy."""
        if not cv or not times.size:
            return np.ones((times.size, batch.stop - batch.start), np.float32)
        key = (batch.start, batch.stop, stream, times.tobytes(), cv)
        if (errors := self._kept.get(key)) is None:
            months = np.floor((times + SAME_TIME) * 12).astype(int)
            normals = self._normals(batch, stream, months[-1] + 1)[months]
            spread = np.full(normals.shape[1], math.sqrt(math.log1p(cv**2)))
            logs = _mirrored_logs(normals, spread, np.ones(times.size))
            self._keep(key, errors := np.exp(logs, out=logs))
        return errors

    def _keep(self, key: tuple[object, ...], numbers: Floats) -> None:
        """A batch makes room by dropping its own oldest numbers. So a sweep moves on through its
        values of σ, and a comparison too large to keep whole still keeps its first batches."""
        with self._keeping:
            self._kept[key] = numbers
            while sum(kept.nbytes for kept in self._kept.values()) > _KEPT_BYTES:
                del self._kept[next(old for old in self._kept if old[0] == key[0])]

    def _normals(self, batch: slice, stream: int, rows: int) -> Floats:
        """For the first path of each pair."""
        draw = next(draw for most, draw in _DRAWS if rows <= most)
        blocks = range(batch.start // BLOCK, math.ceil(batch.stop / BLOCK))
        drawn = [draw(self.seed, (self.edition, block, stream), rows) for block in blocks]
        drawn[-1] = drawn[-1][:, : (batch.stop - blocks[-1] * BLOCK) // 2]
        return np.hstack(drawn)


def _draw_normals(seed: int, key: tuple[int, ...], rows: int) -> Floats:
    seeds = np.random.SeedSequence(seed, spawn_key=key)
    generator = np.random.Generator(np.random.SFC64(seeds))
    # Box and Muller's method, all in SIMD, is three times as quick as NumPy's own here.
    uniform = generator.random((rows, 2, BLOCK // 4), np.float32)
    radius, angle = 1 - uniform[:, 0], 2 * math.pi * uniform[:, 1]
    np.sqrt(np.multiply(np.log(radius, out=radius), -2, out=radius), out=radius)
    np.multiply(radius, np.cos(angle), out=uniform[:, 0])
    np.multiply(radius, np.sin(angle, out=angle), out=uniform[:, 1])
    return uniform.reshape(rows, BLOCK // 2)


# Sliders move everything but the seed, so recent blocks are kept: by their rows, many or few.
_DRAWS: tuple[tuple[float, Callable[[int, tuple[int, ...], int], Floats]], ...] = (
    (48, lru_cache(maxsize=256)(_draw_normals)),
    (1200, lru_cache(maxsize=16)(_draw_normals)),
    (math.inf, _draw_normals),
)


@kernel
def _mirrored_logs(normals: Floats, spreads: Floats, variances: Floats) -> Floats:
    """±spread × normals − spread² × the row's variance/2, the two signs side by side."""
    logs = np.empty((len(normals), 2 * normals.shape[1]), np.float32)
    for n in range(len(normals)):
        row, mirrored = normals[n], logs[n]
        for p in range(row.size):
            centre = np.float32(-(spreads[p] ** 2) * variances[n] / 2)
            away = np.float32(spreads[p]) * row[p]
            mirrored[2 * p], mirrored[2 * p + 1] = centre + away, centre - away
    return logs


@kernel
def _add_conditions(z: Floats, years: Integers, dt: Floats, logs: Floats) -> None:
    for n in range(len(logs)):
        row, added, length = logs[n], z[years[n]], np.float32(dt[n])
        for p in range(row.size):
            row[p] += added[p] * length

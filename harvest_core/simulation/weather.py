"""The random numbers that all policies share.

Paths come in blocks, each with its own streams, and every odd path mirrors the one before it.
Months are drawn first and finer steps are filled in by Brownian bridges. So a path's weather
does not depend on the policies, the threads, the step, the horizon or the number of paths.
"""

import math
import threading
from enum import IntEnum
from functools import lru_cache

import numpy as np

from ..support.arrays import Floats, Integers
from ..support.jit import kernel
from .clock import SAME_TIME, Clock
from .lanes import BLOCK

_KEPT_BYTES = 64e6


class _Stream(IntEnum):
    SURVEY = 0
    IMPLEMENTATION = 1
    ODD_DATES = 2
    MONTHS = 3  # and one more for each halving


def simulated_paths(paths: int) -> int:
    """Paths come in mirrored pairs, and a standard error needs two pairs."""
    return max(4, paths + paths % 2)


class Weather:
    """`edition` picks independent numbers for the same seed."""

    def __init__(self, seed: int, paths: int, edition: int = 0) -> None:
        self.seed, self.paths, self.edition = seed, simulated_paths(paths), edition
        self._kept: dict[tuple[object, ...], Floats] = {}
        self._keeping = threading.Lock()
        self._whole: Weather | None = None

    def first(self, paths: int) -> "Weather":
        """The weather of the first few paths, which need not be drawn again."""
        part = Weather(self.seed, min(paths, self.paths, BLOCK), self.edition)
        part._whole = self
        return part

    @property
    def blocks(self) -> range:
        return range(math.ceil(self.paths / BLOCK))

    def shocks(self, block: int, clock: Clock, sigma: float | Floats) -> Floats:
        """exp(σ ΔW − σ² Δt/2) for each step and path. Each pair may have a σ of its own."""
        if self._whole:
            return self._whole.shocks(block, clock, sigma)[:, : self.paths].copy()
        key = (block, clock.halvings, clock.times.tobytes(), np.asarray(sigma, float).tobytes())
        if (shocks := self._kept.get(key)) is None:
            shocks = _lognormal(self.increments(block, clock), sigma, clock.dt)
            self._keep(key, shocks)
        return shocks

    def survey_errors(self, block: int, times: Floats, cv: float) -> Floats:
        return self._errors(block, _Stream.SURVEY, times, cv)

    def implementation_errors(self, block: int, times: Floats, cv: float) -> Floats:
        return self._errors(block, _Stream.IMPLEMENTATION, times, cv)

    def increments(self, block: int, clock: Clock) -> Floats:
        """ΔW for each step, for the first path of each pair."""
        step, months = 1 / 12, math.ceil((clock.times[-1] - SAME_TIME) * 12)
        regular = math.sqrt(step) * self._normals(block, _Stream.MONTHS, months)
        for halving in range(1, clock.halvings + 1):
            tilt = math.sqrt(step) * self._normals(block, _Stream.MONTHS + halving, len(regular))
            halves = np.stack([regular + tilt, regular - tilt], axis=1) / 2
            regular, step = halves.reshape(-1, regular.shape[1]), step / 2
        cells = np.floor((clock.times + SAME_TIME) / step).astype(int)
        odd = np.flatnonzero(clock.times - cells * step > SAME_TIME)
        if not odd.size:
            return regular[: clock.dt.size]
        steps = regular[cells[:-1]]
        for n, z in zip(odd, self._normals(block, _Stream.ODD_DATES, odd.size), strict=True):
            # steps[n - 1] still runs to the end of its cell; split it at the odd date.
            length = clock.times[n] - clock.times[n - 1]
            share = length / ((cells[n] + 1) * step - clock.times[n - 1])
            first = share * steps[n - 1] + math.sqrt(length * (1 - share)) * z
            if n < len(steps):
                steps[n] = steps[n - 1] - first
            steps[n - 1] = first
        return steps

    def increments_between(self, block: int, clock: Clock, dates: Integers) -> Floats:
        """ΔW for every path, from each of the clock's `dates` to the next or to the horizon."""
        first = np.add.reduceat(self.increments(block, clock), dates)
        return np.stack([first, -first], axis=2).reshape(len(dates), -1)

    def _errors(self, block: int, stream: int, times: Floats, cv: float) -> Floats:
        """Mean-one errors. Decisions in the same month share theirs, whatever the policy."""
        if not cv or not times.size:
            return np.ones((times.size, 2 * self._pairs(block)), np.float32)
        key = (block, stream, times.tobytes(), cv)
        if (errors := self._kept.get(key)) is None:
            months = np.floor((times + SAME_TIME) * 12).astype(int)
            normals = self._normals(block, stream, months[-1] + 1)[months]
            errors = _lognormal(normals, math.sqrt(math.log1p(cv**2)), np.ones(times.size))
            self._keep(key, errors)
        return errors

    def _keep(self, key: tuple[object, ...], numbers: Floats) -> None:
        """A block makes room by dropping its own oldest numbers. So a sweep moves on through its
        values of σ, and a comparison too large to keep whole still keeps its first blocks."""
        with self._keeping:
            self._kept[key] = numbers
            while sum(kept.nbytes for kept in self._kept.values()) > _KEPT_BYTES:
                del self._kept[next(old for old in self._kept if old[0] == key[0])]

    def _pairs(self, block: int) -> int:
        return min(BLOCK, self.paths - block * BLOCK) // 2

    def _normals(self, block: int, stream: int, rows: int) -> Floats:
        draw = _recent_normals if rows <= _RECENT_ROWS else _draw_normals
        return draw(self.seed, (self.edition, block, stream), rows, self._pairs(block))


def _draw_normals(seed: int, key: tuple[int, ...], rows: int, pairs: int) -> Floats:
    seeds = np.random.SeedSequence(seed, spawn_key=key)
    generator = np.random.Generator(np.random.SFC64(seeds))
    # Box and Muller's method, all in SIMD, is three times as quick as NumPy's own here.
    uniform = generator.random((rows, 2, BLOCK // 4), np.float32)
    radius, angle = 1 - uniform[:, 0], 2 * math.pi * uniform[:, 1]
    np.sqrt(np.multiply(np.log(radius, out=radius), -2, out=radius), out=radius)
    np.multiply(radius, np.cos(angle), out=uniform[:, 0])
    np.multiply(radius, np.sin(angle, out=angle), out=uniform[:, 1])
    normals = np.ascontiguousarray(uniform.reshape(rows, BLOCK // 2)[:, :pairs])
    normals.flags.writeable = False
    return normals


# Sliders move everything but the seed.
_RECENT_ROWS = 1200
_recent_normals = lru_cache(maxsize=8)(_draw_normals)


def _lognormal(normals: Floats, spread: float | Floats, variances: Floats) -> Floats:
    """exp(±spread × normals − spread² × the row's variance/2), the two signs side by side."""
    logs = np.empty((len(normals), 2 * normals.shape[1]), np.float32)
    _mirror(normals, np.full(normals.shape[1], spread, float), variances, logs)
    return np.exp(logs, out=logs)


@kernel
def _mirror(normals: Floats, spreads: Floats, variances: Floats, logs: Floats) -> None:
    for n in range(len(normals)):
        row, mirrored = normals[n], logs[n]
        for p in range(row.size):
            centre = np.float32(-(spreads[p] ** 2) * variances[n] / 2)
            away = np.float32(spreads[p]) * row[p]
            mirrored[2 * p], mirrored[2 * p + 1] = centre + away, centre - away

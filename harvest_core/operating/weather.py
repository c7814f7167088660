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
from typing import NamedTuple

import numpy as np

from ..support.arrays import Floats, Integers
from ..support.jit import kernel
from .clock import SAME_TIME, Clock

BLOCK = 500  # paths
_KEPT_BYTES = 64e6


class Conditions(NamedTuple):
    """The good and bad years of each stock or path. All but ρ are in growth per head a year."""

    autocorrelation: float
    sd: Floats
    today: Floats
    lasting: float  # what is added in every year

    def swing(self, sds: float) -> Floats:
        """How far z strays from 0, within so many standard deviations."""
        spread = self.sd * (self.autocorrelation < 1)
        return abs(self.lasting) + np.abs(self.today) + sds * spread


class _Stream(IntEnum):
    SURVEY = 0
    IMPLEMENTATION = 1
    ODD_DATES = 2
    MONTHS = 3  # and one more for each halving
    PRODUCTIVITY = 100
    YEARS = 101


def simulated_paths(paths: int) -> int:
    """How many are run when so many `paths` are asked for.

    Paths come in mirrored pairs, and a standard error needs two pairs.
    """
    return max(4, paths + paths % 2)


class Weather:
    """`edition` picks independent numbers for the same seed.

    A `batch` is a run of paths that starts at a multiple of `BLOCK`.
    """

    def __init__(self, seed: int, paths: int, edition: int = 0) -> None:
        self.seed = seed
        self.paths = simulated_paths(paths)
        self.edition = edition
        self._kept: dict[tuple[object, ...], Floats] = {}
        self._keeping = threading.Lock()

    def first(self, paths: int) -> "Weather":
        """The weather of the first few paths."""
        return self if paths >= self.paths else Weather(self.seed, paths, self.edition)

    def shocks(self, batch: slice, clock: Clock, sigma: Floats) -> Floats:
        """exp(σ ΔW) for each step and pair, whose second path takes the inverse. σ is by pair."""

        def make() -> Floats:
            logs = self.increments(batch, clock)
            logs *= sigma.astype(np.float32)
            return np.exp(logs, out=logs)

        return self._keep(batch, (clock.halvings, clock.times.tobytes(), sigma.tobytes()), make)

    def yearly_normals(self, batch: slice, years: int) -> Floats:
        """Standard normal numbers by year and path, for a stock that moves in whole years."""
        return mirrored(self._normals(batch, _Stream.YEARS, years))

    def recruit_factors(self, batch: slice, years: int, sd: float, rho: float) -> Floats:
        """exp(e − sd²/2) by year and path, where e is a stationary AR(1) with that sd.

        `rho` is the correlation of e from one year to the next.
        """

        def make() -> Floats:
            logs = self.yearly_normals(batch, years).astype(float)
            for year in range(1, years):
                logs[year] = rho * logs[year - 1] + math.sqrt(1 - rho**2) * logs[year]
            return np.exp(sd * logs - sd**2 / 2)

        return self._keep(batch, (_Stream.YEARS, years, sd, rho), make)

    def conditions(self, batch: slice, years: int, given: Conditions) -> Floats:
        """z for each year and path, in growth per head a year. `given` is by path."""
        rho = given.autocorrelation
        normals = self._normals(batch, _Stream.PRODUCTIVITY, years)
        z = mirrored(normals) * (given.sd * math.sqrt(1 - rho**2))
        z[0] = given.today
        for year in range(1, years):
            z[year] += rho * z[year - 1]
        return (z + given.lasting).astype(np.float32)

    def survey_errors(self, batch: slice, times: Floats, cv: float) -> Floats:
        """Factors with a mean of 1 and this `cv`, by path and for each of the `times` in years."""
        return self._errors(batch, _Stream.SURVEY, times, cv)

    def implementation_errors(self, batch: slice, times: Floats, cv: float) -> Floats:
        """Like `survey_errors`, and independent of them."""
        return self._errors(batch, _Stream.IMPLEMENTATION, times, cv)

    def increments(self, batch: slice, clock: Clock) -> Floats:
        """ΔW for each step, for the first path of each pair."""
        step = 1 / 12
        months = math.ceil((clock.times[-1] - SAME_TIME) * 12)
        regular = self._normals(batch, _Stream.MONTHS, months)
        regular *= math.sqrt(step)
        for halving in range(1, clock.halvings + 1):
            tilt = self._normals(batch, _Stream.MONTHS + halving, len(regular))
            tilt *= math.sqrt(step)
            halves = np.empty((len(regular), 2, regular.shape[1]), np.float32)
            np.add(regular, tilt, out=halves[:, 0])
            np.subtract(regular, tilt, out=halves[:, 1])
            halves /= 2
            regular = halves.reshape(-1, regular.shape[1])
            step = step / 2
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
        """Mean-one errors by time and path, with no rows if there are none to draw.

        Decisions in the same month share theirs, whatever the policy.
        """
        if not cv or not times.size:
            return np.ones((0, batch.stop - batch.start), np.float32)

        def make() -> Floats:
            months = np.floor((times + SAME_TIME) * 12).astype(int)
            variance = math.log1p(cv**2)
            away = self._normals(batch, stream, months[-1] + 1)[months] * math.sqrt(variance)
            return np.exp(mirrored(away) - variance / 2)

        return self._keep(batch, (stream, times.tobytes(), cv), make)

    def _keep(self, batch: slice, what: tuple[object, ...], make: Callable[[], Floats]) -> Floats:
        """A batch makes room by dropping its own oldest numbers. So a sweep moves on through its
        values of σ, and a comparison too large to keep whole still keeps its first batches."""
        if (numbers := self._kept.get(key := (batch.start, batch.stop, *what))) is None:
            numbers = make()
            with self._keeping:
                self._kept[key] = numbers
                while sum(kept.nbytes for kept in self._kept.values()) > _KEPT_BYTES:
                    del self._kept[next(old for old in self._kept if old[0] == key[0])]
        return numbers

    def _normals(self, batch: slice, stream: int, rows: int) -> Floats:
        """For the first path of each pair."""
        draw = next(draw for most, draw in _DRAWS if rows <= most)
        blocks = range(batch.start // BLOCK, math.ceil(batch.stop / BLOCK))
        drawn = [draw(self.seed, (self.edition, block, stream), rows) for block in blocks]
        drawn[-1] = drawn[-1][:, : (batch.stop - blocks[-1] * BLOCK) // 2]
        return np.hstack(drawn)


def mirrored(values: Floats) -> Floats:
    """From a column for each pair to one for each path, the second with the other sign."""
    both = np.empty((len(values), 2 * values.shape[1]), values.dtype)
    both[:, ::2] = values
    both[:, 1::2] = -values
    return both


def _draw_normals(seed: int, key: tuple[int, ...], rows: int) -> Floats:
    # Box and Muller's method, all in SIMD, is three times as quick as NumPy's own here.
    bits = np.random.SFC64(np.random.SeedSequence(seed, spawn_key=key))
    uniform, angle = _uniforms_and_angles(bits.random_raw((rows, BLOCK // 4)))
    radius = np.sqrt(np.multiply(np.log(uniform, out=uniform), -2, out=uniform), out=uniform)
    normals = np.empty((rows, 2, BLOCK // 4), np.float32)
    np.multiply(radius, np.cos(angle), out=normals[:, 0])
    np.multiply(radius, np.sin(angle, out=angle), out=normals[:, 1])
    return normals.reshape(rows, BLOCK // 2)


@kernel
def _uniforms_and_angles(words: Integers) -> tuple[Floats, Floats]:
    """Each word gives two numbers of 24 bits. The first half of a row's become numbers in (0, 1],
    and the second half angles."""
    count = words.shape[1]
    uniform = np.empty(words.shape, np.float32)
    angle = np.empty(words.shape, np.float32)
    shares = np.empty(2 * count, np.float32)
    for n, row in enumerate(words):
        for k in range(count):
            shares[2 * k] = np.float32(np.int32(row[k] >> 8) & 0xFFFFFF) * np.float32(2**-24)
            shares[2 * k + 1] = np.float32(np.int32(row[k] >> 40)) * np.float32(2**-24)
        for k in range(count):
            uniform[n, k] = np.float32(1) - shares[k]
            angle[n, k] = np.float32(2 * math.pi) * shares[count + k]
    return uniform, angle


# Sliders move everything but the seed, so recent blocks are kept: by their rows, many or few.
_DRAWS: tuple[tuple[float, Callable[[int, tuple[int, ...], int], Floats]], ...] = (
    (48, lru_cache(maxsize=256)(_draw_normals)),
    (1200, lru_cache(maxsize=16)(_draw_normals)),
    (math.inf, _draw_normals),
)

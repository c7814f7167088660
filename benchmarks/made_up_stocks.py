"""Made-up stocks whose truth is known, in plain NumPy that shares no code with the product.

dB = (r B (1 − (B/K)^b) + z B − catch rate) dt + σ B dW, in Euler steps. b = 0 stands for Gompertz's
law. z holds for a year, and is autoregressive.
"""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from harvest_core.fitting import CatchSeries

# The highest F/Fmsy of the history, and Fmsy itself.
PRESSURES = {"light": (0.25, 0.8), "moderate": (0.8, 1.4), "heavy": (1.4, 2.4)}
SPEEDS = {"slow": (0.04, 0.15), "fast": (0.15, 0.5)}
# F over its highest, at five even times.
_COURSES = (
    (0.1, 0.3, 0.55, 0.8, 1),
    (0.1, 0.6, 1, 1, 1),
    (0.1, 0.7, 1, 0.6, 0.4),
    (0.3, 1, 0.7, 0.4, 0.6),
    (0.8, 1, 0.9, 1, 0.8),
)
# What sets a year's catch: the fleet's effort, so that it follows the stock within the year; a
# share of the true stock at the year's start; or a quota from the last three years' index, which
# the fleet lands unless that takes twice the F intended.
FLEETS = ("effort", "share", "quota")
LIMIT, YEARS_AHEAD = 0.2, 10
_STEPS_A_YEAR, _PATHS, _HIGHEST_F = 24, 2000, 3


@dataclass(frozen=True)
class Stock:
    pressure: str
    speed: str
    fleet: str
    r: float
    K: float
    b: float
    sigma: float
    biomass: np.ndarray  # at each year's start, and today
    last_mortality: float
    series: CatchSeries
    z: float = 0.0  # today's
    z_sd: float = 0.0
    rho: float = 0.0

    @property
    def informative(self):
        """Whether the history shows how the stock grows: it was halved, and rose by half again."""
        lowest = self.biomass.argmin()
        before, after = self.biomass[: lowest + 1].max(), self.biomass[lowest:].max()
        return before > 2 * self.biomass[lowest] and after > 1.5 * self.biomass[lowest]

    @property
    def bmsy(self):
        return self.K * ((1 + self.b) ** (-1 / self.b) if self.b else np.exp(-1))

    @property
    def fmsy(self):
        return self.r * (self.b / (1 + self.b) if self.b else 1)

    def risk(self, catch):
        """The chance of a stock under the limit in the worst year's end, at this catch a year."""
        rng, stock, worst = np.random.default_rng(1), np.full(_PATHS, self.biomass[-1]), 0.0
        z = np.full(_PATHS, self.z)
        for _ in range(YEARS_AHEAD):
            half = rng.standard_normal((_STEPS_A_YEAR + 1, _PATHS // 2))
            *within, between = np.hstack([half, -half])
            for noise in within:
                taken = np.minimum(catch, _HIGHEST_F * stock)
                stock = _step(stock, taken, self.r, self.K, self.b, self.sigma, z, noise)
            z = _next_year(z, self.z_sd, self.rho, between)
            worst = max(worst, np.mean(stock < LIMIT * self.K))
        return float(worst)

    def safe_catch(self, level):
        """The largest catch whose risk is at most `level`; 0 if there is none."""
        low, high = 0.0, self.fmsy * self.bmsy + self.biomass[-1] / 5
        for _ in range(9):
            middle = (low + high) / 2
            low, high = (middle, high) if self.risk(middle) <= level else (low, middle)
        return low


def _step(stock, taken, r, capacity, b, sigma, z, noise):
    x, dt = stock / capacity, 1 / _STEPS_A_YEAR
    growth = r * (1 - x**b) if b else -r * np.log(x)
    return stock * (1 + (growth + z) * dt + sigma * dt**0.5 * noise) - taken * dt


def _next_year(z, sd, rho, noise):
    return rho * z + sd * np.sqrt(1 - rho**2) * noise


def made_up(seed, b=1.0, first=(0.6, 1), lasting=False):
    """Every 18 successive seeds go through each pressure, speed and kind of fleet.

    `first` is the range of the first year's stock, as a share of K. If `lasting`, z has an sd of
    0.04 to 0.12 and an autocorrelation of 0.5 to 0.9.
    """
    rng = np.random.default_rng([seed, 13])
    kind = list(PRESSURES)[seed % 3], list(SPEEDS)[seed // 3 % 2], FLEETS[seed // 6 % 3]
    while True:
        stock = _fished(rng, b, first, lasting, *kind)
        # A stock that was all but wiped out would have no fishery left to advise.
        if stock.biomass.min() > 0.02 * stock.K:
            return stock


def _fished(rng, b, first, lasting, pressure, speed, fleet):
    fmsy, capacity = np.exp(rng.uniform(*np.log([SPEEDS[speed], (1e3, 1e6)]).T))
    r, years = fmsy * ((1 + b) / b if b else 1), int(rng.integers(20, 51))
    sigma, index_error, share = rng.uniform([0.03, 0.1, first[0]], [0.18, 0.3, first[1]])
    course = np.interp(np.linspace(0, 4, years), range(5), rng.choice(_COURSES))
    wobble = lfilter([1], [1, -rng.uniform(0, 0.8)], rng.normal(0, rng.uniform(0.03, 0.15), years))
    intended = fmsy * rng.uniform(*PRESSURES[pressure]) * course * np.exp(wobble)
    biomass, surveyed, catch = [share * capacity], [], np.zeros(years)
    z_sd, rho = rng.uniform([0.04, 0.5], [0.12, 0.9]) if lasting else (0.0, 0.0)
    z = rng.normal(0, z_sd) if lasting else 0.0
    for year, f in enumerate(intended):
        stock, mortality = biomass[-1], 0.0
        surveyed.append(stock * rng.lognormal(0, index_error))
        quota = f * (stock if fleet == "share" else np.mean(surveyed[-3:]))
        for noise in rng.standard_normal(_STEPS_A_YEAR):
            rate = f * stock if fleet == "effort" else min(quota, 2 * f * stock)
            catch[year] += rate / _STEPS_A_YEAR
            mortality += rate / stock / _STEPS_A_YEAR
            stock = _step(stock, rate, r, capacity, b, sigma, z, noise)
        biomass.append(stock)
        z = _next_year(z, z_sd, rho, rng.standard_normal()) if lasting else 0.0
    index = {"index": 3 * np.array(surveyed) / capacity}
    series = CatchSeries(2026 - years + np.arange(years), catch, index, catch_unit="t")
    truth = (r, capacity, b, sigma, np.array(biomass), mortality)
    return Stock(pressure, speed, fleet, *truth, series, z, z_sd, rho)

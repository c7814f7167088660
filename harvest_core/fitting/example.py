"""Made-up fisheries from our own simulator: the page's example, and tests of the fit."""

import numpy as np

from ..management import Strategy
from ..model.fishery import Fishery
from ..model.growth import Growth, Logistic
from ..model.reference_points import maximum_yield
from ..model.rule import Control, Rule
from ..model.terms import Scales
from ..operating import ProductionModel, Weather
from ..reading import CatchSeries
from ..simulation import Simulation
from ..support.arrays import Floats

EXAMPLE_GROWTH = Logistic(0.5)
EXAMPLE_CAPACITY = 40_000.0
EXAMPLE_SIGMA = 0.08
TEMPLATE = """\
# One row for each year, with no year left out. An index may have gaps.
# Add a column for each further index, or give effort in the place of an index.
year,catch (t),index
""" + "".join(f"{year},,\n" for year in range(2001, 2026))


def simulated_series(
    seed: int,
    years: int = 40,
    growth: Growth = EXAMPLE_GROWTH,
    sigma: float = EXAMPLE_SIGMA,
    index_error: float = 0.12,
) -> tuple[CatchSeries, Floats]:
    """A fishery that grows, overfishes and cuts back; and its true biomass at each year's start.

    The series has so many `years`, and `seed` fixes its weather. `sigma` is the stock's noise per
    √year, and `index_error` the sd of the index's logarithm. Catches and biomass are in tonnes.
    """
    rng = np.random.default_rng([seed, 6])
    fmsy = maximum_yield(growth).fmsy
    course = np.interp(
        np.linspace(0, 1, years), [0, 0.45, 0.6, 0.75, 1], [0.15, 1.7, 1.7, 0.55, 0.7]
    )
    mortality = fmsy * course * rng.lognormal(0, 0.1, years)
    fishery = Fishery(growth, sigma, initial=0.9, most=float(mortality.max()), horizon=float(years))
    rule = Rule(
        Control.HELD_EFFORT, np.arange(float(years)), mortality=mortality[:, None].repeat(2, axis=1)
    )
    model = ProductionModel(fishery, Scales(biomass=1.0, effort=1.0, money=1.0), limit=0.0)
    record = Simulation(model, Strategy(rule), Weather(seed, 4)).record()
    biomass = record.stock[:, 0].astype(float) * EXAMPLE_CAPACITY
    catch = record.catch[:, 0].astype(float) * EXAMPLE_CAPACITY
    index = 1e-4 * biomass[:-1] * rng.lognormal(0, index_error, years)
    return CatchSeries(
        2026 - years + np.arange(years), catch, {"index": index}, catch_unit="t"
    ), biomass


def example_csv() -> str:
    """The page's example, as the text of a file."""
    series, _ = simulated_series(seed=7, years=50)
    truth = f"r = {EXAMPLE_GROWTH.r}, K = {EXAMPLE_CAPACITY:.0f} t, sigma = {EXAMPLE_SIGMA}"
    rows = zip(series.years, series.catch, series.indices["index"], strict=True)
    lines = "".join(f"{year},{catch:.0f},{index:.2f}\n" for year, catch, index in rows)
    return (
        f"# Simulated data, not a real stock. The truth: logistic, {truth}\nyear,catch "
        f"(t),index\n{lines}"
    )

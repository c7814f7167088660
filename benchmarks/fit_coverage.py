"""The best fit's MSY against the truth, and how often a sound fit is warned of or fails a check."""

from collections.abc import Iterator

import numpy as np

from harvest_core.fitting import CatchSeries, FitSettings, check_fit, fit_stock
from harvest_core.fitting.checks import TITLES
from harvest_core.fitting.estimation import best_fit
from harvest_core.fitting.example import EXAMPLE_CAPACITY, simulated_series
from harvest_core.model.growth import Gompertz, Growth, Logistic
from harvest_core.model.reference_points import maximum_yield

from .common import Row

SERIES, CHECKED = 200, 40


def series_of(seed: int, law: type[Growth], years: int) -> tuple[CatchSeries, float, float]:
    """With its r and σ."""
    r, sigma, noise = np.random.default_rng(seed).uniform([0.2, 0.03, 0.05], [0.8, 0.15, 0.25])
    return simulated_series(seed, years, law(r), sigma, noise)[0], r, sigma


def false_alarms() -> Iterator[Row]:
    warned, passed = [], []
    for seed in range(CHECKED):
        fit = fit_stock(series := series_of(seed, Logistic, 30)[0])
        warned.append([bool(fit.unsafe), bool(fit.warnings)])
        passed.append([line.passed or not line.tested for line in check_fit(fit, series).lines])
    unsafe, at_all = np.sum(warned, axis=0)
    yield Row(f"Of {CHECKED} sound series", f"{unsafe} are called unsafe, {at_all} have a warning")
    failures = zip(TITLES, CHECKED - np.sum(passed, axis=0), strict=True)
    yield Row("Checks that they fail", ", ".join(f"{name} {count}" for name, count in failures))


def run() -> Iterator[Row]:
    yield from false_alarms()
    for name, law, estimator in (
        ("logistic", Logistic, "state-space"),
        ("gompertz", Gompertz, "state-space"),
        ("logistic", Logistic, "observation-error"),
    ):
        errors, covered, noises = [], [], []
        for seed in range(SERIES):
            series, r, sigma = series_of(seed, law, 40)
            fit = best_fit(series, FitSettings(growth=name, estimator=estimator))
            truth, msy = maximum_yield(law(r)).msy * EXAMPLE_CAPACITY, fit.intervals["msy"]
            errors.append(msy.estimate / truth - 1)
            covered.append(msy.low <= truth <= msy.high)
            noises.append((fit.value("sigma") or np.nan) / sigma - 1)
        bias, coverage = np.median(errors), np.mean(covered)
        measured = (
            f"median bias {bias:+.1%}, median error {np.median(np.abs(errors)):.1%}, "
            f"coverage {coverage:.0%}"
        )
        goal = ()
        if estimator == "state-space":
            measured += f"; median bias of σ {np.median(noises):+.0%}"
            goal = ("bias under 10%; coverage 85%", abs(bias) < 0.1 and coverage >= 0.85)
        yield Row(f"MSY of {SERIES} series, {name}, {estimator}", measured, *goal)

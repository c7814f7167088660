"""The bias of the fitted MSY, and how often its 95% interval holds the truth."""

from collections.abc import Iterator

import numpy as np

from harvest_core.fitting import FitSettings, fit_stock
from harvest_core.fitting.example import EXAMPLE_CAPACITY, simulated_series
from harvest_core.model.growth import Gompertz, Logistic
from harvest_core.model.reference_points import maximum_yield

from .common import Row

SERIES = 200


def run() -> Iterator[Row]:
    for name, law, estimator in (
        ("logistic", Logistic, "state-space"),
        ("gompertz", Gompertz, "state-space"),
        ("logistic", Logistic, "observation-error"),
    ):
        errors, covered, warned, noises = [], [], [], []
        for seed in range(SERIES):
            r, sigma, noise = np.random.default_rng(seed).uniform(
                [0.2, 0.03, 0.05], [0.8, 0.15, 0.25]
            )
            series, _ = simulated_series(seed, 40, law(r), sigma, noise)
            fit = fit_stock(series, FitSettings(growth=name, estimator=estimator))
            truth, msy = maximum_yield(law(r)).msy * EXAMPLE_CAPACITY, fit.intervals["msy"]
            errors.append(msy.estimate / truth - 1)
            covered.append(msy.low <= truth <= msy.high)
            noises.append((fit.value("sigma") or np.nan) / sigma - 1)
            warned.append(bool(fit.warnings))
        bias, coverage = np.median(errors), np.mean(covered)
        measured = (
            f"median bias {bias:+.1%}, median error {np.median(np.abs(errors)):.1%}, "
            f"coverage {coverage:.0%}, {np.mean(warned):.0%} with a warning"
        )
        measured += f"; median bias of σ {np.median(noises):+.0%}" * (estimator == "state-space")
        goal = ("bias under 10%; coverage 85%", abs(bias) < 0.1 and coverage >= 0.85)
        yield Row(
            f"MSY of {SERIES} series, {name}, {estimator}",
            measured,
            *goal * (estimator == "state-space"),
        )

"""What is assumed before the data: the weak defaults, and what the user knows in their place."""

import math
from dataclasses import dataclass

from ..errors import InputError, Problem
from ..tables import CatchSeries
from .settings import KNOWABLE, FitSettings

LEAST_SIGMA = 1e-3
# In multiples of the largest catch.
CAPACITIES, _YIELDS = (0.3, 1000.0), (0.01, 100.0)
# The median and the sd of the logarithm. MSY's median is a multiple of the mean catch.
# Growth is stated as Fmsy, which means the same under every law.
DEFAULTS = {
    "fmsy": (0.2, 0.8),
    "msy": (1.7, 0.6),
    "initial": (0.85, 0.3),
    "sigma": (0.1, 0.7),
    "index_error": (0.2, 1.0),
    "b": (1.0, 0.8),
    "fishing_trend": (0.15, 0.8),
    "fishing_scatter": (0.1, 0.8),
}
_REPLACES = {"r": "fmsy", "K": "msy"}


@dataclass(frozen=True)
class Prior:
    """Lognormal. A `log_sd` of 0 fixes the value."""

    median: float
    log_sd: float
    yours: bool = False

    @property
    def low(self) -> float:
        return self.median * math.exp(-1.96 * self.log_sd)

    @property
    def high(self) -> float:
        return self.median * math.exp(1.96 * self.log_sd)


def priors_for(series: CatchSeries, settings: FitSettings) -> dict[str, Prior]:
    """By quantity, in the data's units."""
    if problems := size_problems(series, settings):
        raise InputError(problems)
    priors = {name: Prior(*default) for name, default in DEFAULTS.items()}
    priors["msy"] = Prior(priors["msy"].median * float(series.catch.mean()), priors["msy"].log_sd)
    for name in KNOWABLE:
        if (value := getattr(settings, name)) is not None:
            priors.pop(_REPLACES.get(name, ""), None)
            cv = getattr(settings, f"{name}_cv") or 0
            median = max(value, LEAST_SIGMA) if name == "sigma" else value
            priors[name] = Prior(median, math.sqrt(math.log1p(cv**2)), yours=True)
    if settings.growth != "generalized-logistic":
        del priors["b"]
    return {
        name: priors[name]
        for name in ("fmsy", *KNOWABLE, "fishing_trend", "fishing_scatter")
        if name in priors
    }


def size_problems(series: CatchSeries, settings: FitSettings) -> list[Problem]:
    """A K or MSY that is far from the catches was most likely given in another unit."""
    largest = float(series.catch.max())
    for name, (low, high) in (("K", CAPACITIES), ("msy", _YIELDS)):
        value = getattr(settings, name)
        if value is not None and not low * largest <= value <= high * largest:
            message = (
                f"{value:,.6g} cannot go with catches of up to {largest:,.6g}. Give it in the "
                f"catch's unit, from {low * largest:,.6g} to {high * largest:,.6g}."
            )
            return [Problem(name, message)]
    return []

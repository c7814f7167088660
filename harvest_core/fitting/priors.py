"""What is assumed before the data: the weak defaults, and what the user knows in their place."""

import math
from dataclasses import dataclass
from typing import Self

from ..errors import InputError, Problem
from ..reading import CatchSeries
from .likelihoods import USUAL_FMSY
from .settings import KNOWABLE, RESILIENCE, FitSettings

LEAST_SIGMA = 1e-3
# In multiples of the largest catch.
CAPACITIES = (0.3, 1000.0)
_YIELDS = (0.01, 100.0)
# The median and the sd of the logarithm. MSY's median is a multiple of the mean catch.
# Growth is stated as Fmsy, which means the same under every law.
# z's sd is that of a stock whose Fmsy is USUAL_FMSY.
DEFAULTS = {
    "fmsy": (0.15, 0.8),
    "msy": (1.5, 0.45),
    "initial": (0.75, 0.4),
    "sigma": (0.07, 0.7),
    "productivity_sd": (0.09, 0.6),
    "index_error": (0.2, 1.0),
    "b": (1.0, 0.8),
    "fishing_trend": (0.15, 0.8),
    "fishing_scatter": (0.1, 0.8),
}
# There the belief sets the stock's size, so this prior is wider.
_MSY_OF_CATCHES_ALONE = (1.0, 0.65)
_REPLACES = {"r": "fmsy", "K": "msy"}


@dataclass(frozen=True)
class Prior:
    """Lognormal. A `log_sd` of 0 fixes the value."""

    median: float
    log_sd: float
    yours: bool = False

    @classmethod
    def given(cls, median: float, cv: float) -> Self:
        """The user's own: lognormal, with this `median` and coefficient of variation `cv`."""
        return cls(median, math.sqrt(math.log1p(cv**2)), yours=True)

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
    multiple, log_sd = DEFAULTS["msy"] if series.indices else _MSY_OF_CATCHES_ALONE
    priors["msy"] = Prior(multiple * float(series.catch.mean()), log_sd)
    for name in KNOWABLE:
        if (value := getattr(settings, name)) is not None:
            priors.pop(_REPLACES.get(name, ""), None)
            cv = getattr(settings, f"{name}_cv") or 0
            median = max(value, LEAST_SIGMA) if name == "sigma" else value
            priors[name] = Prior.given(median, cv)
    if settings.resilience in RESILIENCE:
        # The logistic law's Fmsy is r/2, and the class's range is taken for a 95% one.
        low, high = RESILIENCE[settings.resilience]
        priors["fmsy"] = Prior(math.sqrt(low * high) / 2, math.log(high / low) / 3.92, yours=True)
    if settings.belief:
        priors["b_over_bmsy"] = Prior.given(*settings.belief)
    if settings.growth != "generalized-logistic":
        del priors["b"]
    order = (
        "b_over_bmsy",
        "fmsy",
        *KNOWABLE,
        "productivity_sd",
        "fishing_trend",
        "fishing_scatter",
    )
    return {name: priors[name] for name in order if name in priors}


def spread_prior(scaled: Prior, fmsy: Prior) -> Prior:
    """What the priors on Fmsy and on z's sd at USUAL_FMSY imply for z's sd itself."""
    median = scaled.median * math.sqrt(fmsy.median / USUAL_FMSY)
    return Prior(median, math.hypot(scaled.log_sd, fmsy.log_sd / 2))


def settings_problems(series: CatchSeries, settings: FitSettings) -> list[Problem]:
    """Why these settings cannot be used with this series."""
    if not series.indices and settings.belief is None:
        message = "Catches alone say nothing of today's stock. Choose what you believe it to be."
        return [Problem("state", message)]
    if not series.indices and settings.estimator != "state-space":
        message = f"{settings.estimator} needs an index. Choose state-space for catches alone."
        return [Problem("estimator", message)]
    if not series.indices and settings.K is not None and not settings.K_cv:
        message = "With catches alone, K cannot be fixed as well as the state. Give its doubt too."
        return [Problem("K_cv", message)]
    return size_problems(series, settings)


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

"""When a fit calls for a warning: its advice is unsafe, or an estimate rests on a bound."""

from dataclasses import dataclass

import numpy as np

from ..tables import CatchSeries
from .posterior import Posterior
from .sampler import FEWEST_EFFECTIVE, HIGHEST_R_HAT

QUANTITIES = {
    "r": "the growth rate (r)",
    "K": "the carrying capacity (K)",
    "sigma": "the environmental noise (σ)",
    "msy": "MSY",
    "b_over_bmsy": "today's stock (B/Bmsy)",
}
NAMES = QUANTITIES | {
    "f_over_fmsy": "last year's fishing (F/Fmsy)",
    "fmsy": "Fmsy",
    "initial": "the first year's stock",
    "index_error": "the index's error",
    "b": "the crowding exponent (b)",
}
# An interval whose ends are further apart than this factor determines nothing.
_WIDEST = {"r": 10, "K": 10, "sigma": 10, "msy": 5, "b_over_bmsy": 8}
# The same for the posterior's B/Bmsy and F/Fmsy, as in SPiCT's guidelines.
WIDEST_STATUS = 10
# A σ under this is known to be small, however many times smaller it might be.
_SMALL_SIGMA = 0.2
# Catches this many times MSY came from the stock itself, and say little of its growth.
# The prior on MSY holds the posterior back, so less will do there.
_MINED, _MINED_DESPITE_PRIOR = 2.5, 1.75


@dataclass(frozen=True)
class Interval:
    """A 95% profile-likelihood interval. An open end is only where the search stopped."""

    estimate: float
    low: float
    high: float
    open_low: bool = False
    open_high: bool = False

    @property
    def fixed(self) -> bool:
        return self.low == self.high


def is_determined(name: str, found: Interval) -> bool:
    if name == "sigma" and found.high < _SMALL_SIGMA:
        return True
    return not (found.open_low or found.open_high or found.high > _WIDEST[name] * found.low)


def _anything(name: str, found: Interval, series: CatchSeries) -> str:
    unit = series.catch_unit if name in ("K", "msy") else ""
    low, high = (f"{float(f'{end:.2g}'):,.10g} {unit}".strip() for end in (found.low, found.high))
    low += " or less" if found.open_low else ""
    high += " or more" if found.open_high else ""
    return f"The data do not determine {NAMES[name]}: anything from {low} to {high} fits."


def _mined(msy: float, series: CatchSeries, most: float) -> list[str]:
    if (excess := float(np.mean(series.catch)) / msy) <= most:
        return []
    return [
        f"The mean catch is {excess:.1f} times the fitted MSY. The fit explains the catches by "
        "running the stock down, so MSY and Bmsy rest on the growth law more than on the data."
    ]


def warnings_on(intervals: dict[str, Interval], series: CatchSeries) -> list[str]:
    """For a fit without a posterior."""
    vague = [name for name, found in intervals.items() if not is_determined(name, found)]
    return [
        *(_anything(name, intervals[name], series) for name in vague),
        *_mined(intervals["msy"].estimate, series, _MINED),
    ]


def disagreement(posterior: Posterior) -> str:
    return (
        f"The sampler's chains do not agree well enough (R-hat {posterior.r_hat:.2f} and "
        f"{posterior.effective_draws:,.0f} effective draws, where under {HIGHEST_R_HAT} and at "
        f"least {FEWEST_EFFECTIVE} are asked), so the intervals and chances may be wrong. Use "
        "fewer indices, or give what you know of r or σ."
    )


def undetermined(posterior: Posterior) -> list[str]:
    """Those of the quantities that advice rests on which are too vague to carry it."""
    widest = {"msy": _WIDEST["msy"], "b_over_bmsy": WIDEST_STATUS, "f_over_fmsy": WIDEST_STATUS}
    return [name for name, span in widest.items() if posterior.estimates[name].span > span]


def unsafe_advice(posterior: Posterior, series: CatchSeries) -> list[str]:
    """The reasons why a catch should not be set from this fit."""
    found = [] if posterior.chains_agree else [disagreement(posterior)]
    for name in undetermined(posterior):
        one = posterior.estimates[name]
        found.append(_anything(name, Interval(one.median, one.low, one.high), series))
    return found + _mined(posterior.estimates["msy"].median, series, _MINED_DESPITE_PRIOR)


def bound_warnings(
    best: dict[str, str], intervals: dict[str, Interval], posterior: Posterior | None
) -> list[str]:
    """`best` has "lower" or "upper" for each quantity that the best fit puts on a bound."""
    if posterior is None:
        return [
            f"The best fit puts {NAMES[name]} at the {side} bound of the search, so that value is "
            "no estimate."
            for name, side in best.items()
        ]
    # Many a sound series starts at a bound without its prior, so that gets only a note.
    found = {
        name: f"Without the priors, the best fit puts {NAMES[name]} at the {side} bound of the "
        "search, so its estimate leans on them."
        for name, side in best.items()
        if name != "initial"
    }
    for name, interval in intervals.items() if undetermined(posterior) else ():
        if interval.open_low and interval.open_high:
            found[name] = (
                f"The data allow any value of {NAMES[name]} within the bounds of the search, so "
                "its estimate rests on the priors."
            )
    for name, side in posterior.on_bounds.items():
        found[name] = (
            f"The data push {NAMES[name]} against the {side} bound that the fit allows, so it may "
            f"be {'larger' if side == 'upper' else 'smaller'} than its interval says."
        )
    return list(found.values())

"""When a fit calls for a warning: its advice is unsafe, or an estimate rests on a bound."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..reading import CatchSeries
from ..scenario.parameters import quoted
from ..scenario.tables import INITIAL_RANGE
from .beliefs import OtherAnswer
from .likelihoods import peak
from .observations import Observations
from .posterior import Posterior
from .priors import Prior
from .sampler import FEWEST_EFFECTIVE, HIGHEST_R_HAT
from .settings import FitSettings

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
    "productivity_sd": "the spread of good and bad years",
    "b": "the crowding exponent (b)",
}
# An interval whose ends are further apart than this factor determines nothing.
_WIDEST = {"r": 10, "K": 10, "sigma": 10, "msy": 5, "b_over_bmsy": 8}
# The same for the posterior's B/Bmsy and F/Fmsy, as in SPiCT's guidelines.
WIDEST_STATUS = 10
WIDEST_MSY = _WIDEST["msy"]
# An index has ended if it lacks this many of the last years of catch.
ENDED_AFTER = 3
# A σ under this is known to be small, however many times smaller it might be.
_SMALL_SIGMA = 0.2
# Catches this many times MSY came from the stock itself, and say little of its growth.
# The prior on MSY holds the posterior back, so less will do there.
_MINED = 2.5
_MINED_DESPITE_PRIOR = 1.75
# A stock was seen to grow if its fitted biomass ever rose by this factor.
_GROWN = 1.15
# The best fit's B/Bmsy and the posterior's may differ by this factor.
_MOST_APART = 2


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
    """Whether the interval `found` has both ends, and is not too wide.

    `name` is the parameter's, such as "sigma".
    """
    if name == "sigma" and found.high < _SMALL_SIGMA:
        return True
    return not (found.open_low or found.open_high or found.high > _WIDEST[name] * found.low)


def span_words(found: Interval, written: Callable[[float], str]) -> str:
    """Such as "2 to 30", or "2 or more", with each end as it is `written`.

    An open end is no limit, so two of them are no range.
    """
    low, high = written(found.low), written(found.high)
    if found.open_low and found.open_high:
        return "any value"
    if found.open_low or found.open_high:
        return f"{high} or less" if found.open_low else f"{low} or more"
    return f"{low} to {high}"


def _anything(name: str, found: Interval, series: CatchSeries) -> str:
    unit = series.catch_unit if name in ("K", "msy") else ""
    span = span_words(found, lambda end: f"{_two_digits(end)} {unit}".strip())
    span = span if found.open_low or found.open_high else f"anything from {span}"
    return f"The data do not determine {NAMES[name]}: {span} fits."


def _two_digits(number: float) -> str:
    return f"{float(f'{number:.2g}'):,.10g}"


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
    if not posterior.catchabilities:
        return (
            "Too few simulated histories meet both your belief and the priors "
            f"({posterior.effective_draws:,.0f} effective draws, where {FEWEST_EFFECTIVE} are "
            "asked), so the intervals and chances may be wrong. Give either more doubt."
        )
    return (
        f"The sampler's chains do not agree well enough (R-hat {posterior.r_hat:.2f} and "
        f"{posterior.effective_draws:,.0f} effective draws, where under {HIGHEST_R_HAT} and at "
        f"least {FEWEST_EFFECTIVE} are asked), so the intervals and chances may be wrong. Use "
        "fewer indices, or give what you know of r or σ."
    )


def undetermined(posterior: Posterior) -> list[str]:
    """Those of the quantities that advice rests on which are too vague to carry it."""
    widest = {"msy": WIDEST_MSY, "b_over_bmsy": WIDEST_STATUS, "f_over_fmsy": WIDEST_STATUS}
    return [name for name, span in widest.items() if posterior.estimates[name].span > span]


def vagueness(posterior: Posterior, best: dict[str, Interval], series: CatchSeries) -> list[str]:
    """Where the estimates are too vague to set a catch from. `best` is the best fit's."""
    found = []
    for name in undetermined(posterior):
        one = posterior.estimates[name]
        found.append(_anything(name, Interval(one.median, one.low, one.high), series))
    mined = _mined(posterior.estimates["msy"].median, series, _MINED_DESPITE_PRIOR)
    history = np.array(posterior.biomass[0])
    only_fell = (history / np.minimum.accumulate(history)).max() < _GROWN
    # Poor years can explain a fall too, and then the posterior keeps its prior on MSY.
    if not mined and only_fell and best and _mined(best["msy"].estimate, series, _MINED):
        mined = [
            "The stock has only fallen, so its growth was never seen. Without the priors, the best "
            f"fit puts MSY at {_two_digits(best['msy'].estimate)} {series.catch_unit}".rstrip()
            + ", far under the catches."
        ]
    return found + mined


def conflict(posterior: Posterior, best: dict[str, Interval], b: float) -> list[str]:
    """Where today's state is not one number. `b` is the growth law's exponent.

    The priors hold the first stock near K, so a recovery from a collapse can pass for good years.
    """
    if not best:
        return []
    status = posterior.estimates["b_over_bmsy"].median
    free = best["b_over_bmsy"].estimate
    b = posterior.estimates["b"].median if "b" in posterior.estimates else b
    share = status * math.exp(peak(b)[0])
    both = (
        f"It is {status:.2f} × Bmsy with the priors, and {free:.2f} in the best fit without them."
    )
    lowest, highest = INITIAL_RANGE
    if not lowest <= share <= highest:
        return [
            f"Today's stock comes out at {share:.2g} times K, beyond what the model takes. {both}"
        ]
    if max(status / free, free / status) > _MOST_APART:
        return [f"The fit gives two answers for today's stock. {both}"]
    return []


def both_ways(posterior: Posterior, other: OtherAnswer, series: CatchSeries) -> str:
    one, rival = (
        _two_digits(p.estimates["b_over_bmsy"].median) for p in (posterior, other.posterior)
    )
    return (
        f"Today's state rests on the prior, not on the data. It is {one} × Bmsy as fitted, but "
        f"{rival} if the stock was {other.belief.words} in {series.years[0]}, which "
        "the data do not rule out."
    )


def unsafe_advice(
    posterior: Posterior, other: OtherAnswer | None, best: dict[str, Interval], series: CatchSeries
) -> list[str]:
    """The reasons why a catch should not be set from this fit. Each also fails a check."""
    return [
        *([] if posterior.chains_agree else [disagreement(posterior)]),
        *([both_ways(posterior, other, series)] if other else []),
        *vagueness(posterior, best, series),
    ]


def open_questions(series: CatchSeries) -> list[str]:
    """A guess about the table that could matter makes any fit of it unsafe."""
    return [f"A question about the table is not answered. {one.words}" for one in series.doubts]


def belief_warnings(series: CatchSeries, settings: FitSettings) -> list[str]:
    if settings.belief is None and settings.initial is None:
        return []
    if settings.belief is None:
        return [
            f"Today's state rests partly on your belief that the stock was at "
            f"{settings.initial:g} of K in {series.years[0]}, and is not a finding of the data "
            "alone."
        ]
    prior = Prior.given(*settings.belief)
    belief = f"{prior.median:g} × Bmsy ({_two_digits(prior.low)} to {_two_digits(prior.high)})"
    if series.indices:
        return [
            f"Today's state rests partly on your belief, {belief}, and is not a finding of "
            "the data alone."
        ]
    return [
        f"Today's state is your belief, {belief}, and not a finding: catches alone cannot show it. "
        "Every result is only as good as that belief."
    ]


def ended_indices(series: CatchSeries, settings: FitSettings) -> dict[str, int]:
    """The last year of each index that ended years ago."""
    observed = Observations.of(series, settings)
    last = {name: observed.last_year(name) for name in observed.names}
    return {name: year for name, year in last.items() if series.years[-1] - year >= ENDED_AFTER}


def old_index_warnings(series: CatchSeries, settings: FitSettings) -> list[str]:
    ended = ended_indices(series, settings)
    if not ended or len(ended) < len(series.indices):
        return []
    name = max(ended, key=ended.__getitem__)
    return [
        f"The {'newest ' if len(ended) > 1 else ''}index, {quoted(name)}, ended in {ended[name]}, "
        f"{series.years[-1] - ended[name]} years before the last catch. Today's state is "
        "carried forward from then by the catches, and was not observed."
    ]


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

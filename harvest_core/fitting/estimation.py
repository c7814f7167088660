"""A fit in the data's own units: estimates, intervals, the stock's history, and warnings."""

import math
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from ..errors import ConvergenceError, InputError
from ..reading import CatchSeries
from ..support.arrays import Floats
from ..support.progress import Progress, part_of, tracked, unwatched
from .beliefs import OtherAnswer, other_answer
from .diagnostics import (
    QUANTITIES,
    Interval,
    belief_warnings,
    bound_warnings,
    conflict,
    old_index_warnings,
    open_questions,
    unsafe_advice,
    warnings_on,
)
from .draws import draw
from .likelihoods import MSY, SIGMA, START, STATUS, K, R, exponent, peak
from .posterior import Posterior, summarize
from .priors import settings_problems
from .settings import FitSettings
from .surface import End, Point, Surface

# What is profiled. The first biomass only shapes the bands.
_PROFILED = {"r": R, "K": K, "sigma": SIGMA, "msy": MSY, "b_over_bmsy": STATUS, "start": START}
_Z = 1.96


@dataclass(frozen=True)
class Fit:
    """Plain data. Lists over years have one more entry than the catches: today.

    All but `posterior` and the warnings describe the best fit, which has none of the weak priors.
    Catches alone have no best fit: their `intervals` are empty, and their bands the posterior's.
    """

    settings: FitSettings
    intervals: dict[str, Interval]  # keyed as QUANTITIES; observation error has no σ
    q: float  # of the series' main index
    catchabilities: dict[str, float]
    index_errors: dict[str, float]
    negative_log_likelihood: float
    biomass: list[list[float]]  # the estimate, and the low and high ends of its band
    relative_biomass: list[list[float]]  # the same over Bmsy
    predicted_biomass: list[float]  # from the years before alone
    # r, K, σ, today's biomass, q and b at each end of the intervals of r, K and σ
    ends: dict[str, list[float]]
    warnings: list[str]
    b: float = 1.0  # in g = r (1 − x^b); 0 stands for Gompertz's law
    on_bounds: dict[str, str] = field(default_factory=dict)  # "lower" or "upper", by quantity
    posterior: Posterior | None = None  # of a state-space fit
    # The first of the warnings: those that make advice from this fit unsafe.
    unsafe: list[str] = field(default_factory=list)
    other: OtherAnswer | None = None  # if today's state is the prior's

    @property
    def state_from(self) -> str:
        """What today's state rests on: a key of the scenario's `STATE_SOURCES`."""
        if not self.intervals:
            return "belief"
        if self.other:
            return "prior"
        return "data-and-belief" if self.settings.belief or self.settings.initial else "data"

    @property
    def conflicts(self) -> list[str]:
        """Why today's state is not one number, if the best fit and the posterior cannot agree."""
        return conflict(self.posterior, self.intervals, self.b) if self.posterior else []

    def value(self, quantity: str) -> float | None:
        return self.intervals[quantity].estimate if quantity in self.intervals else None

    @property
    def fmsy(self) -> float:
        if self.posterior and not self.intervals:
            return self.posterior.estimates["fmsy"].median
        return self.intervals["r"].estimate * math.exp(peak(self.b)[1])

    def mortality(self, series: CatchSeries) -> Floats:
        """Each year's catch over its mean biomass; for annual steps, over that at its start."""
        biomass = np.array(self.biomass[0])
        steady = self.settings.estimator == "state-space"
        return series.catch / (np.sqrt(biomass[1:] * biomass[:-1]) if steady else biomass[:-1])

    def pressure(self, series: CatchSeries) -> list[list[float]]:
        """Each year's F/Fmsy: the posterior's band, or else the best fit's line alone."""
        if self.posterior:
            return self.posterior.relative_mortality
        return [(self.mortality(series) / self.fmsy).tolist()]

    def to_dict(self) -> dict[str, Any]:
        return {
            "growth": self.settings.growth,
            "estimator": self.settings.estimator,
            **{quantity: self.value(quantity) for quantity in QUANTITIES},
            **(
                {"b": self.b if self.intervals else None}
                if self.settings.growth == "generalized-logistic"
                else {}
            ),
            "q": self.q if self.intervals else None,
            "initial_biomass": self.biomass[0][0],
            "biomass_today": self.biomass[0][-1],
            "warnings": self.warnings,
            "intervals": {name: asdict(interval) for name, interval in self.intervals.items()},
            "catchabilities": self.catchabilities,
            "index_errors": self.index_errors,
            "negative_log_likelihood": self.negative_log_likelihood if self.intervals else None,
            "on_bounds": self.on_bounds,
            "advice_is_unsafe": bool(self.unsafe),
            "unsafe": bool(self.unsafe),
            "state_from": self.state_from,
            "posterior": self.posterior.to_dict() if self.posterior else None,
            "other_belief": self.other.to_dict() if self.other else None,
        }


# The optimiser's matrices are tiny, and BLAS threads that fight over them slow it severalfold.
@threadpool_limits.wrap(limits=1, user_api="blas")
def fit_stock(
    series: CatchSeries, settings: FitSettings | None = None, *, progress: Progress = unwatched
) -> Fit:
    """The best fit and its profile intervals; and for the state-space model, its posterior."""
    settings = settings or FitSettings()
    if problems := settings_problems(series, settings):
        raise InputError(problems)
    if settings.estimator == "state-space":
        fit = _with_posterior(series, settings, progress)
    else:
        fit = best_fit(series, settings, progress)
        fit = replace(fit, unsafe=warnings_on(fit.intervals, series))
    fit = replace(fit, unsafe=[*open_questions(series), *fit.unsafe])
    warnings = [
        *fit.unsafe,
        *belief_warnings(series, settings),
        *old_index_warnings(series, settings),
        *bound_warnings(fit.on_bounds, fit.intervals, fit.posterior),
    ]
    return replace(fit, warnings=warnings)


def _with_posterior(series: CatchSeries, settings: FitSettings, progress: Progress) -> Fit:
    best = best_fit(series, settings, part_of(progress, 0, 0.35)) if series.indices else None
    draws = draw(series, settings, progress=part_of(progress, 0.35, 0.85))
    posterior = summarize(draws, series)
    other = other_answer(draws, series, settings, part_of(progress, 0.85, 1))
    fit = best or _without_best_fit(posterior, settings)
    fit = replace(fit, posterior=posterior, other=other)
    unsafe = unsafe_advice(posterior, other, fit.intervals, series)
    return replace(fit, unsafe=[*unsafe, *fit.conflicts])


def _without_best_fit(posterior: Posterior, settings: FitSettings) -> Fit:
    """Catches alone have no likelihood to maximise. Their unit of effort is an F of 1."""
    exponents = posterior.estimates.get("b")
    return Fit(
        settings=settings,
        intervals={},
        q=1.0,
        catchabilities={},
        index_errors={},
        negative_log_likelihood=0.0,
        biomass=posterior.biomass,
        relative_biomass=posterior.relative_biomass,
        predicted_biomass=posterior.biomass[0],
        ends={},
        warnings=[],
        b=exponents.median if exponents else float(settings.growth == "logistic"),
    )


@threadpool_limits.wrap(limits=1, user_api="blas")
def better_law(fit: Fit, series: CatchSeries, *, progress: Progress = unwatched) -> str:
    """The logistic law or Gompertz's, if it fits clearly better than the other; or nothing."""
    rival = {"logistic": "gompertz", "gompertz": "logistic"}.get(fit.settings.growth)
    if rival is None or not series.indices:
        return ""
    surface = Surface(series, fit.settings.model_copy(update={"growth": rival}))
    gain = fit.negative_log_likelihood - surface.unrestricted(surface.best(progress))
    return rival if gain > 2 else ""


def best_fit(series: CatchSeries, settings: FitSettings, progress: Progress = unwatched) -> Fit:
    """Without the posterior and the warnings."""
    surface = Surface(series, settings)
    best = surface.best(part_of(progress, 0, 0.3))
    if not math.isfinite(best.loss):
        raise ConvergenceError(
            "No stock of this kind can have given these catches, so there is no fit."
        )
    names = [name for name in _PROFILED if name != "sigma" or surface.data.state_space]

    def profiles(progress: Progress) -> dict[str, list[End]]:
        return {
            name: [
                surface.profile_end(best, surface.direction(_PROFILED[name]), sign)
                for sign in (-1, 1)
            ]
            for name in tracked(names, progress)
        }

    ends = profiles(part_of(progress, 0.3, 0.9))
    # A profile may stumble on a better optimum than any start found.
    if (better := surface.polished()).loss < best.loss - 0.02:
        best = better
        ends = profiles(part_of(progress, 0.9, 1))
    on_bounds = {}
    for name, bounds in surface.ranges().items():
        value = surface.unit(name) * math.exp(best.theta[surface.places[name][0]])
        for side, bound in zip(("lower", "upper"), bounds, strict=True):
            if math.isclose(value, bound, rel_tol=0.01):
                on_bounds[name] = side
    return replace(_report(series, settings, surface, best, ends), on_bounds=on_bounds)


def _report(
    series: CatchSeries,
    settings: FitSettings,
    surface: Surface,
    best: Point,
    ends: dict[str, list[End]],
) -> Fit:
    data = surface.data
    scale = surface.catch_scale
    years = surface.year_nodes
    b = exponent(best.theta, data.law)
    predicted, smoothed, variance = (row[years] for row in surface.states(best.theta))
    intervals = {}
    for name in (name for name in QUANTITIES if name in ends):
        (low, high) = ends[name]
        centre = best.along(surface.direction(_PROFILED[name]))
        own = _Z * math.sqrt(variance[-1]) if name == "b_over_bmsy" else 0.0
        logs = [
            centre,
            centre - math.hypot(centre - low.value, own),
            centre + math.hypot(high.value - centre, own),
        ]
        estimate, lowest, highest = (surface.unit(name) * math.exp(value) for value in logs)
        # A share of K cannot run off to either side, so its ends are never open.
        moves = lowest < highest and name != "b_over_bmsy"
        intervals[name] = Interval(
            estimate=estimate,
            low=lowest,
            high=highest,
            open_low=low.open and moves,
            open_high=high.open and moves,
        )

    # The bands are the envelope of the plausible parameters, widened by the state's own doubt.
    others = [end.point for pair in ends.values() for end in pair]
    shares = np.array([surface.states(point.theta)[1][years] for point in others])
    capacities = np.array([[point.theta[K]] for point in others])
    peaks = np.array([[peak(exponent(point.theta, data.law))[0]] for point in others])

    def band(centre: Floats, members: Floats, unit: float) -> list[list[float]]:
        below, above = (
            np.hypot(edge - centre, _Z * np.sqrt(variance))
            for edge in (members.min(axis=0), members.max(axis=0))
        )
        return (unit * np.exp([centre, centre - below, centre + above])).tolist()

    capacity = intervals["K"].estimate
    log_q, errors = _index_terms(surface, best.theta)
    catchabilities = dict(
        zip(series.indices, (np.exp(log_q + surface.index_scales) / capacity).tolist(), strict=True)
    )

    main = list(series.indices).index(series.main_index)

    def truth(point: Point) -> list[float]:
        noise = point.theta[SIGMA] if data.state_space else -math.inf
        logs = [point.theta[R], point.theta[K], noise, point.theta[K] + point.today]
        logs.append(_index_terms(surface, point.theta)[0][main] - point.theta[K])
        units = [1, scale, 1, scale, math.exp(surface.index_scales[main]) / scale]
        return [*(np.exp(logs) * units).tolist(), exponent(point.theta, data.law)]

    return Fit(
        settings=settings,
        intervals=intervals,
        q=catchabilities[series.main_index],
        catchabilities=catchabilities,
        index_errors=dict(zip(series.indices, errors.tolist(), strict=True)),
        negative_log_likelihood=surface.unrestricted(best),
        biomass=band(smoothed + best.theta[K], shares + capacities, scale),
        relative_biomass=band(smoothed - peak(b)[0], shares - peaks, 1),
        predicted_biomass=(capacity * np.exp(predicted)).tolist(),
        ends={
            f"{side} {'σ' if name == 'sigma' else name}": truth(end.point)
            for name in ("r", "K", "sigma")
            if name in ends and not intervals[name].fixed
            for side, end in zip(("Low", "High"), ends[name], strict=True)
        },
        warnings=[],
        b=b,
    )


def _index_terms(surface: Surface, theta: Floats) -> tuple[Floats, Floats]:
    """ln qK and the error of each index."""
    if surface.data.state_space:
        return theta[surface.q_places], surface.index_errors(theta)
    gaps = surface.data.log_index - surface.states(theta)[1][:, None]
    return np.nanmean(gaps, axis=0), np.nanstd(gaps, axis=0)

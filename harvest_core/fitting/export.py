"""From a fit to a scenario that starts today. Prices and costs are the user's, never a preset's."""

import hashlib
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ..policies import ices_advice
from ..reading import CatchSeries, saved_texts
from ..scenario import Scenario, scenario_from_dict, scenario_to_link
from ..scenario.as_fitted import recorded
from ..scenario.numbers import significant
from ..scenario.policies import Constant
from ..scenario.quantities import in_unit
from ..scenario.ready_made import ready_made
from ..scenario.tables import INITIAL_RANGE
from ..scenario.uncertainty import Past
from ..scenario.validation import table_from_dict
from ..studies.sensitivity import StressCase
from ..support.arrays import Floats
from .checks import Checklist
from .estimation import Fit
from .likelihoods import PERSISTENCE, peak
from .market import Market, with_market
from .observations import Observations, skill
from .posterior import Posterior
from .settings import FitSettings

_STAND_IN_SIGMA = 0.1
_HORIZON = 20
# The scenario keeps as many of the past years as leave its link under 7.5 kB, with room
# for the rest of the page's address.
_PASTS = (300, 150, 100, 70, 50, 30, 15)
_LONGEST_LINK = 6800
_NO_DOUBT = (
    "The observation-error fit hands over no doubt, so the stock is taken as known and risks are "
    "too low. Use the state-space estimator."
)
_NO_SURVEY = (
    "This fishery has no index. A rule that decides anew each year is simulated with a survey as "
    "good as your belief, which would have to be set up first."
)


def missing_inputs(fit: Fit, series: CatchSeries, market: Market) -> dict[str, tuple[str, str]]:
    """For each thing that the data cannot give: the question, and what stands in for an answer."""
    missing = {
        "price": (
            market.price is None,
            "The price is not in the data.",
            "Policies will be judged by catch.",
        ),
        "cost_share": (
            market.cost_share is None and market.price is not None,
            "Costs are not in the data.",
            "They were set to 0.",
        ),
        "catch_unit": (
            market.catch_unit == "heading" and not series.catch_unit,
            series.unit_doubt,
            "It was taken to be in tonnes.",
        ),
        "sigma": (
            fit.posterior is None and fit.settings.sigma is None,
            "The observation-error fit estimates no σ.",
            f"It was set to {_STAND_IN_SIGMA}.",
        ),
    }
    return {
        key: (question, stand_in)
        for key, (lacking, question, stand_in) in missing.items()
        if lacking
    }


def _fleets_q(fit: Fit, series: CatchSeries, centre: "_Centre") -> float:
    """Effort is in the file's units, or else is catch over the main index, or else is F. With
    creep it is that of today's fleet."""
    if series.effort is None or not np.isfinite(series.effort).any():
        return centre.q
    effort = series.effort * skill(series, fit.settings)[:-1]
    # The draws' median history is near the centre's, but not the same.
    level = (fit.posterior or fit).catchabilities[series.main_index] / centre.q
    return float(np.exp(np.nanmean(np.log(_mortality(fit, series) / effort)))) / level


def _mortality(fit: Fit, series: CatchSeries) -> Floats:
    return np.array(fit.posterior.mortality) if fit.posterior else fit.mortality(series)


def _main_index(fit: Fit, series: CatchSeries) -> Floats:
    """In the years of catch and the one after, cleared of creep."""
    return Observations.of(series, fit.settings).column(series.main_index)


def _survey_cv(fit: Fit, series: CatchSeries) -> float:
    if not series.indices and fit.settings.belief:
        return fit.settings.belief[1]
    return math.sqrt(math.expm1((fit.posterior or fit).index_errors[series.main_index] ** 2))


def _noise(fit: Fit) -> float:
    known = (fit.value("sigma"), fit.settings.sigma, _STAND_IN_SIGMA)
    return next(value for value in known if value is not None)


@dataclass(frozen=True)
class _Centre:
    """The stock that the scenario's policies are planned for."""

    r: float
    K: float
    b: float
    sigma: float
    initial: float
    q: float  # of the main index
    productivity_sd: float = 0.0
    productivity_today: float = 0.0

    @classmethod
    def of(cls, fit: Fit) -> Self:
        """Its MSY, Fmsy and B/Bmsy are the posterior's medians, and so is today's index."""
        lasting = [0.0, 0.0]
        if (posterior := fit.posterior) is None:
            r = fit.intervals["r"].estimate
            capacity = fit.intervals["K"].estimate
            b = fit.b
            sigma = _noise(fit)
            q = fit.q
            share = fit.biomass[0][-1] / capacity
        else:
            median = {name: estimate.median for name, estimate in posterior.estimates.items()}
            fixed = {name for name, prior in posterior.priors.items() if not prior.log_sd}

            def short(name: str, value: float) -> float:
                """Four digits fit the page's boxes, but what the user gave stays as it was."""
                return median.get(name, value) if name in fixed else significant([value], 4)[0]

            b = short("b", median.get("b", fit.b))
            sigma = short("sigma", median["sigma"])
            bmsy, fmsy = map(math.exp, peak(b))
            r = short("r", min(max(median["fmsy"] / fmsy, 0.01), 3))
            capacity = median["K"] if "K" in fixed else median["msy"] / (r * fmsy * bmsy)
            share = median["b_over_bmsy"] * bmsy
            index = np.median(np.multiply(posterior.stocks["q"], posterior.stocks["today"]))
            q = float(index) / (share * capacity)
            today = min(max(posterior.productivity_today.median, -1), 1)
            lasting = [*significant([median.get("productivity_sd", 0)], 3), round(today, 3) + 0.0]
        values = (min(max(r, 0.01), 3), capacity, b, min(sigma, 1), min(max(share, 0.01), 1.5), q)
        return cls(*significant(values, 6), *lasting)


def scenario_from_fit(
    fit: Fit, series: CatchSeries, market: Market, checklist: Checklist | None = None
) -> Scenario:
    """What `missing_inputs` lists is filled with its stand-in."""
    bare = _bare_scenario(fit, series, market)
    policies = [ready_made(name, bare) for name in ("ices", "capped", "last-catch")]
    warnings = [*([] if fit.posterior else [_NO_DOUBT]), *fit.warnings]
    if not series.indices:
        warnings.append(_NO_SURVEY)
    warnings += checklist.beyond(fit.warnings) if checklist else []
    if doubt := missing_inputs(fit, series, market).get("catch_unit"):
        warnings.append(" ".join(doubt))
    verdict = _verdict(fit, series.in_unit(market.catch_unit), warnings)
    for years in _PASTS:
        past = table_from_dict(Past, verdict | _past(fit, series, years))
        scenario = bare.model_copy(update={"policies": (*policies, Constant()), "history": past})
        scenario = recorded(with_market(scenario, market))
        if len(scenario_to_link(scenario)) < _LONGEST_LINK:
            break
    return scenario


def advised_catch(fit: Fit, series: CatchSeries, posterior: Posterior) -> float:
    """Next year's catch by the ICES rule, in the catch's unit, from one of the fit's posteriors."""
    # The answer is in the catch's own unit, whichever that is.
    bare = _bare_scenario(replace(fit, posterior=posterior), series, Market(catch_unit="t"))
    return ices_advice(bare).catch * bare.stock.K


def settings_of(scenario: Scenario) -> FitSettings:
    """The settings of the fit that a scenario was saved from."""
    pairs = (text.partition("=") for text in scenario.history.fit_settings)
    return table_from_dict(FitSettings, {key: value for key, _, value in pairs})


def _bare_scenario(fit: Fit, series: CatchSeries, market: Market) -> Scenario:
    """The stock, its doubt and the fleet: without prices, policies or a history of its own."""
    centre = _Centre.of(fit)
    posterior = fit.posterior
    unit = series.in_unit(market.catch_unit).priced_unit()
    highest = round(float(_mortality(fit, series).max()) / centre.r, 2)
    # The fleet is as large as it has ever been, and at least large enough to matter.
    fleet = max(highest, 1.5 * math.exp(peak(centre.b)[1]))
    q, fleet = significant((_fleets_q(fit, series, centre), min(fleet, 2)), 4)
    stock = {key: getattr(centre, key) for key in ("r", "K", "sigma", "initial")}
    if fit.settings.growth == "generalized-logistic":
        stock["b"] = centre.b
    data = {
        "name": Market().name,
        "units": {"biomass": unit},
        "stock": {"growth": fit.settings.growth, **stock},
        "fleet": {"q": q, "max_effort": fleet, "creep": fit.settings.creep},
        "productivity": {
            "sd": centre.productivity_sd,
            "autocorrelation": PERSISTENCE,
            "today": centre.productivity_today,
        },
        "economics": {"stock_left": "valued"},
        "management": {
            "survey_cv": round(min(_survey_cv(fit, series), 2), 3),
            "stock_estimate": centre.initial,
            "last_catch": in_unit(min(series.catch[-1], 9.9 * centre.K), unit),
        },
        "simulation": {"horizon": _HORIZON, "first_year": int(series.years[-1]) + 1},
        "uncertainty": _factors(posterior, centre) if posterior else {},
    }
    return scenario_from_dict(data)


def _factors(posterior: Posterior, centre: _Centre) -> dict[str, list[float]]:
    stocks = {name: np.array(values) for name, values in posterior.stocks.items()}
    stocks["initial"] = stocks.pop("today") / stocks["K"]
    added = {}
    if (today := stocks.pop("productivity_today", None)) is not None:
        steps = np.clip(today - centre.productivity_today, -2, 2).round(3) + 0.0
        added["productivity_today"] = steps.tolist()
    # Three digits keep the link short, and move no stock by more than 0.5%. Two do for z's sd.
    return added | {
        name: significant(
            np.clip(values / getattr(centre, name), 1e-6, 1e6),
            2 if name == "productivity_sd" else 3,
        )
        for name, values in stocks.items()
    }


def _verdict(fit: Fit, series: CatchSeries, warnings: list[str]) -> dict[str, Any]:
    """The keys of the history that say how the fit was made, and what it is worth."""
    verdict: dict[str, Any] = {
        "first_year": int(series.years[0]),
        "last_year": int(series.years[-1]),
        "source": _one_line(series.source)[:300],
        "fit_settings": fit.settings.changed(),
        "data_digest": data_digest(series),
        "reading": saved_texts(series.reading),
        "unsafe": bool(fit.unsafe),
        "state_from": fit.state_from,
        "warnings": [_one_line(warning)[:600] for warning in warnings],
    }
    if fit.posterior and fit.conflicts:
        status = fit.posterior.estimates["b_over_bmsy"].median
        verdict["best_status"] = significant([fit.intervals["b_over_bmsy"].estimate], 4)[0]
        if _Centre.of(fit).initial in INITIAL_RANGE:
            verdict["status"] = significant([status], 4)[0]
    if other := fit.other:
        status = other.posterior.estimates["b_over_bmsy"].median
        verdict["other_belief"] = f"{other.belief.words} in {series.years[0]}"
        numbers = significant((status, advised_catch(fit, series, other.posterior)), 4)
        verdict["other_status"], verdict["other_advice"] = numbers
    return verdict


def _past(fit: Fit, series: CatchSeries, years: int) -> dict[str, Any]:
    """The keys of the history that hold its last `years`."""
    shown = fit.posterior or fit
    bands = (significant(line[-years - 1 :], 3) for line in shown.biomass)
    past: dict[str, Any] = dict(zip(("biomass", "biomass_low", "biomass_high"), bands, strict=True))
    past["catch"] = significant(series.catch[-years:], 4)
    if series.indices:
        q = _Centre.of(fit).q
        *seen, ahead = np.nan_to_num(_main_index(fit, series)[-years - 1 :]) / q
        # A trend rule's first quota is worked out from the newest values.
        past["index"] = [*significant(seen[:-5], 3), *significant(seen[-5:], 5)]
        past["next_index"] = significant([ahead], 5)[0] or None
    return past


def data_digest(series: CatchSeries) -> str:
    """The same for series that give the same fit, whatever their columns are called."""

    def text(values: Iterable[float]) -> str:
        return " ".join(f"{value:.6g}" for value in values)

    tables = (series.indices, series.index_cvs, series.index_times)
    ahead = (series.next_indices, series.next_index_cvs, series.next_index_times)
    indices = [
        [text(table.get(name, ())) for table in tables] + [text([t.get(name, 0) for t in ahead])]
        for name in series.indices
    ]
    whole = repr((int(series.years[0]), text(series.catch), sorted(indices)))
    return hashlib.sha256(whole.encode()).hexdigest()[:10]


def _one_line(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)


def interval_cases(fit: Fit) -> Iterator[StressCase]:
    """A case at each end of the profile intervals of r, K and σ, the rest being what fits best
    there. The factors are on the values of the fit's scenario."""
    centre = _Centre.of(fit)

    def factor(ratio: float) -> float:
        return float(f"{min(max(ratio, 0.05), 20):.3g}")

    for name, (r, capacity, sigma, today, q, b) in fit.ends.items():
        # A case has no b of its own, so it gets the r and K that give its Fmsy and Bmsy.
        bmsy, fmsy = np.exp(np.subtract(peak(b), peak(centre.b)))
        size = factor(capacity * bmsy / centre.K)
        # Where the size is cut short, the stock's share of it and its index stay as fitted.
        cut = size / (capacity * bmsy / centre.K)
        yield StressCase(
            name=f"{name} of the fit",
            growth=factor(r * fmsy / centre.r),
            capacity=size,
            noise=round(sigma - centre.sigma, 3) if fit.posterior else 0.0,
            initial=factor(cut * today / (centre.initial * centre.K)),
            catchability=factor(q / cut / centre.q),
            # It is another reading of the same index, and not another sea.
            limit="share",
        )

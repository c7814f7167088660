"""What the draws say, as plain data: estimates, chances, bands, and stocks for a scenario."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any, Self

import numpy as np

from ..reading import CatchSeries
from ..support.arrays import Floats, Integers
from .draws import Draws
from .priors import Prior, spread_prior
from .sampler import CHAINS, FEWEST_EFFECTIVE, HIGHEST_R_HAT, agreement

STOCKS = 200
_MIDDLE_AND_ENDS = (0.5, 0.025, 0.975)
_TRACED = ("msy", "b_over_bmsy")
_TRACE_LENGTH = 100
_BINS = 24
# An interval that ends within this factor of a bound was cut off by it.
_NEAR_BOUND = 1.05


@dataclass(frozen=True)
class Estimate:
    """A median and its 95% interval."""

    median: float
    low: float
    high: float

    @classmethod
    def of(cls, draws: Floats) -> Self:
        """The median and the interval of these `draws`, in their unit."""
        return cls(*np.quantile(draws, _MIDDLE_AND_ENDS).tolist())

    @property
    def span(self) -> float:
        """1 for an F of 0, in a year without catch."""
        return self.high / self.low if self.low else 1.0


@dataclass(frozen=True)
class Posterior:
    """A band is three lists over the years: the median, and the ends of the 95% interval."""

    estimates: dict[str, Estimate]
    overfished: float  # the chance that today's stock is under Bmsy
    overfishing: float  # the chance that the last year's F was over Fmsy
    biomass: list[list[float]]  # at each year's start, and today
    relative_biomass: list[list[float]]  # over Bmsy
    relative_mortality: list[list[float]]  # F/Fmsy
    mortality: list[float]
    catchabilities: dict[str, float]
    index_errors: dict[str, float]  # in a usual year, the table's CV included
    residuals: dict[str, list[float]]  # in the years that each index has a value
    priors: dict[str, Prior]
    histograms: dict[str, list[list[float]]]  # of each prior's logarithm: centres and densities
    on_bounds: dict[str, str]  # "lower" or "upper", by quantity
    r_hat: float  # the worst of all quantities
    effective_draws: float  # likewise
    traces: dict[str, list[list[float]]]  # chain × draw, thinned
    # r, K, the main index's q, sigma and today's biomass; and any b, and z's sd and value today
    stocks: dict[str, list[float]]
    productivity: list[list[float]] = field(default_factory=list)  # z's band, if there is a z

    @property
    def productivity_today(self) -> Estimate:
        return Estimate(*(line[-1] for line in self.productivity or [[0.0]] * 3))

    @property
    def chains_agree(self) -> bool:
        return self.r_hat < HIGHEST_R_HAT and self.effective_draws >= FEWEST_EFFECTIVE

    def doubt_left(self, quantity: str) -> float:
        """The width of its interval over that of its prior, on a log scale."""
        prior = self.priors[quantity]
        return math.log(self.estimates[quantity].span) / math.log(prior.high / prior.low)

    def to_dict(self) -> dict[str, Any]:
        return {
            **{name: asdict(estimate) for name, estimate in self.estimates.items()},
            "productivity_today": asdict(self.productivity_today),
            "chance_overfished": self.overfished,
            "chance_overfishing": self.overfishing,
            "chains_agree": self.chains_agree,
            "r_hat": self.r_hat,
            "effective_draws": self.effective_draws,
            "priors": {
                name: {"median": prior.median, "low": prior.low, "high": prior.high}
                for name, prior in self.priors.items()
            },
        }


def summarize(draws: Draws, series: CatchSeries) -> Posterior:
    values = draws.values
    names = list(series.indices)
    priors = draws.surface.priors
    priors = {name: prior for name, prior in priors.items() if name in values}
    estimates = {name: Estimate.of(column) for name, column in values.items()}
    if lasting := "productivity_sd" in values:
        growth = priors.get("fmsy") or Prior(estimates["fmsy"].median, 0)
        priors["productivity_sd"] = spread_prior(priors["productivity_sd"], growth)
    moving = [column for column in values.values() if np.ptp(column) > 1e-12 * column.max()]
    r_hats, sizes = np.array([agreement(column.reshape(CHAINS, -1)) for column in moving]).T

    def band(paths: Floats) -> list[list[float]]:
        return np.quantile(paths, _MIDDLE_AND_ENDS, axis=0).tolist()

    def medians(columns: Floats) -> dict[str, float]:
        return dict(zip(names, np.median(columns, axis=0).tolist(), strict=True))

    kept = ("r", "K", "sigma", "b", "productivity_sd")
    stocks = {name: column for name, column in values.items() if name in kept}
    stocks["today"], chosen = draws.biomass[:, -1], _representatives(draws)
    if names:
        stocks["q"] = draws.catchabilities[:, names.index(series.main_index)]
    else:
        # In the place of an index: a unit of effort takes the same catch from each stock today.
        stocks["q"] = np.median(stocks["today"]) / stocks["today"]
    if lasting:
        stocks["productivity_today"] = draws.productivity[:, -1]
    every = len(draws.theta) // CHAINS // _TRACE_LENGTH
    return Posterior(
        estimates=estimates,
        overfished=float(np.mean(values["b_over_bmsy"] < 1)),
        overfishing=float(np.mean(values["f_over_fmsy"] > 1)),
        biomass=band(draws.biomass),
        relative_biomass=band(draws.biomass / draws.bmsy[:, None]),
        relative_mortality=band(draws.mortality / values["fmsy"][:, None]),
        mortality=np.median(draws.mortality, axis=0).tolist(),
        catchabilities=medians(draws.catchabilities),
        index_errors=medians(draws.index_errors),
        residuals={
            name: column[np.isfinite(column)].tolist()
            for name, column in zip(names, draws.residuals.T, strict=True)
        },
        priors=priors,
        histograms={name: _histogram(values[name]) for name in priors if priors[name].log_sd},
        on_bounds=_on_bounds(draws, estimates),
        r_hat=float(r_hats.max()),
        effective_draws=float(sizes.min()),
        traces={name: draws.by_chain(name)[:, ::every].tolist() for name in _TRACED},
        stocks={name: column[chosen].tolist() for name, column in stocks.items()},
        productivity=band(draws.productivity) if lasting else [],
    )


def _representatives(draws: Draws) -> Integers:
    """Evenly spaced in a rough measure of the catch that a stock bears for ten years.

    So few random draws would leave a risk of 5% to about ten of them, give or take three.
    Among draws that bear alike, those chosen are spread over the catch at Fmsy.
    """
    values = draws.values
    status = values["b_over_bmsy"]
    spare = draws.biomass[:, -1] - 0.2 * values["K"]
    growth = values["msy"] * (1 - (1 - np.minimum(status, 1)) ** 2)
    bearing = growth * np.exp(-2 * values["sigma"]) + spare / 12
    # Today's z is felt for about four of those years, and the unknown ones ahead count against it.
    bearing += (
        (draws.productivity[:, -1] - values.get("productivity_sd", 0)) * draws.biomass[:, -1] / 3
    )
    alike = np.argsort(bearing).reshape(STOCKS, -1)
    at_fmsy = values["fmsy"] * draws.biomass[:, -1]
    ordered = np.take_along_axis(alike, np.argsort(at_fmsy[alike]), axis=1)
    # Steps of the golden ratio spread any run of ranks evenly.
    ranks = (np.arange(STOCKS) * (math.sqrt(5) - 1) / 2 % 1 * alike.shape[1]).astype(int)
    # Shuffled, so that any part of the list is a fair sample too.
    return np.random.default_rng(0).permutation(ordered[np.arange(STOCKS), ranks])


def _histogram(draws: Floats) -> list[list[float]]:
    density, edges = np.histogram(np.log(draws), _BINS, density=True)
    return [((edges[1:] + edges[:-1]) / 2).tolist(), density.tolist()]


def _on_bounds(draws: Draws, estimates: dict[str, Estimate]) -> dict[str, str]:
    found = {}
    for name, (lowest, highest) in draws.surface.ranges().items():
        if estimates[name].high * _NEAR_BOUND > highest:
            found[name] = "upper"
        elif estimates[name].low < lowest * _NEAR_BOUND:
            found[name] = "lower"
    return found

"""A series and its settings as the kernels take them: scaled, cut at nodes, with bounds on θ."""

import math

import numpy as np

from ..reading import CatchSeries
from ..support.arrays import Floats
from .likelihoods import (
    DERIVED,
    FIRST_INDEX,
    FMSY,
    GENERALIZED,
    GOMPERTZ,
    LOGISTIC,
    MSY,
    SIGMA,
    START,
    STATUS,
    Data,
    K,
    R,
)
from .observations import Observations
from .priors import CAPACITIES, LEAST_SIGMA, priors_for
from .settings import FitSettings

_LAWS = {"logistic": LOGISTIC, "gompertz": GOMPERTZ, "generalized-logistic": GENERALIZED}
# Times are rounded to this many parts of a year, so that near ones share a node.
_TICKS = 48


class Model:
    """The likelihood has only the user's priors and b's. The posterior has the weak ones too."""

    def __init__(
        self, series: CatchSeries, settings: FitSettings, *, for_posterior: bool = False
    ) -> None:
        self.observations = observed = Observations.of(series, settings)
        logs = np.log(observed.values)
        self.catch_scale = float(series.catch.max())
        self.index_scales = np.nanmean(logs, axis=0)
        self.mean_catch = float(series.catch.mean()) / self.catch_scale
        state_space = settings.estimator == "state-space"
        law = _LAWS[settings.growth]
        years = series.years.size
        count = len(observed.names)
        self.log_indices = logs - self.index_scales  # year × index
        lasting = for_posterior and settings.productivity == "on"

        seen_at = np.arange(years + 1)[:, None] * _TICKS + np.rint(observed.times * _TICKS).astype(
            int
        )
        # The last tick of a year keeps its index apart from one at the next year's start.
        seen_at = np.minimum(seen_at, np.arange(1, years + 2)[:, None] * _TICKS - 1)
        # The nodes end today, and a later index is predicted from there.
        seen_at[-1] = years * _TICKS
        steps_a_year = 4 if for_posterior else 3 if state_space else 1
        regular = np.arange(0, years * _TICKS + 1, _TICKS // steps_a_year)
        ticks = np.union1d(regular, seen_at[np.isfinite(logs)])
        self.year_nodes = np.searchsorted(ticks, np.arange(years + 1) * _TICKS)
        self.index_nodes = np.searchsorted(ticks, seen_at)  # year × index
        catch = series.catch[np.minimum(ticks // _TICKS, years - 1)] / self.catch_scale
        counted = (ticks % _TICKS == _TICKS // 2) & (catch > 0) & for_posterior
        variances = np.log1p(observed.cvs**2)
        self.usual_variance = np.nanmedian(np.where(np.isfinite(logs), variances, np.nan), axis=0)
        log_index = np.full((ticks.size, count), np.nan)
        known = np.zeros((ticks.size, count))
        year, column = np.nonzero(np.isfinite(logs))
        log_index[self.index_nodes[year, column], column] = self.log_indices[year, column]
        known[self.index_nodes[year, column], column] = variances[year, column]

        # Above r = 2 the annual model is chaotic, and fits anything.
        limits = [(0.01, 3 if state_space else 2), CAPACITIES, (0.02, 2)]
        self.places = {"r": [R], "K": [K], "initial": [START], "msy": [MSY], "fmsy": [FMSY]}
        self.places["b_over_bmsy"] = [STATUS]
        self.q_places = [FIRST_INDEX + 2 * i for i in range(count)] if state_space else []
        if state_space:
            limits += [(LEAST_SIGMA, 1), *[(0.01, 300), (0.005, 3)] * count]
            self.places |= {"sigma": [SIGMA], "index_error": [j + 1 for j in self.q_places]}
        if for_posterior:
            j = len(limits)
            self.places |= {"following": [j], "fishing_trend": [j + 1], "fishing_scatter": [j + 2]}
            limits += [(1, math.e), (0.03, 3), (0.02, 3)]
        if lasting:
            self.places["productivity_sd"] = [len(limits)]
            limits.append((0.002, 0.5))
        if law == GENERALIZED:
            self.places["b"] = [len(limits)]
            limits.append((0.1, 5))
        self.bounds = np.log(limits)

        self.priors = {
            name: prior
            for name, prior in priors_for(series, settings).items()
            if name in self.places and (for_posterior or prior.yours or name == "b")
        }
        mean, precision = np.zeros((2, len(limits) + len(DERIVED)))
        for name, prior in self.priors.items():
            centre = math.log(prior.median / self.unit(name))
            if prior.log_sd:
                mean[self.places[name]] = centre
                precision[self.places[name]] = prior.log_sd**-2
            else:
                self.bounds[self.places[name]] = centre
        self.data = Data(
            step=np.diff(ticks) / _TICKS,
            catch=catch[:-1],
            log_catch=np.log(np.where(counted, catch, np.nan)),
            log_index=log_index,
            known_variance=known,
            new_year=(ticks % _TICKS == 0).astype(int),
            after_today=observed.times[-1].copy(),
            law=law,
            state_space=state_space,
            prior_mean=mean,
            prior_precision=precision,
            for_posterior=for_posterior,
            lasting=lasting,
        )

    @property
    def last_seen(self) -> int:
        """The last node at which anything was observed or is believed."""
        if "b_over_bmsy" in self.priors:
            return self.data.step.size
        seen = np.isfinite(self.data.log_index).any(axis=1) | np.isfinite(self.data.log_catch)
        return int(np.flatnonzero(seen)[-1])

    def ranges(self) -> dict[str, tuple[float, float]]:
        """Where the search stops, in the data's units, for what is estimated and reported."""
        places = {
            k: self.places[k][0] for k in ("r", "K", "initial", "sigma", "b") if k in self.places
        }
        return {
            name: (self.unit(name) * math.exp(low), self.unit(name) * math.exp(high))
            for name, (low, high) in zip(places, self.bounds[list(places.values())], strict=True)
            if low < high
        }

    def unit(self, quantity: str) -> float:
        """What turns a scaled quantity into the data's units."""
        return self.catch_scale if quantity in ("K", "msy") else 1.0

    def index_errors(self, theta: Floats) -> Floats:
        """Each index's sd in a usual year, with the table's CV. θ may have rows."""
        return np.sqrt(np.exp(2 * theta[..., self.places["index_error"]]) + self.usual_variance)

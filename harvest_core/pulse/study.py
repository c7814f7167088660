"""Everything that is reported about one threshold and quota on one stock."""

import math
from dataclasses import asdict, dataclass, field
from typing import Annotated, Any

import numpy as np

from ..model.growth import Growth
from ..scenario import Scenario
from ..scenario.parameters import Number
from ..scenario.schema import Table, share_of_k
from ..support.arrays import Arrays, Floats, Memo, no_memo
from ..support.budget import expect_to_take
from .closure import Bounds, mean_closure, paper_bounds
from .crossings import Walk, closures, saw_tooth, typical_step, walk_of

MAP_THRESHOLDS = np.linspace(0.05, 1.2, 47)
MAP_QUOTAS = MAP_THRESHOLDS - 0.025
# Closures are followed to their end if the mean takes under this many steps; else for so many.
_LONGEST_MEAN_STEPS = 5000
_ENDLESS_STEPS = 600
_STEPS_A_SECOND = 2e7


class PulseSettings(Table):
    """The threshold and the quota of a pulse, and how many closures to simulate."""

    threshold: Annotated[
        float, share_of_k("Threshold", "The stock at which the quota is taken.", low=0.001)
    ] = 0.7
    quota: Annotated[
        float, share_of_k("Quota", "What is taken, all at once.", low=0.0001, under="threshold")
    ] = 0.4
    closures: Annotated[
        int,
        Number(
            label="Simulated closures",
            low=100,
            high=1_000_000,
            whole=True,
            scale="log",
            slider=(1000, 200_000),
            help="More give a smaller sampling error.",
        ),
    ] = 10_000
    max_years: Annotated[
        float | None,
        Number(
            label="Longest closure followed",
            unit="years",
            low=0.01,
            high=10_000,
            scale="none",
            optional=True,
            help="Left empty, it is chosen from the mean closure.",
        ),
    ] = None

    def check_together(self) -> None:
        self._require_order("quota", "threshold", strictly=True)

    def bare(self) -> "PulseSettings":
        """With plain shares of K, once a scenario has converted any units."""
        shares = {"threshold": float(self.threshold), "quota": float(self.quota)}
        return self.model_copy(update=shares)

    @property
    def left(self) -> float:
        """The stock just after the quota is taken."""
        return self.threshold - self.quota


EXAMPLE_SETTINGS = PulseSettings(threshold=2 / 3, quota=5 / 9)


@dataclass(frozen=True)
class Simulated:
    """Closures that were cut off count at `max_years`, which makes `mean` a lower bound.

    A percentile that lies among them is None.
    """

    mean: float
    se: float
    sd: float
    median: float | None
    percentile_95: float | None
    closures: int
    cut_off: int
    max_years: float


@dataclass(frozen=True)
class PulseStudy:
    """Times are in years; an infinite one is None."""

    scenario: Scenario
    settings: PulseSettings
    mean_closure: float | None
    closure_without_noise: float | None
    bounds: Bounds
    simulated: Simulated
    lengths: Floats = field(repr=False)

    @property
    def growth(self) -> Growth:
        return self.scenario.stock.law

    @property
    def long_run_yield(self) -> float:
        quota = self.settings.quota * self.scenario.stock.K
        return quota / self.mean_closure if self.mean_closure else 0.0

    def paths(self, number: int = 0) -> tuple[Floats, Floats]:
        """Times and shares of K over a few closures: one random path, and the noise-free one."""
        typical = self.simulated.median or self.closure_without_noise or self.simulated.max_years
        years = min(6 * typical, 1000.0)
        ends = (self.settings.left, self.settings.threshold)
        rng = np.random.default_rng([self.scenario.simulation.seed, 1, number])
        noisy, calm = (walk_of(self.growth, s, *ends) for s in (self.scenario.stock.sigma, 0.0))
        return saw_tooth(noisy, years, rng), saw_tooth(calm, years, rng)

    def closure_map(self) -> Floats:
        """The mean closure by quota (rows) and threshold; NaN where the quota is too large."""
        threshold, quota = np.meshgrid(MAP_THRESHOLDS, MAP_QUOTAS)
        possible = quota < threshold - 1e-9
        years = np.full(quota.shape, np.nan)
        ends = (threshold - quota)[possible], threshold[possible]
        years[possible] = mean_closure(self.growth, self.scenario.stock.sigma, *ends)
        return years

    def to_dict(self) -> dict[str, Any]:
        return {
            "threshold": self.settings.threshold,
            "quota": self.settings.quota,
            "mean_closure": self.mean_closure,
            "lower_bound": self.bounds.lower,
            "upper_bound": self.bounds.upper,
            "closure_without_noise": self.closure_without_noise,
            "long_run_yield": self.long_run_yield,
            "simulated": asdict(self.simulated),
        }


def study_pulse(scenario: Scenario, settings: PulseSettings, *, memo: Memo = no_memo) -> PulseStudy:
    """How long the scenario's fishery stays closed after each pulse, in years."""
    growth = scenario.stock.law
    sigma = scenario.stock.sigma
    seed = scenario.simulation.seed
    settings = scenario.converted(settings).bare()
    ends = (settings.left, settings.threshold)

    def compute() -> Arrays:
        mean, calm = (float(mean_closure(growth, noise, *ends)) for noise in (sigma, 0.0))
        walk = walk_of(growth, sigma, *ends)
        longest = _longest(settings, mean, walk)
        expect_to_take(_steps(settings, mean, walk) / _STEPS_A_SECOND)
        # Without noise every closure is like the first.
        drawn = closures(
            walk, settings.closures if sigma else 1, longest, np.random.default_rng(seed)
        )
        lengths = np.resize(drawn, settings.closures)
        return {"numbers": np.array([mean, calm, longest]), "lengths": lengths}

    arrays = memo(("pulse", growth, sigma, seed, settings), compute)
    mean, calm, longest = arrays["numbers"].tolist()
    return PulseStudy(
        scenario=scenario,
        settings=settings,
        mean_closure=mean if math.isfinite(mean) else None,
        closure_without_noise=calm if math.isfinite(calm) else None,
        bounds=paper_bounds(growth, sigma, *ends),
        simulated=_summary(arrays["lengths"], longest),
        lengths=arrays["lengths"],
    )


def _longest(settings: PulseSettings, mean: float, walk: Walk) -> float:
    """When to stop following a closure. Few reach the long tail, unless the mean itself is long."""
    step = typical_step(walk)
    affordable = mean < _LONGEST_MEAN_STEPS * step or not walk.sigma
    longest = max(100 * mean, 10_000) if affordable else _ENDLESS_STEPS * step
    return settings.max_years or float(f"{longest if longest < math.inf else 1000:.2g}")


def simulation_steps(scenario: Scenario, settings: PulseSettings) -> float:
    """Roughly how many steps the simulation takes."""
    settings = settings.bare()
    stock = (scenario.stock.law, scenario.stock.sigma, settings.left, settings.threshold)
    return _steps(settings, float(mean_closure(*stock)), walk_of(*stock))


def _steps(settings: PulseSettings, mean: float, walk: Walk) -> float:
    count = settings.closures if walk.sigma else 1
    return count * max(min(mean, _longest(settings, mean, walk)) / typical_step(walk), 50)


def _summary(lengths: Floats, longest: float) -> Simulated:
    sd = float((lengths - lengths[0]).std(ddof=1))
    median, tail = np.percentile(lengths, [50, 95], method="higher").tolist()
    return Simulated(
        mean=float(lengths[0] + (lengths - lengths[0]).mean()),
        se=sd / math.sqrt(lengths.size),
        sd=sd,
        median=median if median < longest else None,
        percentile_95=tail if tail < longest else None,
        closures=lengths.size,
        cut_off=int((lengths >= longest).sum()),
        max_years=longest,
    )

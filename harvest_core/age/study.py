"""Everything that is reported about one age-structured stock, short of the cycle search."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..support.arrays import Arrays, Floats, Memo, no_memo
from .equilibrium import Ages, Equilibrium
from .settings import AgeModel, Fishing
from .transport import Pattern, Trajectory, Transport, open_and_closed, sine_wave

PATTERNS = {"constant": "Best constant", "sine": "Sine wave", "cycle": "Open and closed"}


@dataclass(frozen=True)
class AgeStudy:
    """`best` is None, and the arrays empty, if the stock cannot replace itself."""

    ages: Ages = field(repr=False)
    fishing: Fishing
    best: Equilibrium | None
    # J″ at the chosen period and against period. It needs an effort strictly inside its bounds.
    curvature: float | None
    periods: Floats = field(repr=False)
    curvatures: Floats = field(repr=False)
    simulated_profit: dict[str, float]  # the long-run average under each of PATTERNS

    @property
    def model(self) -> AgeModel:
        return self.ages.model

    @property
    def justified_period(self) -> float:
        """The test is proven for periods up to the span of the fertile ages."""
        return self.model.fertile_to - self.model.fertile_from

    @property
    def peak(self) -> tuple[float, float] | None:
        """The period, within the justified ones, at which J″ is largest, and that J″."""
        inside = np.flatnonzero(self.periods[: self.curvatures.size] <= self.justified_period)
        if not inside.size:
            return None
        top = inside[np.argmax(self.curvatures[inside])]
        return float(self.periods[top]), float(self.curvatures[top])

    def histories(self) -> dict[str, Trajectory]:
        """Each pattern for some lifetimes, from the equilibrium of the best constant effort."""
        assert self.best is not None
        grid = Transport(self.ages, self.fishing.period, fineness=0.7)
        years = min(max(2 * self.model.max_age, 3 * self.fishing.period), 30 * self.fishing.period)
        patterns = patterns_for(self.fishing, self.best.effort)
        return {name: grid.history(p, years, self.best.effort) for name, p in patterns.items()}

    def to_dict(self) -> dict[str, Any]:
        names = ("effort", "profit", "biomass", "catch")
        peak = self.peak or (None, None)
        return {
            "model": self.model.model_dump(),
            **{name: getattr(self.best, name, None) for name in names},
            "period": self.fishing.period,
            "curvature": self.curvature,
            "best_period": peak[0],
            "largest_curvature": peak[1],
            "offspring": self.ages.offspring(),
            "simulated_profit": {name: self.simulated_profit.get(name) for name in PATTERNS},
        }


def patterns_for(fishing: Fishing, best_effort: float) -> dict[str, Pattern]:
    """The best constant effort, and two cycles. One stays open longer if the cap demands it."""
    mean = best_effort if fishing.effort is None else fishing.effort
    share = max(fishing.open_share, mean)
    return {
        "constant": sine_wave(fishing.period, best_effort, 0),
        "sine": sine_wave(fishing.period, mean, fishing.swing * min(mean, 1 - mean)),
        "cycle": open_and_closed(fishing.period, mean / share, share),
    }


def grid_for(ages: Ages, period: float) -> Transport:
    """Twice as fine as usual where that is cheap, which gives sharp bursts their fourth digit."""
    usual = Transport(ages, period)
    return Transport(ages, period, fineness=2) if usual.nodes.size < 400 else usual


def study_age(model: AgeModel, fishing: Fishing | None = None, *, memo: Memo = no_memo) -> AgeStudy:
    """The model's best constant effort, and what periodic `fishing` would earn beside it."""
    ages = Ages(model)
    fishing = fishing or Fishing()
    span = model.fertile_to - model.fertile_from
    periods = np.union1d(
        np.round(np.linspace(0.5, max(span, 0.5), 191), 3),
        np.linspace(max(span, 0.5), max(1.5 * span, fishing.period), 40),
    )
    if ages.offspring() <= 1:
        return AgeStudy(
            ages=ages,
            fishing=fishing,
            best=None,
            curvature=None,
            periods=periods,
            curvatures=np.zeros(0),
            simulated_profit={},
        )

    def compute() -> Arrays:
        best = ages.best()
        grid = grid_for(ages, fishing.period)
        tested = (
            ages.curvature(best, [*periods, fishing.period]) if 0 < best.effort < 1 else np.zeros(0)
        )
        profits = [grid.mean_profit(p) for p in patterns_for(fishing, best.effort).values()]
        return {
            "effort": np.array(best.effort),
            "curvatures": np.array(tested),
            "profits": np.array(profits),
        }

    arrays = memo(("age", model, fishing), compute)
    curvatures = arrays["curvatures"]
    return AgeStudy(
        ages=ages,
        fishing=fishing,
        best=ages.equilibrium(float(arrays["effort"])),
        curvature=float(curvatures[-1]) if curvatures.size else None,
        periods=periods,
        curvatures=curvatures[:-1],
        simulated_profit=dict(zip(PATTERNS, arrays["profits"].tolist(), strict=True)),
    )

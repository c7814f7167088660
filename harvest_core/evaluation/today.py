"""Each policy against today's fishing: what is lost at first, and when that is repaid."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..operating import OperatingModel
from ..scenario import Scenario
from ..scenario.policies import Constant, Periodic, Policy
from ..support.arrays import Floats
from .estimates import is_tie, standard_error

_BAND = (0.05, 0.95)
# A difference under this share of the baseline's own size is rounding.
_ROUNDING = 1e-5


class Flows(NamedTuple):
    """By year, in the scenario's units. Profit is discounted to the start."""

    catch: Floats  # means over all paths
    profit: Floats
    effort: Floats
    catch_by_path: Floats  # years × the first paths
    profit_by_path: Floats


@dataclass(frozen=True)
class Change:
    """A policy's catch, or its discounted profit, less the baseline's. Years count from 1."""

    by_year: Floats
    deepest_loss: float  # how far the running sum falls under 0
    ahead_from: int | None  # the first year from which `by_year` stays at 0 or above
    repaid_in: int | None  # likewise for the running sum
    never_repaid: float  # the share of futures whose running sum ends under 0
    error: float  # the standard error of `total`
    running: Floats = field(repr=False)  # years × the first paths

    @classmethod
    def of(cls, means: Floats, by_path: Floats, size: float) -> "Change":
        """From the yearly differences: their `means`, and their values `by_path`.

        `size` is that of a year of the baseline. All are in one unit.
        """
        nothing = _ROUNDING * size
        means = np.where(np.abs(means) > nothing, means, 0.0)
        running = by_path.cumsum(axis=0, dtype=float)
        return cls(
            by_year=means,
            deepest_loss=max(-float(means.cumsum().min()), 0.0) + 0.0,
            ahead_from=_stays_from(means),
            repaid_in=_stays_from(means.cumsum()),
            never_repaid=float((running[-1] < -nothing * means.size).mean()),
            error=standard_error(running[-1]),
            running=running,
        )

    @property
    def total(self) -> float:
        return float(self.by_year.sum())

    @property
    def tie(self) -> bool:
        """Whether the total is within its sampling error."""
        return is_tie(self.total, self.error, 0.0)

    def band(self) -> Floats:
        """The two ends of the running sum in 90% of the futures."""
        return np.quantile(self.running, _BAND, axis=1)

    def to_dict(self) -> dict[str, Any]:
        figures = ("deepest_loss", "ahead_from", "repaid_in", "never_repaid", "total")
        return {"by_year": self.by_year.tolist()} | {key: getattr(self, key) for key in figures}


def _stays_from(values: Floats) -> int | None:
    under = np.flatnonzero(values < 0)
    first = int(under[-1]) + 2 if under.size else 1
    return first if first <= values.size else None


@dataclass(frozen=True)
class AgainstToday:
    """In the scenario's units. `profit_per_boat` is undiscounted, a year; None without boats."""

    catch: Change
    profit: Change
    profit_per_boat: float | None = None

    @classmethod
    def of(cls, own: Flows, today: Flows, profit_per_boat: float | None) -> "AgainstToday":
        """A policy's `own` catches and profits, less those of `today`."""

        def size(name: str) -> float:
            return max(float(np.abs(getattr(flows, name)).max()) for flows in (own, today))

        catches = own.catch_by_path - today.catch_by_path
        profits = own.profit_by_path - today.profit_by_path
        return cls(
            catch=Change.of(own.catch - today.catch, catches, size("catch")),
            profit=Change.of(own.profit - today.profit, profits, size("profit")),
            profit_per_boat=profit_per_boat,
        )

    def to_dict(self) -> dict[str, Any]:
        changes = {"catch": self.catch.to_dict(), "profit": self.profit.to_dict()}
        return changes | {"profit_per_boat": self.profit_per_boat}


def knows_today(scenario: Scenario) -> bool:
    """Whether a policy is marked as today's fishing, or last year's catch or F is known."""
    marked = any(policy.baseline for policy in scenario.policies)
    return marked or scenario.management.last_catch is not None or scenario.todays_f() is not None


def todays_effort(scenario: Scenario, model: OperatingModel) -> Constant:
    """That which lands last year's catch in the first year, as far as the fleet's bounds allow.

    It is found for the central stock, without noise. Without that catch, it is the stock's own F.
    """
    if scenario.management.last_catch is None:
        return _at(min(scenario.todays_f() or 0, model.terms.most), model)
    return _at(model.f_landing(float(scenario.management.last_catch)), model)


def _at(mortality: float, model: OperatingModel) -> Constant:
    """A fleet on a stock with ages may go beyond the range of a bare effort."""
    return Constant().model_copy(update={"effort": float(f"{mortality / model.effort_unit:.6g}")})


def profit_per_boat(policy: Policy, flows: Flows, total: float, scenario: Scenario) -> float | None:
    """`total` is the fleet's undiscounted profit, after any tax.

    A boat counts while it lies in port too.
    """
    if not (scenario.priced and scenario.conversions.counts_boats):
        return None
    years, rest = divmod(scenario.simulation.horizon, 1)
    fishing = years * (1 - policy.planned_closure) + max(rest - policy.planned_closure, 0)
    boat_years = float(flows.effort.sum()) * scenario.simulation.horizon / fishing
    if isinstance(policy, Periodic):
        boat_years = float(flows.effort.max()) * scenario.simulation.horizon
    return total / boat_years if boat_years else None

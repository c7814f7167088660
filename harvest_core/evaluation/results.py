"""The result of a comparison, in the scenario's own units."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any

from ..model.reference_points import ReferencePoints
from ..model.rule import Rule
from ..scenario import Scenario
from ..scenario.policies import Periodic, Policy
from ..support.arrays import Floats
from .estimates import Difference, Estimate, difference, is_next_to_nothing, is_tie, standard_error
from .measures import MEASURES, PROFIT_MEASURES, RISKS
from .rent import Transfers
from .today import AgainstToday, Flows

MOST_TIME_CLOSED = 0.1


@dataclass(frozen=True)
class Lines:
    """One quantity through time: its mean, 5th and 95th percentiles, and some single paths."""

    mean: Floats
    low: Floats
    high: Floats
    samples: Floats


@dataclass(frozen=True)
class Series:
    """`lines` has stock, effort, mortality, catch, profit, and the stock's share of its own K.

    The stock is that at each of `times`. The others are rates a year, each the mean from one
    time to the next.
    """

    times: Floats
    lines: dict[str, Lines]
    kobe: Floats  # a sample of years: the stock at the year's end, and the year's mortality
    final_numbers: Floats | None = None  # by age, on average. Times a weight, a share of K


@dataclass(frozen=True)
class Risk:
    average: float
    ever: float
    worst_year: float


@dataclass(frozen=True)
class PolicyResult:
    """One policy's measures, in the scenario's units. `paths` has them for each path."""

    policy: Policy
    label: str
    exact_value: float | None
    exact_error: float | None  # an estimate of the grid's error; None by the published method
    effort: float | None
    measures: dict[str, Estimate] = field(repr=False)  # those of MEASURES that apply
    difference_from_optimal: Difference | None = field(repr=False)
    difference_from_constant: Difference | None = field(repr=False)
    rule: Rule = field(repr=False, compare=False)
    paths: dict[str, Floats] = field(repr=False, compare=False)
    series: Series | None = field(repr=False, compare=False)
    under_by_year: Floats = field(repr=False, compare=False)  # the risk at each year's end
    quadrants: tuple[float, ...] = field(repr=False)  # of the Kobe plot: see `measures.quadrants`
    planned_risk: float | None = None  # in the worst year, if it was planned to a risk level
    first_quota: float | None = None  # in the biomass unit, if it is one number in every future
    # Of a periodic policy: its closed and open years, and its F while open.
    cycle: dict[str, float] | None = None
    # Of open access: discounted, and as they are paid.
    transfers: Transfers | None = None
    total_transfers: Transfers | None = field(default=None, repr=False)
    # Where today's fishing is known.
    flows: Flows | None = field(default=None, repr=False, compare=False)
    against_today: AgainstToday | None = field(default=None, repr=False, compare=False)

    @property
    def kind(self) -> str:
        return self.policy.kind

    @property
    def workable(self) -> bool:
        """Whether a manager could follow it, and a fleet could live with its closures."""
        unplanned = self.measures["time_closed"].mean - self.policy.planned_closure
        return self.policy.workable and unplanned <= MOST_TIME_CLOSED

    @property
    def discounted_profit(self) -> Estimate:
        return self.measures["discounted_profit"]

    @property
    def converged_value(self) -> float | None:
        """`exact_value`, if it comes from a grid that was refined until it settled."""
        return None if self.exact_error is None else self.exact_value

    @property
    def expected_profit(self) -> float:
        """The best estimate of discounted profit: the exact value, or else the simulated mean."""
        value = self.converged_value
        return self.discounted_profit.mean if value is None else value

    @property
    def opening_catch(self) -> float:
        """The first year's quota if it sets one, and else that year's mean catch."""
        return self.measures["first_catch"].mean if self.first_quota is None else self.first_quota

    def against(self, other: "PolicyResult") -> Difference | None:
        """The difference in discounted profit: exact if both values are, else on paired paths."""
        mine, theirs = self.converged_value, other.converged_value
        if mine is None or theirs is None:
            return difference(self.paths["discounted_profit"], other.paths["discounted_profit"])
        if is_next_to_nothing(theirs, mine):
            return None if mine else Difference(0.0, 0.0, tie=True)
        gap = mine - theirs
        size = abs(theirs)
        error = (self.exact_error or 0) + (other.exact_error or 0)
        return Difference(100 * gap / size, 0.0, tie=is_tie(gap, error / 2, size))

    @property
    def risk(self) -> Risk:
        return Risk(*(self.measures[f"risk_{name}"].mean for name in RISKS))

    @property
    def exact_risk(self) -> float | None:
        """`planned_risk`, if the policy is judged in the world that it was planned for."""
        return None if self.converged_value is None else self.planned_risk

    @property
    def worst_risk(self) -> float:
        """The best estimate of the worst year's risk: exact, or else simulated."""
        return self.risk.worst_year if self.exact_risk is None else self.exact_risk

    def edge_over(self, other: "PolicyResult", measure: str) -> int:
        """1 if better than `other` beyond sampling error, −1 if worse, and 0 for a tie."""
        mine, theirs = self.measures[measure], other.measures[measure]
        if measure in self.paths and self.paths[measure].size == other.paths[measure].size:
            se = standard_error(self.paths[measure] - other.paths[measure])
        else:
            se = math.hypot(mine.se, theirs.se)
        if is_tie(mine.mean - theirs.mean, se, theirs.mean):
            return 0
        return 1 if (mine.mean > theirs.mean) == MEASURES[measure].higher_is_better else -1

    def to_dict(self) -> dict[str, Any]:
        others = [key for key in MEASURES if key not in PROFIT_MEASURES]
        found = self.measures
        return {
            "kind": self.kind,
            "label": self.label,
            "exact_value": self.exact_value,
            "exact_error": self.exact_error,
            "expected_profit": self.expected_profit,
            "effort": self.effort,
            **{key: asdict(found[key]) for key in PROFIT_MEASURES},
            "difference_from_optimal": _plain(self.difference_from_optimal),
            "difference_from_constant": _plain(self.difference_from_constant),
            "risk": asdict(self.risk),
            "planned_risk": self.planned_risk,
            "first_quota": self.first_quota,
            **({"cycle": self.cycle} if isinstance(self.policy, Periodic) else {}),
            **({"transfers": asdict(self.transfers)} if self.transfers else {}),
            **{
                key: found[key].mean if key in found else None
                for key in others
                if not key.startswith("risk_")
            },
            "standard_errors": {key: found[key].se if key in found else None for key in others},
        }


@dataclass(frozen=True)
class Causes:
    """What lies behind a figure that would mislead on its own. Policies are known by label."""

    risk_from_ending: tuple[str, ...] = ()
    stock_from_ending: tuple[str, ...] = ()
    gap_from_ending: tuple[str, ...] = ()  # it would give up much less if the stock left counted
    flattered_by_ending: tuple[str, ...] = ()  # or much more
    gap_from_level: tuple[str, ...] = ()  # another constant effort would close most of its gap
    # By label: how much more it would earn without its size limit.
    harm_from_size_limit: tuple[tuple[str, float], ...] = ()


@dataclass(frozen=True)
class Comparison:
    """`optimum` and `constant` are the two yardsticks, whether or not `policies` lists them."""

    scenario: Scenario
    policies: list[PolicyResult]
    optimum: PolicyResult
    constant: PolicyResult
    reference_points: ReferencePoints
    notes: list[str]
    causes: Causes = Causes()
    # For an uncertain stock: the optimum that knows it, beside the one planned for the centre.
    value_of_knowing: Difference | None = None
    today: PolicyResult | None = None  # today's fishing, if that is known
    # Whether the optimum is still to be found. `optimum` is then only a stand-in, not to be shown.
    optimum_is_due: bool = False

    def undominated(self, first: str, second: str) -> list[PolicyResult]:
        """Those that no other policy beats on one measure while at least tying on the other."""
        rated = [p for p in self.policies if first in p.measures and second in p.measures]

        def dominates(rival: PolicyResult, policy: PolicyResult) -> bool:
            edges = [rival.edge_over(policy, measure) for measure in (first, second)]
            return min(edges) >= 0 and max(edges) > 0

        return [p for p in rated if not any(dominates(rival, p) for rival in rated)]

    def to_dict(self) -> dict[str, Any]:
        return {
            "scenario": self.scenario.to_dict(),
            "notes": self.notes,
            "policies": [
                one.to_dict() | {"against_today": one.against_today and one.against_today.to_dict()}
                for one in self.policies
            ],
            "today": self.today and self.today.to_dict(),
            "reference_points": asdict(self.reference_points),
            "value_of_knowing": _plain(self.value_of_knowing),
        }


def _plain(difference: Difference | None) -> dict[str, Any] | None:
    return asdict(difference) if difference else None


def is_proven(scenario: Scenario) -> bool:
    """Whether policies are judged in the very world that the best ones are planned for."""
    exact = scenario.stock.has_growth_law and scenario.simulation.method != "published"
    return exact and scenario.management.perfect and scenario.steady and not scenario.uncertain

"""How near a rule comes to the exact best policy that is as safe, or as steady."""

import math
from dataclasses import dataclass, replace

from ...errors import ConvergenceError, TimeLimitError
from ...evaluation import Evaluation, PolicyResult, standard_error
from ...model.plausible import paths_in
from ...operating import Weather
from ...scenario import Scenario
from ...scenario.policies import Policy, SurveyRule
from ...support.arrays import Memo, no_memo
from .classes import PolicyClass, cap_of

USUAL_LEVELS = {"risk": 0.05, "change": 0.15}
# The worst of many years' risks comes out too high on few paths, and the cost then too low.
_MOST_PATHS = 40_000
_MOST_PATH_YEARS = 2e6
_LOWEST_LEVEL = 0.001


@dataclass(frozen=True)
class Gap:
    """Expected profits, in the scenario's money, and worst-year risks.

    `free` is what the best policy of the class earns, and `bound` what it earns at `level`.
    """

    level: float
    free: float
    bound: float
    bound_risk: float
    met: bool  # whether the risk level can be kept to at all
    paths: int
    # The rest is about the rule, if there is one.
    label: str = ""
    chosen: bool = False  # whether it is of the user's own making
    capped: bool = False  # whether it has a cap on change of its own
    blind: bool = False  # whether the best policies make use of the horizon, and it does not
    own_level: bool = False  # whether the rule keeps to `level` too
    beyond: float | None = None  # how much less than `bound` it earns, or than `free` if not
    beyond_error: float = 0.0  # two standard errors, and the grid's error
    risk: float | None = None

    @classmethod
    def between(cls, level: float, free: PolicyResult, bound: PolicyResult) -> "Gap":
        """Where nothing is proven, the best rules found stand in for the best policies.

        One is `free`, and the other `bound` to a `level` of risk from 0 to 1.
        """
        profits = (free.expected_profit, bound.expected_profit)
        risk = bound.worst_risk
        paths = bound.paths["discounted_profit"].size
        return cls(level, *profits, risk, True, paths, own_level=True, beyond=0.0, risk=risk)


def split_gap(
    scenario: Scenario,
    policy_class: PolicyClass,
    rule: Policy | None,
    level: float | None = None,
    *,
    memo: Memo = no_memo,
) -> Gap | None:
    """At `level`, or the rule's own risk or cap, or else a usual one. None if that is refused."""
    wanted = min(_MOST_PATHS, 1000 * int(_MOST_PATH_YEARS / scenario.simulation.horizon / 1000))
    weather = Weather(scenario.simulation.seed, paths_in(scenario, wanted), edition=3)
    evaluation = Evaluation(scenario, memo=memo, weather=weather)
    own = evaluation.result(rule) if rule else None
    if level is None and own:
        level = _level_of(own, policy_class, scenario)
    own_level = own is not None and level is not None
    level = USUAL_LEVELS[policy_class.against] if level is None else level
    best = policy_class.best_at(level)
    try:
        free = evaluation.result(policy_class.best_at(None))
        bound = evaluation.result(best)
    except TimeLimitError:
        raise
    except ConvergenceError:
        return None
    met = best.keeps_to(bound.planned_risk)
    gap = Gap(
        level=level,
        free=free.expected_profit,
        bound=bound.expected_profit,
        bound_risk=bound.worst_risk,
        met=met,
        paths=weather.paths,
    )
    if own is None:
        return gap
    other = bound if own_level else free
    lead = other.paths["discounted_profit"] - own.paths["discounted_profit"]
    error = 2 * standard_error(lead) + (other.exact_error or 0)
    return replace(
        gap,
        label=own.label,
        chosen=own.policy.chosen or isinstance(own.policy, SurveyRule),
        capped=isinstance(own.policy, SurveyRule) and min(own.policy.caps) < math.inf,
        blind=ending_counts(scenario) and not own.policy.sees_the_end,
        own_level=own_level,
        beyond=float(lead.mean()),
        beyond_error=error,
        risk=own.risk.worst_year,
    )


def ending_counts(scenario: Scenario) -> bool:
    """Whether a policy that knows when the horizon comes can gain by it."""
    money = scenario.economics
    return (
        money.stock_left != "valued" and math.exp(-money.delta * scenario.simulation.horizon) > 0.01
    )


def _level_of(own: PolicyResult, policy_class: PolicyClass, scenario: Scenario) -> float | None:
    if policy_class.against == "risk":
        return max(rounded_up(own.risk.worst_year), _LOWEST_LEVEL)
    cap = cap_of(own.policy, scenario)
    return None if cap == math.inf else cap


def rounded_up(chance: float) -> float:
    """To two digits, so that a level is a round one and is still kept to."""
    decimals = 1 - math.floor(math.log10(max(chance, 1e-12)))
    return min(math.ceil(chance * 10**decimals - 1e-9) / 10**decimals, 1.0)

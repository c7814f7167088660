"""What planning a policy needs, and what it yields."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, TypeVar, get_origin

from ..errors import InputError
from ..management.own_procedure import Decide, OwnProcedure
from ..management.procedure import Procedure
from ..model.fishery import Fishery, decision_times
from ..model.rule import Control, Rule
from ..scenario import Scenario
from ..scenario.policies import POLICY_KINDS, STEP, Policy
from ..solvers.ending import solve_valued
from ..solvers.hjb import solve_hjb
from ..solvers.published import PublishedGrid, solve_published
from ..solvers.refinement import Solution
from ..support.arrays import Floats, Memo
from ..support.installation import is_built_in, note_extension


@dataclass(frozen=True)
class Planner:
    """The fishery that a plan is made for, and the memo in which plans share their solves."""

    fishery: Fishery
    memo: Memo
    published: PublishedGrid | None = None  # set to solve the HJB equation as the papers did
    last_catch: float | None = None  # a share of K a year
    limit: float = 0.0  # the stock under which risk is counted
    scenario: Scenario | None = None  # for what the fishery lacks: units, doubt and the past

    @property
    def given(self) -> Scenario:
        assert self.scenario is not None
        return self.scenario

    def decision_times(self, step: float) -> Floats:
        """0, step, 2 step, … years, before the horizon."""
        return decision_times(step, self.fishery.horizon)

    def optimum(self) -> Solution:
        if self.published:
            return self.solved(solve_published, self.published)
        return self.solved(solve_valued if self.fishery.later_fleet else solve_hjb)

    def last_decision(self, control: str) -> float:
        """Last year's catch, or the mortality that would take it today; 0 if there is none."""
        return (self.last_catch or 0.0) / (1 if control == "catch" else self.fishery.initial)

    def solved(self, solver: Callable[..., Solution], *arguments: Hashable) -> Solution:
        """`solver(fishery, *arguments)`, computed once if its name tells what it does."""
        if not is_built_in(solver):
            return solver(self.fishery, *arguments)
        key = (solver.__name__, self.fishery, *arguments)
        arrays = self.memo(key, lambda: solver(self.fishery, *arguments).to_arrays())
        return Solution.from_arrays(arrays)


@dataclass(frozen=True)
class Plan:
    """A rule and, where a backward equation gives it, its unit-free value if followed exactly."""

    rule: Rule
    value: float | None = None
    value_error: float = 0.0
    mortality: float | None = None  # the F of a constant policy
    # For a policy that knows which of many plausible stocks is true: its rule for each.
    rule_for: Callable[[Fishery], Rule] | None = None
    risk: float | None = None  # in the worst year, for a policy that is planned to a risk level
    procedure: Procedure | None = None  # what decides, if not the rule's table alone
    # For a plan that meets another stock: its K and q, as multiples of the planned ones.
    true_size: tuple[float, float] = (1.0, 1.0)


Planning = TypeVar("Planning", bound=Callable[[Any, Planner], Plan | Rule])
_PLANNING: dict[str, Callable[[Any, Planner], Plan | Rule]] = {}


def register_policy(settings: type[Policy]) -> Callable[[Planning], Planning]:
    """Make the decorated function the plan of a kind of policy.

    Parameters
    ----------
    settings
        A class that extends `Policy`, with a `kind` of its own.

    Returns
    -------
    decorator
        For `plan(policy, planner)`, which returns a `Plan` or a `Rule` without units.
    """

    def register(plan: Planning) -> Planning:
        kind = settings.model_fields["kind"].default
        if not isinstance(kind, str):
            raise InputError(
                f'{settings.__name__} needs a kind. Add a line such as kind: str = "mine".'
            )
        if kind in POLICY_KINDS and is_built_in(POLICY_KINDS[kind]):
            raise InputError(f'The kind "{kind}" is built in. Choose another.')
        for key, field in settings.model_fields.items():
            if (get_origin(field.annotation) or field.annotation) in (list, dict, set):
                raise InputError(
                    f"{settings.__name__}.{key} could change after its result was kept. "
                    "Declare it as a tuple, such as tuple[float, ...]."
                )
        kinds = POLICY_KINDS | {kind: settings}
        POLICY_KINDS.clear()
        POLICY_KINDS.update(
            sorted(kinds.items(), key=lambda item: (item[1].place is None, item[1].place or 0))
        )
        _PLANNING[kind] = plan
        note_extension(plan)
        return plan

    return register


Deciding = TypeVar("Deciding", bound=Decide)


def register_procedure(settings: type[Policy]) -> Callable[[Deciding], Deciding]:
    """Make the decorated function the procedure of a kind of policy.

    Parameters
    ----------
    settings
        A class that extends `Policy`, with a `kind` of its own. It decides every `step` years if
        it has that field, and else yearly. The errors of [management] reach it.

    Returns
    -------
    decorator
        For `decide(policy, history)`, which is given a `History` and returns a quota a year for
        each path, in the biomass unit. If the class's `decides` says "effort", it returns an F.
    """
    if not (isinstance(settings, type) and issubclass(settings, Policy)):
        raise InputError("Name the policy's class, as in @register_procedure(Mine).")

    def register(decide: Deciding) -> Deciding:
        def plan(policy: Policy, planner: Planner) -> Plan:
            control, step = policy.decides or ("catch", 1.0)
            if not step >= STEP.low:
                raise InputError(f'The step of "{policy.kind}" is {step:g}. Give a month or more.')
            by_catch, times = control == "catch", planner.decision_times(min(step, 1e9))
            kind = Control.HELD_CATCH if by_catch else Control.HELD_EFFORT
            rule = Rule(kind, times, previous=planner.last_decision(control), tabled=False)
            capacity = float(planner.given.stock.K)
            return Plan(rule, procedure=OwnProcedure(decide, policy, capacity, by_catch))

        register_policy(settings)(plan)
        note_extension(settings)
        traits: Any = settings
        traits.surveyed = True
        if traits.decides is Policy.decides:
            traits.decides = property(lambda policy: ("catch", getattr(policy, "step", 1.0)))
        return decide

    return register


def plan_policy(policy: Policy, planner: Planner) -> Plan:
    planned = _PLANNING[policy.kind](policy, planner)
    return Plan(planned) if isinstance(planned, Rule) else planned

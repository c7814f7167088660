"""What planning a policy needs, and what it yields."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, TypeVar, get_origin

from ..errors import InputError
from ..model.fishery import Fishery
from ..scenario.policies import POLICY_KINDS, Policy
from ..simulation.rule import Rule
from ..solvers.ending import solve_valued
from ..solvers.hjb import solve_hjb
from ..solvers.published import PublishedGrid, solve_published
from ..solvers.refinement import Solution
from ..support.arrays import Memo
from ..support.installation import is_built_in, note_extension


@dataclass(frozen=True)
class Planner:
    """The fishery that a plan is made for, and the memo in which plans share their solves."""

    fishery: Fishery
    memo: Memo
    published: PublishedGrid | None = None  # set to solve the HJB equation as the papers did
    last_catch: float | None = None  # a share of K a year
    limit: float = 0.0  # the stock under which risk is counted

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
    effort: float | None = None  # the fishing mortality of a constant policy
    # For a policy that knows which of many plausible stocks is true: its rule for each.
    rule_for: Callable[[Fishery], Rule] | None = None
    risk: float | None = None  # in the worst year, for a policy that is planned to a risk level


Planning = TypeVar("Planning", bound=Callable[[Any, Planner], Plan | Rule])
_PLANNING: dict[str, Callable[[Any, Planner], Plan | Rule]] = {}


def register_policy(settings: type[Policy]) -> Callable[[Planning], Planning]:
    """Make a function the plan of a kind of policy, whose settings extend `Policy`."""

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


def plan_policy(policy: Policy, planner: Planner) -> Plan:
    planned = _PLANNING[policy.kind](policy, planner)
    return Plan(planned) if isinstance(planned, Rule) else planned

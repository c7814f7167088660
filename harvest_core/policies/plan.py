"""What planning a policy needs, and what it yields."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar, get_origin

from ..errors import InputError
from ..management import Decide, OwnProcedure, Procedure
from ..model.fishery import Fishery
from ..model.mismatch import Mismatch
from ..model.rule import Control, Rule
from ..model.terms import Terms, decision_times
from ..operating import OperatingModel
from ..scenario import Scenario
from ..scenario.policies import POLICY_KINDS, STEP, Policy
from ..solvers.equation import BackwardEquation
from ..solvers.refinement import Solution
from ..support.arrays import Floats, Memo
from ..support.installation import is_built_in, note_extension


@dataclass(frozen=True)
class Planner:
    """What a plan is made for. All of it is unit-free.

    Parameters
    ----------
    model
        The stock, fleet and market, as the policy takes them to be.
    memo
        Where plans share their solves.
    scenario
        For what the model lacks: today's estimate and the past.
    """

    model: OperatingModel
    memo: Memo
    scenario: Scenario

    @property
    def terms(self) -> Terms:
        return self.model.terms

    @property
    def limit(self) -> float:
        """The stock under which risk is counted."""
        return self.model.limit

    @property
    def last_catch(self) -> float | None:
        """A share of K a year."""
        catch = self.scenario.management.last_catch
        return None if catch is None else float(catch)

    def decision_times(self, step: float) -> Floats:
        """0, step, 2 step, … years, before the horizon."""
        return decision_times(step, self.terms.horizon)

    def last_decision(self, control: str) -> float:
        """Last year's catch, or the mortality that would take it today; 0 if there is none."""
        return (self.last_catch or 0.0) / (1 if control == "catch" else self.terms.initial)

    @property
    def equation(self) -> BackwardEquation:
        """A stock that has none is refused, here and by the three that follow."""
        return self.model.backward_equation(self.memo)

    @property
    def fishery(self) -> Fishery:
        """`terms`, with the growth law and the noise."""
        return self.equation.fishery

    def optimum(self) -> Solution:
        """The optimal effort by time and stock, and its value."""
        return self.equation.optimum()

    def solved(self, solver: Callable[..., Solution], *arguments: Hashable) -> Solution:
        """`solver(fishery, *arguments)`, computed once if its name tells what it does."""
        return self.equation.solved(solver, *arguments)


@dataclass(frozen=True)
class Plan:
    """A rule, and what else is known of it. All of it is unit-free.

    Parameters
    ----------
    rule
        What is done, and when.
    value, value_error
        Its discounted profit if followed exactly, where a backward equation gives it.
    mortality
        The F of a constant policy.
    rule_for
        For a policy that knows which of many plausible stocks is true: its rule for each.
    risk
        In the worst year, for a policy that is planned to a risk level.
    procedure
        What decides, if not the rule's table alone.
    mismatch
        How the stock that it meets differs from the one that it was planned for.
    solve
        Gives the value, where that is work which only a result that shows it should pay for.
    cycle
        Of a periodic policy: its "closed_years", "open_years" and "f".
    """

    rule: Rule
    value: float | None = None
    value_error: float = 0.0
    mortality: float | None = None
    rule_for: Callable[[Fishery], Rule] | None = None
    risk: float | None = None
    procedure: Procedure | None = None
    mismatch: Mismatch = field(default_factory=Mismatch)
    solve: Callable[[], Solution] | None = None
    cycle: dict[str, float] | None = None

    def valued(self) -> "Plan":
        """With its value filled in, if it can have one."""
        if self.solve is None:
            return self
        solution = self.solve()
        return replace(self, value=solution.value, value_error=solution.error, solve=None)

    def meeting(self, mismatch: Mismatch) -> "Plan":
        """As it fares in another stock, for which nothing was solved."""
        return Plan(
            self.rule,
            mortality=self.mortality and self.mortality * mismatch.catchability,
            procedure=self.procedure,
            mismatch=mismatch,
            cycle=self.cycle,
        )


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
        for key, declared in settings.model_fields.items():
            if (get_origin(declared.annotation) or declared.annotation) in (list, dict, set):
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
            by_catch = control == "catch"
            times = planner.decision_times(min(step, 1e9))
            kind = Control.HELD_CATCH if by_catch else Control.HELD_EFFORT
            rule = Rule(kind, times, previous=planner.last_decision(control), tabled=False)
            procedure = OwnProcedure(decide, policy, planner.model.scales, by_catch)
            return Plan(rule, procedure=procedure)

        register_policy(settings)(plan)
        note_extension(settings)
        traits: Any = settings
        traits.surveyed = True
        if traits.decides is Policy.decides:
            traits.decides = property(lambda policy: ("catch", getattr(policy, "step", 1.0)))
        return decide

    return register


def plan_policy(policy: Policy, planner: Planner) -> Plan:
    """The plan of a policy whose quantities are already shares of K and multiples of r/q."""
    planner = replace(planner, model=planner.model.with_gear(policy.gear))
    planned = _PLANNING[policy.kind](policy, planner)
    return Plan(planned) if isinstance(planned, Rule) else planned

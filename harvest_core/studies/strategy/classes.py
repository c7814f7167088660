"""The class of policies that a frontier bounds, and where any other policy stands toward it."""

import math
from typing import Annotated, Self

from ...errors import InputError, Problem
from ...evaluation import is_proven
from ...scenario import Scenario
from ...scenario.parameters import Choice, quoted
from ...scenario.policies import (
    CONTROL,
    MAX_RISK,
    STEP,
    STRICT_CAP,
    BestStepwise,
    ControlRule,
    Policy,
    SurveyRule,
    TrendRule,
)
from ...scenario.schema import Table, refusal
from ...search import KIND, Tunable

AGAINST = {"risk": "Risk", "change": "Cap on change"}
_KEYS = {"risk": "max_risk", "change": "max_change"}


class PolicyClass(Table):
    """Every policy that sets `control` once a `step`. `against` names the constraint that varies
    along the frontier, and the other one may be held."""

    against: Annotated[
        str, Choice(label="Against", options=AGAINST, help="What profit is traded for.")
    ] = "risk"
    step: Annotated[float, STEP] = 1.0
    control: Annotated[str, CONTROL] = "effort"
    max_change: Annotated[float | None, STRICT_CAP] = None
    max_risk: Annotated[float | None, MAX_RISK] = None
    kind: Annotated[str, KIND] = "control-rule"

    @classmethod
    def of(cls, policy: Policy, scenario: Scenario | None = None) -> Self:
        """That of a policy which holds its decisions. A constant one takes the scenario's step."""
        assert policy.decides is not None
        control, step = policy.decides
        if step == math.inf:
            return cls.model_validate(
                (usual_class(scenario) if scenario else {}) | {"control": control}
            )
        return cls(control=control, step=min(step, STEP.high))

    def check_together(self) -> None:
        if (value := getattr(self, self.varied)) is not None:
            raise refusal(
                self.varied,
                f"{value:g} would fix what this frontier varies. Leave it empty, or give a level.",
            )
        if self.kind == "trend-rule" and self.control != "catch":
            raise refusal(
                "control", 'A trend rule sets a quota. Choose "catch", or a control rule.'
            )

    @property
    def varied(self) -> str:
        return _KEYS[self.against]

    @property
    def holds_another(self) -> bool:
        return self.max_change is not None or self.max_risk is not None

    def best_at(self, level: float | None) -> BestStepwise:
        """The best policy of the class at a level; with None, free of that constraint."""
        return BestStepwise.model_validate(
            self.model_dump(exclude={"against", "kind"}) | {self.varied: level}
        )

    def template(self, max_change: float | None) -> Tunable:
        """The rule that a search of this class starts from, with the cap `max_change`, a share."""
        if self.kind == "trend-rule":
            return TrendRule(step=self.step, max_change=max_change, first_from="index")
        return ControlRule(step=self.step, control=self.control, max_change=max_change)

    def is_exact(self, scenario: Scenario) -> bool:
        """Whether its frontier is solved for. If not, it is searched for among rules of `kind`."""
        return is_proven(scenario) and self.kind != "trend-rule"

    def covers(self, policy: Policy, scenario: Scenario) -> bool:
        if (decides := policy.decides) is None:
            return False
        control, step = decides
        steps = 1 if step >= scenario.simulation.horizon else step / self.step
        if control != self.control or not math.isclose(steps, round(steps), rel_tol=1e-6):
            return False
        if self.max_change is not None:
            # A control rule's cap has exemptions.
            return (
                not isinstance(policy, SurveyRule) and cap_of(policy, scenario) <= self.max_change
            )
        kept = policy.max_risk if isinstance(policy, BestStepwise) else None
        return self.max_risk is None or (kept is not None and kept <= self.max_risk)


def cap_of(policy: Policy, scenario: Scenario) -> float:
    """The greatest change that a policy allows itself, as a share; infinite without a cap."""
    # A constant decision may still be far from the one before the first.
    constant = policy.decides and policy.decides[1] == math.inf
    return 0.0 if constant and not scenario.management.last_catch else policy.greatest_change


def own_rule(scenario: Scenario, among: PolicyClass | None = None) -> int | None:
    """The place of the policy that is most plainly the user's, leaving out the best ones."""
    places = [
        place
        for place, policy in enumerate(scenario.policies)
        if policy.decides and not isinstance(policy, BestStepwise)
        if among is None or among.covers(policy, scenario)
    ]

    def rank(place: int) -> tuple[bool, bool]:
        policy = scenario.policies[place]
        return not isinstance(policy, SurveyRule), not policy.chosen

    return min(places, key=rank, default=None)


def place_of(policy: int | str, scenario: Scenario) -> int:
    """Of the policy with this name, or this number counted from 1."""
    labels = scenario.labels()
    numbers = [str(number) for number in range(1, len(labels) + 1)]
    for names in (labels, numbers) if isinstance(policy, str) else (numbers,):
        if str(policy) in names:
            return names.index(str(policy))
    message = (
        f"{quoted(policy)} is not a policy here. Give a number from 1 to {len(labels)}, or a name."
    )
    raise InputError([Problem("policy", message)])


def usual_class(scenario: Scenario, kind: object = None) -> dict[str, object]:
    """The control and step of the user's own rule, or else of the first stepwise policy.

    If the `kind` of rule is "trend-rule", the control is the quota.
    """
    place = own_rule(scenario)
    listed = [*([] if place is None else [scenario.policies[place]]), *scenario.policies]
    decisions = [decides for policy in listed if (decides := policy.decides)]
    control = decisions[0][0] if decisions else "effort"
    control = "catch" if kind == "trend-rule" else control
    return {"control": control, "step": next((s for _, s in decisions if s < math.inf), 1.0)}

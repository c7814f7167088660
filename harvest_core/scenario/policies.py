"""What a scenario says about each policy. `harvest_core.policies` turns these into rules."""

import math
from typing import Annotated, ClassVar, Literal, Self

from pydantic import AliasChoices, Field, model_validator

from .parameters import Choice, Flag, Number, Text
from .tables import Table, effort_multiple, share_of_k

MAX_POLICIES = 12

# The low end admits a month written as 0.083.
STEP = Number(
    label="Step length",
    unit="years",
    low=0.083,
    high=10,
    scale="months",
    help="How long each decision is held.",
)
_FAR_SIGHTED = Flag(label="Far-sighted", help="Plan as if the fishery never ended.")


def period_words(step: float) -> str:
    """How often, in a word: yearly, 2-yearly, 6-monthly."""
    months = round(step * 12)
    if months % 12 and months < 24 and math.isclose(step * 12, months, rel_tol=0.005):
        return {1: "monthly", 3: "quarterly"}.get(months, f"{months}-monthly")
    return "yearly" if step == 1 else f"{step:.3g}-yearly"


class Policy(Table):
    title: ClassVar[str] = "Policy"
    summary: ClassVar[str] = ""
    # Whether survey error, lag and implementation error reach it.
    surveyed: ClassVar[bool] = False

    kind: str
    label: Annotated[
        str,
        Text(label="Name", longest=80, help="Left empty, the policy is named after its settings."),
        Field(validation_alias=AliasChoices("label", "name")),
    ] = ""

    def default_label(self) -> str:
        return self.title

    def unnamed(self) -> Self:
        """The policy without its name, which changes no result."""
        return self.model_copy(update={"label": ""})


class Optimal(Policy):
    title = "Optimal"
    summary = "Sees the true stock and changes effort at every instant: the ceiling for profit."

    kind: Literal["optimal"] = "optimal"
    far_sighted: Annotated[bool, _FAR_SIGHTED] = False

    def default_label(self) -> str:
        return "Optimal (far-sighted)" if self.far_sighted else self.title


class Stepwise(Policy):
    title = "Stepwise"
    summary = "Reads the optimal effort at the start of each period and holds it."
    surveyed = True

    kind: Literal["stepwise"] = "stepwise"
    step: Annotated[float, STEP] = 1.0

    def default_label(self) -> str:
        return f"Stepwise ({period_words(self.step)})"


class BestStepwise(Policy):
    title = "Best stepwise"
    summary = "Picks the best effort for each period, knowing that it must be held."
    surveyed = True

    kind: Literal["best-stepwise"] = "best-stepwise"
    step: Annotated[float, STEP] = 1.0
    far_sighted: Annotated[bool, _FAR_SIGHTED] = False

    def default_label(self) -> str:
        return f"Best stepwise ({period_words(self.step)}{', far-sighted' * self.far_sighted})"


class Constant(Policy):
    title = "Constant effort"
    summary = "One effort for all time: by default, the one with the greatest long-run profit."

    kind: Literal["constant"] = "constant"
    effort: Annotated[
        float | None,
        effort_multiple("Effort", "Left empty, it is the sustainable effort.", optional=True),
    ] = None

    def default_label(self) -> str:
        return self.title if self.effort is None else f"Constant effort at {self.effort:.3g} r/q"


class Smoothed(Policy):
    title = "Smoothed"
    summary = "The optimum with a penalty for straying from the sustainable effort."

    kind: Literal["smoothed"] = "smoothed"
    smoothing: Annotated[
        float,
        Number(
            label="Smoothing",
            low=0,
            high=1e9,
            scale="log",
            slider=(0.001, 100),
            help="0 is the optimum; a large value is constant effort.",
        ),
    ] = 0.3

    def default_label(self) -> str:
        return f"Smoothed optimum ({self.smoothing:.3g})"


class ControlRule(Policy):
    title = "Control rule"
    summary = "Closed under the limit, at the target above the trigger, and a ramp between."
    surveyed = True

    kind: Literal["control-rule"] = "control-rule"
    target: Annotated[
        float, effort_multiple("Target effort", "The effort for a healthy stock.")
    ] = 0.5
    limit: Annotated[float, share_of_k("Limit", "Under this the fishery is closed.")] = 0.1
    trigger: Annotated[float, share_of_k("Trigger", "Under this, effort is cut back.")] = 0.4
    step: Annotated[float, STEP] = 1.0
    control: Annotated[
        str,
        Choice(
            label="Control",
            options={"effort": "Effort", "catch": "Catch (a quota)"},
            help="What each decision fixes for the period.",
        ),
    ] = "effort"
    max_change: Annotated[
        float | None,
        Number(
            label="Cap on change",
            unit="share",
            low=0,
            high=10,
            slider=(0, 1),
            optional=True,
            help="0.15 allows ±15% a decision. Left empty, there is no cap.",
        ),
    ] = None

    @model_validator(mode="after")
    def _limit_under_trigger(self) -> Self:
        self._require_order("limit", "trigger")
        return self

    def default_label(self) -> str:
        name = "Catch rule" if self.control == "catch" else "Effort rule"
        return f"{name} {self.trigger * 100:.3g}-{self.limit * 100:.3g} ({period_words(self.step)})"


class Quota(Policy):
    title = "Fixed quota"
    summary = "The same catch every year, as far as the fleet can land it."

    kind: Literal["quota"] = "quota"
    catch: Annotated[
        float,
        Number(
            label="Catch",
            unit="share of K a year",
            low=0,
            high=10,
            slider=(0, 1),
            help="What the fleet tries to land.",
        ),
    ]
    limit: Annotated[float, share_of_k("Limit", "Under this the fishery is closed.")] = 0.0

    def default_label(self) -> str:
        return f"Quota of {self.catch:.3g} K"


class Pulse(Policy):
    title = "Pulse"
    summary = "Closed until the stock reaches a threshold; then the whole fleet lands a quota."

    kind: Literal["pulse"] = "pulse"
    threshold: Annotated[
        float, share_of_k("Threshold", "The stock at which the fishery opens.", low=0.001)
    ]
    quota: Annotated[float, share_of_k("Quota", "What is landed before it closes.", low=0.001)]

    @model_validator(mode="after")
    def _quota_under_threshold(self) -> Self:
        self._require_order("quota", "threshold")
        return self

    def default_label(self) -> str:
        return f"Pulse of {self.quota:.3g} K at {self.threshold:.3g} K"


AnyPolicy = Optimal | Stepwise | BestStepwise | Constant | Smoothed | ControlRule | Quota | Pulse
POLICY_KINDS: dict[str, type[Policy]] = {
    policy.model_fields["kind"].default: policy for policy in AnyPolicy.__args__
}
DEFAULT_POLICIES = (Optimal(), Stepwise(), BestStepwise(), Constant())
